//! Errors and warnings about a spec, and their rendering in rustc's style.

use crate::files::{Edit, Files, Place};
use crate::spelling::nearest;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use plcc_runtime::internal::Pasted;

/// The most errors to show. A warning is shown only if fewer diagnostics than this come before it. The rest
/// are only counted.
const MAX_SHOWN: usize = 50;
/// If a label's lines are longer than this, the message gives their position and does not quote them.
const MAX_QUOTED_BYTES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The compiler's code for the error, such as `E0308`.
    pub code: Option<Box<str>>,
    pub message: String,
    /// The places to underline, each with its text. The first place is where the fault is.
    pub labels: Vec<(Place, String)>,
    pub notes: Vec<String>,
    pub helps: Vec<String>,
    /// Helps that are only a guess at the cause, and so are shown only if no cure is found.
    pub explanations: Vec<String>,
    /// Changes that may mend the fault, best first. They are never rendered. The tool compiles them, and
    /// shows a *cure*: the best that builds.
    pub proposals: Vec<Proposal>,
}

/// A change that may mend a fault, and has not been compiled.
#[derive(Clone, Debug, PartialEq)]
pub struct Proposal {
    /// What the change does, or why it is needed, a sentence each.
    pub advice: Vec<String>,
    /// They do not overlap.
    pub edits: Vec<Edit>,
    pub basis: Basis,
}

/// What a proposal rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    /// A known mistake. If the change builds, it is what the author meant.
    Diagnosis,
    /// Nothing: it is a harmless edit that often helps, such as adding `&`.
    Trial,
    /// A guess at what only the author can know, such as a token's pattern. It may be shown, but is never
    /// applied unasked.
    Guess,
}

impl Proposal {
    pub fn new(basis: Basis, advice: impl Into<String>, edits: Vec<Edit>) -> Proposal {
        Proposal { advice: vec![advice.into()], edits, basis }
    }
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic {
            severity: Severity::Error,
            code: None,
            message,
            labels: vec![],
            notes: vec![],
            helps: vec![],
            explanations: vec![],
            proposals: vec![],
        }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// The error for characters that come from pasting, such as curly quotes. `found` has each character
    /// with its offset in `text`. Returns `None` if `found` is empty.
    pub fn pasted(text: Place, found: &[(usize, Pasted)]) -> Option<Diagnostic> {
        let first = found.first()?.1;
        let mut error = Diagnostic::error(first.description()).help(first.cure());
        let mut edits = Vec::new();
        for &(at, pasted) in found.iter().take(MAX_SHOWN) {
            let place = text.part(at..at + pasted.character.len_utf8());
            // The help says what to type for the first character. Another character needs a label only if its
            // replacement is different.
            let label = if pasted.plain == first.plain { String::new() } else { pasted.advice() };
            error = error.label(place, label);
            edits.push((place, pasted.plain.to_owned()));
        }
        Some(error.propose(first.cure(), edits))
    }

