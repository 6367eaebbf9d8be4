//! Compiles the runtime, and any crates that a spec names, once for each toolchain.
//!
//! Every set of dependencies is built in the same Cargo project, so adding a crate compiles only that
//! crate.

use super::local_crates::LocalCrates;
use super::product::{Product, flags_that_hide_folders};
use super::toolchain::Toolchain;
use super::{manifest, progress};
use crate::output::{note, write_file};
use anyhow::{Context, Result, bail};
use cargo_metadata::{Message, Metadata};
use plcc_generator::emit::Profile;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// How often progress is printed when standard error is not a terminal.
const REPORT_EVERY: Duration = Duration::from_secs(5);
/// A build script that reports the linker that Cargo is configured to use, so that `rustc` can be given
/// the same one.
const BUILD_SCRIPT: &str = r#"fn main() {
    if let Ok(linker) = std::env::var("RUSTC_LINKER") {
        println!("cargo::rustc-env=PLCC_LINKER={linker}");
    }
}
"#;

/// What `rustc` must be told in order to link against the compiled crates.
#[derive(Default, Serialize, Deserialize)]
pub struct Libraries {
    pub externs: Vec<(String, PathBuf)>,
    pub search_paths: BTreeSet<String>,
    pub linker: Option<String>,
    pub local_crates: LocalCrates,
}

/// Compiles `dependencies`, which are lines for a Cargo manifest, unless the cache has them already.
pub fn libraries(toolchain: &Toolchain, dependencies: &str) -> Result<Libraries> {
    libraries_for(Product::Interpreter(Profile::Default), toolchain, dependencies)
}

pub fn libraries_for(product: Product, toolchain: &Toolchain, dependencies: &str) -> Result<Libraries> {
    let target = product.target(toolchain)?;
    let folder = super::entry("runtime", (env!("PLCC_RUNTIME_HASH"), &toolchain.version, target))?;
    let key = super::hash((dependencies, toolchain.cargo_settings(&folder)));
    let stamp = folder.join(format!("libraries-{key}.json"));
    let finished = || {
        let libraries: Libraries = serde_json::from_slice(&fs::read(&stamp).ok()?).ok()?;
        let is_whole = libraries.externs.iter().all(|(_, path)| path.exists());
        (is_whole && libraries.local_crates.are_unchanged()).then_some(libraries)
    };
    if let Some(libraries) = finished() {
        return Ok(libraries);
    }
    let has_earlier_build =
        fs::read_dir(&folder).into_iter().flatten().flatten().any(|entry| is_stamp(&entry.path()));
    note(if has_earlier_build {
        "Compiling the crates that this language needs."
    } else {
        "Compiling the plcc-rs runtime. This is done once, and later builds are quick."
    });
    let _lock = super::lock(&folder)?;
    // Another process may have built them while this one waited for the lock.
    if let Some(libraries) = finished() {
        return Ok(libraries);
    }
    let mut files = manifest::project_files("support", dependencies, Profile::Default);
    if product == Product::Page {
        files.extend(manifest::pictures_files());
    }
    for (path, contents) in files {
        // Write only the files that have changed, since Cargo recompiles any file with a new modification
        // time.
        if !fs::read(folder.join(&path)).is_ok_and(|old| old == contents) {
            write_file(&folder.join(path), contents)?;
        }
    }
    write_file(&folder.join("build.rs"), BUILD_SCRIPT)?;
    write_file(&folder.join("src/lib.rs"), "")?;
    let libraries = build(product, target, toolchain, &folder)?;
    super::write_atomically(&stamp, &serde_json::to_vec(&libraries)?)?;
    Ok(libraries)
}

fn is_stamp(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "json")
}

