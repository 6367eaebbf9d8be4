//! Embedding a language in a Rust program, which is called the *host*.

mod context;
pub(crate) mod interpreter;
mod limits;