    pub fn into_warning(self) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self }
    }

    /// Underlines `place`, with no label text.
    pub fn at(self, place: Place) -> Diagnostic {
        self.label(place, "")
    }

    pub fn label(mut self, place: Place, label: impl Into<String>) -> Diagnostic {
        self.labels.push((place, label.into()));
        self
    }

    /// Points at both definitions of one name.
    pub(crate) fn defined_twice(self, again: Place, first: Place) -> Diagnostic {
        self.label(again, "defined again here").label(first, "first defined here")
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.helps.push(help.into());
        self
    }

    /// Proposes edits that mend a known mistake.
    pub fn propose(self, advice: impl Into<String>, edits: Vec<Edit>) -> Diagnostic {
        self.with_proposal(Proposal::new(Basis::Diagnosis, advice, edits))
    }

    pub fn with_proposal(mut self, proposal: Proposal) -> Diagnostic {
        self.proposals.push(proposal);
        self
    }

    /// Where the fault is.
    pub fn place(&self) -> Option<Place> {
        self.labels.first().map(|(place, _)| *place)
    }

    /// Adds a "did you mean" help if a candidate is spelt nearly like `name`, and else the help
    /// `otherwise`.
    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = S>,
        otherwise: impl Into<String>,
    ) -> Diagnostic {
        match nearest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean `{}`?", candidate.as_ref())),
            None => self.help(otherwise),
        }
    }

    fn render(&self, files: &Files, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(shortened(&self.message));
        let mut group = Group::with_title(match &self.code {
            Some(code) => title.id(&**code),
            None => title,
        });
        for (index, &(place, _)) in self.labels.iter().enumerate() {
            if self.labels[..index].iter().all(|(earlier, _)| earlier.file != place.file) {
                group = self.quote_file(group, place, files);
            }
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(shortened(note)));
        let helps =
            self.helps.iter().chain(&self.explanations).map(|help| Level::HELP.message(shortened(help)));
        renderer.render(&[group.elements(notes.chain(helps))])
    }

    /// Adds a snippet with all the labels in one file. `first` is the place of the first such label.
    fn quote_file<'a>(&'a self, group: Group<'a>, first: Place, files: &'a Files) -> Group<'a> {
        let file = &files.all()[first.file];
        let labels =
            || self.labels.iter().enumerate().filter(move |(_, (place, _))| place.file == first.file);
        if labels().any(|(_, &(place, _))| files.text(files.lines_of(place)).len() > MAX_QUOTED_BYTES) {
            let (line, column) = files.position(first);
            return group.element(Origin::path(file.origin.to_string()).line(line).char_column(column));
        }
        let annotations = labels().map(|(index, (place, label))| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(place.start..place.end).label((!label.is_empty()).then(|| shortened(label)))
        });
        group.element(Snippet::source(&*file.text).path(file.origin.to_string()).annotations(annotations))
    }
}

/// Keeps a message that quotes the user's text short, and free of control characters.
pub fn shortened(text: &str) -> String {
    let safe = text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c });
    safe.take(2000).collect()
}

/// The errors and warnings that have been found so far.
#[derive(Default)]
pub struct Diagnostics {
    /// Whether a warning counts as an error.
    denies_warnings: bool,
    found: Vec<Diagnostic>,
    /// How many errors there are, including those that are not kept in `found`.
    errors: usize,
    /// How many diagnostics were left out of `found` because of `MAX_SHOWN`.
    unshown: usize,
}

impl Diagnostics {
    /// Makes each warning an error, both those found so far and later ones.
    pub fn deny_warnings(&mut self) {
        let earlier = std::mem::take(self);
        self.denies_warnings = true;
        self.unshown = earlier.unshown;
        for diagnostic in earlier.found {
            self.push(diagnostic);
        }
        self.errors += earlier.unshown;
    }

    pub fn denies_warnings(&self) -> bool {
        self.denies_warnings
    }

    /// Adds a diagnostic, unless an equal one is there already.
    pub fn push(&mut self, mut diagnostic: Diagnostic) {
        if self.denies_warnings && diagnostic.severity == Severity::Warning {
            diagnostic.severity = Severity::Error;
            diagnostic.notes.push("`--deny-warnings` makes this warning an error".to_owned());
        }
        if self.found.contains(&diagnostic) {
            return;
        }
        let is_error = diagnostic.severity == Severity::Error;
        // Warnings do not count against errors, so that many warnings cannot hide an error.
        let count_so_far = if is_error { self.errors } else { self.found.len() };
        if count_so_far < MAX_SHOWN {
            self.found.push(diagnostic);
        } else {
            self.unshown += 1;
        }
        self.errors += usize::from(is_error);
    }

    /// Like `push`, for an error whose message is costly to build. `make` is called only if it will be
    /// shown.
    pub(crate) fn push_error_with(&mut self, make: impl FnOnce() -> Diagnostic) {
        if self.errors < MAX_SHOWN {
            self.push(make());
        } else {
            self.errors += 1;
            self.unshown += 1;
        }
    }

    pub fn all(&self) -> &[Diagnostic] {
        &self.found
    }

    pub fn all_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.found
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Renders the errors and then the warnings, each in the order of their places, with ANSI colours if `styled`.
    pub fn render(&self, files: &Files, styled: bool) -> String {
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        let mut ordered: Vec<&Diagnostic> = self.found.iter().collect();
        ordered.sort_by_key(|found| (found.severity == Severity::Warning, found.place()));
        let mut text: String = ordered.iter().map(|found| found.render(files, &renderer) + "\n\n").collect();
        if self.unshown > 0 {
            text += &format!("... and {} more\n\n", self.unshown);
        }
        text
    }
}
