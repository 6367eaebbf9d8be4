//! A long-lived interpreter in batch mode, started again whenever a candidate ends it.

use crate::process::ProcessTree;
use anyhow::{Context, Result};
use plcc_runtime::internal::console::Options;
use plcc_runtime::internal::console::batch::{self, Answer, Ending};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

const MEMORY_MIB: usize = 128;
const MAX_REPLY_BYTES: usize = 8 << 20;

/// How long a candidate may run.
#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    /// For a loop in the semantics that takes no steps.
    pub patience: Duration,
}

pub struct Runner {
    executable: PathBuf,
    process: Option<Process>,
}

struct Process {
    tree: ProcessTree,
    reply: Receiver<Vec<u8>>,
}

/// Why a reply ended.
enum Stop {
    Done,
    Exited(i32),
    Killed(String),
    Stuck,
}

impl Runner {
    pub fn new(executable: &Path) -> Runner {
        Runner { executable: executable.to_owned(), process: None }
    }

    /// Has the next candidate run in a new process.
    pub fn restart(&mut self) {
        self.process = None;
    }

    pub fn run(&mut self, candidate: &str, limits: Limits) -> Result<Answer> {
        self.send(&[candidate], limits)?;
        Ok(self.receive(&[candidate], limits)?.remove(0))
    }

    /// Starts the work, and does not wait for it.
    pub fn send(&mut self, candidates: &[&str], limits: Limits) -> Result<()> {
        let process = match &mut self.process {
            Some(process) => process,
            empty => empty.insert(Process::start(&self.executable)?),
        };
        let request = batch::request(candidates.iter().copied(), limits.steps);
        // If the process has ended, `receive` finds that out.
        _ = process.tree.child.stdin.as_mut().map(|stdin| stdin.write_all(request.as_bytes()));
        Ok(())
    }

    /// An answer for each of the candidates that were sent. They end early after one that hangs, or if
    /// they are very slow, so that the caller can look at its budget.
    pub fn receive(&mut self, candidates: &[&str], limits: Limits) -> Result<Vec<Answer>> {
        let (mut answers, mut sent) = (Vec::with_capacity(candidates.len()), candidates.len());
        let (mut is_seeking_culprit, began) = (false, Instant::now());
        loop {
            let (reply, stop) = self.process.as_mut().context("nothing was sent")?.read(limits.patience);
            let (reply, before) = (String::from_utf8_lossy(&reply), answers.len());
            let mut rest = &*reply;
            answers.extend(std::iter::from_fn(|| Answer::take(&mut rest)).take(sent));
            let answered = &answers[before..];
            let last_says_why = rest.is_empty()
                && answered.last().is_some_and(|it| matches!(it.ending, Ending::Crashed | Ending::Limited));
            let is_complete = answered.len() == sent;
            if !(is_complete && matches!(stop, Stop::Done)) {
                self.restart();
            }
            match stop {
                _ if is_complete => {}
                Stop::Exited(_) if last_says_why => {}
                // The answers that the process had not written yet are lost, so any candidate may be to blame.
                Stop::Killed(_) | Stop::Stuck if sent > 1 => is_seeking_culprit = true,
                Stop::Stuck => return Ok([answers, vec![stop.answer(rest)]].concat()),
                stop => {
                    answers.push(stop.answer(rest));
                    is_seeking_culprit = false;
                }
            }
            let waiting = &candidates[answers.len()..];
            if waiting.is_empty() || !answers.is_empty() && began.elapsed() > 10 * limits.patience {
                return Ok(answers);
            }
            sent = if is_seeking_culprit { 1 } else { waiting.len() };
            self.send(&waiting[..sent], limits)?;
        }
    }
}

impl Stop {
    fn answer(self, output: &str) -> Answer {
        let (ending, message) = match self {
            Stop::Exited(0) => (Ending::Finished, String::new()),
            Stop::Exited(status) => (Ending::Failed, format!("the interpreter exited with status {status}")),
            Stop::Killed(status) => (Ending::Crashed, format!("the interpreter ended with {status}")),
            Stop::Done => (Ending::Crashed, "the interpreter's reply cannot be read".to_owned()),
            Stop::Stuck => (Ending::Limited, String::new()),
        };
        Answer::cut_short(output, ending, message)
    }
}

impl Process {
    fn start(executable: &Path) -> Result<Process> {
        let options = Options { memory_limit: Some(MEMORY_MIB), ..Options::default() };
        let mut command = Command::new(executable);
        command.args(options.to_arguments()).env(batch::VARIABLE, "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut tree = ProcessTree::spawn(&mut command)
            .with_context(|| format!("cannot start {}", executable.display()))?;
        let mut stdout = tree.child.stdout.take().context("the interpreter has no output")?;
        // A thread reads, since a pipe cannot be read with a time limit.
        let (sender, reply) = sync_channel(64);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            while let Ok(count @ 1..) = stdout.read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {
                // Waking for each line that is printed would cost more than the candidates do.
                if count < 4096 && !buffer[..count].ends_with(batch::DONE.as_bytes()) {
                    std::thread::sleep(Duration::from_micros(300));
                }
            }
        });
        Ok(Process { tree, reply })
    }

    fn read(&mut self, patience: Duration) -> (Vec<u8>, Stop) {
        let (mut reply, deadline) = (Vec::new(), Instant::now() + patience);
        let stop = loop {
            match self.reply.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) if reply.len() < MAX_REPLY_BYTES => reply.extend_from_slice(&bytes),
                Ok(_) | Err(RecvTimeoutError::Timeout) => break Stop::Stuck,
                Err(RecvTimeoutError::Disconnected) => break self.exit(),
            }
            if reply.ends_with(batch::DONE.as_bytes()) {
                break Stop::Done;
            }
        };
        (reply, stop)
    }

    fn exit(&mut self) -> Stop {
        // One that only closed its output then ends too.
        drop(self.tree.child.stdin.take());
        match self.tree.child.wait() {
            // On Windows a crash has a code too, but a large one.
            Ok(status) => match status.code() {
                Some(code @ 0..=255) => Stop::Exited(code),
                _ => Stop::Killed(status.to_string()),
            },
            Err(error) => Stop::Killed(error.to_string()),
        }
    }
}
