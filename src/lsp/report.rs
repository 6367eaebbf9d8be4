//! What the compiling process finds in a spec, and how that is kept true while the author types.

use super::analysis::Analysis;
use crate::cures::{self, Cure, SavedCure, SavedPlace};
use crate::process::kill_tree;
use crate::{cache, output};
use anyhow::Result;
use plcc_generator::Project;
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::files::{FileId, Files, Origin};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::PathBuf;

/// The path and the text of each file that the editor has open.
pub type OpenFiles = Vec<(PathBuf, String)>;

/// The child process prints this as a line of JSON: at once, and again when it has the cures.
#[derive(Serialize, Deserialize)]
pub struct CompilerReport {
    /// The canonical origin and the text of each file that the places are in.
    files: Vec<(String, String)>,
    messages: Vec<CompilerMessage>,
    cures: Vec<SavedCure>,
    /// Whether the search for cures has ended, and the text has not changed since it began.
    is_final: bool,
    /// Why the compiler could not be run.
    pub failure: Option<String>,
}

/// A [`Diagnostic`] in a form that can be serialized.
#[derive(Serialize, Deserialize)]
struct CompilerMessage {
    is_error: bool,
    code: Option<Box<str>>,
    text: String,
    notes: Vec<String>,
    helps: Vec<String>,
    explanations: Vec<String>,
    labels: Vec<(SavedPlace, String)>,
}

/// The body of the child process. It reads the [`OpenFiles`] from a line of standard input, checks the
/// spec with the compiler, and prints the reports.
pub fn print_compiler_report(spec: PathBuf) -> Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let open_files: OpenFiles = serde_json::from_str(&line)?;
    // Stop when standard input closes. Only the server holds its other end, so it closes however the
    // server ends.
    std::thread::spawn(|| {
        io::copy(&mut io::stdin(), &mut io::sink()).and_then(|_| kill_tree(std::process::id()))
    });
    let mut files = Files::new(plcc_rs::BUNDLE);
    files.unsaved.extend(open_files.into_iter().map(|(path, text)| (Origin::Disk(path), text)));
    let mut project = Project::load(Origin::Disk(spec), files);
    let language = project.runnable();
    // The server has found the generator's diagnostics itself.
    let from_generator = std::mem::take(&mut project.diagnostics);
    let failure = language.and_then(|language| cache::check(&mut project, &language).err());
    let message = |diagnostic: &Diagnostic| CompilerMessage {
        is_error: diagnostic.severity == Severity::Error,
        code: diagnostic.code.clone(),
        text: diagnostic.message.clone(),
        notes: diagnostic.notes.clone(),
        helps: diagnostic.helps.clone(),
        explanations: diagnostic.explanations.clone(),
        labels: diagnostic
            .labels
            .iter()
            .map(|(place, text)| (SavedPlace::of(*place), text.clone()))
            .collect(),
    };
    let files =
        project.files.all().iter().map(|file| (file.origin.canonical().to_string(), file.text.to_string()));
    let mut faults = from_generator.all().iter().chain(project.diagnostics.all());
    let mut report = CompilerReport {
        files: files.collect(),
        messages: project.diagnostics.all().iter().map(message).collect(),
        cures: Vec::new(),
        is_final: failure.is_some() || faults.all(|fault| fault.proposals.is_empty()),
        failure: failure.map(|error| format!("{error:#}")),
    };
    writeln!(output::stdout(), "{}", serde_json::to_string(&report)?)?;
    if !report.is_final {
        match cures::find(&project, cures::RUNS_WHILE_WAITING) {
            Ok(findings) => report.cures = findings.cures.iter().map(SavedCure::of).collect(),
            Err(error) => report.failure = Some(format!("{error:#}")),
        }
        report.is_final = true;
        writeln!(output::stdout(), "{}", serde_json::to_string(&report)?)?;
    }
    Ok(())
}

impl CompilerReport {
    /// Whether the cures are all there, and are for the text of `analysis`.
    pub fn is_final_for(&mut self, analysis: &Analysis) -> bool {
        self.catch_up(analysis);
        self.is_final
    }

    /// The messages and the cures that still apply, moved to where their text is now.
    pub fn findings(&mut self, analysis: &Analysis) -> (Vec<Diagnostic>, Vec<Cure>) {
        let ids = self.catch_up(analysis);
        let file_id = |index: usize| ids[index];
        let diagnostic = |message: &CompilerMessage| {
            let new_diagnostic = if message.is_error { Diagnostic::error } else { Diagnostic::warning };
            let labels =
                message.labels.iter().map(|(place, text)| Some((place.restore(file_id)?, text.clone())));
            Some(Diagnostic {
                code: message.code.clone(),
                notes: message.notes.clone(),
                helps: message.helps.clone(),
                explanations: message.explanations.clone(),
                labels: labels.collect::<Option<_>>()?,
                ..new_diagnostic(message.text.clone())
            })
        };
        let cures = self.cures.iter().filter_map(|cure| cure.restore(file_id));
        (self.messages.iter().filter_map(diagnostic).collect(), cures.collect())
    }

    /// Follows any edits since the compiler ran. Returns the id that each file has in `analysis`.
    fn catch_up(&mut self, analysis: &Analysis) -> Vec<Option<FileId>> {
        let find = |name: &String| {
            analysis.origins().position(|origin| origin.to_string() == *name).map(FileId::new)
        };
        let ids: Vec<Option<FileId>> = self.files.iter().map(|(name, _)| find(name)).collect();
        for (index, id) in ids.iter().enumerate() {
            self.adjust_to_edit(index, id.map_or("", |id| &analysis.text(id).text));
        }
        ids
    }

    /// Updates the report for a file's new text. Messages after the changed lines are shifted, and
    /// messages about them are dropped.
    fn adjust_to_edit(&mut self, file: usize, new: &str) {
        if self.files[file].1 == new {
            return;
        }
        // A cure holds only for the text that it was compiled with.
        self.cures.clear();
        self.is_final = false;
        let old = std::mem::replace(&mut self.files[file].1, new.to_owned());
        let change_start = equal_bytes(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
        let old_rest = old[change_start..].split_inclusive('\n');
        let new_rest = new[change_start..].split_inclusive('\n');
        let change_end = old.len() - equal_bytes(old_rest.rev().zip(new_rest.rev()));
        // Returns whether the place is still there.
        let follow = |SavedPlace { file: own_file, bytes }: &mut SavedPlace| {
            if *own_file != file || bytes.end < change_start {
                return true;
            }
            if bytes.start < change_end {
                return false;
            }
            *bytes = bytes.start + new.len() - old.len()..bytes.end + new.len() - old.len();
            true
        };
        self.messages.retain_mut(|message| message.labels.iter_mut().all(|(place, _)| follow(place)));
    }
}

/// The total length in bytes of the leading pairs of lines that are equal.
fn equal_bytes<'a>(lines: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
    lines.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
