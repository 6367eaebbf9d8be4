//! Builds a language's interpreter, unless the one in the cache is current.
//!
//! It calls `rustc` itself, since starting Cargo would add a good part to every edit's wait.

use super::runtime::{self, Libraries};
use super::toolchain::{Toolchain, identity};
use super::{manifest, messages, progress};
use crate::output::write_file;
use crate::project::{Project, Report};
use anyhow::{Context, Result, bail};
use plcc_generator::Language;
use plcc_generator::emit::{self, MAIN_FILE, Module, Profile};
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const FEW_ALTERNATIVES: usize = 16;

/// The path of a current interpreter for the project.
pub fn interpreter(project: &mut Project, profile: Profile) -> Result<PathBuf> {
    find_or_build(project, profile, Project::check_runnable)
}

/// The same, for a project that has been checked already and can run.
pub fn interpreter_of(project: &mut Project, language: Language, profile: Profile) -> Result<PathBuf> {
    find_or_build(project, profile, |_| Ok(language))
}

/// `check` is called only if there is something to build.
fn find_or_build(
    project: &mut Project,
    profile: Profile,
    check: impl FnOnce(&mut Project) -> Result<Language>,
) -> Result<PathBuf> {
    let folder = super::entry("language", (project.origin.canonical(), profile as u8))?;
    let name = project.name().replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "_");
    let executable = folder.join("bin").join(name + EXE_SUFFIX);
    let toolchain = Toolchain::find();
    let stamp = toolchain.as_ref().ok().map(|toolchain| stamp(project, toolchain));
    let is_current = || {
        executable.exists() && fs::read_to_string(folder.join("stamp")).is_ok_and(|old| Some(old) == stamp)
    };
    if !project.diagnostics.has_errors() && is_current() {
        return Ok(executable);
    }
    // A fault in the spec is worth hearing of even with no toolchain.
    let language = check(project)?;
    let (toolchain, _open) = (toolchain?, super::hold_open()?);
    let libraries = runtime::libraries(&toolchain, &manifest::dependencies(&language))?;
    let spinner = progress::spinner(format!("Building {}", project.name()));
    let lock = super::lock(&folder)?;
    if is_current() {
        return Ok(executable);
    }
    let modules = emit::executable(&language, &project.files, profile);
    prepare(&folder, &modules)?;
    // Always the same path, or else the compiler reuses none of its earlier work.
    let built = folder.join(format!("interpreter{EXE_SUFFIX}"));
    let output = rustc(&toolchain, &libraries, &language, profile)
        .arg("-o")
        .arg(&built)
        // A compiler that outlives an interrupted build then keeps the next one waiting.
        .stdin(lock.try_clone()?)
        .current_dir(&folder)
        .output()
        .context("cannot run rustc")?;
    drop(spinner);
    let unplaced = messages::translate(&String::from_utf8_lossy(&output.stderr), &modules, project);
    if project.diagnostics.has_errors() {
        return Err(project.failure());
    }
    if !output.status.success() {
        bail!(
            "rustc failed ({})\n{}{}",
            output.status,
            unplaced.trim_end(),
            messages::linker_advice(&unplaced)
        );
    }
    project.report();
    install(&built, &executable)?;
    super::write_whole(&folder.join("stamp"), stamp.unwrap_or_default().as_bytes())?;
    Ok(executable)
}

/// Changes whenever the spec, the tool or the toolchain does.
fn stamp(project: &Project, toolchain: &Toolchain) -> String {
    let tool = (
        env!("CARGO_PKG_VERSION"),
        env!("PLCC_RUNTIME_HASH"),
        std::env::current_exe().ok().map(|path| identity(&path)),
    );
    let files: Vec<_> =
        project.files.all().iter().map(|file| (file.origin.canonical(), &file.text)).collect();
    super::hash((tool, &toolchain.version, files))
}

/// Writes the sources.
fn prepare(folder: &Path, modules: &[Module]) -> Result<()> {
    // What is not there needs no removing, and any other failure shows in the writes below.
    _ = fs::remove_file(folder.join("stamp"));
    _ = fs::remove_dir_all(folder.join("src"));
    modules.iter().try_for_each(|module| write_file(&folder.join(&module.path), &module.text))
}

fn rustc(toolchain: &Toolchain, libraries: &Libraries, language: &Language, profile: Profile) -> Command {
    let mut rustc = Command::new(&toolchain.rustc);
    rustc.args([MAIN_FILE, "--crate-name=interpreter", "--edition=2024", "--error-format=json"]);
    rustc.args(["-Cpanic=abort", "-Cstrip=debuginfo", "-Cembed-bitcode=no"]);
    rustc.args(match profile {
        Profile::Release => &["-Copt-level=3", "-Ccodegen-units=1"][..],
        Profile::Default => &["-Copt-level=3", "-Cincremental=incremental"],
        // The ordinary build gives the warnings.
        Profile::Traced => &["-Copt-level=1", "-Cincremental=incremental", "-Awarnings"],
    });
    // Cargo does not check overflow in an optimised build, but a learner is better off with it.
    rustc.arg("-Coverflow-checks=on");
    rustc.args(toolchain.fixed_address_flag());
    // Saves registers on the slow paths that need them, not on entry. Its scale differs between versions.
    if toolchain.llvm() == Some(22) {
        rustc.arg("-Cllvm-args=-regalloc-csr-first-time-cost=5000");
    }
    // Processors predict a few comparisons better than one jump through a table.
    let has_few_alternatives =
        language.grammar.nonterminals.iter().all(|it| it.productions.len() <= FEW_ALTERNATIVES);
    if has_few_alternatives && toolchain.is_at_least("1.93") {
        rustc.arg("-Cjump-tables=no");
    }
    for (name, path) in &libraries.externs {
        let mut argument = std::ffi::OsString::from(format!("{name}="));
        argument.push(path);
        rustc.arg("--extern").arg(argument);
    }
    for path in &libraries.search_paths {
        rustc.arg("-L").arg(path);
    }
    rustc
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
