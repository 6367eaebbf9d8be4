//! The language that a command works on: finding it, reading it, and reporting its faults.

use crate::cures;
use anyhow::{Result, anyhow, bail};
pub use plcc_generator::Project;
use plcc_generator::files::{Files, Origin, SPEC_NAMES, near_miss};
use plcc_generator::spec::Dialect;
use plcc_generator::spelling::nearest;
use plcc_generator::{Depth, Language};
use plcc_rs::BUNDLE;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone)]
pub struct LanguageArg {
    /// A folder that holds `grammar`, `spec` or `spec.plcc`; a spec file; or a bundled name such as V6
    #[arg(value_name = "LANG", default_value = ".")]
    pub language: PathBuf,
    /// Treat each warning as an error
    #[arg(long)]
    pub deny_warnings: bool,
    /// Read the spec as PLCC or as plcc-ng does, whatever it says or shows
    #[arg(long, value_name = "plcc|plcc-ng", value_parser = notation)]
    pub notation: Option<Dialect>,
}

fn notation(name: &str) -> Result<Dialect, &'static str> {
    Dialect::named(name).ok_or("expected `plcc` or `plcc-ng`")
}

impl LanguageArg {
    pub fn open(&self) -> Result<Project> {
        let mut project = Project::load_as(find(&self.language)?, Files::new(BUNDLE), self.notation);
        if self.deny_warnings {
            project.diagnostics.deny_warnings();
        }
        Ok(project)
    }
}

/// The names of the bundled languages.
pub fn bundled_names() -> impl Iterator<Item = &'static str> {
    BUNDLE
        .iter()
        .filter_map(|(path, _)| path.split_once('/'))
        .filter(|(_, file)| SPEC_NAMES.contains(file))
        .map(|(name, _)| name)
}

/// The language that a command line names.
pub fn open(name: &Path) -> Result<Project> {
    Ok(load(find(name)?))
}

fn find(name: &Path) -> Result<Origin> {
    Origin::find(name, BUNDLE).ok_or_else(|| not_found(name))
}

/// Loads the language whose spec is at `origin`.
pub fn load(origin: Origin) -> Project {
    Project::load(origin, Files::new(BUNDLE))
}

/// Checking a project on the command line, where its faults go to standard error.
pub trait Report {
    /// Checks the spec as far as `depth`, and returns the language. If there are errors, it prints the
    /// diagnostics and fails. Otherwise it prints nothing: call [`Report::report`] to print any warnings.
    fn check(&mut self, depth: Depth) -> Result<Language>;
    /// Like `check`, for a language that must be able to run.
    fn check_runnable(&mut self) -> Result<Language>;
    /// Prints the diagnostics so far and clears them, so that none is printed twice.
    fn report(&mut self);
    /// Prints the diagnostics, and returns an error that says how many errors there were.
    fn failure(&mut self) -> anyhow::Error;
}

impl Report for Project {
    fn check(&mut self, depth: Depth) -> Result<Language> {
        self.checked(depth).ok_or_else(|| self.failure())
    }

    fn check_runnable(&mut self) -> Result<Language> {
        self.runnable().ok_or_else(|| self.failure())
    }

    fn report(&mut self) {
        let diagnostics = std::mem::take(&mut self.diagnostics);
        cures::print_with_cures(self, diagnostics);
    }

    fn failure(&mut self) -> anyhow::Error {
        let count = self.diagnostics.error_count();
        self.report();
        let is_other_file = |here: Origin| here.canonical() != self.origin.canonical();
        // A spec quotes its token patterns, so a file with no quotes may be a program given in its place.
        let looks_like_program =
            self.files.all().first().is_some_and(|file| !file.text.contains(['\'', '"']));
        let other_spec_is_here = Origin::find(Path::new("."), BUNDLE).is_some_and(is_other_file);
        let hint = if other_spec_is_here && looks_like_program {
            format!(
                "\n  help: if this is a program, name its language first: `plcc-rs run . {}`",
                self.origin
            )
        } else {
            String::new()
        };
        anyhow!("{} has {count} error{}{hint}", self.origin, if count == 1 { "" } else { "s" })
    }
}

/// The relative path and the contents of every file under `root`, in order. There are none if `root` is
/// not a folder.
pub fn read_tree(root: &Origin) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let root = match root {
        Origin::Disk(root) => root,
        Origin::Bundled(root) => {
            let inside = |(path, bytes): &(&str, &[u8])| {
                Some((Path::new(path).strip_prefix(root).ok()?.to_owned(), bytes.to_vec()))
            };
            return Ok(BUNDLE.iter().filter_map(inside).collect());
        }
    };
    let mut found = Vec::new();
    if !root.is_dir() {
        return Ok(found);
    }
    for entry in walkdir::WalkDir::new(root).sort_by_file_name() {
        let path = entry?.into_path();
        if !path.is_file() {
            continue;
        }
        match std::fs::read(&path) {
            Ok(bytes) => found.push((path.strip_prefix(root)?.to_owned(), bytes)),
            Err(error) => bail!("cannot read {}: {error}", path.display()),
        }
    }
    Ok(found)
}

/// The error for a name that is not a language, with a guess at what was meant.
fn not_found(name: &Path) -> anyhow::Error {
    let near = near_miss(name).map(|path| path.display().to_string());
    if name.is_dir() {
        let folder =
            if name == Path::new(".") { "this folder".to_owned() } else { name.display().to_string() };
        let help = match near {
            Some(near) => {
                format!("there is `{near}`; rename that to `grammar`, or name it on the command line")
            }
            None => "name a language, as in `plcc-rs run V6`, or start one with `plcc-rs new DIR`".to_owned(),
        };
        return anyhow!("{folder} has no `grammar`, `spec` or `spec.plcc`\n  help: {help}");
    }
    let last = name.file_name().unwrap_or_default().to_string_lossy();
    let starts_with_name =
        |near: &&String| near.to_lowercase().starts_with(&name.to_string_lossy().to_lowercase());
    // Prefer a path that starts with what was typed, then a similar bundled name, then any similar path.
    let help = match (near.as_ref().filter(starts_with_name), nearest(&last, bundled_names()), &near) {
        (Some(near), ..) | (None, None, Some(near)) => format!("did you mean `{near}`?"),
        (_, Some(meant), _) => format!("did you mean the bundled `{meant}`? `plcc-rs list` shows them all"),
        _ => "`plcc-rs list` shows the bundled languages".to_owned(),
    };
    anyhow!("there is no file, folder or bundled language named {}\n  help: {help}", name.display())
}
