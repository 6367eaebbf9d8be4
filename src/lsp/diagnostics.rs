//! A spec's diagnostics and their cures, in the protocol's terms.

use super::analysis::Analysis;
use super::workspace::Workspace;
use gen_lsp_types as lsp;
use lsp::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Range, Uri,
};
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::files::Place;

pub fn plain(range: Range, severity: DiagnosticSeverity, message: String) -> lsp::Diagnostic {
    let (severity, source) = (Some(severity), Some("plcc-rs".to_owned()));
    lsp::Diagnostic { range, severity, source, message: message.into(), ..Default::default() }
}

/// Gives the file to show it in too. That is never a bundled one, which the author cannot mend.
pub fn convert(workspace: &Workspace, analysis: &Analysis, found: &Diagnostic) -> (Uri, lsp::Diagnostic) {
    let main = found.labels.iter().position(|(place, _)| !analysis.is_bundled(*place));
    let Location { uri, range } = match main {
        Some(index) => workspace.location(analysis, found.labels[index].0),
        None => Location::new(workspace.uri(&analysis.project.origin), head_of_spec(analysis)),
    };
    let label = main.map(|index| found.labels[index].1.clone()).filter(|label| !label.is_empty());
    let notes = found.notes.iter().map(|note| format!("note: {note}"));
    let helps = found.helps.iter().map(|help| format!("help: {help}"));
    let lines: Vec<String> =
        [found.message.clone()].into_iter().chain(label).chain(notes).chain(helps).collect();
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
    };
    let related = |(place, label): &(Place, String)| DiagnosticRelatedInformation {
        location: workspace.location(analysis, *place),
        message: if label.is_empty() { "here".to_owned() } else { label.clone() },
    };
    let others = found.labels.iter().enumerate().filter(|(index, _)| Some(*index) != main);
    let converted = lsp::Diagnostic {
        code: found.code.as_ref().map(|code| code.to_string().into()),
        related_information: Some(others.map(|(_, label)| related(label)).collect()),
        ..plain(range, severity, lines.join("\n"))
    };
    (uri, converted)
}

/// The `%extends` that brings in the bundled files, or else the start of the spec.
fn head_of_spec(analysis: &Analysis) -> Range {
    let parent = analysis.model().and_then(|model| Some(model.language.spec.own().extends.first()?.place));
    let in_spec = parent.filter(|&place| *analysis.origin(place) == analysis.project.origin);
    in_spec.map(|place| analysis.range(place)).unwrap_or_default()
}

/// The quick fix for a diagnostic, if it has a cure and stands on the lines of `at`.
pub fn quick_fix(
    workspace: &Workspace,
    analysis: &Analysis,
    found: &Diagnostic,
    at: &Location,
) -> Option<CodeAction> {
    if found.fix.is_empty() || found.fix.iter().any(|(place, _)| analysis.is_bundled(*place)) {
        return None;
    }
    let (uri, converted) = convert(workspace, analysis, found);
    let Range { start, end } = converted.range;
    if uri != at.uri || end.line < at.range.start.line || at.range.end.line < start.line {
        return None;
    }
    let mut edit = lsp::WorkspaceEdit::default();
    workspace.add_edits(&mut edit, analysis, &found.fix);
    let title = match &found.helps[..] {
        [help] if !help.contains('\n') => help.clone(),
        _ => format!("Mend this: {}", found.message),
    };
    Some(CodeAction {
        title,
        kind: Some(CodeActionKind::QuickFix),
        diagnostics: Some(vec![converted]),
        is_preferred: Some(true),
        edit: Some(edit),
        ..Default::default()
    })
}
