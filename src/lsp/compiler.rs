//! The compiler's messages about a saved spec.
//!
//! They come from a second process of the tool, which can be ended with all that it has started.

use super::Event;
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

/// What that process prints.
#[derive(Serialize, Deserialize)]
struct Report {
    /// The canonical origin and the text of each file that the messages point into.
    files: Vec<(String, String)>,
    messages: Vec<Message>,
    /// Why the compiler could not be run.
    failure: Option<String>,
}

/// A [`Diagnostic`] that can cross between processes.
#[derive(Serialize, Deserialize)]
struct Message {
    is_error: bool,
    code: Option<Box<str>>,
    text: String,
    notes: Vec<String>,
    helps: Vec<String>,
    labels: Vec<Placed>,
    fix: Vec<Placed>,
}

/// A label or an edit.
#[derive(Serialize, Deserialize)]
struct Placed {
    /// In [`Report::files`].
    file: usize,
    bytes: Range<usize>,
    text: String,
}

/// The work of the second process.
pub fn print_compiler_report(spec: PathBuf) -> Result<()> {
    // Only the server holds the other end of the input, so it closes however the server ends.
    std::thread::spawn(|| {
        io::copy(&mut io::stdin(), &mut io::sink()).and_then(|_| kill_tree(std::process::id()))
    });
    let mut project = project::at(Origin::Disk(spec));
    let language = project.runnable();
    // The server has found these itself.
    project.diagnostics = Default::default();
    let failure = language.and_then(|language| cache::check(&mut project, &language).err());
    let placed = |(place, text): &Edit| Placed {
        file: place.file.index(),
        bytes: place.start..place.end,
        text: text.clone(),
    };
    let message = |found: &Diagnostic| Message {
        is_error: found.severity == Severity::Error,
        code: found.code.clone(),
        text: found.message.clone(),
        notes: found.notes.clone(),
        helps: found.helps.clone(),
        labels: found.labels.iter().map(placed).collect(),
        fix: found.fix.iter().map(placed).collect(),
    };
    let files = project.files.all().iter().map(|it| (it.origin.canonical().to_string(), it.text.to_string()));
    let report = Report {
        files: files.collect(),
        messages: project.diagnostics.all().iter().map(message).collect(),
        failure: failure.map(|error| format!("{error:#}")),
    };
    Ok(serde_json::to_writer(output::stdout(), &report)?)
}

/// Compiles one language at a time, and keeps the last report on each.
pub struct Compiler {
    events: Sender<Event>,
    running: Option<(Origin, ProcessTree)>,
    waiting: IndexSet<PathBuf>,
    reports: HashMap<Origin, Report>,
}

impl Compiler {
    pub fn new(events: Sender<Event>) -> Compiler {
        Compiler { events, running: None, waiting: IndexSet::new(), reports: HashMap::new() }
    }

    /// A build that is under way is left to finish, since it may be the long first one.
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
        let (output, events) = (process.child.stdout.take(), self.events.clone());
        std::thread::spawn(move || {
            let mut printed = Vec::new();
            _ = output.map(|mut output| output.read_to_end(&mut printed));
            _ = events.send(Event::Compiled(printed));
        });
        self.running = Some((Origin::Disk(spec), process));
        Ok(())
    }

    /// Takes what the process printed. Fails with the reason why the compiler could not be run.
    pub fn finish(&mut self, printed: &[u8]) -> Result<(), String> {
        let Some((spec, _)) = self.running.take() else { return Ok(()) };
        self.reports.remove(&spec);
        self.start_next().map_err(|error| error.to_string())?;
        let mut report: Report = serde_json::from_slice(printed).map_err(|_| "the build ended early")?;
        let failure = report.failure.take();
        self.reports.insert(spec, report);
        failure.map_or(Ok(()), Err)
    }

    pub fn stop(&mut self) {
        self.waiting.clear();
        self.running = None;
    }

    /// The messages that still hold, at the places that their text has moved to since the save.
    pub fn diagnostics(&mut self, analysis: &Analysis) -> Vec<Diagnostic> {
        let Some(report) = self.reports.get_mut(&analysis.project.origin) else { return Vec::new() };
        let find = |name: &String| analysis.origins().position(|it| it.to_string() == *name).map(FileId::new);
        let files: Vec<Option<FileId>> = report.files.iter().map(|(name, _)| find(name)).collect();
        for (index, file) in files.iter().enumerate() {
            report.follow(index, file.map_or("", |file| &analysis.text(file).text));
        }
        let edit = |it: &Placed| {
            Some((Place { file: files[it.file]?, start: it.bytes.start, end: it.bytes.end }, it.text.clone()))
        };
        let diagnostic = |message: &Message| {
            let blank = if message.is_error { Diagnostic::error } else { Diagnostic::warning };
            Some(Diagnostic {
                code: message.code.clone(),
                notes: message.notes.clone(),
                helps: message.helps.clone(),
                labels: message.labels.iter().map(edit).collect::<Option<_>>()?,
                fix: message.fix.iter().map(edit).collect::<Option<_>>()?,
                ..blank(message.text.clone())
            })
        };
        report.messages.iter().filter_map(diagnostic).collect()
    }
}

impl Report {
    /// Takes a file's new text. A message about a line that has changed is dropped.
    fn follow(&mut self, file: usize, new: &str) {
        if self.files[file].1 == new {
            return;
        }
        let old = std::mem::replace(&mut self.files[file].1, new.to_owned());
        let before = equal_bytes(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
        let (old_rest, new_rest) = (old[before..].split_inclusive('\n'), new[before..].split_inclusive('\n'));
        let changed_to = old.len() - equal_bytes(old_rest.rev().zip(new_rest.rev()));
        self.messages.retain_mut(|message| {
            let places = message.labels.iter_mut().chain(&mut message.fix);
            places.filter(|it| it.file == file).all(|Placed { bytes, .. }| {
                if bytes.start < changed_to {
                    return bytes.end < before;
                }
                *bytes = bytes.start + new.len() - old.len()..bytes.end + new.len() - old.len();
                true
            })
        });
    }
}

/// The length of the first lines that are the same.
fn equal_bytes<'a>(lines: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
    lines.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
