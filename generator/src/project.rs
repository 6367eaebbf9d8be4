//! Loads and checks a spec. The commands, a build script and the editor all start here.

use crate::diagnostic::Diagnostics;
use crate::files::{Edit, Files, Origin};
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
    /// The notation in which the spec is read. It may come from `--notation`, and not from the files.
    pub dialect: Dialect,
    /// The notation that `load_as` was given.
    notation: Option<Dialect>,
    /// `None` if no file could be read, and also once the analysis has taken the spec.
    spec: Option<Spec>,
    /// Whether all of the text could be read. If not, later errors are discarded: most would only be
    /// about names that the unread text defines.
    complete: bool,
}

impl Project {
    /// Reads a spec into `files`, with all that it includes and extends, and merges the layers.
    pub fn load(origin: Origin, files: Files) -> Project {
        Project::load_as(origin, files, None)
    }

    /// Like `load`, but `notation`, if given, overrides the notation that the spec declares or implies.
    pub fn load_as(origin: Origin, mut files: Files, notation: Option<Dialect>) -> Project {
        let mut diagnostics = Diagnostics::default();
        let mut discarded = Diagnostics::default();
        let (layers, complete) = layer::read_ancestry(&origin, &mut files, &mut diagnostics);
        let spec = layer::merge(layers, notation, if complete { &mut diagnostics } else { &mut discarded });
        Project {
            origin,
            dialect: spec.dialect,
            notation,
            spec: if files.all().is_empty() { None } else { Some(spec) },
            files,
            diagnostics,
            complete,
        }
    }

    /// Loads the spec again from the text that this project read, with `edits` made. No file is written.
    pub fn edited(&self, edits: &[Edit]) -> Project {
        let mut files = Files::new(self.files.bundle);
        for (id, file) in self.files.all().iter_enumerated() {
            let has_edits = edits.iter().any(|(place, _)| place.file == id);
            // A file that is included twice has two ids, and only one of them may have the edits.
            if has_edits || !files.unsaved.contains_key(&file.origin.canonical()) {
                files.unsaved.insert(file.origin.canonical(), self.files.edited_file(id, edits));
            }
        }
        Project::load_as(self.origin.clone(), files, self.notation)
    }

    pub fn name(&self) -> String {
        self.origin.language_name()
    }

    /// The spec as it was written. Returns `None` if some of it could not be read, or after an analysis.
    pub fn spec(&self) -> Option<&Spec> {
        if self.complete { self.spec.as_ref() } else { None }
    }

    /// Runs the checks in order, and returns the language even if it has errors. Each check runs even if
    /// an earlier one failed, so that all independent errors are reported at once.
    ///
    /// Returns `None` if some text could not be read, or if the spec has been analysed already.
    pub fn analyse(&mut self, depth: Depth) -> Option<Language> {
        if self.complete { self.run_checks(depth) } else { None }
    }

    /// Like `analyse`, but if some text could not be read, analyses the rest.
    pub fn analyse_readable(&mut self) -> Option<Language> {
        self.run_checks(Depth::Everything)
    }

    fn run_checks(&mut self, depth: Depth) -> Option<Language> {
        let spec = self.spec.take()?;
        let mut discarded = Diagnostics::default();
        let diagnostics = if self.complete { &mut self.diagnostics } else { &mut discarded };
        // Translate the token patterns, and build the scanner's automata.
        let scanner = scanner::build(&spec, diagnostics);
        // Resolve each name to a token or a nonterminal, and compute FIRST and FOLLOW.
        let rules = if depth == Depth::Tokens { &[] } else { &spec.rules[..] };
        let grammar = grammar::resolve(&spec, rules, diagnostics);
        // Check that the grammar is LL(1), and that every rule can finish.
        grammar::check(&grammar, &scanner, &spec, diagnostics);
        // With `%lookahead`, search for ambiguities. That takes a while, and `parse` should start at once.
        if depth == Depth::Everything && !diagnostics.has_errors() {
            grammar::warn_of_doubtful_choices(&grammar, &scanner, diagnostics);
        }
        // Parse the blocks, and check their methods against the grammar.
        let semantics = match depth {
            Depth::Tokens | Depth::Syntax => Semantics::default(),
            Depth::Everything => {
                semantics::analyse(&spec, &grammar, &self.files, advice::on_syntax_error, diagnostics)
            }
        };
        // Check that code can be generated for each use of `#[trace]`, `Env`'s lookups and references.
        plan::check(&semantics, &self.files, diagnostics);
        Some(Language { spec, grammar, scanner, semantics })
    }

    /// The language, if it has no errors.
    pub fn checked(&mut self, depth: Depth) -> Option<Language> {
        let language = self.analyse(depth)?;
        if self.diagnostics.has_errors() { None } else { Some(language) }
    }

    /// The language, if an interpreter can be generated for it.
    pub fn runnable(&mut self) -> Option<Language> {
        let language = self.checked(Depth::Everything)?;
        let Some(why_not_runnable) = language.why_not_runnable() else { return Some(language) };
        self.diagnostics.push(why_not_runnable);
        None
    }
}
