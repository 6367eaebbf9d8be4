//! Loads and checks a spec. The commands, a build script and the editor all start here.

use crate::diagnostic::Diagnostics;
use crate::files::{Files, Origin};
use crate::semantics::Semantics;
use crate::spec::Spec;
use crate::{Language, grammar, layer, scanner, semantics};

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
    /// Absent if a file is missing, since then every name in it would be an error too.
    spec: Option<Spec>,
}

impl Project {
    /// Reads a spec into `files`, with all that it includes and extends, and merges the layers.
    pub fn load(origin: Origin, mut files: Files) -> Project {
        let mut diagnostics = Diagnostics::default();
        let layers = layer::read_ancestry(&origin, &mut files, &mut diagnostics);
        let spec = layers.map(|layers| layer::merge(layers, &mut diagnostics));
        Project { origin, files, diagnostics, spec }
    }

    pub fn name(&self) -> String {
        self.origin.language_name()
    }

    /// The spec as it was written, until it is analysed.
    pub fn spec(&self) -> Option<&Spec> {
        self.spec.as_ref()
    }

    /// Runs the checks in order, once, and gives what they made of the spec, even if it has errors.
    /// Each runs even if an earlier one failed, so that all independent errors are reported at once.
    pub fn analyse(&mut self, depth: Depth) -> Option<Language> {
        let (spec, diagnostics) = (self.spec.take()?, &mut self.diagnostics);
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
            Depth::Everything => semantics::analyse(&spec, &grammar, &self.files, diagnostics),
        };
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
