//! Advice on mistakes in Rust, for someone who knows Java.

pub mod api;

use crate::diagnostic::Diagnostic;
use crate::files::Files;
use crate::grammar::Grammar;
use crate::semantics::Semantics;
use crate::spec::Spec;

/// What advice may know about a language.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub spec: &'a Spec,
    pub grammar: &'a Grammar,
    pub semantics: &'a Semantics,
    pub files: &'a Files,
}

/// Adds advice to the error in a block that is not Rust.
pub fn on_syntax_error(error: Diagnostic, _model: Model) -> Diagnostic {
    error
}
