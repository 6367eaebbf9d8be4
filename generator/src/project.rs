//! Loads and checks a spec. The commands, a build script and the editor all start here.

use crate::diagnostic::Diagnostics;
use crate::files::{Files, Origin};
use crate::semantics::Semantics;
use crate::spec::{Dialect, Spec};
use crate::{Language, advice, grammar, layer, plan, scanner, semantics};

/// How much of a spec a command needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Only tokens. The grammar is left empty.
    Tokens,
    /// Tokens and rules. The semantics are left empty.
    Syntax,
    Everything,
}

/// A spec that has been read, and the faults that have been found in it so far.
pub struct Project {
    pub origin: Origin,
    pub files: Files,
    pub diagnostics: Diagnostics,
    /// What the spec's patterns and rules are read as. The files alone need not show it.
    pub dialect: Dialect,
    spec: Option<Spec>,
    /// If some text could not be read, every name in it would be an error too.
    complete: bool,
}

impl Project {
    /// Reads a spec into `files`, with all that it includes and extends, and merges the layers.
    pub fn load(origin: Origin, files: Files) -> Project {
        Project::load_as(origin, files, None)
    }

    /// Like `load`. A `notation` overrides what the spec says or shows.
    pub fn load_as(origin: Origin, mut files: Files, notation: Option<Dialect>) -> Project {
        let (mut diagnostics, mut unwanted) = (Diagnostics::default(), Diagnostics::default());
        let (layers, complete) = layer::read_ancestry(&origin, &mut files, &mut diagnostics);
        let spec = layer::merge(layers, notation, if complete { &mut diagnostics } else { &mut unwanted });
        Project {
            origin,
            dialect: spec.dialect,
            spec: Some(spec).filter(|_| !files.all().is_empty()),
            files,
            diagnostics,
            complete,
        }
    }

    pub fn name(&self) -> String {
        self.origin.language_name()
    }

    /// The spec as it was written, until it is analysed.
    pub fn spec(&self) -> Option<&Spec> {
        self.spec.as_ref().filter(|_| self.complete)
    }

    /// Runs the checks in order, once, and gives what they made of the spec, even if it has errors.
    /// Each runs even if an earlier one failed, so that all independent errors are reported at once.
    pub fn analyse(&mut self, depth: Depth) -> Option<Language> {
        self.complete.then(|| self.run_checks(depth))?
    }

    /// Like `analyse`, and if some text could not be read, gives the language of the rest.
    pub fn analyse_readable(&mut self) -> Option<Language> {
        self.run_checks(Depth::Everything)
    }

    fn run_checks(&mut self, depth: Depth) -> Option<Language> {
        let (spec, mut unwanted) = (self.spec.take()?, Diagnostics::default());
        let diagnostics = if self.complete { &mut self.diagnostics } else { &mut unwanted };
        // Every pattern is translated, and the ordinary ones are one automaton.
        let scanner = scanner::build(&spec, diagnostics);
        // Every name stands for a token or a nonterminal, and FIRST and FOLLOW are known.
        let rules = if depth == Depth::Tokens { &[] } else { &spec.rules[..] };
        let grammar = grammar::resolve(&spec, rules, diagnostics);
        // One token of look-ahead decides every choice, and every rule can finish.
        grammar::check(&grammar, &scanner, spec.dialect, diagnostics);
        // Every method belongs to a type, and every abstract method is defined.
        let semantics = match depth {
            Depth::Tokens | Depth::Syntax => Semantics::default(),
            Depth::Everything => {
                semantics::analyse(&spec, &grammar, &self.files, advice::on_syntax_error, diagnostics)
            }
        };
        // What the semantics ask of the plan can be done.
        plan::check(&semantics, &self.files, diagnostics);
        Some(Language { spec, grammar, scanner, semantics })
    }

    /// The language, if it has no errors.
    pub fn checked(&mut self, depth: Depth) -> Option<Language> {
        self.analyse(depth).filter(|_| !self.diagnostics.has_errors())
    }

    /// The language, if an interpreter can be generated for it.
    pub fn runnable(&mut self) -> Option<Language> {
        let language = self.checked(Depth::Everything)?;
        let Some(obstacle) = language.obstacle() else { return Some(language) };
        self.diagnostics.push(obstacle);
        None
    }
}
