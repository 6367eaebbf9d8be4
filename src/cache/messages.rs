//! Turns the compiler's messages about generated code into messages about the spec.

use crate::project::Project;
use cargo_metadata::diagnostic::{self as rustc, DiagnosticLevel, DiagnosticSpan};
use plcc_generator::Language;
use plcc_generator::advice::{self, Message};
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::emit::{Module, without_insertions};
use plcc_generator::files::{Edit, Place};
use plcc_generator::semantics::AnalysedSpec;

/// Adds a diagnostic to the project for each of rustc's messages that has a place in the spec. Returns
/// the text of the others, apart from warnings. *Scaffolding* is generated code that the spec's author
/// did not type.
pub fn add_to_project(
    json_lines: &str,
    modules: &[Module],
    language: &Language,
    project: &mut Project,
) -> String {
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
    let has_own_error = in_own_code.iter().any(|it| it.diagnostic.severity == Severity::Error);
    if has_own_error {
        // The warnings are mostly caused by the error, and would be read first.
        in_own_code.retain(|it| it.diagnostic.severity == Severity::Error);
        // Errors in scaffolding are shown only if the author's code has none.
        in_scaffolding.clear();
    }
    let Language { spec, grammar, semantics, .. } = language;
    let model = AnalysedSpec { spec, grammar, semantics, files: &project.files };
    for diagnostic in advice::on_compiler_messages(in_own_code, model) {
        project.diagnostics.push(diagnostic);
    }
    // A wrong type in a signature gives an error in each generated copy of it, so report each place once.
    let mut places = Vec::new();
    for diagnostic in in_scaffolding {
        let place = diagnostic.labels[0].0;
        if !places.contains(&place) {
            places.push(place);
            let help = match declaration(language, place) {
                Some(declared) => format!("write `{}`, as it is declared", project.files.text(declared)),
                None => "a method must have the types that its nonterminal or `Val` declares".to_owned(),
            };
            project.diagnostics.push(diagnostic.help(help));
        }
    }
    unplaced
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
            DiagnosticLevel::Help => suggestions.extend(edits(child, modules).map(|edits| (text, edits))),
            _ => {}
        }
    }
    Some((Message { diagnostic, suggestions }, is_authors))
}

/// The edits that a help message suggests, or `None` if any is to code that the author cannot edit.
fn edits(help: &rustc::Diagnostic, modules: &[Module]) -> Option<Vec<Edit>> {
    let mut edits: Vec<Edit> = Vec::new();
    for span in &help.spans {
        let (place, _) = direct_origin(span, modules).filter(|&(_, is_authors)| is_authors)?;
        let overlaps = |(other, _): &Edit| {
            other.file == place.file
                && (other.start == place.start || other.start < place.end && place.start < other.end)
        };
        // Overlapping edits are alternatives, so keep only the first.
        if !edits.iter().any(overlaps) {
            let text = span.suggested_replacement.as_ref()?;
            edits.push((place, if text.contains("std::") { text.clone() } else { without_modules(text) }));
        }
    }
    Some(edits)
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
