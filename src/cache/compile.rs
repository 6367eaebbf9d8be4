//! Builds a language's interpreter, unless the one in the cache is current.

use super::local_crates::LocalCrates;
use super::rustc::{self, Output};
use super::toolchain::{Toolchain, identity};
use super::{manifest, messages, progress, runtime, space};
use crate::output::write_file;
use crate::project::{Project, Report};
use anyhow::{Context, Result, bail};
use plcc_generator::Language;
use plcc_generator::emit::{self, Module, Profile};
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};

/// The variable that names a folder of the cache in which to compile, in place of the language's own.
/// Similar languages that take turns there cost the compiler only what differs from the last.
pub const WORKBENCH: &str = "PLCC_RS_WORKBENCH";

/// The path of a current interpreter for the project. Its errors and warnings go to standard error.
pub fn interpreter(project: &mut Project, profile: Profile) -> Result<PathBuf> {
    reported(find_or_build(project, profile, Project::runnable), project)
}

/// The same, for a project that has been checked already and can run.
pub fn interpreter_of(project: &mut Project, language: Language, profile: Profile) -> Result<PathBuf> {
    reported(find_or_build(project, profile, |_| Some(language)), project)
}

/// Adds the compiler's errors and warnings to `project.diagnostics`, and makes no interpreter.
/// The language must come from `Project::runnable`.
pub fn check(project: &mut Project, language: &Language) -> Result<()> {
    let mut check = || {
        let (toolchain, _open) = (Toolchain::find()?, super::hold_open()?);
        let libraries = runtime::libraries(&toolchain, &manifest::dependencies(language))?;
        let folder = super::entry("language", (project.origin.canonical(), "check"))?;
        let modules = emit::executable(language, &project.files, Profile::Default);
        let (is_new, lock) = (!folder.exists(), super::lock(&folder)?);
        let output = rustc::run(rustc::checking(&toolchain, &libraries), &folder, &lock, &modules)?;
        if is_new {
            space::prune();
        }
        explain(&output, &modules, language, project)
    };
    check().map_err(space::name_full_disk)
}

/// Does what every build needs first, so that a fault of this machine is not blamed on a spec.
pub fn prepare() -> Result<()> {
    let prepare = || {
        let (toolchain, _open) = (Toolchain::find()?, super::hold_open()?);
        runtime::libraries(&toolchain, &manifest::runtime_dependency(false)).map(drop)
    };
    prepare().map_err(space::name_full_disk)
}

/// Writes the language as a Cargo project in the cache, for rust-analyzer. Gives its folder and its
/// modules. A file that is as it should be is not touched.
pub fn cargo_project(project: &Project, language: &Language) -> Result<(PathBuf, Vec<Module>)> {
    let folder = super::entry("language", (project.origin.canonical(), "cargo"))?;
    let _locks = (super::hold_open()?, super::lock(&folder)?);
    let modules = emit::executable(language, &project.files, Profile::Default);
    let sources = modules.iter().map(|module| (module.path.clone(), module.text.clone().into_bytes()));
    for (name, contents) in
        manifest::project_files("interpreter", &manifest::dependencies(language), Profile::Default)
            .into_iter()
            .chain(sources)
    {
        let path = folder.join(&name);
        // Cargo trims the lock file to what it needs.
        if !fs::read(&path).is_ok_and(|old| old == contents || name == "Cargo.lock") {
            write_file(&path, contents)?;
        }
    }
    Ok((folder, modules))
}

fn reported(built: Result<Option<PathBuf>>, project: &mut Project) -> Result<PathBuf> {
    let executable = built.map_err(space::name_full_disk)?.ok_or_else(|| project.failure())?;
    project.report();
    Ok(executable)
}

/// What a finished build leaves beside its interpreter.
#[derive(serde::Serialize, serde::Deserialize)]
struct Stamp {
    /// See [`hash_of_inputs`].
    inputs: String,
    local_crates: LocalCrates,
    /// What the compiler printed, if the spec or its Rust had any warnings.
    messages: Option<String>,
    /// If `--notation` was given, a run without it may have a warning that this build had not.
    notation_was_assumed: bool,
}

