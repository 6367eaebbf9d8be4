//! The files that a spec reads, and those that a submission must not read.

use super::submission::Submission;
use crate::cache::local_crates;
use crate::process::{self, End};
use crate::project::{self, Project};
use anyhow::{Result, bail};
use plcc_generator::files::{Origin, SPEC_NAMES};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

/// Reading a spec takes milliseconds, unless it includes something that never ends, such as a named pipe.
const READING_LIMIT: Duration = Duration::from_secs(20);

/// What a spec takes from the disk. The paths are absolute, with links resolved.
#[derive(Serialize, Deserialize)]
pub struct Inputs {
    /// The spec, what it includes or extends, and the folders of its `%crate` lines.
    pub read: Vec<PathBuf>,
    /// What it names and does not find.
    pub missing: Vec<PathBuf>,
}

impl Inputs {
    pub fn of(project: &Project) -> Inputs {
        let mut read = Vec::new();
        for file in project.files.all() {
            if let Origin::Disk(path) = &file.origin {
                read.push(resolved(path));
            }
        }
        read.extend(project.spec().map(local_crates::paths).unwrap_or_default());
        Inputs { read, missing: project.files.missing.iter().map(|path| resolved(path)).collect() }
    }

    /// Reads the spec in a child process, so that no spec can stop the grader.
    pub fn of_submitted(spec: &Path) -> Result<Inputs> {
        let mut list = Command::new(std::env::current_exe()?);
        list.args(["test", "--list-inputs", "--"]).arg(spec);
        let finished = process::run(&mut list, Stdio::null(), READING_LIMIT)?;
        match finished.end {
            End::Exited(status) if status.success() => Ok(serde_json::from_str(&finished.stdout)?),
            End::Exited(_) => bail!("its spec cannot be read\n{}", finished.stderr),
            _ => bail!("reading its spec did not end"),
        }
    }

    pub fn has_read(&self, file: &Path) -> bool {
        let file = resolved(file);
        self.read.iter().any(|path| file.starts_with(path))
    }
}

/// The absolute path with links and `..` resolved, as far as its folders exist.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for existing in path.ancestors() {
        if let (Ok(mut real), Ok(rest)) = (dunce::canonicalize(existing), path.strip_prefix(existing)) {
            real.extend(rest);
            return real;
        }
    }
    path
}

/// What belongs with a spec: its folder if it has a spec's usual name, and otherwise only itself.
pub fn folder_or_file(spec: &Path) -> &Path {
    let has_usual_name = SPEC_NAMES.iter().any(|name| spec.ends_with(name)) && !spec.is_dir();
    spec.parent().filter(|_| has_usual_name).unwrap_or(spec)
}

/// The files and folders that only their owners may use, each with a description such as "the model".
pub struct OffLimits(HashMap<PathBuf, &'static str>);

impl OffLimits {
    pub fn new(submissions: &[Submission], cases: &Path, model: Option<&Path>) -> OffLimits {
        let mut owners = HashMap::new();
        for submission in submissions {
            owners.insert(resolved(folder_or_file(submission.path())), "another submission");
        }
        let cases = resolved(cases);
        // With no `--model`, it is the language whose tests are the cases.
        let beside_cases = cases.parent().filter(|_| cases.ends_with("tests"));
        if let Some(model) = model.or(beside_cases).and_then(|name| project::open(name).ok())
            && let Origin::Disk(spec) = &model.origin
        {
            // What the model takes from other folders, such as the hand-out, a student may take too.
            let folder = resolved(folder_or_file(&resolved(spec)));
            let own_files = model.files.watched_paths().map(resolved).filter(|it| it.starts_with(&folder));
            owners.extend(own_files.map(|path| (path, "the model")));
        }
        owners.insert(cases, "the cases");
        OffLimits(owners)
    }

    /// Those of `files` that are not in one of `own_folders`. It fails if any is off limits.
    pub fn outside_files(&self, files: &[PathBuf], own_folders: &[&Path]) -> Result<Vec<PathBuf>> {
        let mut outside = Vec::new();
        for file in files {
            // The nearest folder decides, since one submission may be inside another's folder.
            let nearest = file.ancestors().find(|it| own_folders.contains(it) || self.0.contains_key(*it));
            match nearest {
                Some(folder) if own_folders.contains(&folder) => {}
                Some(folder) => bail!("it uses `{}`, which is part of {}", shown(file), self.0[folder]),
                None if outside.contains(file) => {}
                None => outside.push(file.clone()),
            }
        }
        Ok(outside)
    }
}

/// A resolved path for a message: from the current folder, if it is in there.
pub fn shown(path: &Path) -> String {
    path.strip_prefix(resolved(Path::new("."))).unwrap_or(path).display().to_string()
}
