//! A language inside a Rust program, which is its host.

pub(crate) mod interpreter;
mod limits;
