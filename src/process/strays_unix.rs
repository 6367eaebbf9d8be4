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

fn running_groups() -> MutexGuard<'static, Vec<Pid>> {
    static RUNNING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());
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
        running_groups().push(group);
        self.group = Some(group);
    }

    /// The processes that have the mark. Only Linux lists them in `/proc`.
    fn marked_processes(&self) -> impl Iterator<Item = Pid> {
        fs::read_dir("/proc").into_iter().flatten().filter_map(|entry| {
            let entry = entry.ok()?;
            let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            let environment = fs::read(entry.path().join("environ")).ok()?;
            let is_marked = environment.split(|&byte| byte == 0).any(|it| it == self.mark.as_bytes());
            is_marked.then_some(pid)
        })
    }
}

impl Drop for StrayKiller {
    fn drop(&mut self) {
        let Some(group) = self.group else { return };
        _ = kill_process_group(group, Signal::KILL);
        for process in self.marked_processes() {
            _ = kill_process(process, Signal::KILL);
        }
        running_groups().retain(|other| *other != group);
    }
}

fn kill_all_and_exit() {
    // The lock is held to the end, so that no other thread goes on to report a killed case as failed.
    let groups = running_groups();
    for group in groups.iter() {
        _ = kill_process_group(*group, Signal::KILL);
    }
    std::process::exit(INTERRUPTED);
}
