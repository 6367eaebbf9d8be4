//! Calls `rustc` directly on a language's modules. Starting Cargo would noticeably slow each rebuild.

use super::runtime::Libraries;
use super::settings;
use super::toolchain::Toolchain;
use crate::output::write_file;
use anyhow::{Context, Result};
use plcc_generator::emit::{MAIN_FILE, Module, Profile};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitStatus};

/// A build is optimised unless `PLCC_RS_NO_OPTIMISATION` is set, and a release build always is. The
/// project's tests set it, since most would spend far longer compiling a language than running it.
pub fn is_optimised(profile: Profile) -> bool {
    profile == Profile::Release || std::env::var_os("PLCC_RS_NO_OPTIMISATION").is_none()
}

pub struct Output {
    /// Lines of JSON.
    pub messages: String,
    pub failure: Option<ExitStatus>,
}

/// Writes the modules in `folder`, whose lock is held, and compiles them there.
pub fn run(mut rustc: Command, folder: &Path, lock: &File, modules: &[Module]) -> Result<Output> {
    // After an edit most modules are as they were. One that is no longer used does no harm.
    for module in modules {
        let path = folder.join(&module.path);
        if !fs::read(&path).is_ok_and(|old| old == module.text.as_bytes()) {
            write_file(&path, &module.text)?;
        }
    }
    // The lock file is passed as standard input so that rustc holds the lock too. If this process is
    // interrupted and rustc runs on, the next build waits for it.
    let output = rustc.stdin(lock.try_clone()?).current_dir(folder).output().context("cannot run rustc")?;
    Ok(Output {
        messages: String::from_utf8_lossy(&output.stderr).into_owned(),
        failure: (!output.status.success()).then_some(output.status),
    })
}

/// The command that finds errors and generates no code.
pub fn checking(toolchain: &Toolchain, libraries: &Libraries) -> Command {
    let mut rustc = command(toolchain, libraries);
    rustc.args(["--emit=metadata", &settings::PANIC.flag()]);
    rustc
}

/// The command that makes the interpreter `built`.
pub fn building(toolchain: &Toolchain, libraries: &Libraries, profile: Profile, built: &Path) -> Command {
    let mut rustc = command(toolchain, libraries);
    rustc.args(["-Cstrip=debuginfo", "-Cembed-bitcode=no", "-o"]).arg(built);
    rustc.arg(settings::PANIC.flag());
    let settings = if is_optimised(profile) { settings::of_language(profile) } else { settings::UNOPTIMISED };
    rustc.args(settings.iter().map(settings::Setting::flag));
    rustc
}

fn command(toolchain: &Toolchain, libraries: &Libraries) -> Command {
    let mut rustc = toolchain.rustc();
    rustc.args([MAIN_FILE, "--crate-name=interpreter", "--edition=2024", "--error-format=json"]);
    for (name, path) in &libraries.externs {
        let mut argument = std::ffi::OsString::from(format!("{name}="));
        argument.push(path);
        rustc.arg("--extern").arg(argument);
    }
    rustc.args(libraries.linker.iter().map(|linker| format!("-Clinker={linker}")));
    for path in &libraries.search_paths {
        rustc.arg("-L").arg(path);
    }
    rustc
}
