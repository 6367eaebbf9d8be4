//! Finds *cures*: changes to a spec that have been compiled, and that mend a fault.
//!
//! The generator attaches proposals to its diagnostics. `search` tries them, each on a `version` of the
//! spec that exists only in memory, and follows a proposal when it uncovers another error. `bodies` tries
//! many changes to methods in one run of the compiler. `patch` keeps track of the edits so far.
//! `terminal` prints the result; `fix`, `port` and the language server use it too.

pub mod bodies;
mod patch;
mod search;
mod terminal;
mod version;

pub use terminal::{NO_CURES, lines_to_type, print_with_cures, show_in_terminal};
pub use version::Version;

use crate::cache;
use anyhow::Result;
use plcc_generator::Project;
use plcc_generator::files::{Edit, FileId, Origin, Place};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

/// How many times the compiler may run for someone who is waiting to read the cure.
pub const RUNS_WHILE_WAITING: usize = 14;

/// The edits that mend one fault, or several faults in the same method.
#[derive(Clone, Default)]
pub struct Cure {
    /// Where the first of the faults is.
    pub fault: Place,
    /// The methods, or other parts of the spec, that have the faults or the edits.
    pub regions: Vec<Place>,
    /// What the edits do, a sentence each.
    pub advice: Vec<String>,
    pub edits: Vec<Edit>,
    /// Whether it invents something that only the author can know.
    pub is_guess: bool,
}

impl Cure {
    /// Whether `fix` makes it. `own_files` are those that [`own_files`] gives.
    pub fn is_for_fix(&self, own_files: &HashMap<FileId, PathBuf>) -> bool {
        !self.is_guess && self.edits.iter().all(|(place, _)| own_files.contains_key(&place.file))
    }

    /// Whether it mends the fault at `place`.
    pub fn covers(&self, place: Place) -> bool {
        self.regions.iter().any(|region| region.touches(place))
    }
}

/// What a search found.
#[derive(Default)]
pub struct Findings {
    pub cures: Vec<Cure>,
    /// Whether no error is left once all of them are made.
    pub builds: bool,
}

/// The cures for a project's errors, or for its warnings if it has no errors. The compiler runs at most
/// `compiler_runs` times. The result is kept until the spec changes.
pub fn find(project: &Project, compiler_runs: usize) -> Result<Findings> {
    let path = cache::entry("cures", project.origin.canonical())?;
    let inputs = cache::hash_of_inputs(project, &cache::Toolchain::find()?);
    let saved = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice::<Saved>(&bytes).ok());
    if let Some(Saved { cures, builds, .. }) =
        saved.filter(|it| it.inputs == inputs && it.compiler_runs >= compiler_runs)
    {
        let cures = cures.iter().filter_map(|cure| cure.restore(|file| Some(FileId::new(file))));
        return Ok(Findings { cures: cures.collect(), builds });
    }
    let findings = search::run(project, compiler_runs)?;
    let cures = findings.cures.iter().map(SavedCure::of).collect();
    cache::write_atomically(
        &path,
        &serde_json::to_vec(&Saved { inputs, compiler_runs, cures, builds: findings.builds })?,
    )?;
    Ok(findings)
}

/// The path of each file that `fix` may change: those in the spec's folder that are no part of a parent.
pub fn own_files(project: &Project) -> HashMap<FileId, PathBuf> {
    let Origin::Disk(spec) = project.origin.canonical() else { return HashMap::new() };
    let mut inherited = HashSet::new();
    if let Some(language) = project.edited(&[]).analyse_readable() {
        for layer in language.spec.layers.iter().rev().skip(1) {
            inherited.insert(layer.origin.canonical());
            inherited.extend(layer.includes.iter().map(|(_, origin)| origin.canonical()));
        }
    }
    let mut own = HashMap::new();
    for (id, file) in project.files.all().iter_enumerated() {
        let origin = file.origin.canonical();
        if !inherited.contains(&origin)
            && let Origin::Disk(path) = origin
            && path.is_file()
            && spec.parent().is_some_and(|folder| path.starts_with(folder))
        {
            own.insert(id, path);
        }
    }
    own
}

/// [`Findings`] in the cache.
#[derive(Serialize, Deserialize)]
struct Saved {
    /// A hash of the spec, the tool and the toolchain.
    inputs: String,
    compiler_runs: usize,
    cures: Vec<SavedCure>,
    builds: bool,
}

/// A [`Place`] in a form that can be serialized.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPlace {
    pub file: usize,
    pub bytes: std::ops::Range<usize>,
}

impl SavedPlace {
    pub fn of(place: Place) -> SavedPlace {
        SavedPlace { file: place.file.index(), bytes: place.start..place.end }
    }

    /// `file_id` gives the id that a file has now.
    pub fn restore(&self, file_id: impl Fn(usize) -> Option<FileId>) -> Option<Place> {
        Some(Place { file: file_id(self.file)?, start: self.bytes.start, end: self.bytes.end })
    }
}

/// A [`Cure`] in a form that can be serialized.
#[derive(Serialize, Deserialize)]
pub struct SavedCure {
    fault: SavedPlace,
    regions: Vec<SavedPlace>,
    advice: Vec<String>,
    edits: Vec<(SavedPlace, String)>,
    is_guess: bool,
}

impl SavedCure {
    pub fn of(cure: &Cure) -> SavedCure {
        SavedCure {
            fault: SavedPlace::of(cure.fault),
            regions: cure.regions.iter().copied().map(SavedPlace::of).collect(),
            advice: cure.advice.clone(),
            edits: cure.edits.iter().map(|(place, text)| (SavedPlace::of(*place), text.clone())).collect(),
            is_guess: cure.is_guess,
        }
    }

    /// `file_id` gives the id that a file has now.
    pub fn restore(&self, file_id: impl Fn(usize) -> Option<FileId> + Copy) -> Option<Cure> {
        let edits = self.edits.iter().map(|(place, text)| Some((place.restore(file_id)?, text.clone())));
        Some(Cure {
            fault: self.fault.restore(file_id)?,
            regions: self.regions.iter().map(|place| place.restore(file_id)).collect::<Option<_>>()?,
            advice: self.advice.clone(),
            edits: edits.collect::<Option<_>>()?,
            is_guess: self.is_guess,
        })
    }
}
