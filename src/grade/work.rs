//! Decides which of a submission's files is the work. Where there is doubt it fails, and does not guess.

use super::file_names::{is_backup, name_before_copying};
use super::handed_in::HandedIn;
use super::inputs::Inputs;
use anyhow::{Error, Result, anyhow, bail};
use plcc_generator::files::{SPEC_NAMES, is_spec_line};
use plcc_runtime::internal::decode;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// With more possible specs than this, none is read.
const MAX_CANDIDATES: usize = 30;
/// How much of a file is searched for its first line that is not a comment.
const START_BYTES: u64 = 64 << 10;

/// The language to build for a submission.
pub struct Work {
    /// The absolute path of the spec, or the name of a bundled language.
    pub spec: PathBuf,
    /// Which of the student's files count, as the reports name them.
    pub graded_files: String,
    pub inputs: Inputs,
    pub remarks: Vec<String>,
}

/// Finds the spec of a submission that is a whole language.
pub fn find(handed_in: &HandedIn) -> Result<Work> {
    let is_one_file = handed_in.root.is_file();
    let mut paths: Vec<&PathBuf> = handed_in.files.iter().collect();
    paths.retain(|path| could_be_spec(path));
    if paths.len() > MAX_CANDIDATES {
        return Err(doubt(handed_in, paths));
    }
    // A file that the teacher named may be a spec whose first line is wrong.
    if is_one_file && paths.is_empty() && start_of(&handed_in.root).lines().any(is_spec_line) {
        paths.push(&handed_in.root);
    }
    let mut candidates = Vec::new();
    for path in paths {
        candidates.push((path, Inputs::of_submitted(path)?));
    }
    let mut specs = outermost(candidates);
    remove_copies(&mut specs, |(_, inputs)| {
        inputs.read.iter().map(|it| fs::read(it).ok()).collect::<Vec<_>>()
    });
    if specs.len() > 1 {
        return Err(doubt(handed_in, specs.iter().map(|(path, _)| path)));
    }
    let Some((spec, inputs)) = specs.pop() else {
        bail!(
            "it has no spec, only {}\n  help: hand in a text file named `grammar`, `spec` or `spec.plcc`",
            handed_in.listed(&handed_in.files)
        );
    };
    let (used, unused): (Vec<&PathBuf>, Vec<&PathBuf>) =
        handed_in.files.iter().partition(|it| inputs.has_read(it));
    for file in unused {
        let is_rival = |used: &&&PathBuf| used.parent() == file.parent() && is_other_version(file, used);
        if let Some(used) = used.iter().find(is_rival) {
            return Err(doubt(handed_in, [used, &file]));
        }
    }
    Ok(Work { spec: spec.clone(), graded_files: handed_in.name(spec), inputs, remarks: Vec::new() })
}

/// The error for a submission in which any of these files could be the work.
pub fn doubt(handed_in: &HandedIn, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Error {
    anyhow!("the work could be any of {}\n  help: keep only the one that counts", handed_in.listed(files))
}

/// Whether `file` is named like a copy of `other`, and differs from it.
pub fn is_other_version(file: &Path, other: &Path) -> bool {
    name_before_copying(file) == name_before_copying(other) && !have_same_contents(file, other)
}

pub fn have_same_contents(file: &Path, other: &Path) -> bool {
    let size = |path: &Path| fs::metadata(path).map(|it| it.len()).ok();
    size(file) == size(other) && fs::read(file).ok() == fs::read(other).ok()
}

/// Whether a file is named as a spec is, or starts as one does.
pub fn could_be_spec(path: &Path) -> bool {
    if is_backup(path) {
        return false;
    }
    if has_usual_name(path) || path.extension().is_some_and(|it| it == "plcc") {
        return true;
    }
    let is_significant = |line: &&str| !line.is_empty() && (!line.starts_with('#') || is_spec_line(line));
    start_of(path).lines().map(str::trim).find(is_significant).is_some_and(is_spec_line)
}

fn has_usual_name(path: &Path) -> bool {
    SPEC_NAMES.iter().any(|name| path.ends_with(name))
}

fn start_of(path: &Path) -> String {
    let mut bytes = Vec::new();
    _ = File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut bytes));
    decode(&bytes)
}

/// The candidates, without those that are clearly part of another: read by one that has a spec's usual
/// name where they do not, or that is in a higher folder. `hw2` extending `hw1` beside it leaves both.
fn outermost(candidates: Vec<(&PathBuf, Inputs)>) -> Vec<(&PathBuf, Inputs)> {
    let rank = |path: &Path| (!has_usual_name(path), path.iter().count());
    let mut parts = Vec::new();
    for (path, _) in &candidates {
        if candidates.iter().any(|(reader, inputs)| rank(reader) < rank(path) && inputs.has_read(path)) {
            parts.push(*path);
        }
    }
    candidates.into_iter().filter(|(path, _)| !parts.contains(path)).collect()
}

/// Keeps only the first of the items that have the same `contents`.
pub fn remove_copies<T, C: PartialEq>(items: &mut Vec<T>, contents: impl Fn(&T) -> C) {
    let mut seen = Vec::new();
    items.retain(|item| {
        let contents = contents(item);
        let is_new = !seen.contains(&contents);
        if is_new {
            seen.push(contents);
        }
        is_new
    });
}
