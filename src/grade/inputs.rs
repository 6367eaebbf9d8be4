//! The files that a spec reads, and those that a submission must not read.

use super::spec_text::has_usual_name;
use super::submission::Submission;
use crate::cache::local_crates;
use crate::process::{self, End};
use crate::project::{self, Project};
use anyhow::{Result, bail};
use plcc_generator::files::Origin;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

/// Reading a spec takes milliseconds, unless it includes something that never ends, such as a named pipe.
const READING_LIMIT: Duration = Duration::from_secs(20);

/// What a spec takes from outside its own text. The paths are absolute, with links resolved.
#[derive(Serialize, Deserialize)]
pub struct Inputs {
    /// The spec, what it includes or extends, and the folders of its `%crate` lines.
    pub read: Vec<PathBuf>,
    /// The names of the bundled languages that it takes files from.
    pub bundled: BTreeSet<String>,
    /// What it names and does not find.
    pub missing: Vec<PathBuf>,
}

impl Inputs {
    pub fn of(project: &Project) -> Inputs {
        let mut read = Vec::new();
        let mut bundled = BTreeSet::new();
        for file in project.files.all() {
            match &file.origin {
                Origin::Disk(path) => read.push(resolved(path)),
                Origin::Bundled(path) => bundled.extend(path.split('/').next().map(str::to_owned)),
            }
        }
        read.extend(project.spec().map(local_crates::paths).unwrap_or_default());
        Inputs { read, bundled, missing: project.files.missing.iter().map(|path| resolved(path)).collect() }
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

/// The folder of a file named `grammar`, `spec` or `spec.plcc`, and otherwise the path itself.
pub fn owned_path(spec: &Path) -> &Path {
    if has_usual_name(spec) && !spec.is_dir() { spec.parent().unwrap_or(spec) } else { spec }
}

/// The files and folders that no other submission may read, each with a description such as "the model".
pub struct OffLimits(HashMap<PathBuf, &'static str>);

impl OffLimits {
    pub fn new(submissions: &[Submission], cases: &Path, model: Option<&Path>) -> OffLimits {
        let mut paths = HashMap::new();
        for submission in submissions {
            paths.insert(resolved(owned_path(submission.path())), "another submission");
        }
        let cases = resolved(cases);
        // With no `--model`, the language that has the cases as its `tests` is taken to be the model.
        let implied_model = cases.parent().filter(|_| cases.ends_with("tests"));
        if let Some(model) = model.or(implied_model).and_then(|name| project::open(name).ok())
            && let Origin::Disk(spec) = &model.origin
        {
            // What the model takes from other folders, such as the hand-out, a student may take too.
            let folder = resolved(owned_path(&resolved(spec)));
            let own_files = model.files.watched_paths().map(resolved).filter(|it| it.starts_with(&folder));
            paths.extend(own_files.map(|path| (path, "the model")));
        }
        paths.insert(cases, "the cases");
        OffLimits(paths)
    }

    /// Those of `files` that are not in one of `own_folders`. It fails if any is off limits.
    pub fn outside_files(&self, files: &[PathBuf], own_folders: &[&Path]) -> Result<Vec<PathBuf>> {
        let mut outside = Vec::new();
        for file in files.iter().filter(|file| !own_folders.iter().any(|it| file.starts_with(it))) {
            if let Some(description) = file.ancestors().find_map(|it| self.0.get(it)) {
                bail!("it uses `{}`, which is part of {description}", shown(file));
            }
            if !outside.contains(file) {
                outside.push(file.clone());
            }
        }
        Ok(outside)
    }
}

/// A resolved path for a message: from the current folder, if it is in there.
pub fn shown(path: &Path) -> String {
    path.strip_prefix(resolved(Path::new("."))).unwrap_or(path).display().to_string()
}
