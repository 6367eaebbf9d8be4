//! A language inside a Rust program, which is its host.

mod context;
pub(crate) mod interpreter;
mod limits;
