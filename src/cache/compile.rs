//! Builds a language's interpreter, unless the one in the cache is current.

use super::local_crates::LocalCrates;
use super::messages::CompilerMessages;
use super::product::Product;
use super::rustc::{self, Output};
use super::toolchain::{Toolchain, identity};
use super::{manifest, messages, progress, runtime, settings, space};
use crate::output::write_file;
use crate::project::{Project, Report};
use anyhow::{Context, Result, bail};
use plcc_generator::Language;
use plcc_generator::emit::{self, Audience, Module, Profile};
use plcc_generator::proposals::Message;
use std::borrow::Borrow;
use std::fs;
use std::path::{Path, PathBuf};

/// The environment variable that names a shared folder of the cache to compile in, instead of the
/// language's own. When similar languages are built there in turn, as `grade` does, incremental
/// compilation redoes only what differs from the previous one.
pub const WORKBENCH: &str = "PLCC_RS_WORKBENCH";

/// The path of a current interpreter for the project. Its errors and warnings go to standard error.
pub fn interpreter(project: &mut Project, profile: Profile) -> Result<PathBuf> {
    reported(find_or_build(project, Product::Interpreter(profile), Project::runnable), project)
}

/// Like [`interpreter`], for a project that has been checked already and can run.
pub fn interpreter_of(project: &mut Project, language: &Language, profile: Profile) -> Result<PathBuf> {
    reported(find_or_build(project, Product::Interpreter(profile), |_| Some(language)), project)
}

/// Like [`interpreter_of`], for the WebAssembly module of a playground.
pub fn page_module(project: &mut Project, language: &Language) -> Result<PathBuf> {
    reported(find_or_build(project, Product::Page, |_| Some(language)), project)
}

/// Adds the compiler's errors and warnings to `project.diagnostics`, and makes no interpreter.
/// The language must come from `Project::runnable`.
pub fn check(project: &mut Project, language: &Language) -> Result<()> {
    let mut check = || {
        let toolchain = Toolchain::find()?;
        let _cache_lock = super::lock_against_clean()?;
        let libraries = runtime::libraries(&toolchain, &manifest::dependencies(language))?;
        let folder = super::entry("language", (project.origin.canonical(), "check"))?;
        let modules = emit::executable(language, &project.files, Profile::Default, Audience::Compiler);
        let is_new = !folder.exists();
        let lock = super::lock(&folder)?;
        let mut compiler = rustc::checking(&toolchain, &libraries);
        compiler.arg(settings::INCREMENTAL.flag());
        let output = rustc::run(compiler, &folder, &lock, &modules)?;
        if is_new {
            space::prune();
        }
        add_compiler_messages(&output, &modules, language, project)
    };
    check().map_err(space::explain_full_disk)
}

/// The compiler's messages about a version of a spec that is being tried. Nothing of it is kept.
pub fn compiler_messages(project: &Project, language: &Language) -> Result<Vec<Message>> {
    let toolchain = Toolchain::find()?;
    let cache_lock = super::lock_against_clean()?;
    let libraries = runtime::libraries(&toolchain, &manifest::dependencies(language))?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    // The plainest form is the quickest to check.
    let modules = emit::executable(language, &project.files, Profile::Plain, Audience::Compiler);
    let output = rustc::run(rustc::checking(&toolchain, &libraries), folder.path(), &cache_lock, &modules)?;
    Ok(read_messages(&output, &modules, language, project)?.all())
}

/// Finds the toolchain and compiles the runtime, which every build needs. Calling this first keeps a
/// fault of this machine from being blamed on a spec.
pub fn prepare() -> Result<()> {
    let prepare = || {
        let toolchain = Toolchain::find()?;
        let _cache_lock = super::lock_against_clean()?;
        runtime::libraries(&toolchain, &manifest::runtime_dependency(false)).map(drop)
    };
    prepare().map_err(space::explain_full_disk)
}

/// Writes the language as a Cargo project in the cache, for rust-analyzer. Returns its folder and its
/// modules. A file that is up to date is not written again.
pub fn cargo_project(project: &Project, language: &Language) -> Result<(PathBuf, Vec<Module>)> {
    let folder = super::entry("language", (project.origin.canonical(), "cargo"))?;
    let _locks = (super::lock_against_clean()?, super::lock(&folder)?);
    let modules = emit::executable(language, &project.files, Profile::Default, Audience::Compiler);
    let sources = modules.iter().map(|module| (module.path.clone(), module.text.clone().into_bytes()));
    let project_files =
        manifest::project_files("interpreter", &manifest::dependencies(language), Profile::Default);
    for (name, contents) in project_files.into_iter().chain(sources) {
        let path = folder.join(&name);
        // An existing lock file is left alone, since Cargo trims it to what it needs.
        if !fs::read(&path).is_ok_and(|old| old == contents || name == "Cargo.lock") {
            write_file(&path, contents)?;
        }
    }
    Ok((folder, modules))
}

/// Prints the project's diagnostics, and turns the result of [`find_or_build`] into a path or an error.
fn reported(built: Result<Option<PathBuf>>, project: &mut Project) -> Result<PathBuf> {
    let executable = built.map_err(space::explain_full_disk)?.ok_or_else(|| project.failure())?;
    project.report();
    Ok(executable)
}

