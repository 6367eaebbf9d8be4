//! Runs candidates in a long-lived interpreter in batch mode, and restarts it whenever a candidate ends
//! it.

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
pub struct CandidateLimits {
    pub steps: u64,
    /// How long to wait for a reply. This catches a loop in the semantics that counts no steps.
    pub timeout: Duration,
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
enum ReplyEnd {
    /// The reply is complete.
    Done,
    /// The process exited with this code.
    Exited(i32),
    /// The process crashed or was killed. The text describes its status.
    Killed(String),
    /// The process took too long, or printed too much.
    Stuck,
}

impl Runner {
    pub fn new(executable: &Path) -> Runner {
        Runner { executable: executable.to_owned(), process: None }
    }

    /// Ends the process, so that the next candidate runs in a new one.
    pub fn restart(&mut self) {
        self.process = None;
    }

    pub fn run(&mut self, candidate: &str, limits: CandidateLimits) -> Result<Answer> {
        self.send(&[candidate], limits)?;
        Ok(self.receive(&[candidate], limits)?.remove(0))
    }

    /// Sends the candidates to the interpreter, and does not wait for the answers.
    pub fn send(&mut self, candidates: &[&str], limits: CandidateLimits) -> Result<()> {
        let process = match &mut self.process {
            Some(process) => process,
            empty => empty.insert(Process::start(&self.executable)?),
        };
        let request = batch::request(candidates.iter().copied(), limits.steps);
        // If the process has ended, `receive` finds that out.
        if let Some(stdin) = &mut process.tree.child.stdin {
            _ = stdin.write_all(request.as_bytes());
        }
        Ok(())
    }

    /// Waits for an answer to each of the candidates that were sent. If the process ends, the rest are
    /// sent to a new one. This returns early with fewer answers after a candidate hangs, or if the batch
    /// is very slow, so that the caller can check its deadline.
    pub fn receive(&mut self, candidates: &[&str], limits: CandidateLimits) -> Result<Vec<Answer>> {
        let mut answers = Vec::with_capacity(candidates.len());
        let mut sent = candidates.len();
        // While this is set, candidates are sent one at a time, to find which of them crashes or hangs.
        let mut is_seeking_culprit = false;
        let began = Instant::now();
        loop {
            let (reply, stop) = self.process.as_mut().context("nothing was sent")?.read(limits.timeout);
            let reply = String::from_utf8_lossy(&reply);
            let earlier_count = answers.len();
            let mut rest = &*reply;
            answers.extend(std::iter::from_fn(|| Answer::take(&mut rest)).take(sent));
            let answered = &answers[earlier_count..];
            let last_answer_explains_exit = rest.is_empty()
                && answered
                    .last()
                    .is_some_and(|answer| matches!(answer.ending, Ending::Crashed | Ending::Limited));
            let is_complete = answered.len() == sent;
            if !(is_complete && matches!(stop, ReplyEnd::Done)) {
                self.restart();
            }
            match stop {
                _ if is_complete => {}
                ReplyEnd::Exited(_) if last_answer_explains_exit => {}
                // Answers that the process had not written yet are lost, so any candidate may be to
                // blame.
                ReplyEnd::Killed(_) | ReplyEnd::Stuck if sent > 1 => is_seeking_culprit = true,
                ReplyEnd::Stuck => return Ok([answers, vec![stop.answer(rest)]].concat()),
                stop => {
                    answers.push(stop.answer(rest));
                    is_seeking_culprit = false;
                }
            }
            let waiting = &candidates[answers.len()..];
            if waiting.is_empty() || !answers.is_empty() && began.elapsed() > 10 * limits.timeout {
                return Ok(answers);
            }
            sent = if is_seeking_culprit { 1 } else { waiting.len() };
            self.send(&waiting[..sent], limits)?;
        }
    }
}

impl ReplyEnd {
    /// The answer for a candidate whose reply ended in this way, after it printed `output`.
    fn answer(self, output: &str) -> Answer {
        let (ending, message) = match self {
            ReplyEnd::Exited(0) => (Ending::Finished, String::new()),
            ReplyEnd::Exited(status) => {
                (Ending::Failed, format!("the interpreter exited with status {status}"))
            }
            ReplyEnd::Killed(status) => (Ending::Crashed, format!("the interpreter ended with {status}")),
            ReplyEnd::Done => (Ending::Crashed, "the interpreter's reply cannot be read".to_owned()),
            ReplyEnd::Stuck => (Ending::Limited, String::new()),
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
                // Let output collect. Waking for each printed line would cost more than running the
                // candidates.
                if count < 4096 && !buffer[..count].ends_with(batch::DONE.as_bytes()) {
                    std::thread::sleep(Duration::from_micros(300));
                }
            }
        });
        Ok(Process { tree, reply })
    }

    fn read(&mut self, timeout: Duration) -> (Vec<u8>, ReplyEnd) {
        let mut reply = Vec::new();
        let deadline = Instant::now() + timeout;
        let stop = loop {
            match self.reply.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) if reply.len() < MAX_REPLY_BYTES => reply.extend_from_slice(&bytes),
                Ok(_) | Err(RecvTimeoutError::Timeout) => break ReplyEnd::Stuck,
                Err(RecvTimeoutError::Disconnected) => break self.wait_for_exit(),
            }
            if reply.ends_with(batch::DONE.as_bytes()) {
                break ReplyEnd::Done;
            }
        };
        (reply, stop)
    }

    fn wait_for_exit(&mut self) -> ReplyEnd {
        // A process that closed its output but is still running will exit at the end of its input.
        drop(self.tree.child.stdin.take());
        match self.tree.child.wait() {
            // On Windows a crash has a code too, but a large one.
            Ok(status) => match status.code() {
                Some(code @ 0..=255) => ReplyEnd::Exited(code),
                _ => ReplyEnd::Killed(status.to_string()),
            },
            Err(error) => ReplyEnd::Killed(error.to_string()),
        }
    }
}
