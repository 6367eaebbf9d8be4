//! The tool, used as its users use it. One binary, so that it is linked once.

mod advice;
mod building;
mod cache;
mod callbacks;
mod compare;
mod cures;
mod derivations;
mod diagnostics;
mod docs;
mod environments;
mod grade;
mod grade_class;
mod handouts;
mod languages;
mod lessons;
mod limits;
mod lox;
mod lsp;
mod lua;
mod notation;
mod openings;
mod parsers_agree;
mod pictures;
#[cfg(unix)]
mod port;
mod prompt;
#[path = "../../generator/tests/sweeps/random_grammar.rs"]
mod random_grammar;
mod reading;
mod real_grammars;
mod reference;
mod references;
mod release;
mod running;
mod scaffolding;
mod semantics;
mod sound;
mod specs;
mod support;
mod trace;
mod variants;
#[cfg(unix)]
mod watch;
