//! Pictures of a grammar. Those of programs are in the `plcc-pictures` crate.

pub mod grammar_page;
pub mod railroad;
