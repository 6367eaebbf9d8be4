//! Calls `rustc` directly on a language's modules. Starting Cargo would noticeably slow each rebuild.

use super::product::{Product, WASM_TARGET, flags_that_hide_folders};
use super::runtime::Libraries;
use super::settings;
use super::toolchain::Toolchain;
use crate::output::write_file;
use anyhow::{Context, Result};
use plcc_generator::emit::{MAIN_FILE, Module, Profile};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitStatus};

/// A build is optimised unless `PLCC_RS_NO_OPTIMISATION` is set. The project's tests set it, since most would
/// spend far longer compiling a language than running it. A release build is always optimised, and so is a
/// page, in which a program could otherwise hardly recurse.
pub fn is_optimised(product: Product) -> bool {
    matches!(product, Product::Interpreter(Profile::Release) | Product::Page)
        || std::env::var_os("PLCC_RS_NO_OPTIMISATION").is_none()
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

/// The command that makes the file `built`.
pub fn building(toolchain: &Toolchain, libraries: &Libraries, product: Product, built: &Path) -> Command {
    let mut rustc = command(toolchain, libraries);
    rustc.args(["-Cembed-bitcode=no", "-o"]).arg(built);
    rustc.arg(settings::PANIC.flag());
    if product == Product::Page {
        // With no symbols, the module does not even name the semantics' functions.
        rustc.args([
            "--crate-type=cdylib",
            "--target",
            WASM_TARGET,
            "-Cstrip=symbols",
            "-Clink-arg=-zstack-size=16777216",
        ]);
        rustc.args(flags_that_hide_folders());
    } else {
        rustc.arg("-Cstrip=debuginfo");
    }
    let settings = match product {
        _ if !is_optimised(product) => settings::UNOPTIMISED,
        Product::Interpreter(profile) => settings::of_language(profile),
        Product::Page => settings::of_language(Profile::Default),
    };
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
