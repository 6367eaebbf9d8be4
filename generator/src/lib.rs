//! The library behind `plcc-rs`: spec files in, Rust modules out.
//!
//! It prints nothing and runs no compiler. It serves the `plcc-rs` of the same version and has no
//! stable interface; a build script calls `plcc_rs::generate`.
#![forbid(unsafe_code)]

// What every stage works with.
pub mod diagnostic;
pub mod files;
pub mod spec;

// The stages, in the order in which `project` runs them. The blank lines keep rustfmt from sorting them.
mod project;

mod read;

mod layer;

pub mod scanner;

pub mod grammar;

pub mod semantics;

pub mod plan;

pub mod emit;

// Other uses of a checked spec.
pub mod advice;
pub mod flatten;
pub mod port;
pub mod proposals;
pub mod runtime_api;
pub mod table_parser;

// Helpers.
mod indentation;
pub mod lexer;
pub mod names;
pub mod spelling;
#[cfg(test)]
mod testing;

pub use plcc_runtime::on_large_stack;
pub use project::{Depth, Project};

use diagnostic::{Diagnostic, Diagnostics};
use files::Files;
use grammar::Grammar;
use plcc_runtime::internal::Syntax;
use scanner::Scanner;
use semantics::{AnalysedSpec, Semantics};
use spec::Spec;

/// A spec, with the results of analysing each of its three sections.
pub struct Language {
    pub spec: Spec,
    pub grammar: Grammar,
    pub scanner: Scanner,
    pub semantics: Semantics,
}

impl Language {
    /// The tables for scanning and parsing without a compiler.
    pub fn syntax(&self) -> Syntax {
        self.grammar.syntax(&self.scanner)
    }

    /// The parts that the checks of the semantics and the advice read.
    pub fn analysed<'a>(&'a self, files: &'a Files) -> AnalysedSpec<'a> {
        AnalysedSpec { spec: &self.spec, grammar: &self.grammar, semantics: &self.semantics, files }
    }

    /// The reason why no interpreter can be generated even if the spec has no errors: it has no rules, or
    /// its semantics are not in Rust.
    pub fn why_not_runnable(&self) -> Option<Diagnostic> {
        let name = self.spec.name();
        if self.grammar.nonterminals.is_empty() {
            let error =
                Diagnostic::error(format!("{name} has no grammar rules, so it has no programs to run"));
            return Some(
                error.help(
                    "`plcc-rs scan` shows its tokens; to add rules, write a `%` line and then the rules",
                ),
            );
        }
        let foreign = self.semantics.foreign.as_ref()?;
        let mut error = Diagnostic::error(format!(
            "the semantics of {name} are in {foreign}, and plcc-rs builds only Rust"
        ));
        if let Some(first_block) = self.spec.layers.iter().flat_map(|layer| &layer.blocks).next() {
            error = error.at(first_block.name.place);
        }
        let origin = &self.spec.own().origin;
        let error = error.note("`check`, `scan` and `parse` work on this spec as it is");
        Some(error.help(format!("`plcc-rs port {origin} DIR` starts a Rust version with the same grammar")))
    }
}

/// The FIRST and FOLLOW sets and the parse table, as text. Returns `None` if there are no rules, or if
/// resolving them finds an error.
pub fn describe_sets(spec: &Spec) -> Option<String> {
    let mut diagnostics = Diagnostics::default();
    let grammar = grammar::resolve(spec, &spec.rules, &mut diagnostics);
    if diagnostics.has_errors() || spec.rules.is_empty() {
        return None;
    }
    Some(grammar.describe_sets())
}

/// Frees the source text that `proc_macro2` keeps on this thread for its spans. A long-running process
/// calls this before each analysis, so that its memory does not keep growing.
pub fn forget_lexed_text() {
    proc_macro2::extra::invalidate_current_thread_spans();
}
