//! Lays a submission's files over a copy of the hand-out, for `--base`.

use super::Snapshot;
use super::handed_in::{HandedIn, listed};
use super::inputs::{Inputs, resolved};
use super::spec_text::size_of_file;
use super::unused;
use super::work::{Work, ambiguous_work, remove_copies};
use crate::cases::normalised;
use anyhow::{Context, Result, ensure};
use plcc_generator::files::MAX_SPEC_BYTES;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

/// A folder of the submission that has files with the hand-out's names.
struct WorkFolder<'a> {
    path: &'a Path,
    /// Those of the files that differ from the hand-out's, by their paths from this folder.
    changed: BTreeMap<&'a Path, Vec<u8>>,
}

/// Writes the hand-out to `scratch`, with the student's files replacing those of the same names or added.
pub fn lay_over(base: &Snapshot, handed_in: &HandedIn, scratch: &Path) -> Result<Work> {
    let mut base_files = BTreeMap::new();
    for (path, bytes) in &base.files {
        if let Ok(name) = path.strip_prefix(base.folder()) {
            base_files.insert(name, bytes);
        }
    }
    let folder = work_folder(&base_files, handed_in)?;
    let mut merged = base.clone();
    for (name, bytes) in &folder.changed {
        merged.files.insert(base.folder().join(name), bytes.clone());
    }
    let mut new_files: Vec<&PathBuf> = handed_in.files.iter().collect();
    new_files.retain(|path| hand_out_path(&base_files, path).is_none());
    // The smallest first, so that pictures and essays do not use up the room.
    new_files.sort_by_cached_key(|path| size_of_file(path));
    let mut bytes_left = MAX_SPEC_BYTES as u64;
    let mut copies = HashMap::new();
    for &path in &new_files {
        let Ok(name) = path.strip_prefix(folder.path) else { continue };
        // On a file system that ignores case, `Prim` and the hand-out's `prim` would overwrite each other.
        let clashes = base_files.keys().any(|it| it.as_os_str().eq_ignore_ascii_case(name));
        if !clashes && size_of_file(path) <= bytes_left {
            bytes_left -= size_of_file(path);
            merged.files.insert(base.folder().join(name), read(handed_in, path)?);
            copies.insert(path, scratch.join(base.folder()).join(name));
        }
    }
    new_files.sort();
    let spec = merged.write(scratch)?;
    let mut inputs = Inputs::of_submitted(&spec)?;

    let mut graded: Vec<PathBuf> = folder.changed.keys().map(|name| folder.path.join(name)).collect();
    let is_read = |path: &&PathBuf| copies.get(*path).is_some_and(|copy| inputs.has_read(copy));
    let (added, unread): (Vec<&PathBuf>, Vec<&PathBuf>) = new_files.into_iter().partition(is_read);
    graded.extend(added.into_iter().cloned());
    let hand_out_texts: Vec<String> = base.files.values().map(normalised).collect();
    let left_out = unused::check(handed_in, unread, &inputs.read, &hand_out_texts)?;
    ensure!(
        !graded.is_empty() || left_out.is_empty(),
        "the hand-out's files are unchanged, and nothing includes {}",
        handed_in.listed(&left_out)
    );
    // One of the student's files may be a link to someone else's.
    inputs.read.extend(graded.iter().map(|path| resolved(path)));
    let names: Vec<String> = graded.iter().map(|path| handed_in.name(path)).collect();
    let names = if names.is_empty() { "the hand-out, unchanged".to_owned() } else { names.join(", ") };
    Ok(Work { spec, graded_files: names + &unused::remark(handed_in, &left_out), inputs })
}

/// The contents of the hand-out's files, by their paths from the folder of its spec.
type BaseFiles<'a> = BTreeMap<&'a Path, &'a Vec<u8>>;

/// The longest path of the hand-out that `file` ends with.
fn hand_out_path<'a>(base_files: &BaseFiles<'a>, file: &Path) -> Option<&'a Path> {
    base_files.keys().copied().filter(|name| file.ends_with(name)).max_by_key(|name| name.iter().count())
}

/// The one folder of the submission that changes the hand-out, or any that has its files if none does.
fn work_folder<'a>(base_files: &BaseFiles<'a>, handed_in: &'a HandedIn) -> Result<WorkFolder<'a>> {
    let mut folders: Vec<WorkFolder> = Vec::new();
    for file in &handed_in.files {
        let Some(name) = hand_out_path(base_files, file) else { continue };
        let Some(path) = file.ancestors().nth(name.iter().count()) else { continue };
        let index = folders.iter().position(|it| it.path == path).unwrap_or(folders.len());
        if index == folders.len() {
            folders.push(WorkFolder { path, changed: BTreeMap::new() });
        }
        let bytes = read(handed_in, file)?;
        if normalised(&bytes) != normalised(base_files[name]) {
            folders[index].changed.insert(name, bytes);
        }
    }
    if folders.iter().any(|it| !it.changed.is_empty()) {
        folders.retain(|it| !it.changed.is_empty());
    }
    remove_copies(&mut folders, |it| it.changed.clone());
    if folders.len() > 1 {
        return Err(ambiguous_work(
            handed_in,
            folders.iter().flat_map(|it| it.changed.keys().map(|name| it.path.join(name))),
        ));
    }
    folders.pop().with_context(|| {
        format!(
            "none of its files has a name that the assignment uses\n  note: it has {}\n  help: hand in some of {}",
            handed_in.listed(&handed_in.files),
            listed(base_files.keys().map(|name| name.display().to_string()))
        )
    })
}

fn read(handed_in: &HandedIn, file: &Path) -> Result<Vec<u8>> {
    let name = handed_in.name(file);
    ensure!(size_of_file(file) <= MAX_SPEC_BYTES as u64, "`{name}` is too large for a spec");
    fs::read(file).with_context(|| format!("cannot read `{name}`"))
}
