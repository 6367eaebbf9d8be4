//! Ends the processes that a command leaves behind, on macOS and Linux.

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{fs, io};

/// The exit status that shells give to a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// A variable that a command's descendants inherit, even those that leave its process group.
const MARK_VARIABLE: &str = "PLCC_RS_CASE";

/// Kills all that a command started, when this is dropped or on Ctrl-C.
pub struct StrayKiller {
    group: Option<Pid>,
    /// The entry for [`MARK_VARIABLE`] in the command's environment.
    mark: String,
}

/// The process group and the mark of each command that is running.
fn running_commands() -> MutexGuard<'static, Vec<(Pid, String)>> {
    static RUNNING: Mutex<Vec<(Pid, String)>> = Mutex::new(Vec::new());
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl StrayKiller {
    /// Call this before the command is started.
    pub fn prepare(command: &mut Command) -> io::Result<StrayKiller> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let value = format!("{}.{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        command.process_group(0).env(MARK_VARIABLE, &value);
        // The terminal sends Ctrl-C only to our own group.
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| _ = ctrlc::set_handler(kill_all_and_exit));
        Ok(StrayKiller { group: None, mark: format!("{MARK_VARIABLE}={value}") })
    }

    pub fn watch(&mut self, child: &Child) {
        let group = Pid::from_child(child);
        running_commands().push((group, self.mark.clone()));
        self.group = Some(group);
    }
}

impl Drop for StrayKiller {
    fn drop(&mut self) {
        let Some(group) = self.group else { return };
        kill(group, &self.mark);
        running_commands().retain(|(other, _)| *other != group);
    }
}

fn kill(group: Pid, mark: &str) {
    _ = kill_process_group(group, Signal::KILL);
    for process in marked_processes(mark) {
        _ = kill_process(process, Signal::KILL);
    }
}

/// Only Linux lists processes in `/proc`.
fn marked_processes(mark: &str) -> impl Iterator<Item = Pid> {
    fs::read_dir("/proc").into_iter().flatten().filter_map(move |entry| {
        let entry = entry.ok()?;
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let environment = fs::read(entry.path().join("environ")).ok()?;
        let is_marked = environment.split(|&byte| byte == 0).any(|it| it == mark.as_bytes());
        is_marked.then_some(pid)
    })
}

fn kill_all_and_exit() {
    // The lock is held to the end, so that no other thread goes on to report a killed case as failed.
    let commands = running_commands();
    for (group, mark) in commands.iter() {
        kill(*group, mark);
    }
    std::process::exit(INTERRUPTED);
}