/// `check` is called only if there is something to build, or to warn of. Errors and warnings stay in
/// the project. `None` means that it has errors, and `Err` that the fault is not the spec's.
fn find_or_build(
    project: &mut Project,
    profile: Profile,
    check: impl FnOnce(&mut Project) -> Option<Language>,
) -> Result<Option<PathBuf>> {
    let folder = super::entry("language", (project.origin.canonical(), profile as u8))?;
    let name = project.name().replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "_");
    let executable = folder.join("bin").join(name + EXE_SUFFIX);
    let toolchain = Toolchain::find();
    let inputs = toolchain.as_ref().map(|toolchain| hash_of_inputs(project, toolchain)).unwrap_or_default();
    let current = || {
        let stamp: Stamp = serde_json::from_slice(&fs::read(folder.join("stamp")).ok()?).ok()?;
        (stamp.inputs == inputs && stamp.local_crates.are_unchanged() && executable.exists()).then_some(stamp)
    };
    let notation_is_assumed = project.spec().is_some_and(|spec| spec.dialect_is_assumed);
    let is_quiet =
        |stamp: Stamp| stamp.messages.is_none() && (stamp.notation_was_assumed || !notation_is_assumed);
    if project.diagnostics.all().is_empty() && current().is_some_and(is_quiet) {
        return Ok(Some(executable));
    }
    // A fault in the spec is worth hearing of even with no toolchain.
    let Some(language) = check(project) else { return Ok(None) };
    let (toolchain, _open) = (toolchain?, super::hold_open()?);
    let (is_new, lock) = (!folder.exists(), super::lock(&folder)?);
    if let Some(stamp) = current() {
        if let Some(messages) = stamp.messages.filter(|it| !it.is_empty()) {
            let modules = emit::executable(&language, &project.files, profile);
            explain(&Output { messages, failure: None }, &modules, &language, project)?;
        }
        return Ok((!project.diagnostics.has_errors()).then_some(executable));
    }
    let libraries = runtime::libraries(&toolchain, &manifest::dependencies(&language))?;
    let _spinner = progress::spinner(format!("Building {}", project.name()));
    // What is not there needs no removing, and any other failure shows in the writes below.
    _ = fs::remove_file(folder.join("stamp"));
    let workbench = workbench(profile)?;
    let (workplace, lock) = workbench.as_ref().map_or((&folder, &lock), |(folder, lock)| (folder, lock));
    // Always the same path, or else the compiler reuses none of its earlier work.
    let built = workplace.join(format!("interpreter{EXE_SUFFIX}"));
    let modules = emit::executable(&language, &project.files, profile);
    let compiler = rustc::building(&toolchain, &libraries, profile, &built);
    let output = rustc::run(compiler, workplace, lock, &modules)?;
    // An edit hardly grows the cache, and should not wait for it to be measured.
    if is_new {
        space::prune();
    }
    explain(&output, &modules, &language, project)?;
    if output.failure.is_none() {
        install(&built, &executable)?;
        let messages = (!project.diagnostics.all().is_empty()).then_some(output.messages);
        let stamp = Stamp {
            inputs,
            local_crates: libraries.local_crates,
            messages,
            notation_was_assumed: language.spec.dialect_is_assumed,
        };
        super::write_whole(&folder.join("stamp"), &serde_json::to_vec(&stamp)?)?;
    }
    Ok((!project.diagnostics.has_errors()).then_some(executable))
}

/// The folder that [`WORKBENCH`] names, with its lock.
fn workbench(profile: Profile) -> Result<Option<(PathBuf, fs::File)>> {
    let Some(name) = std::env::var_os(WORKBENCH) else { return Ok(None) };
    let folder = super::entry("language", (name, profile as u8))?;
    let lock = super::lock(&folder)?;
    Ok(Some((folder, lock)))
}

/// Puts the compiler's messages in the project. Fails if the compiler did, and none says why.
fn explain(output: &Output, modules: &[Module], language: &Language, project: &mut Project) -> Result<()> {
    let unplaced = messages::advised(&output.messages, modules, language, project);
    match output.failure {
        Some(status) if !project.diagnostics.has_errors() => {
            bail!("rustc failed ({status})\n{}{}", unplaced.trim_end(), messages::linker_advice(&unplaced))
        }
        _ => Ok(()),
    }
}

/// Changes whenever the spec, the tool or the toolchain does.
fn hash_of_inputs(project: &Project, toolchain: &Toolchain) -> String {
    let tool = (
        env!("CARGO_PKG_VERSION"),
        env!("PLCC_RUNTIME_HASH"),
        std::env::current_exe().ok().map(|path| identity(&path)),
    );
    let files: Vec<_> =
        project.files.all().iter().map(|file| (file.origin.canonical(), &file.text)).collect();
    super::hash((tool, &toolchain.version, files, project.dialect as u8))
}

fn install(built: &Path, executable: &Path) -> Result<()> {
    fs::create_dir_all(executable.parent().unwrap_or(executable))?;
    // Windows cannot replace a running program, but can move it aside.
    let moved = fs::rename(built, executable).or_else(|_| {
        fs::rename(executable, built.with_file_name("replaced"))?;
        fs::rename(built, executable)
    });
    moved.with_context(|| format!("cannot write {}", executable.display()))
}
