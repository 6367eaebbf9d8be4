//! Crates that a spec names by path, as in `%crate words = { path = "../words" }`.

use super::toolchain::identity;
use cargo_metadata::Metadata;
use plcc_generator::files::Origin;
use plcc_generator::spec::{CrateDef, Spec};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use walkdir::{DirEntry, WalkDir};

/// For a crate that is named by `path`: its requirement as a table, and its absolute path. A relative
/// path starts from the folder of the spec that has the `%crate` line.
fn located(spec: &Spec, wanted: &CrateDef) -> Option<(toml::Table, PathBuf)> {
    let toml::Value::Table(table) = wanted.requirement.text.parse().ok()? else { return None };
    let layer = spec
        .layers
        .iter()
        .find(|layer| layer.crates.iter().any(|known| known.name.place == wanted.name.place))?;
    let Origin::Disk(path) = layer.origin.folder().join(table.get("path")?.as_str()?) else { return None };
    Some((table, dunce::canonicalize(&path).or_else(|_| std::path::absolute(&path)).ok()?))
}

/// The crate's requirement with any path made absolute, so that it works in a `Cargo.toml` in any folder.
pub fn requirement(spec: &Spec, wanted: &CrateDef) -> String {
    let Some((mut table, path)) = located(spec, wanted) else { return wanted.requirement.text.clone() };
    table.insert("path".to_owned(), path.to_string_lossy().into_owned().into());
    toml::Value::Table(table).to_string()
}

/// The folders that the spec's `%crate` lines name.
pub fn paths(spec: &Spec) -> Vec<PathBuf> {
    spec.crates.iter().filter_map(|it| Some(located(spec, it)?.1)).collect()
}

/// The crates on the user's disk that a build used, directly or not, and the state of their files.
#[derive(Default, Serialize, Deserialize)]
pub struct LocalCrates(Vec<(PathBuf, String)>);

impl LocalCrates {
    pub fn of(metadata: &Metadata) -> LocalCrates {
        let is_local = |package: &&cargo_metadata::Package| {
            package.source.is_none() && !metadata.workspace_members.contains(&package.id)
        };
        let folders = metadata.packages.iter().filter(is_local).filter_map(|it| it.manifest_path.parent());
        LocalCrates(folders.map(|folder| (folder.into(), fingerprint(folder.as_ref()))).collect())
    }

    pub fn are_unchanged(&self) -> bool {
        self.0.iter().all(|(folder, old_fingerprint)| fingerprint(folder) == *old_fingerprint)
    }
}

/// A hash of the names, sizes and modification times of a crate's files.
fn fingerprint(folder: &std::path::Path) -> String {
    let is_source = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || entry.depth() == 1 && name == "target")
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_source).flatten();
    let files = entries.filter(|entry| !entry.file_type().is_dir());
    super::hash(files.map(|file| (identity(file.path()), file.into_path())).collect::<Vec<_>>())
}