/// Resolves and downloads every dependency, the optional ones too, so that no later build needs
/// the network. Tries without the network first.
fn fetch(target: &str, toolchain: &Toolchain, folder: &Path) -> Result<Metadata> {
    let _spinner = progress::spinner("Fetching crates".to_owned());
    let mut errors = Vec::new();
    for offline in [true, false] {
        let mut cargo = toolchain.cargo(folder)?;
        cargo.args(["metadata", "--format-version=1", "--features=plcc-runtime/backtracking"]);
        // Build scripts and macros are compiled for the host.
        for platform in toolchain.host().into_iter().chain([target]) {
            cargo.arg(format!("--filter-platform={platform}"));
        }
        if offline {
            cargo.arg("--offline");
        }
        let output = cargo.output().context("cannot run cargo")?;
        if output.status.success() {
            return Ok(serde_json::from_slice(&output.stdout)?);
        }
        errors = output.stderr;
    }
    bail!(
        "cannot get the crates that this language needs\n{}\n  help: the first build needs the network; also check any `%crate` lines",
        String::from_utf8_lossy(&errors).trim_end()
    )
}

fn build(product: Product, target: &str, toolchain: &Toolchain, folder: &Path) -> Result<Libraries> {
    let metadata = fetch(target, toolchain, folder)?;
    let root = metadata
        .resolve
        .as_ref()
        .and_then(|graph| graph.nodes.iter().find(|node| Some(&node.id) == graph.root.as_ref()));
    let direct_dependencies = &root.context("cargo did not list the dependencies")?.deps;

    // The state of local crates is recorded before they are compiled, so that an edit made during the
    // build is noticed next time.
    let mut libraries = Libraries { local_crates: LocalCrates::of(&metadata), ..Libraries::default() };

    let log = folder.join("build.log");
    let mut cargo: Command = toolchain.cargo(folder)?;
    cargo.args([
        "build",
        "--release",
        "--offline",
        "--target-dir=target",
        "--message-format=json-render-diagnostics",
    ]);
    // An explicit `--target` overrides any `build.target` in the user's configuration.
    cargo.args(["--target", target]);
    if product == Product::Page {
        // A page should be small.
        cargo.arg("--config=profile.release.opt-level='s'");
        cargo.env("CARGO_ENCODED_RUSTFLAGS", flags_that_hide_folders().join("\x1f"));
    }
    let mut child = cargo
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(File::create(&log)?)
        .spawn()
        .context("cannot run cargo")?;
    let bar = progress::spinner("Compiling".to_owned());
    let mut last_report = Instant::now();
    let mut count = 0;
    let target_folder = format!("{target}/release");
    for message in Message::parse_stream(BufReader::new(child.stdout.take().context("cargo has no output")?))
    {
        match message? {
            Message::CompilerArtifact(artifact) if !artifact.target.is_custom_build() => {
                let Some(library) = artifact.filenames.iter().find(|file| file.extension() != Some("rmeta"))
                else {
                    continue;
                };
                libraries.search_paths.extend(
                    artifact
                        .filenames
                        .iter()
                        .filter_map(|file| Some(format!("dependency={}", file.parent()?))),
                );
                // A crate that a build script also uses is compiled twice. Link the copy that is for the
                // target.
                let is_for_target = artifact.target.is_proc_macro()
                    || library.ancestors().any(|it| it.ends_with(&target_folder));
                if is_for_target
                    && let Some(dependency) =
                        direct_dependencies.iter().find(|it| it.pkg == artifact.package_id)
                {
                    libraries.externs.push((dependency.name.clone(), library.into()));
                }
                count += 1;
                bar.set_message(format!(
                    "Compiling: {count} crates done, the last was {}",
                    artifact.target.name
                ));
                if bar.is_hidden() && last_report.elapsed() > REPORT_EVERY {
                    note(bar.message());
                    last_report = Instant::now();
                }
            }
            Message::BuildScriptExecuted(script) => {
                libraries.search_paths.extend(script.linked_paths.iter().map(ToString::to_string));
                if let Some((_, linker)) = script.env.into_iter().find(|(name, _)| name == "PLCC_LINKER") {
                    libraries.linker = Some(linker);
                }
            }
            _ => {}
        }
    }
    if !child.wait()?.success() {
        let log = fs::read_to_string(&log).unwrap_or_default();
        let errors: Vec<&str> =
            log.lines().filter(|line| !line.trim_start().starts_with("Compiling")).collect();
        bail!(
            "cannot compile the crates that this language needs\n{}{}",
            errors.join("\n"),
            super::messages::linker_advice(&log)
        );
    }
    Ok(libraries)
}
