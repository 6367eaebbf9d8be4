//! The files of one submission, on the disk and ready to read.

use super::submission::{Source, Submission};
use super::{Snapshot, archive, file_names, inputs};
use anyhow::{Result, bail, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How many files a message names.
const MAX_LISTED: usize = 8;
/// The extensions of archives that are not zips.
const OTHER_ARCHIVES: [&str; 7] = ["7z", "bz2", "gz", "rar", "tar", "tgz", "xz"];

pub struct HandedIn {
    /// The folder that holds the files, or the only file. It is absolute.
    pub root: PathBuf,
    pub files: Vec<PathBuf>,
    /// For each file that got its old name back, its path under the name that it was uploaded with.
    uploaded_as: BTreeMap<PathBuf, PathBuf>,
}

impl HandedIn {
    /// Finds the submission's files. If it is part of a download or has a zip, they are first copied to `scratch`.
    pub fn open(submission: &Submission, base: Option<&Snapshot>, scratch: &Path) -> Result<HandedIn> {
        let mut uploaded_as = BTreeMap::new();
        let root = match &submission.source {
            Source::Download { uploads, .. } => {
                archive::unpack(uploads, scratch)?;
                uploaded_as = file_names::restore(scratch, base)?;
                scratch.to_owned()
            }
            Source::Path(path) if !path.exists() => {
                bail!("there is no file or folder named {}", path.display())
            }
            Source::Path(path) if archive::walk(path).flatten().any(|file| archive::is_zip(&file)) => {
                archive::unpack(&archive::list(path)?, scratch)?;
                scratch.to_owned()
            }
            Source::Path(path) if path.is_dir() => inputs::resolved(path),
            Source::Path(path) => super::snapshot::real_path(path)?,
        };
        let mut files: Vec<PathBuf> =
            archive::walk(&root).take(archive::MAX_FILES + 1).collect::<Result<_, _>>()?;
        ensure!(files.len() <= archive::MAX_FILES, "it has more than {} files", archive::MAX_FILES);
        files.retain(|path| path.is_file());
        ensure!(!files.is_empty(), "it has no files");
        let is_archive = |path: &&PathBuf| {
            path.extension()
                .is_some_and(|it| OTHER_ARCHIVES.iter().any(|other| it.eq_ignore_ascii_case(other)))
        };
        if let Some(archive) = files.iter().find(is_archive) {
            let name = file_names::name_of(archive);
            bail!("`{name}` may hold the work, and only zips are opened\n  help: put its files in its place");
        }
        Ok(HandedIn { root, files, uploaded_as })
    }

    /// The name by which the teacher finds a file in the submission.
    pub fn name(&self, file: &Path) -> String {
        let file = self.uploaded_as.get(file).map_or(file, PathBuf::as_path);
        match file.strip_prefix(&self.root) {
            Ok(name) if name != Path::new("") => {
                name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
            }
            _ => file_names::name_of(file),
        }
    }

    /// The names of some files, for a message.
    pub fn listed(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
        listed(files.into_iter().map(|file| self.name(file.as_ref())))
    }
}

/// The first few names, in backticks and with commas between them.
pub fn listed(names: impl IntoIterator<Item = String>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.len() {
        0..=MAX_LISTED => names.join(", "),
        count => format!("{} and {} more", names[..MAX_LISTED].join(", "), count - MAX_LISTED),
    }
}
