//! Decides which of a submission's files is the work. Where there is doubt it fails, and does not guess.

use super::handed_in::HandedIn;
use super::inputs::Inputs;
use super::spec_text::{could_be_spec, has_spec_text, has_usual_name, text_of};
use super::unused;
use anyhow::{Error, Result, anyhow, bail};
use std::path::{Path, PathBuf};

/// With more possible specs than this, none is read.
const MAX_CANDIDATES: usize = 30;

/// The language to build for a submission.
pub struct Work {
    /// The absolute path of the spec, or the name of a bundled language.
    pub spec: PathBuf,
    /// Which of the student's files count, as the reports name them.
    pub graded_files: String,
    pub inputs: Inputs,
}

/// Finds the spec of a submission that is a whole language.
pub fn find(handed_in: &HandedIn) -> Result<Work> {
    let mut paths: Vec<&PathBuf> = handed_in.files.iter().filter(|path| could_be_spec(path)).collect();
    // An empty `grammar`, or prose in a file named `spec`, is no rival to a real one.
    let is_real = |path: &Path| has_spec_text(path, &text_of(path));
    let real_specs: Vec<&PathBuf> = paths.iter().copied().filter(|path| is_real(path)).collect();
    if !real_specs.is_empty() {
        paths = real_specs;
    }
    // A file that the teacher named may be a spec whose first line is wrong.
    if paths.is_empty() && is_real(&handed_in.root) {
        paths.push(&handed_in.root);
    }
    if paths.len() > MAX_CANDIDATES {
        return Err(ambiguous_work(handed_in, paths));
    }
    let mut candidates = Vec::new();
    for path in paths {
        candidates.push((path, Inputs::of_submitted(path)?));
    }
    let mut specs = without_parts(candidates);
    remove_copies(&mut specs, |(_, inputs)| Vec::from_iter(inputs.read.iter().map(|it| text_of(it))));
    if specs.len() > 1 {
        return Err(ambiguous_work(handed_in, specs.iter().map(|(path, _)| path)));
    }
    let Some((spec, inputs)) = specs.pop() else {
        bail!(
            "it has no spec, only {}\n  help: hand in a text file named `grammar`, `spec` or `spec.plcc`",
            handed_in.listed(&handed_in.files)
        );
    };
    let unread = handed_in.files.iter().filter(|file| !inputs.has_read(file)).collect();
    let left_out = unused::check(handed_in, unread, &inputs.read, &[])?;
    let graded_files = handed_in.name(spec) + &unused::remark(handed_in, &left_out);
    Ok(Work { spec: spec.clone(), graded_files, inputs })
}

/// The error for a submission in which any of these files could be the work.
pub fn ambiguous_work(handed_in: &HandedIn, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Error {
    anyhow!("the work could be any of {}\n  help: keep only the one that counts", handed_in.listed(files))
}

/// Drops each spec that a better-ranked one includes or extends. A spec's usual name ranks first, and then
/// a higher folder. So if `hw2/grammar` extends `hw1/grammar`, both are kept.
fn without_parts(candidates: Vec<(&PathBuf, Inputs)>) -> Vec<(&PathBuf, Inputs)> {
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
