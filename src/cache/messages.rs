//! Turns the compiler's messages about generated code into messages about the spec.

use crate::project::Project;
use cargo_metadata::diagnostic::{self as rustc, DiagnosticLevel, DiagnosticSpan};
use plcc_generator::Language;
use plcc_generator::diagnostic::{Basis, Diagnostic, Severity};
use plcc_generator::emit::{Module, without_insertions};
use plcc_generator::files::{Edit, Files, Place};
use plcc_generator::proposals::{Message, Proposer};

/// Only this many of the compiler's messages get advice. No more than that are ever shown.
const MAX_ADVISED: usize = 100;

/// Adds the messages to the project's diagnostics, with advice.
pub fn add_with_advice(messages: &[Message], language: &Language, project: &mut Project) {
    if messages.is_empty() {
        return;
    }
    let proposer = Proposer::new(language.analysed(&project.files));
    let mut proposed: Vec<Vec<Edit>> = Vec::new();
    for (index, message) in messages.iter().enumerate() {
        let diagnostic =
            if index < MAX_ADVISED { proposer.diagnostic(message) } else { message.diagnostic.clone() };
        // Two errors that call for the same edits come from one mistake.
        if let Some(best) = diagnostic.proposals.first().filter(|it| it.basis == Basis::Diagnosis) {
            if proposed.contains(&best.edits) {
                continue;
            }
            proposed.push(best.edits.clone());
        }
        project.diagnostics.push(diagnostic);
    }
}

/// What rustc said. *Scaffolding* is generated code that the spec's author did not type.
pub struct CompilerMessages {
    /// The errors in the author's code or, if there are none, the warnings.
    pub in_own_code: Vec<Message>,
    pub in_scaffolding: Vec<Message>,
    /// The text of the errors that have no place in the spec.
    pub unplaced: String,
}

impl CompilerMessages {
    pub fn has_own_error(&self) -> bool {
        self.in_own_code.iter().any(|it| it.diagnostic.severity == Severity::Error)
    }

    pub fn all(mut self) -> Vec<Message> {
        self.in_own_code.append(&mut self.in_scaffolding);
        self.in_own_code
    }

    /// An error in scaffolding is most likely caused by one in the author's code, if there is any.
    pub fn worth_showing(self) -> Vec<Message> {
        if self.has_own_error() { self.in_own_code } else { self.all() }
    }
}

pub fn read(json_lines: &str, modules: &[Module], language: &Language, files: &Files) -> CompilerMessages {
    let mut unplaced = String::new();
    let mut in_own_code = Vec::new();
    let mut in_scaffolding = Vec::new();
    for line in json_lines.lines() {
        let Ok(message) = serde_json::from_str::<rustc::Diagnostic>(line) else {
            unplaced += &format!("{line}\n");
            continue;
        };
        match convert(&message, modules) {
            Some((message, true)) => in_own_code.push(message),
            Some((Message { diagnostic, .. }, false)) => {
                if diagnostic.severity == Severity::Error {
                    in_scaffolding.push(diagnostic);
                }
            }
            None if message.level == DiagnosticLevel::Warning => {}
            None => unplaced += message.rendered.as_ref().unwrap_or(&message.message),
        }
    }
    let mut messages = CompilerMessages { in_own_code, in_scaffolding: Vec::new(), unplaced };
    if messages.has_own_error() {
        // The warnings are mostly caused by the error, and would be read first.
        messages.in_own_code.retain(|it| it.diagnostic.severity == Severity::Error);
    }
    // A wrong type in a signature gives an error in each generated copy of it, so report each place once.
    let mut places = Vec::new();
    for diagnostic in in_scaffolding {
        let place = diagnostic.labels[0].0;
        if !places.contains(&place) {
            places.push(place);
            let help = match declaration(language, place) {
                Some(declared) => format!("write `{}`, as it is declared", files.text(declared)),
                None => "a method must have the types that its nonterminal or `Val` declares".to_owned(),
            };
            messages
                .in_scaffolding
                .push(Message { diagnostic: diagnostic.help(help), suggestions: Vec::new() });
        }
    }
    messages
}

/// For the method whose signature is at `place`, the place of the signature that its base class declares.
fn declaration(language: &Language, place: Place) -> Option<Place> {
    language.semantics.classes.values().find_map(|class| {
        let method = class.methods().find(|method| method.signature_place == place)?;
        Some(language.semantics.base_of(class, &language.grammar)?.method(&method.name.text)?.signature_place)
    })
}

