//! Running a program that may never end, and ending it with all that it started.

#[cfg_attr(unix, path = "strays_unix.rs")]
#[cfg_attr(windows, path = "strays_windows.rs")]
mod strays;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use strays::StrayKiller;

pub const MAX_OUTPUT_BYTES: u64 = 16 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

/// A process that is killed when this is dropped, together with its descendants.
pub struct ProcessTree {
    pub child: Child,
}

impl ProcessTree {
    /// Unless `command` says otherwise, the child stays in this process's group, so that Ctrl-C and a closed terminal still reach it.
    pub fn spawn(command: &mut Command) -> io::Result<ProcessTree> {
        Ok(ProcessTree { child: command.spawn()? })
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            // If `kill_tree` fails, say because `ps` is missing, the child itself is still killed.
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
    // A breadth-first search for the descendants.
    let mut tree = vec![root.to_string()];
    let mut next = 0;
    while let Some(pid) = tree.get(next).cloned() {
        let children = pairs.iter().filter(|(_, parent)| parent.trim() == pid);
        tree.extend(children.map(|(child, _)| child.to_string()));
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
    run_with(command, stdin.into(), time, None)
}

/// Like [`run`], but it also ends any process that the command leaves running when it exits. Of the
/// signals that end this process, only Ctrl-C is passed on, so the command should have a time limit of its own.
pub fn run_in_group(command: &mut Command, stdin: impl Into<Stdio>, time: Duration) -> io::Result<Finished> {
    let stray_killer = StrayKiller::prepare(command)?;
    run_with(command, stdin.into(), time, Some(stray_killer))
}

fn run_with(
    command: &mut Command,
    stdin: Stdio,
    time: Duration,
    mut stray_killer: Option<StrayKiller>,
) -> io::Result<Finished> {
    // Output goes to files, since a stray descendant could hold a pipe open for ever.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut process =
        ProcessTree::spawn(command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?))?;
    if let Some(killer) = &mut stray_killer {
        killer.watch(&process.child);
    }
    let started = Instant::now();
    let end = loop {
        let status = process.child.try_wait()?;
        if stdout.metadata()?.len() > MAX_OUTPUT_BYTES || stderr.metadata()?.len() > MAX_OUTPUT_BYTES {
            break End::TooMuchOutput;
        }
        match status {
            Some(status) => break End::Exited(status),
            None if started.elapsed() > time => break End::OutOfTime,
            // Most commands end within milliseconds, so poll quickly at first.
            None => std::thread::sleep((started.elapsed() / 8).min(LONGEST_PAUSE)),
        }
    };
    drop(process);
    drop(stray_killer);
    Ok(Finished { end, stdout: text_of(stdout)?, stderr: text_of(stderr)? })
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
