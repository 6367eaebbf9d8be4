//! Compiles the runtime, and any crates that a spec names, once for each toolchain.
//!
//! Every set of dependencies is built in the same Cargo project, so one more crate costs only itself.

use super::local_crates::LocalCrates;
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

/// How often a log that is not a terminal hears of progress.
const REPORT_EVERY: Duration = Duration::from_secs(5);
/// Cargo tells a build script which linker it is set to use, and this one passes it on.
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

pub fn libraries(toolchain: &Toolchain, dependencies: &str) -> Result<Libraries> {
    let folder = super::entry("runtime", (env!("PLCC_RUNTIME_HASH"), &toolchain.version))?;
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
    note(match fs::read_dir(&folder).into_iter().flatten().flatten().any(|it| is_stamp(&it.path())) {
        true => "Compiling the crates that this language needs.",
        false => "Compiling the plcc-rs runtime. This is done once, and later builds are quick.",
    });
    let _lock = super::lock(&folder)?;
    if let Some(libraries) = finished() {
        return Ok(libraries);
    }
    for (path, contents) in manifest::project_files("support", dependencies, Profile::Default) {
        // Cargo compiles a file again if it was touched.
        if !fs::read(folder.join(&path)).is_ok_and(|old| old == contents) {
            write_file(&folder.join(path), contents)?;
        }
    }
    write_file(&folder.join("build.rs"), BUILD_SCRIPT)?;
    write_file(&folder.join("src/lib.rs"), "")?;
    let libraries = build(toolchain, &folder)?;
    super::write_whole(&stamp, &serde_json::to_vec(&libraries)?)?;
    Ok(libraries)
}

fn is_stamp(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "json")
}

/// Resolves and downloads every dependency, the optional ones too, so that no later build needs
/// the network. Tries without the network first.
fn fetch(toolchain: &Toolchain, folder: &Path) -> Result<Metadata> {
    let _spinner = progress::spinner("Fetching crates".to_owned());
    let mut complaint = Vec::new();
    for offline in [true, false] {
        let mut cargo = toolchain.cargo(folder)?;
        cargo.args(["metadata", "--format-version=1", "--features=plcc-runtime/backtracking"]);
        cargo
            .args(toolchain.host().map(|host| format!("--filter-platform={host}")))
            .args(offline.then_some("--offline"));
        let output = cargo.output().context("cannot run cargo")?;
        if output.status.success() {
            return Ok(serde_json::from_slice(&output.stdout)?);
        }
        complaint = output.stderr;
    }
    bail!(
        "cannot get the crates that this language needs\n{}\n  help: the first build needs the network; also check any `%crate` lines",
        String::from_utf8_lossy(&complaint).trim_end()
    )
}

fn build(toolchain: &Toolchain, folder: &Path) -> Result<Libraries> {
    let metadata = fetch(toolchain, folder)?;
    let root = metadata
        .resolve
        .as_ref()
        .and_then(|graph| graph.nodes.iter().find(|node| Some(&node.id) == graph.root.as_ref()));
    let direct = &root.context("cargo did not list the dependencies")?.deps;

    // Noted before they are compiled, so that an edit in the meantime is seen next time.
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
    // Naming the target keeps the flag from build scripts and macros.
    let host = toolchain.host().context("rustc did not name its host")?;
    cargo.args(["--target", host]);
    cargo.env("CARGO_ENCODED_RUSTFLAGS", toolchain.fixed_address_flag().unwrap_or_default());
    let mut child = cargo
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(File::create(&log)?)
        .spawn()
        .context("cannot run cargo")?;
    let (bar, mut reported) = (progress::spinner("Compiling".to_owned()), Instant::now());
    let (mut count, built) = (0, format!("{host}/release"));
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
                // A crate that build scripts use too is compiled a second time, for them.
                let is_for_us =
                    artifact.target.is_proc_macro() || library.ancestors().any(|it| it.ends_with(&built));
                if let Some(dependency) =
                    direct.iter().find(|it| it.pkg == artifact.package_id).filter(|_| is_for_us)
                {
                    libraries.externs.push((dependency.name.clone(), library.into()));
                }
                count += 1;
                bar.set_message(format!(
                    "Compiling: {count} crates done, the last was {}",
                    artifact.target.name
                ));
                if bar.is_hidden() && reported.elapsed() > REPORT_EVERY {
                    note(bar.message());
                    reported = Instant::now();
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
        let complaint: Vec<&str> =
            log.lines().filter(|line| !line.trim_start().starts_with("Compiling")).collect();
        bail!(
            "cannot compile the crates that this language needs\n{}{}",
            complaint.join("\n"),
            super::messages::linker_advice(&log)
        );
    }
    Ok(libraries)
}
