//! Converts a spec's diagnostics to the protocol's types.

use super::analysis::Analysis;
use super::workspace::Workspace;
use crate::cures::{Cure, lines_to_type};
use gen_lsp_types as lsp;
use lsp::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, Range, Uri};
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::files::Place;

/// A diagnostic with no code and no related places.
pub fn simple_diagnostic(range: Range, severity: DiagnosticSeverity, message: String) -> lsp::Diagnostic {
    lsp::Diagnostic {
        range,
        severity: Some(severity),
        source: Some("plcc-rs".to_owned()),
        message: message.into(),
        ..Default::default()
    }
}

/// Converts a diagnostic, and picks the file to show it in. A label in a bundled file is never picked,
/// since the author cannot edit that file. `cure` is the one that mends it, if that is known.
pub fn convert(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
    cure: Option<&Cure>,
) -> (Uri, lsp::Diagnostic) {
    let main_label = diagnostic.labels.iter().position(|(place, _)| !analysis.is_bundled(*place));
    let Location { uri, range } = match main_label {
        Some(index) => workspace.location(analysis, diagnostic.labels[index].0),
        None => Location::new(workspace.uri(&analysis.project.origin), head_of_spec(analysis)),
    };
    let label = main_label.map(|index| diagnostic.labels[index].1.clone()).filter(|label| !label.is_empty());
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let advice = match cure {
        Some(cure) => {
            let lines = lines_to_type(&cure.edits, cure.fault.file, &analysis.project.files);
            cure.advice.iter().take(1).cloned().chain(lines).collect()
        }
        None => diagnostic.explanations.clone(),
    };
    let helps = diagnostic.helps.iter().chain(&advice).map(|help| format!("help: {help}"));
    let lines: Vec<String> =
        [diagnostic.message.clone()].into_iter().chain(label).chain(notes).chain(helps).collect();
    let severity = match diagnostic.severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
    };
    let related = |(place, label): &(Place, String)| DiagnosticRelatedInformation {
        location: workspace.location(analysis, *place),
        message: if label.is_empty() { "here".to_owned() } else { label.clone() },
    };
    let others = diagnostic.labels.iter().enumerate().filter(|(index, _)| Some(*index) != main_label);
    let converted = lsp::Diagnostic {
        code: diagnostic.code.as_ref().map(|code| code.to_string().into()),
        related_information: Some(others.map(|(_, label)| related(label)).collect()),
        ..simple_diagnostic(range, severity, lines.join("\n"))
    };
    (uri, converted)
}

/// Where to show a diagnostic with no label in the author's files: at the spec's first `%extends`, or
/// else at its start.
fn head_of_spec(analysis: &Analysis) -> Range {
    let parent = analysis.model().and_then(|model| Some(model.language.spec.own().extends.first()?.place));
    let in_spec = parent.filter(|&place| *analysis.origin(place) == analysis.project.origin);
    in_spec.map(|place| analysis.range(place)).unwrap_or_default()
}
