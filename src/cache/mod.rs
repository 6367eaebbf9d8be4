//! The per-user cache of builds.
//!
//! Each entry is named `KIND-HASH`. A build holds a lock on its folder. The last thing that it writes is
//! its *stamp*, a file that records what it was built from. So a build that is interrupted has no stamp,
//! and is simply done again.

mod compile;
pub mod local_crates;
pub mod manifest;
mod messages;
mod product;
pub mod progress;
mod runtime;
mod rustc;
mod settings;
mod space;
mod toolchain;

pub use compile::{
    WORKBENCH, cargo_project, check, compiler_messages, hash_of_inputs, interpreter, interpreter_of,
    page_module, prepare,
};
pub use messages::add_with_advice;
pub use space::{FULL_DISK, clean, protect_from_pruning};
pub use toolchain::{Toolchain, find_program};

use anyhow::{Context, Result};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The entries that hold builds. They are folders, and are dropped when the cache is too large.
const BUILD_KINDS: [&str; 4] = ["language", "runtime", "editor", "submission"];
/// The entries that are single small files.
const FILE_KINDS: [&str; 4] = ["cures", "toolchain", "history", "folder"];
const LOCK_FILE: &str = "plcc-rs.lock";

pub fn root() -> Result<PathBuf> {
    let chosen = std::env::var_os("PLCC_RS_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("plcc-rs")));
    let root = std::path::absolute(root.context("there is no cache folder; set PLCC_RS_CACHE to one")?)?;
    let advice =
        || format!("cannot use {} as the cache; set PLCC_RS_CACHE to another folder", root.display());
    fs::create_dir_all(&root).with_context(advice)?;
    Ok(root)
}

fn hash(key: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The path of the entry for `key`. If it is a build that exists, it is protected from pruning for as
/// long as this process runs.
pub fn entry(kind: &str, key: impl Hash) -> Result<PathBuf> {
    let path = root()?.join(format!("{kind}-{}", hash(key)));
    space::protect_until_exit(&path);
    Ok(path)
}

fn lock_file(folder: &Path) -> Result<File> {
    let open = fs::create_dir_all(folder)
        .and_then(|()| File::options().create(true).append(true).read(true).open(folder.join(LOCK_FILE)));
    open.with_context(|| format!("cannot write in {}; set PLCC_RS_CACHE to another folder", folder.display()))
}

/// Waits until no other process works in `folder`. The lock ends when the file is dropped.
pub fn lock(folder: &Path) -> Result<File> {
    let file = lock_file(folder)?;
    space::protect_until_exit(folder);
    file.lock().with_context(|| format!("cannot lock {}", folder.display()))?;
    Ok(file)
}

/// A path for a temporary folder, which depends only on a key. No other process can use it or prune it until
/// this is dropped, which deletes the folder.
pub struct Scratch {
    /// Nothing is there at first. No part of the path is a link.
    pub path: PathBuf,
    _lock: File,
}

impl Scratch {
    pub fn new(kind: &str, key: impl Hash) -> Result<Scratch> {
        let entry = dunce::canonicalize(root()?)?.join(format!("{kind}-{}", hash(key)));
        let lock = lock_file(&entry)?;
        lock.lock().with_context(|| format!("cannot lock {}", entry.display()))?;
        let path = entry.join("files");
        if path.exists() {
            fs::remove_dir_all(&path).with_context(|| format!("cannot empty {}", path.display()))?;
        }
        Ok(Scratch { path, _lock: lock })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.path);
    }
}

/// Takes a shared lock on the whole cache, so that `clean` waits until the file is dropped.
fn lock_against_clean() -> Result<File> {
    let file = lock_file(&root()?)?;
    file.lock_shared().context("cannot lock the cache")?;
    Ok(file)
}

/// Writes a file atomically: a reader sees all of it or none.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(contents)?;
    file.persist(path).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(())
}
