//! The per-user cache of builds.
//!
//! Each entry is named `KIND-HASH`. A build holds a lock on its folder, and writes its stamp
//! last, so one that is interrupted is simply done again.

mod compile;
pub mod manifest;
mod messages;
mod progress;
mod runtime;
mod rustc;
mod toolchain;

#[allow(unused_imports)]
pub use compile::{build, build_on_bench, cargo_project, check, interpreter, interpreter_of};

use anyhow::{Context, Result};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};

const KINDS: [&str; 5] = ["language", "runtime", "toolchain", "history", "folder"];

fn root() -> Result<PathBuf> {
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

/// The path of the entry for `key`. `kind` is one of `KINDS`.
pub fn entry(kind: &str, key: impl Hash) -> Result<PathBuf> {
    Ok(root()?.join(format!("{kind}-{}", hash(key))))
}

fn lock_file(folder: &Path) -> Result<File> {
    let open = fs::create_dir_all(folder).and_then(|()| {
        File::options().create(true).append(true).read(true).open(folder.join("plcc-rs.lock"))
    });
    open.with_context(|| format!("cannot write in {}; set PLCC_RS_CACHE to another folder", folder.display()))
}

/// Waits until no other process works in `folder`. The lock ends when the file is dropped.
fn lock(folder: &Path) -> Result<File> {
    let file = lock_file(folder)?;
    file.lock().with_context(|| format!("cannot lock {}", folder.display()))?;
    Ok(file)
}

/// Keeps `clean` away while a build runs.
fn hold_open() -> Result<File> {
    let file = lock_file(&root()?)?;
    file.lock_shared().context("cannot lock the cache")?;
    Ok(file)
}

/// Writes a file so that a reader sees all of it or none.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(contents)?;
    file.persist(path).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(())
}

/// Removes every entry and nothing else, since the user may have chosen the folder.
/// Gives the folder and the number of bytes that were freed.
pub fn clean() -> Result<(PathBuf, u64)> {
    let root = root()?;
    let _lock = lock(&root)?;
    let mut bytes = 0;
    for entry in fs::read_dir(&root)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_hash = |hash: &str| hash.len() == 16 && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
        if name.split_once('-').is_some_and(|(kind, hash)| KINDS.contains(&kind) && is_hash(hash)) {
            let files =
                walkdir::WalkDir::new(&path).into_iter().filter_map(|file| file.ok()?.metadata().ok());
            bytes += files.map(|file| file.len()).sum::<u64>();
            let removed = if path.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
            removed.with_context(|| format!("cannot remove {}", path.display()))?;
        }
    }
    Ok((root, bytes))
}
