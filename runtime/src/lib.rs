//! The library that interpreters made by plcc-rs link against.
//!
//! The semantics of a language use [`Env`], [`Bindings`], [`Binding`] and [`Val`]. A Rust program
//! that embeds a language uses [`include_language!`] and [`Interpreter`].
//!
//! ```
//! use plcc_runtime::*;
//!
//! let outer = Env::empty().extend_env(Bindings::from_lists(&["x", "y"], [1, 2])?);
//! let inner = outer.extend_env(Bindings::from([Binding::new("x", 10)]));
//! assert_eq!(inner.apply_env("x")?, 10);
//! assert_eq!(inner.apply_env("y")?, 2);
//! assert_eq!(inner.apply_env("z").unwrap_err().message(), "no binding for z");
//! # Ok::<(), Error>(())
//! ```
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod bindings;
#[cfg(feature = "console")]
mod console;
mod env;
mod error;
mod heap;
mod host;
mod int;
mod output;
mod record;
mod scan;
mod support;
mod text;
mod val;
mod vals;

/// The standard library, with streams and clocks that also work in a playground's page.
#[cfg(in_page)]
use console::page::adapted_std as system;
#[cfg(not(in_page))]
use std as system;

pub use bindings::{Binding, Bindings};
pub use env::{Env, InitEnv, SetLocal, references};
pub use error::{Error, Limit, Result};
pub use heap::{Int, Kind, Metered, Node, Shared, Val, Var, on_large_stack};
pub use host::interpreter::Interpreter;
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use output::{exit, read_byte};
pub use text::format::join;
pub use text::source::{Location, Span};
pub use text::symbol::{Name, Symbol};
pub use text::token::Token;
pub use vals::Vals;

/// For generated code and for the `plcc-rs` tool of the same version. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::heap::{AnyNode, Operands, Shape};
    pub use crate::heap::{Field, KindClass, Owner, Trace, TraceField, Tracer, Untraced};
    pub use crate::host::interpreter::Language;
    pub use crate::output::print;
    pub use crate::scan::*;
    pub use crate::support::guard::{KeepFrame, guard, guard_or_panic};
    pub use crate::support::parse_text::{Parse, parse_as, parse_programs};
    pub use crate::support::stashed_error::{locate_error, stash_error, unstash_error};
    pub use crate::support::state::{StaticKey, start_afresh, state};
    pub use crate::support::steps::{steps_left, with_step_limit};
    pub use crate::text::format::debug_node;

    /// Hooks for a traced build.
    pub mod record {
        pub use crate::record::*;
    }

    /// The command line of an interpreter.
    #[cfg(feature = "console")]
    pub mod console {
        pub use crate::console::*;
        pub use crate::heap::Metered;
    }
}

/// Declares the module that `plcc_rs::generate` wrote from a build script.
///
/// The module is named after the language's folder or file, in snake case. It holds the types of
/// the language and a function `interpreter()`, which makes an [`Interpreter`]. The crate
/// `examples/embed` in the repository shows it in use.
#[macro_export]
macro_rules! include_language {
    ($visibility:vis $name:ident) => {
        #[allow(dead_code, unused_imports, unused_macros, missing_docs, clippy::all, clippy::pedantic)]
        $visibility mod $name {
            include!(concat!(env!("OUT_DIR"), "/plcc/", stringify!($name), "/mod.rs"));
        }
    };
}
