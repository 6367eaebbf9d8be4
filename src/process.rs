//! Running a program that may never end, and ending it with all that it started.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub const MAX_OUTPUT_BYTES: u64 = 16 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

/// A process that is killed when this is dropped, together with its descendants.
pub struct ProcessTree {
    pub child: Child,
}

impl ProcessTree {
    /// It stays in this process's group, so that Ctrl-C and a closed terminal still reach it.
    pub fn spawn(command: &mut Command) -> io::Result<ProcessTree> {
        Ok(ProcessTree { child: command.spawn()? })
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            // Where the system's commands are missing, the child itself is still killed.
            _ = kill_tree(self.child.id());
            _ = self.child.kill();
            _ = self.child.wait();
        }
    }
}

/// Kills a process and its descendants.
pub fn kill_tree(root: u32) -> io::Result<std::process::Output> {
    if cfg!(windows) {
        return Command::new("taskkill").args(["/T", "/F", "/PID", &root.to_string()]).output();
    }
    let listing = Command::new("ps").args(["-A", "-o", "pid=", "-o", "ppid="]).output()?.stdout;
    let listing = String::from_utf8_lossy(&listing);
    let pairs: Vec<(&str, &str)> = listing.lines().filter_map(|line| line.trim().split_once(' ')).collect();
    let (mut tree, mut next) = (vec![root.to_string()], 0);
    while let Some(parent) = tree.get(next).cloned() {
        tree.extend(pairs.iter().filter(|(_, it)| it.trim() == parent).map(|(child, _)| child.to_string()));
        next += 1;
    }
    Command::new("kill").arg("-KILL").args(tree).output()
}

pub enum End {
    Exited(ExitStatus),
    OutOfTime,
    TooMuchOutput,
}

pub struct Finished {
    pub end: End,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command until it ends, has used up `time`, or has printed too much.
pub fn run(command: &mut Command, stdin: impl Into<Stdio>, time: Duration) -> io::Result<Finished> {
    // Files and not pipes, which a stray descendant could hold open for ever.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut process =
        ProcessTree::spawn(command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?))?;
    let started = Instant::now();
    let end = loop {
        let status = process.child.try_wait()?;
        match status {
            _ if stdout.metadata()?.len() > MAX_OUTPUT_BYTES
                || stderr.metadata()?.len() > MAX_OUTPUT_BYTES =>
            {
                break End::TooMuchOutput;
            }
            Some(status) => break End::Exited(status),
            None if started.elapsed() > time => break End::OutOfTime,
            // Most cases end within milliseconds.
            None => std::thread::sleep((started.elapsed() / 8).min(LONGEST_PAUSE)),
        }
    };
    drop(process);
    Ok(Finished { end, stdout: text_of(stdout)?, stderr: text_of(stderr)? })
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
