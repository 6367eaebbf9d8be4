//! Turns the compiler's messages about generated code into messages about the spec.

use crate::project::Project;
use cargo_metadata::diagnostic::{self as rustc, DiagnosticLevel, DiagnosticSpan};
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::emit::{Module, as_typed};
use plcc_generator::files::Place;

/// Like `translate`, with advice in the language's terms.
#[allow(dead_code)]
pub fn advised(
    json_lines: &str,
    modules: &[Module],
    _language: &plcc_generator::Language,
    project: &mut Project,
) -> String {
    translate(json_lines, modules, project)
}

/// Adds a diagnostic for each message that has a place in the spec. Gives the text of the others.
pub fn translate(json_lines: &str, modules: &[Module], project: &mut Project) -> String {
    let (mut unplaced, mut in_scaffolding, mut has_own_error) = (String::new(), Vec::new(), false);
    for line in json_lines.lines() {
        let Ok(message) = serde_json::from_str::<rustc::Diagnostic>(line) else {
            unplaced += &format!("{line}\n");
            continue;
        };
        match convert(&message, modules) {
            Some((diagnostic, true)) => {
                has_own_error |= diagnostic.severity == Severity::Error;
                project.diagnostics.push(diagnostic);
            }
            Some((diagnostic, false)) => {
                in_scaffolding.extend((diagnostic.severity == Severity::Error).then_some(diagnostic))
            }
            None if message.level == DiagnosticLevel::Warning => {}
            None => unplaced += message.rendered.as_ref().unwrap_or(&message.message),
        }
    }
    // A wrong type in a signature is wrong again in each copy that the generator made of it.
    let mut places = Vec::new();
    for diagnostic in in_scaffolding.into_iter().filter(|_| !has_own_error) {
        if !places.contains(&diagnostic.labels[0].0) {
            places.push(diagnostic.labels[0].0);
            project.diagnostics.push(diagnostic);
        }
    }
    unplaced
}

/// The place of a span, or of the macro call that it came from, and whether that is the author's text.
fn origin(span: &DiagnosticSpan, modules: &[Module]) -> Option<(Place, bool)> {
    let calls =
        std::iter::successors(Some(span), |span| span.expansion.as_ref().map(|expansion| &expansion.span));
    let mut origins = calls.filter_map(|span| {
        let module = modules.iter().find(|module| module.path == span.file_name.replace('\\', "/"))?;
        module.origin(span.byte_start as usize..span.byte_end as usize)
    });
    origins.clone().find(|(_, is_authors)| *is_authors).or_else(|| origins.next())
}

fn convert(message: &rustc::Diagnostic, modules: &[Module]) -> Option<(Diagnostic, bool)> {
    let mut diagnostic = match message.level {
        DiagnosticLevel::Error => Diagnostic::error(plain(&message.message)),
        DiagnosticLevel::Warning => Diagnostic::warning(plain(&message.message)),
        _ => return None,
    };
    diagnostic.code =
        message.code.as_ref().filter(|code| code.code.starts_with('E')).map(|code| code.code.as_str().into());
    let mut spans: Vec<&DiagnosticSpan> = message.spans.iter().collect();
    spans.sort_by_key(|span| !span.is_primary);
    let (_, is_authors) = origin(spans.first()?, modules)?;
    for span in spans {
        if let Some((place, _)) =
            origin(span, modules).filter(|&(_, own)| own || diagnostic.labels.is_empty())
        {
            diagnostic = diagnostic.label(place, plain(span.label.as_deref().unwrap_or_default()));
        }
    }
    // Advice about code that the author cannot edit would only mislead.
    let is_usable = |child: &&rustc::Diagnostic| {
        child.spans.iter().all(|span| origin(span, modules).is_some_and(|(_, own)| own))
    };
    for child in message.children.iter().filter(is_usable).filter(|child| !child.message.starts_with("`#[")) {
        match child.level {
            DiagnosticLevel::Help if is_authors => {
                diagnostic = diagnostic.help(plain(&with_suggestion(child)))
            }
            DiagnosticLevel::Note if child.spans.is_empty() => {
                diagnostic = diagnostic.note(plain(&child.message))
            }
            _ => {}
        }
    }
    if !is_authors {
        diagnostic = diagnostic.help("the code that is generated for this does not compile; a method must have the types that its nonterminal or `Val` declares");
    }
    Some((diagnostic, is_authors))
}

/// The help, and the line as it would be after the suggested change.
fn with_suggestion(help: &rustc::Diagnostic) -> String {
    let Some(first) =
        help.spans.first().filter(|span| span.suggested_replacement.is_some() && span.text.len() == 1)
    else {
        return help.message.clone();
    };
    let mut line: Vec<char> = first.text[0].text.chars().collect();
    let mut changes: Vec<&DiagnosticSpan> = help
        .spans
        .iter()
        .filter(|span| (span.line_start, span.line_end) == (first.line_start, first.line_start))
        .collect();
    // Several at one place are alternatives.
    changes.sort_by_key(|span| span.column_start);
    changes.dedup_by_key(|span| span.column_start);
    for change in changes.iter().rev() {
        let range = change.column_start.saturating_sub(1).min(line.len())
            ..change.column_end.saturating_sub(1).min(line.len());
        line.splice(range, change.suggested_replacement.iter().flat_map(|text| text.chars()));
    }
    let line = as_typed(&String::from_iter(line));
    format!("{}: `{}`", help.message, line.trim().trim_start_matches("pub "))
}

/// Takes the names of generated modules and helpers out of a message.
fn plain(text: &str) -> String {
    let mut text = text.replace("_untraced", "").replace("_traced", "");
    for prefix in ["crate::language::", "plcc_runtime::", "language::", "ast::"] {
        text = text.replace(prefix, "");
    }
    while let Some(start) = text.find("semantics::") {
        let module = start + "semantics::".len();
        text.replace_range(start..text[module..].find("::").map_or(module, |end| module + end + 2), "");
    }
    text
}

/// Rust needs the system's linker, which a new machine may lack.
pub fn linker_advice(log: &str) -> &'static str {
    match log.contains("linker `") && log.contains("not found") {
        true => {
            "\n  help: install a C toolchain: `build-essential` on Debian or Ubuntu, `xcode-select --install` on macOS, \
             or the Visual Studio Build Tools on Windows"
        }
        false => "",
    }
}
