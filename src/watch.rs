//! `--watch`: runs the same command again whenever one of its files changes.

use crate::output::note;
use crate::process::ProcessTree;
use crate::project::Project;
use anyhow::{Context, Result};
use notify::{EventKind, RecursiveMode, Watcher};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// An editor saves in several steps, so a new run waits this long after a change. It is also the interval
/// for polling.
const SETTLE_TIME: Duration = Duration::from_millis(100);

/// The absolute paths under which a change to `path` may be reported: its own, and its target's if it is
/// a link. The file need not exist.
fn resolved(path: &Path) -> impl Iterator<Item = PathBuf> {
    let absolute = std::path::absolute(path).ok();
    let named =
        absolute.and_then(|path| Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?)));
    named.into_iter().chain(dunce::canonicalize(path))
}

/// The paths on which a language depends: those of its spec, and of the crates that it names by path.
pub fn language_paths(project: &Project) -> Vec<PathBuf> {
    let crates = project.spec().into_iter().flat_map(crate::cache::local_crates::paths);
    let sources = crates.flat_map(|folder| [folder.join("Cargo.toml"), folder.join("src")]);
    project.files.watched_paths().map(Path::to_owned).chain(sources).collect()
}

/// Runs this process's command line without `--watch`, and again after each change. `paths` returns the
/// files and folders to watch, and is called before each run.
pub fn rerun(paths: impl Fn() -> Result<Vec<PathBuf>>) -> Result<ExitCode> {
    let mut watched: BTreeSet<PathBuf> = paths()?.iter().flat_map(|path| resolved(path)).collect();
    loop {
        let (sender, events) = channel();
        let mut watcher = notify::recommended_watcher(sender).context("cannot watch files")?;
        for path in &watched {
            // An editor may save by replacing a file, so the file's folder is watched. A path that no
            // longer exists is ignored.
            _ = if path.is_dir() {
                watcher.watch(path, RecursiveMode::Recursive)
            } else {
                watcher.watch(path.parent().unwrap_or(path), RecursiveMode::NonRecursive)
            };
        }
        let arguments = std::env::args_os().skip(1).filter(|argument| argument != "--watch");
        let mut run =
            ProcessTree::spawn(Command::new(std::env::current_exe()?).args(arguments).stdin(Stdio::null()))?;
        let mut running = true;
        while !changed(&events, &watched) {
            if running && run.child.try_wait()?.is_some() {
                running = false;
                note("[waiting for a change; Ctrl-C stops]");
            }
        }
        drop(run);
        std::thread::sleep(SETTLE_TIME);
        note("\n[running again]");
        // While a spec is broken it names fewer files, so the earlier ones stay watched.
        watched.extend(paths().unwrap_or_default().iter().flat_map(|path| resolved(path)));
    }
}

/// Waits briefly for an event, and returns whether it was a change to a watched path.
fn changed(events: &Receiver<notify::Result<notify::Event>>, watched: &BTreeSet<PathBuf>) -> bool {
    match events.recv_timeout(SETTLE_TIME) {
        Ok(Ok(event)) if !matches!(event.kind, EventKind::Access(_)) => {
            event.paths.iter().any(|path| path.ancestors().any(|ancestor| watched.contains(ancestor)))
        }
        Err(RecvTimeoutError::Disconnected) => {
            std::thread::sleep(SETTLE_TIME);
            false
        }
        _ => false,
    }
}
