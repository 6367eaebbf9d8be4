//! Gets the Rust compiler's messages about a saved spec.
//!
//! The compiler is run by a child process, `plcc-rs lsp --compile SPEC`, which can be killed together
//! with every process that it has started.

use super::ServerEvent;
use super::analysis::Analysis;
use crate::process::{ProcessTree, kill_tree};
use crate::{cache, output, project};
use anyhow::Result;
use indexmap::IndexSet;
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::files::{Edit, FileId, Origin, Place};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::io::{self, Read};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::Sender;

/// What the child process prints, as JSON.
#[derive(Serialize, Deserialize)]
struct CompilerReport {
    /// The canonical origin and the text of each file that the messages point into.
    files: Vec<(String, String)>,
    messages: Vec<CompilerMessage>,
    /// Why the compiler could not be run.
    failure: Option<String>,
}

/// A [`Diagnostic`] in a form that can be serialized.
#[derive(Serialize, Deserialize)]
struct CompilerMessage {
    is_error: bool,
    code: Option<Box<str>>,
    text: String,
    notes: Vec<String>,
    helps: Vec<String>,
    labels: Vec<PlacedText>,
    fix: Vec<PlacedText>,
}

/// A label or an edit: some text, and the bytes of a file that it applies to.
#[derive(Serialize, Deserialize)]
struct PlacedText {
    /// An index into [`CompilerReport::files`].
    file: usize,
    bytes: Range<usize>,
    text: String,
}

/// The body of the child process: checks a spec with the compiler, and prints the report.
pub fn print_compiler_report(spec: PathBuf) -> Result<()> {
    // Stop when standard input closes. Only the server holds its other end, so it closes however the
    // server ends.
    std::thread::spawn(|| {
        io::copy(&mut io::stdin(), &mut io::sink()).and_then(|_| kill_tree(std::process::id()))
    });
    let mut project = project::load(Origin::Disk(spec));
    let language = project.runnable();
    // Drop the generator's diagnostics, which the server has found itself.
    project.diagnostics = Default::default();
    let failure = language.and_then(|language| cache::check(&mut project, &language).err());
    let placed = |(place, text): &Edit| PlacedText {
        file: place.file.index(),
        bytes: place.start..place.end,
        text: text.clone(),
    };
    let message = |diagnostic: &Diagnostic| CompilerMessage {
        is_error: diagnostic.severity == Severity::Error,
        code: diagnostic.code.clone(),
        text: diagnostic.message.clone(),
        notes: diagnostic.notes.clone(),
        helps: diagnostic.helps.clone(),
        labels: diagnostic.labels.iter().map(placed).collect(),
        fix: diagnostic.fix.iter().map(placed).collect(),
    };
    let files =
        project.files.all().iter().map(|file| (file.origin.canonical().to_string(), file.text.to_string()));
    let report = CompilerReport {
        files: files.collect(),
        messages: project.diagnostics.all().iter().map(message).collect(),
        failure: failure.map(|error| format!("{error:#}")),
    };
    Ok(serde_json::to_writer(output::stdout(), &report)?)
}

/// Compiles one language at a time, and keeps the last report on each.
pub struct Compiler {
    events: Sender<ServerEvent>,
    running: Option<(Origin, ProcessTree)>,
    waiting: IndexSet<PathBuf>,
    reports: HashMap<Origin, CompilerReport>,
}

impl Compiler {
    pub fn new(events: Sender<ServerEvent>) -> Compiler {
        Compiler { events, running: None, waiting: IndexSet::new(), reports: HashMap::new() }
    }

    /// Queues a spec. A build that is under way is left to finish, since it may be the slow first build.
    pub fn compile(&mut self, spec: PathBuf) -> io::Result<()> {
        self.waiting.insert(spec);
        self.start_next()
    }

    fn start_next(&mut self) -> io::Result<()> {
        if self.running.is_some() {
            return Ok(());
        }
        let Some(spec) = self.waiting.shift_remove_index(0) else { return Ok(()) };
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["lsp", "--compile"]).arg(&spec).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = ProcessTree::spawn(&mut command)?;
        let output = process.child.stdout.take();
        let events = self.events.clone();
        std::thread::spawn(move || {
            let mut printed = Vec::new();
            if let Some(mut output) = output {
                _ = output.read_to_end(&mut printed);
            }
            _ = events.send(ServerEvent::Compiled(printed));
        });
        self.running = Some((Origin::Disk(spec), process));
        Ok(())
    }

    /// Stores the report that the child process printed, and starts the next build. Fails with the reason
    /// why the compiler could not be run.
    pub fn finish(&mut self, printed: &[u8]) -> Result<(), String> {
        let Some((spec, _)) = self.running.take() else { return Ok(()) };
        self.reports.remove(&spec);
        self.start_next().map_err(|error| error.to_string())?;
        let mut report: CompilerReport =
            serde_json::from_slice(printed).map_err(|_| "the build ended early")?;
        let failure = report.failure.take();
        self.reports.insert(spec, report);
        failure.map_or(Ok(()), Err)
    }

    pub fn stop(&mut self) {
        self.waiting.clear();
        self.running = None;
    }

    /// The messages that still apply, moved to where their text is now after any edits since the save.
    pub fn diagnostics(&mut self, analysis: &Analysis) -> Vec<Diagnostic> {
        let Some(report) = self.reports.get_mut(&analysis.project.origin) else { return Vec::new() };
        let find = |name: &String| {
            analysis.origins().position(|origin| origin.to_string() == *name).map(FileId::new)
        };
        let files: Vec<Option<FileId>> = report.files.iter().map(|(name, _)| find(name)).collect();
        for (index, file) in files.iter().enumerate() {
            report.adjust_to_edit(index, file.map_or("", |file| &analysis.text(file).text));
        }
        let edit = |placed: &PlacedText| {
            Some((
                Place { file: files[placed.file]?, start: placed.bytes.start, end: placed.bytes.end },
                placed.text.clone(),
            ))
        };
        let diagnostic = |message: &CompilerMessage| {
            let new_diagnostic = if message.is_error { Diagnostic::error } else { Diagnostic::warning };
            Some(Diagnostic {
                code: message.code.clone(),
                notes: message.notes.clone(),
                helps: message.helps.clone(),
                labels: message.labels.iter().map(edit).collect::<Option<_>>()?,
                fix: message.fix.iter().map(edit).collect::<Option<_>>()?,
                ..new_diagnostic(message.text.clone())
            })
        };
        report.messages.iter().filter_map(diagnostic).collect()
    }
}

impl CompilerReport {
    /// Updates the messages for a file's new text. Messages after the changed lines are shifted, and
    /// messages about the changed lines are dropped.
    fn adjust_to_edit(&mut self, file: usize, new: &str) {
        if self.files[file].1 == new {
            return;
        }
        let old = std::mem::replace(&mut self.files[file].1, new.to_owned());
        let change_start = equal_bytes(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
        let old_rest = old[change_start..].split_inclusive('\n');
        let new_rest = new[change_start..].split_inclusive('\n');
        let change_end = old.len() - equal_bytes(old_rest.rev().zip(new_rest.rev()));
        self.messages.retain_mut(|message| {
            let places = message.labels.iter_mut().chain(&mut message.fix);
            places.filter(|it| it.file == file).all(|PlacedText { bytes, .. }| {
                if bytes.start < change_end {
                    return bytes.end < change_start;
                }
                *bytes = bytes.start + new.len() - old.len()..bytes.end + new.len() - old.len();
                true
            })
        });
    }
}

/// The total length in bytes of the leading pairs of lines that are equal.
fn equal_bytes<'a>(lines: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
    lines.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
