//! Who handed in what, and the submissions that a command line names.

use super::archive::Upload;
use crate::cases::{is_clutter, one_line};
use anyhow::{Context, Result, bail};
use plcc_generator::files::{Origin, SPEC_NAMES};
use std::path::{Path, PathBuf};

pub struct Submission {
    pub student: Student,
    pub source: Source,
}

#[derive(Clone)]
pub struct Student {
    pub name: String,
    /// The course system's number for the student.
    pub id: Option<String>,
    /// `None` if the course system does not say.
    pub is_late: Option<bool>,
}

pub enum Source {
    /// A folder, a file or a zip, or the name of a bundled language.
    Path(PathBuf),
    /// Some of the files of a course system's download, which is at `path`.
    Download { path: PathBuf, uploads: Vec<Upload> },
}

impl Student {
    /// The name with any ID, since two students may have the same name.
    pub fn name_and_id(&self) -> String {
        match &self.id {
            Some(id) => format!("{} {id}", self.name),
            None => self.name.clone(),
        }
    }
}

impl Submission {
    pub fn path(&self) -> &Path {
        let (Source::Path(path) | Source::Download { path, .. }) = &self.source;
        path
    }

    /// Its name, if it is a bundled language.
    pub fn bundled_name(&self) -> Option<&Path> {
        let path = self.path();
        let is_bundled = matches!(Origin::find(path, plcc_rs::BUNDLE), Some(Origin::Bundled(_)));
        (is_bundled && !path.is_dir()).then_some(path)
    }
}

/// The submissions at these paths. Each is named by the last part of its path, ignoring a spec's file
/// name and any ending that all the paths share. If that name is not unique, the whole path is used.
pub fn named(arguments: &[PathBuf]) -> Result<Vec<Submission>> {
    let mut paths = Vec::new();
    for path in arguments.iter().map(|it| expanded(it)).collect::<Result<Vec<_>>>()?.concat() {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    let parts = |path: &PathBuf| {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
        path.iter().map(|part| part.to_string_lossy().into_owned()).collect::<Vec<_>>()
    };
    let mut split_paths: Vec<Vec<String>> = paths.iter().map(parts).collect();
    // Drop the ending that all share: `class/ann/hw1/grammar` and `class/bob/hw1/grammar` become
    // `class/ann` and `class/bob`.
    let share_last_part =
        |paths: &[Vec<String>]| paths.len() > 1 && paths.iter().all(|parts| parts.last() == paths[0].last());
    while split_paths.iter().all(|parts| parts.len() > 1) && share_last_part(&split_paths) {
        for parts in &mut split_paths {
            parts.pop();
        }
    }
    for parts in &mut split_paths {
        if parts.last().is_some_and(|last| SPEC_NAMES.contains(&last.as_str())) {
            parts.pop();
        }
    }
    let submission = |(path, parts): (&PathBuf, &Vec<String>)| {
        let is_unique = split_paths.iter().filter(|other| other.last() == parts.last()).count() == 1;
        let name = match parts.last() {
            Some(last) if is_unique => last.clone(),
            _ => path.display().to_string(),
        };
        let student = Student { name: one_line(&name), id: None, is_late: None };
        Submission { student, source: Source::Path(path.clone()) }
    };
    Ok(paths.iter().zip(&split_paths).map(submission).collect())
}

/// Expands a path that ends in `*`, such as `class/*`, since the shells of Windows do not.
fn expanded(path: &Path) -> Result<Vec<PathBuf>> {
    let Some(folder) = path.parent().filter(|_| path.ends_with("*") && !path.exists()) else {
        return Ok(vec![path.to_owned()]);
    };
    let entries = Path::new(".")
        .join(folder)
        .read_dir()
        .with_context(|| format!("cannot read {}", folder.display()))?;
    let names = entries.flatten().map(|it| it.file_name()).filter(|name| !is_clutter(name));
    let mut paths: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    if paths.is_empty() {
        bail!("there is no submission in {}", folder.display());
    }
    paths.sort();
    Ok(paths)
}