/// What a finished build leaves beside its interpreter.
#[derive(serde::Serialize, serde::Deserialize)]
struct Stamp {
    /// See [`hash_of_inputs`].
    inputs: String,
    local_crates: LocalCrates,
    /// The compiler's output, kept so that its warnings can be shown again. It is `None` if the build had
    /// no warnings at all, and may be empty if only the generator warned.
    messages: Option<String>,
    /// Whether neither the spec nor `--notation` gave a notation. Only then can the generator warn about
    /// the notation, so a build with the flag does not show that a run without it has no warnings.
    notation_was_assumed: bool,
}

/// Returns the cached interpreter, or builds it. `check` is called only if there is something to build or
/// to warn of. Errors and warnings are left in the project. `Ok(None)` means that the project has errors,
/// and `Err` that the fault is not the spec's.
fn find_or_build<L: Borrow<Language>>(
    project: &mut Project,
    product: Product,
    check: impl FnOnce(&mut Project) -> Option<L>,
) -> Result<Option<PathBuf>> {
    let (profile, suffix) = (product.profile(), product.file_suffix());
    let is_optimised = rustc::is_optimised(product);
    let folder = super::entry("language", (project.origin.canonical(), profile as u8, suffix, is_optimised))?;
    let name = project.name().replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "_");
    let executable = folder.join("bin").join(name + suffix);
    let toolchain = Toolchain::find();
    let inputs = toolchain.as_ref().map(|toolchain| hash_of_inputs(project, toolchain)).unwrap_or_default();
    let current_stamp = || {
        let stamp: Stamp = serde_json::from_slice(&fs::read(folder.join("stamp")).ok()?).ok()?;
        (stamp.inputs == inputs && stamp.local_crates.are_unchanged() && executable.exists()).then_some(stamp)
    };
    let notation_is_assumed = project.spec().is_some_and(|spec| spec.dialect_is_assumed);
    let has_no_warnings =
        |stamp: Stamp| stamp.messages.is_none() && (stamp.notation_was_assumed || !notation_is_assumed);
    if project.diagnostics.all().is_empty() && current_stamp().is_some_and(has_no_warnings) {
        return Ok(Some(executable));
    }
    // Check the spec first, so that its errors are reported even if there is no toolchain.
    let Some(language) = check(project) else { return Ok(None) };
    let language = language.borrow();
    let toolchain = toolchain?;
    let _cache_lock = super::lock_against_clean()?;
    let is_new = !folder.exists();
    let lock = super::lock(&folder)?;
    // The build is current, so only repeat its warnings. Another process may have just finished it.
    if let Some(stamp) = current_stamp() {
        if let Some(messages) = stamp.messages.filter(|it| !it.is_empty()) {
            let modules = product.modules(language, &project.files);
            add_compiler_messages(&Output { messages, failure: None }, &modules, language, project)?;
        }
        return Ok((!project.diagnostics.has_errors()).then_some(executable));
    }
    let libraries = runtime::libraries_for(product, &toolchain, &product.dependencies(language))?;
    let _spinner = progress::spinner(format!("Building {}", project.name()));
    // The stamp may not exist. Any other cause of failure will make the writes below fail too.
    _ = fs::remove_file(folder.join("stamp"));
    let workbench = workbench(profile)?;
    let (build_folder, lock) = workbench.as_ref().map_or((&folder, &lock), |(folder, lock)| (folder, lock));
    // Always the same path, or else the compiler reuses none of its earlier work.
    let built = build_folder.join(format!("interpreter{suffix}"));
    let modules = product.modules(language, &project.files);
    let compiler = rustc::building(&toolchain, &libraries, product, &built);
    let output = rustc::run(compiler, build_folder, lock, &modules)?;
    // Prune only for a new entry. A rebuild hardly grows the cache, and measuring the cache is slow.
    if is_new {
        space::prune();
    }
    add_compiler_messages(&output, &modules, language, project)?;
    if output.failure.is_none() {
        install(&built, &executable)?;
        let messages = (!project.diagnostics.all().is_empty()).then_some(output.messages);
        let stamp = Stamp {
            inputs,
            local_crates: libraries.local_crates,
            messages,
            notation_was_assumed: language.spec.dialect_is_assumed,
        };
        super::write_atomically(&folder.join("stamp"), &serde_json::to_vec(&stamp)?)?;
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

fn add_compiler_messages(
    output: &Output,
    modules: &[Module],
    language: &Language,
    project: &mut Project,
) -> Result<()> {
    let shown = read_messages(output, modules, language, project)?.worth_showing();
    messages::add_with_advice(&shown, language, project);
    Ok(())
}

/// Fails if the compiler failed and no error with a place in the spec says why.
fn read_messages(
    output: &Output,
    modules: &[Module],
    language: &Language,
    project: &Project,
) -> Result<CompilerMessages> {
    let read = messages::read(&output.messages, modules, language, &project.files);
    match output.failure {
        Some(status) if !read.has_own_error() && read.in_scaffolding.is_empty() => {
            let log = &read.unplaced;
            bail!("rustc failed ({status})\n{}{}", log.trim_end(), messages::linker_advice(log))
        }
        _ => Ok(read),
    }
}

/// Changes whenever the spec, the tool or the toolchain does.
pub fn hash_of_inputs(project: &Project, toolchain: &Toolchain) -> String {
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
