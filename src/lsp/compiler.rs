//! Gets the Rust compiler's messages about a spec, and the cures for its faults.
//!
//! The work is done by a child process, `plcc-rs lsp --compile SPEC`, which can be killed together with
//! every process that it has started.

use super::ServerEvent;
use super::analysis::Analysis;
use super::report::{CompilerReport, OpenFiles};
use crate::cures::Cure;
use crate::process::ProcessTree;
use indexmap::IndexMap;
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::Origin;
use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::Sender;

/// Compiles one language at a time, and keeps the last report on each.
pub struct Compiler {
    events: Sender<ServerEvent>,
    running: Option<Job>,
    waiting: IndexMap<PathBuf, OpenFiles>,
    reports: HashMap<Origin, CompilerReport>,
}

struct Job {
    spec: PathBuf,
    open_files: OpenFiles,
    has_reported: bool,
    /// Ends the process when dropped.
    _process: ProcessTree,
}

impl Compiler {
    pub fn new(events: Sender<ServerEvent>) -> Compiler {
        Compiler { events, running: None, waiting: IndexMap::new(), reports: HashMap::new() }
    }

    /// Queues a spec. A build that is under way is left to finish, since it may be the slow first build.
    pub fn compile(&mut self, spec: PathBuf, open_files: OpenFiles) -> io::Result<()> {
        if self.running.as_ref().is_some_and(|job| job.spec == spec && job.open_files == open_files) {
            self.waiting.shift_remove(&spec);
            return Ok(());
        }
        self.waiting.insert(spec, open_files);
        self.start_next()
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn start_next(&mut self) -> io::Result<()> {
        if self.running.is_some() {
            return Ok(());
        }
        let Some((spec, open_files)) = self.waiting.shift_remove_index(0) else { return Ok(()) };
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["lsp", "--compile"]).arg(&spec).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = ProcessTree::spawn(&mut command)?;
        if let Some(input) = &mut process.child.stdin {
            writeln!(input, "{}", serde_json::to_string(&open_files)?)?;
        }
        let output = process.child.stdout.take();
        let events = self.events.clone();
        std::thread::spawn(move || {
            for line in
                output.into_iter().flat_map(|output| BufReader::new(output).lines()).map_while(Result::ok)
            {
                _ = events.send(ServerEvent::Compiled(Some(line)));
            }
            _ = events.send(ServerEvent::Compiled(None));
        });
        self.running = Some(Job { spec, open_files, has_reported: false, _process: process });
        Ok(())
    }

    /// Stores a report that the child process printed. If it has ended, `line` is `None`, and the next
    /// build starts. Fails with the reason why the compiler could not be run.
    pub fn receive(&mut self, line: Option<&str>) -> Result<(), String> {
        let Some(job) = &mut self.running else { return Ok(()) };
        let spec = Origin::Disk(job.spec.clone());
        let Some(line) = line else {
            let has_reported = job.has_reported;
            self.running = None;
            self.start_next().map_err(|error| error.to_string())?;
            if has_reported {
                return Ok(());
            }
            self.reports.remove(&spec);
            return Err("the build ended early".to_owned());
        };
        let mut report: CompilerReport = serde_json::from_str(line).map_err(|error| error.to_string())?;
        job.has_reported = true;
        let failure = report.failure.take();
        self.reports.insert(spec, report);
        failure.map_or(Ok(()), Err)
    }

    pub fn stop(&mut self) {
        self.waiting.clear();
        self.running = None;
    }

    /// Whether the cures have been sought for this very text.
    pub fn has_searched(&mut self, analysis: &Analysis) -> bool {
        self.reports.get_mut(&analysis.project.origin).is_some_and(|report| report.is_final_for(analysis))
    }

    /// The compiler's messages that still apply, and the cures that do.
    pub fn findings(&mut self, analysis: &Analysis) -> (Vec<Diagnostic>, Vec<Cure>) {
        let report = self.reports.get_mut(&analysis.project.origin);
        report.map(|report| report.findings(analysis)).unwrap_or_default()
    }
}
