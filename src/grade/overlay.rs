//! Lays a submission's files over a copy of the hand-out, for `--base`.

use super::Snapshot;
use super::file_names::is_backup;
use super::handed_in::{HandedIn, listed};
use super::inputs::{Inputs, resolved};
use super::work::{Work, could_be_spec, doubt, have_same_contents, is_other_version, remove_copies};
use anyhow::{Context, Result, bail, ensure};
use plcc_generator::files::MAX_SPEC_BYTES;
use std::collections::BTreeMap;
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
    let mut bytes_left = MAX_SPEC_BYTES as u64;
    let mut new_files = Vec::new();
    for path in handed_in.files.iter().filter(|path| base_name(&base_files, path).is_none()) {
        let name = path.strip_prefix(folder.path).ok();
        new_files.push((path, name));
        let size = fs::metadata(path)?.len();
        if let Some(name) = name.filter(|_| size <= bytes_left) {
            merged.files.insert(base.folder().join(name), read(handed_in, path)?);
            bytes_left -= size;
        }
    }
    let spec = merged.write(scratch)?;
    let mut inputs = Inputs::of_submitted(&spec)?;

    let copy_of = |name: &Path| scratch.join(base.folder()).join(name);
    let mut graded: Vec<PathBuf> = folder.changed.keys().map(|name| folder.path.join(name)).collect();
    let mut forgotten = Vec::new();
    for (path, name) in new_files {
        if name.is_some_and(|name| inputs.has_read(&copy_of(name))) {
            graded.push(path.clone());
            continue;
        }
        let rival = inputs.read.iter().find(|used| is_other_version(path, used));
        let is_other_spec =
            could_be_spec(path) && !inputs.read.iter().any(|used| have_same_contents(path, used));
        if let Some(used) = rival.or(is_other_spec.then_some(&spec)) {
            let used = used.file_name().unwrap_or_default().display();
            bail!(
                "`{}` is not used, and may be meant in place of `{used}`\n  help: give it that name, or take it out",
                handed_in.name(path)
            );
        }
        if path.parent() == Some(folder.path) && !is_backup(path) {
            forgotten.push(path);
        }
    }
    let mut remarks = Vec::new();
    if !forgotten.is_empty() {
        remarks.push(format!(
            "These replace no file, and nothing includes them: {}",
            handed_in.listed(forgotten)
        ));
    }
    // One of the student's files may be a link to someone else's.
    inputs.read.extend(graded.iter().map(|path| resolved(path)));
    let names: Vec<String> = graded.iter().map(|path| handed_in.name(path)).collect();
    let graded_files = if names.is_empty() { "the hand-out, unchanged".to_owned() } else { names.join(", ") };
    Ok(Work { spec, graded_files, inputs, remarks })
}

/// The contents of the hand-out's files, by their paths from the folder of its spec.
type BaseFiles<'a> = BTreeMap<&'a Path, &'a Vec<u8>>;

/// The longest path of the hand-out that `file` ends with.
fn base_name<'a>(base_files: &BaseFiles<'a>, file: &Path) -> Option<&'a Path> {
    base_files.keys().copied().filter(|name| file.ends_with(name)).max_by_key(|name| name.iter().count())
}

/// The one folder of the submission that changes the hand-out, or any that has its files if none does.
fn work_folder<'a>(base_files: &BaseFiles<'a>, handed_in: &'a HandedIn) -> Result<WorkFolder<'a>> {
    let mut folders: Vec<WorkFolder> = Vec::new();
    for file in &handed_in.files {
        let Some(name) = base_name(base_files, file) else { continue };
        let Some(path) = file.ancestors().nth(name.iter().count()) else { continue };
        let index = folders.iter().position(|it| it.path == path).unwrap_or(folders.len());
        if index == folders.len() {
            folders.push(WorkFolder { path, changed: BTreeMap::new() });
        }
        let bytes = read(handed_in, file)?;
        if bytes != *base_files[name] {
            folders[index].changed.insert(name, bytes);
        }
    }
    if folders.iter().any(|it| !it.changed.is_empty()) {
        folders.retain(|it| !it.changed.is_empty());
    }
    remove_copies(&mut folders, |it| it.changed.clone());
    if folders.len() > 1 {
        return Err(doubt(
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
    ensure!(fs::metadata(file)?.len() <= MAX_SPEC_BYTES as u64, "`{name}` is too large for a spec");
    fs::read(file).with_context(|| format!("cannot read `{name}`"))
}
