//! The tool, used as its users use it. One binary, so that it is linked once.

mod building;
mod diagnostics;
mod docs;
mod environments;
mod languages;
mod limits;
mod parsers_agree;
mod pictures;
#[cfg(unix)]
mod prompt;
mod reading;
mod release;
mod running;
mod scaffolding;
mod semantics;
mod support;
mod trace;
mod variants;
#[cfg(unix)]
mod watch;