/// The place in the spec of a span, or of the macro call that it came from, and whether that is the
/// author's text.
fn origin(span: &DiagnosticSpan, modules: &[Module]) -> Option<(Place, bool)> {
    let calls =
        std::iter::successors(Some(span), |span| span.expansion.as_ref().map(|expansion| &expansion.span));
    let mut origins = calls.filter_map(|span| direct_origin(span, modules));
    origins.clone().find(|(_, is_authors)| *is_authors).or_else(|| origins.next())
}

fn direct_origin(span: &DiagnosticSpan, modules: &[Module]) -> Option<(Place, bool)> {
    let module = modules.iter().find(|module| module.path == span.file_name.replace('\\', "/"))?;
    module.origin(span.byte_start as usize..span.byte_end as usize)
}

/// Converts one of rustc's messages, if it has a place in the spec. Also returns whether that place is in
/// the author's text.
fn convert(message: &rustc::Diagnostic, modules: &[Module]) -> Option<(Message, bool)> {
    let mut diagnostic = match message.level {
        DiagnosticLevel::Error => Diagnostic::error(without_modules(&message.message)),
        DiagnosticLevel::Warning => Diagnostic::warning(without_modules(&message.message)),
        _ => return None,
    };
    diagnostic.code =
        message.code.as_ref().filter(|code| code.code.starts_with('E')).map(|code| code.code.as_str().into());
    let mut spans: Vec<&DiagnosticSpan> = message.spans.iter().collect();
    spans.sort_by_key(|span| !span.is_primary);
    let (_, is_authors) = origin(spans.first()?, modules)?;
    for span in spans {
        if let Some((place, is_own)) = origin(span, modules)
            && (is_own || diagnostic.labels.is_empty())
        {
            diagnostic = diagnostic.label(place, without_modules(span.label.as_deref().unwrap_or_default()));
        }
    }
    let mut suggestions = Vec::new();
    for child in message.children.iter().filter(|child| !child.message.starts_with("`#[")) {
        let text = without_modules(&child.message);
        match child.level {
            DiagnosticLevel::Note if child.spans.is_empty() => diagnostic.notes.push(text),
            DiagnosticLevel::Help if !is_authors => {}
            DiagnosticLevel::Help if child.spans.is_empty() => diagnostic.helps.push(text),
            DiagnosticLevel::Help => {
                let alternatives = alternatives(child, modules).unwrap_or_default();
                suggestions.extend(alternatives.into_iter().map(|edits| (text.clone(), edits)));
            }
            _ => {}
        }
    }
    Some((Message { diagnostic, suggestions }, is_authors))
}

/// The edits of each change that a help suggests, or `None` if any is to code that the author cannot edit.
fn alternatives(help: &rustc::Diagnostic, modules: &[Module]) -> Option<Vec<Vec<Edit>>> {
    let mut alternatives: Vec<Vec<Edit>> = Vec::new();
    for span in &help.spans {
        let (place, _) = direct_origin(span, modules).filter(|&(_, is_authors)| is_authors)?;
        let text = span.suggested_replacement.as_ref()?;
        let edit = (place, if text.contains("std::") { text.clone() } else { without_modules(text) });
        let overlaps = |(other, _): &Edit| {
            other.file == place.file
                && (other.start == place.start || other.start < place.end && place.start < other.end)
        };
        // The spans of all the changes come in one list. A span that overlaps an earlier one starts the next.
        match alternatives.last_mut() {
            Some(edits) if !edits.iter().any(overlaps) => edits.push(edit),
            _ => alternatives.push(vec![edit]),
        }
    }
    Some(alternatives)
}

/// Removes the names of modules and of generated helpers from a message: `a::b::Type` becomes `Type`.
fn without_modules(text: &str) -> String {
    let mut plain = String::new();
    let mut pieces = text.split("::").peekable();
    while let Some(piece) = pieces.next() {
        // A module's name is in lower case. The author can use the last name of a path without it.
        let before = piece.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let is_module = piece[before.len()..].starts_with(char::is_lowercase);
        match pieces.peek() {
            Some(next) if is_module && next.starts_with(char::is_alphabetic) => plain += before,
            Some(_) => plain.extend([piece, "::"]),
            None => plain += piece,
        }
    }
    without_insertions(&plain)
}

/// A help line if the log says that the system's linker is missing, as it may be on a new machine.
pub fn linker_advice(log: &str) -> &'static str {
    if log.contains("linker `") && log.contains("not found") {
        "\n  help: install a C toolchain: `build-essential` on Debian or Ubuntu, `xcode-select --install` on macOS, \
         or the Visual Studio Build Tools on Windows"
    } else {
        ""
    }
}
