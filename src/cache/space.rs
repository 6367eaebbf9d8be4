//! The cache's disk space: keeping it within a limit, emptying it, and reporting a full disk.

use super::{BUILD_KINDS, FILE_KINDS, LOCK_FILE};
use anyhow::{Context, Result, anyhow};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

const DEFAULT_LIMIT_MIB: u64 = 1000;
/// Each process that uses an entry holds a shared lock on this file in it. The file's modification time
/// is the entry's last use.
const IN_USE_FILE: &str = "in-use.lock";
/// An entry that was used this recently is never pruned. `build` may just have printed its path, for the
/// user to run with no lock held.
const GRACE: Duration = Duration::from_secs(60);
/// How the error for a full disk starts.
pub const FULL_DISK: &str = "the disk is full";

/// Protects the entry that holds `path` from pruning, until the returned file is dropped.
pub fn protect_from_pruning(path: &Path) -> Option<File> {
    let folder = path.ancestors().find(|it| is_entry(it, &BUILD_KINDS))?;
    let file = open(&folder.join(IN_USE_FILE)).ok()?;
    file.lock_shared().ok()?;
    _ = file.set_modified(SystemTime::now());
    Some(file)
}

pub(super) fn protect_until_exit(entry: &Path) {
    static KEPT: Mutex<BTreeMap<PathBuf, File>> = Mutex::new(BTreeMap::new());
    if let Some(file) = protect_from_pruning(entry) {
        KEPT.lock().unwrap_or_else(PoisonError::into_inner).insert(entry.to_owned(), file);
    }
}

fn open(lock: &Path) -> io::Result<File> {
    File::options().create(true).truncate(false).write(true).read(true).open(lock)
}

/// Whether `path` is named `KIND-HASH`. The user may have chosen a cache folder that has other files in
/// it, and those must not be touched.
fn is_entry(path: &Path, kinds: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_hash = |hash: &str| hash.len() == 16 && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
    name.split_once('-').is_some_and(|(kind, hash)| kinds.contains(&kind) && is_hash(hash))
}

fn entries(root: &Path, kinds: &[&str]) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(root)?.flatten().map(|entry| entry.path());
    Ok(paths.filter(|path| is_entry(path, kinds)).collect())
}

fn size(entry: &Path) -> u64 {
    let files = walkdir::WalkDir::new(entry).into_iter().filter_map(|file| file.ok()?.metadata().ok());
    files.map(|file| file.len()).sum()
}

fn remove(entry: &Path) -> io::Result<()> {
    if !entry.symlink_metadata()?.is_dir() {
        return fs::remove_file(entry);
    }
    // The stamps go first, so that an entry that is half gone never counts as finished.
    let paths = fs::read_dir(entry)?.flatten().map(|it| it.path());
    let mut stamps =
        paths.filter(|path| path.is_file() && path.extension().is_none_or(|path| path != "lock"));
    stamps.try_for_each(fs::remove_file)?;
    fs::remove_dir_all(entry)
}

/// Removes the least recently used builds, until the cache is within its limit. A build that cannot be
/// removed is skipped.
pub(super) fn prune() {
    let chosen = std::env::var("PLCC_RS_CACHE_MIB").ok().filter(|text| !text.is_empty());
    let limit = chosen.map_or(Ok(DEFAULT_LIMIT_MIB), |text| text.trim().parse()).unwrap_or_else(|_| {
        crate::output::note("warning: PLCC_RS_CACHE_MIB is not a whole number, so it is ignored");
        DEFAULT_LIMIT_MIB
    });
    if let Ok(root) = super::root() {
        prune_to(&root, limit.saturating_mul(1 << 20));
    }
}

fn prune_to(root: &Path, limit: u64) {
    let last_use = |entry: &Path| {
        let marker = fs::metadata(entry.join(IN_USE_FILE)).or_else(|_| fs::metadata(entry));
        marker.and_then(|it| it.modified()).unwrap_or(SystemTime::UNIX_EPOCH)
    };
    let builds = entries(root, &BUILD_KINDS).unwrap_or_default().into_iter();
    let mut builds: Vec<_> = builds.map(|entry| (last_use(&entry), size(&entry), entry)).collect();
    builds.sort();
    let mut total: u64 = builds.iter().map(|(_, bytes, _)| bytes).sum();
    for (used, bytes, entry) in builds {
        if total <= limit {
            return;
        }
        if used.elapsed().is_ok_and(|age| age < GRACE) {
            continue;
        }
        let try_lock = |name: &str| open(&entry.join(name)).ok().filter(|file| file.try_lock().is_ok());
        if let (Some(_in_use_lock), Some(_build_lock)) = (try_lock(IN_USE_FILE), try_lock(LOCK_FILE))
            && remove(&entry).is_ok()
        {
            total -= bytes;
        }
    }
}

/// Removes every entry. Gives the folder and the number of bytes that were freed.
pub fn clean() -> Result<(PathBuf, u64)> {
    let root = super::root()?;
    let _lock = super::lock(&root)?;
    let mut bytes = 0;
    for entry in entries(&root, &[&BUILD_KINDS[..], &FILE_KINDS].concat())? {
        bytes += size(&entry);
        remove(&entry).with_context(|| format!("cannot remove {}", entry.display()))?;
    }
    Ok((root, bytes))
}

/// Replaces an error by a one-line message if a full disk caused it. Any other error is returned as it
/// is.
pub(super) fn explain_full_disk(error: anyhow::Error) -> anyhow::Error {
    let is_full =
        |error: &io::Error| matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
    let text = format!("{error:#}").to_lowercase();
    let phrases = ["no space left on device", "disk quota exceeded", "not enough space on the disk"];
    // On a full disk a linker may crash without saying why, so also try to write a file.
    let try_writing =
        || -> Result<()> { Ok(tempfile::tempfile_in(super::root()?)?.write_all(&vec![1; 4 << 20])?) };
    let has_full_cause =
        |error: &anyhow::Error| error.chain().filter_map(|it| it.downcast_ref()).any(is_full);
    if has_full_cause(&error)
        || phrases.iter().any(|phrase| text.contains(phrase))
        || try_writing().is_err_and(|error| has_full_cause(&error))
    {
        return anyhow!(
            "{FULL_DISK}; `plcc-rs clean` empties the cache of builds, and PLCC_RS_CACHE moves it"
        );
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_builds_that_are_not_in_use_are_dropped() {
        let root = tempfile::tempdir().unwrap();
        let entry = |number: u64| root.path().join(format!("language-{number:016x}"));
        let mut held = Vec::new();
        // Entry 0 was used just now, and entry 5 longest ago, by a process that still runs.
        for hours in 0..6 {
            fs::create_dir(entry(hours)).unwrap();
            fs::write(entry(hours).join("stamp"), vec![0; 100_000]).unwrap();
            let file = protect_from_pruning(&entry(hours).join("stamp")).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(hours * 3600)).unwrap();
            held.extend((hours == 5).then_some(file));
        }
        fs::write(root.path().join("notes"), vec![0; 900_000]).unwrap();
        let left = || (0..6).filter(|&number| entry(number).exists()).collect::<Vec<_>>();
        prune_to(root.path(), 450_000);
        assert_eq!(left(), [0, 1, 2, 5]);
        prune_to(root.path(), 0);
        assert_eq!(left(), [0, 5]);
        assert!(root.path().join("notes").exists());
    }
}
