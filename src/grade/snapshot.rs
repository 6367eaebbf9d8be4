//! A copy of a teacher's language that works in another folder, or on another machine.

use crate::project::{self, Project, Report};
use crate::{cases, output};
use anyhow::{Context, Result, bail};
use plcc_generator::files::Origin;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Every file that a spec reads from the disk, by its path from the nearest folder that holds them all.
#[derive(Clone)]
pub struct Snapshot {
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    pub spec: PathBuf,
}

impl Snapshot {
    /// A snapshot of the `--base` language. A bundled language is first copied with `new --copy`, so that
    /// it has the files that students get.
    pub fn of_base(name: &Path) -> Result<Snapshot> {
        let project = project::open(name)?;
        if matches!(project.origin, Origin::Disk(_)) {
            return Snapshot::of(project);
        }
        let scratch = tempfile::tempdir()?;
        let copy = scratch.path().join(project.name());
        let made = Command::new(std::env::current_exe()?)
            .arg("new")
            .arg(&copy)
            .args(["--copy", "--from"])
            .arg(name)
            .output()?;
        if !made.status.success() {
            bail!("cannot copy {}\n{}", name.display(), String::from_utf8_lossy(&made.stderr).trim_end());
        }
        Snapshot::of(project::open(&copy)?)
    }

    /// The project's spec must be on the disk.
    pub fn of(mut project: Project) -> Result<Snapshot> {
        if project.diagnostics.has_errors() {
            return Err(project.failure());
        }
        let paths: Vec<PathBuf> = project.files.watched_paths().map(real_path).collect::<Result<_>>()?;
        let Origin::Disk(spec) = &project.origin else { bail!("{} is bundled", project.name()) };
        let spec = real_path(spec)?;
        let top = spec.ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)));
        let top = top.with_context(|| format!("the files of {} are on several disks", project.origin))?;
        let read = |path: &PathBuf| Ok((path.strip_prefix(top)?.to_owned(), std::fs::read(path)?));
        let snapshot = Snapshot {
            files: paths.iter().map(read).collect::<Result<_>>()?,
            spec: spec.strip_prefix(top)?.to_owned(),
        };
        if !snapshot.stands_alone()? {
            bail!(
                "{} does not work from another folder\n  help: `plcc-rs new DIR --from {0} --copy` makes a copy that does",
                project.origin
            );
        }
        Ok(snapshot)
    }

    /// Whether a copy in a temporary folder loads with no errors, and reads no file outside that folder.
    fn stands_alone(&self) -> Result<bool> {
        let scratch = tempfile::tempdir()?;
        let top = dunce::canonicalize(scratch.path())?;
        let copy = project::open(&self.write(&top)?)?;
        let is_inside = |path: &Path| real_path(path).is_ok_and(|path| path.starts_with(&top));
        Ok(!copy.diagnostics.has_errors() && copy.files.watched_paths().all(is_inside))
    }

    /// The folder of the spec.
    pub fn folder(&self) -> &Path {
        self.spec.parent().unwrap_or(&self.spec)
    }

    /// Adds the files of the folder `name` beside the spec, such as `tests`, except hidden cases.
    pub fn add_programs(&mut self, spec: &Origin, name: &str) -> Result<()> {
        let (files, folder) = (cases::public_files(&spec.folder().join(name))?, self.folder().join(name));
        self.files.extend(files.into_iter().map(|(path, bytes)| (folder.join(path), bytes)));
        Ok(())
    }

    /// Writes the files under `top`, and returns the path of the spec there.
    pub fn write(&self, top: &Path) -> Result<PathBuf> {
        self.files.iter().try_for_each(|(path, bytes)| output::write_file(&top.join(path), bytes))?;
        Ok(top.join(&self.spec))
    }
}

/// The absolute path, with links resolved in its folders. The file keeps its own name, even if it is a
/// link.
pub(super) fn real_path(file: &Path) -> Result<PathBuf> {
    let file = std::path::absolute(file)?;
    Ok(dunce::canonicalize(file.parent().unwrap_or(&file))?.join(file.file_name().unwrap_or_default()))
}
