//! Finds the Rust toolchain, and notices when it changes without having to run it.

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use std::env::{consts::EXE_SUFFIX, var_os};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

/// The oldest release of Rust that can build a language.
const OLDEST_RUST: &str = env!("CARGO_PKG_RUST_VERSION");
/// Given on Cargo's command line, since a user's `config.toml` overrides a manifest.
const RELEASE_PROFILE: [&str; 7] = [
    "codegen-units=16",
    "debug=false",
    "debug-assertions=false",
    "lto=false",
    "opt-level=3",
    "overflow-checks=false",
    "panic='abort'",
];

/// A file's size and time of modification, or `None` if they cannot be read.
pub type FileIdentity = Option<(u64, SystemTime)>;

pub fn identity(path: &Path) -> FileIdentity {
    let file = std::fs::metadata(path).ok()?;
    Some((file.len(), file.modified().ok()?))
}

#[derive(Serialize, Deserialize)]
pub struct Toolchain {
    rustc: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    /// The compiler itself. `rustc` may be only a proxy for it.
    compiler: PathBuf,
    compiler_identity: FileIdentity,
}

pub(super) fn cargo_home() -> Option<PathBuf> {
    var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".cargo")))
}

/// The program that `variable` names, or else `name` on the PATH or in Cargo's own folder. An editor that
/// was started from the desktop often has a PATH without that folder.
pub fn find_program(name: &str, variable: &str) -> Option<PathBuf> {
    if let Some(chosen) = var_os(variable) {
        return which::which(chosen).ok();
    }
    which::which(name).ok().or_else(|| which::which(cargo_home()?.join("bin").join(name)).ok())
}

fn find_part_of_rust(name: &str, variable: &str) -> Result<PathBuf> {
    find_program(name, variable).ok_or_else(|| {
        anyhow!(
            "building a language needs Rust {OLDEST_RUST} or later, and `{name}` was not found\n  \
             help: install Rust from https://rustup.rs, then open a new terminal\n  \
             note: `check`, `scan`, `parse` and `doc` work without it"
        )
    })
}

fn release_of(version: &str) -> &str {
    version.split_whitespace().nth(1).unwrap_or("of an unknown version")
}

/// The major and minor numbers of a release such as `1.90.0`.
fn major_and_minor(release: &str) -> Vec<u32> {
    release.split('.').take(2).map(|part| part.parse().unwrap_or(0)).collect()
}

impl Toolchain {
    /// Finds `rustc`. What it reports is cached, so it is run again only if it or rustup's choice
    /// changes.
    pub fn find() -> Result<Toolchain> {
        let rustc = find_part_of_rust("rustc", "RUSTC")?;
        let rustup_home =
            var_os("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".rustup")));
        let rustup_settings = rustup_home.map(|home| identity(&home.join("settings.toml")));
        let selection = (
            &rustc,
            identity(&rustc),
            var_os("RUSTUP_TOOLCHAIN"),
            rustup_settings,
            OLDEST_RUST,
            env!("PLCC_RUNTIME_HASH"),
        );
        let cache_file = super::entry("toolchain", selection)?;
        let known = std::fs::read(&cache_file)
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Toolchain>(&bytes).ok());
        if let Some(known) = known
            && known.compiler_identity.is_some()
            && identity(&known.compiler) == known.compiler_identity
        {
            return Ok(known);
        }
        let toolchain = Toolchain::query(rustc)?;
        if let Ok(text) = serde_json::to_vec(&toolchain) {
            super::write_atomically(&cache_file, &text)?;
        }
        Ok(toolchain)
    }

    /// Runs `rustc` to learn its version and its real path. Fails if it is too old.
    fn query(rustc: PathBuf) -> Result<Toolchain> {
        let query = |arguments: &[&str]| -> Result<String> {
            // Run in the root folder of the disk, where no project's `rust-toolchain.toml` applies.
            let top = super::root()?.ancestors().last().map(Path::to_owned).unwrap_or_default();
            let output = Command::new(&rustc).args(arguments).current_dir(top).output();
            let output = output.with_context(|| format!("cannot run {}", rustc.display()))?;
            if !output.status.success() {
                let stderr = String::from_utf8_lossy(&output.stderr);
                bail!(
                    "{} does not work: {}\n  help: run `rustup default stable`, or install Rust from https://rustup.rs",
                    rustc.display(),
                    stderr.trim()
                );
            }
            Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
        };
        let version = query(&["-vV"])?;
        let release = release_of(&version);
        if major_and_minor(release) < major_and_minor(OLDEST_RUST) {
            bail!(
                "building a language needs Rust {OLDEST_RUST} or later, and this is Rust {release}\n  help: run `rustup update stable`, or install Rust from https://rustup.rs"
            );
        }
        let compiler =
            Path::new(&query(&["--print", "sysroot"])?).join("bin").join(format!("rustc{EXE_SUFFIX}"));
        Ok(Toolchain { rustc, version, compiler_identity: identity(&compiler), compiler })
    }

    pub fn host(&self) -> Option<&str> {
        self.version.lines().find_map(|line| line.strip_prefix("host: "))
    }

    /// Fails if the standard library for `target` is not installed.
    pub fn require_target(&self, target: &str) -> Result<()> {
        let output = self.rustc().args(["--print", "target-libdir", "--target", target]).output();
        let folder =
            PathBuf::from(String::from_utf8_lossy(&output.context("cannot run rustc")?.stdout).trim());
        if !folder.read_dir().is_ok_and(|mut files| files.next().is_some()) {
            bail!(
                "this needs Rust's library for WebAssembly, which is not installed\n  help: run `rustup target add {target}`"
            );
        }
        Ok(())
    }

    pub fn rustc(&self) -> Command {
        self.pinned(&self.rustc)
    }

    /// Cargo, set to use this compiler and none of the user's flags or profiles.
    pub fn cargo(&self, project: &Path) -> Result<Command> {
        let mut cargo = self.pinned(&find_part_of_rust("cargo", "CARGO")?);
        cargo.current_dir(project).env("RUSTC", &self.rustc).env("CARGO_ENCODED_RUSTFLAGS", "");
        cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_BUILD_BUILD_DIR", "target");
        for variable in ["CARGO_BUILD_TARGET", "CARGO_MAKEFLAGS", "RUSTC_WORKSPACE_WRAPPER"] {
            cargo.env_remove(variable);
        }
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().starts_with("CARGO_PROFILE_") {
                cargo.env_remove(name);
            }
        }
        cargo.args(RELEASE_PROFILE.map(|setting| format!("--config=profile.release.{setting}")));
        Ok(cargo)
    }

    /// A command for `program` that makes rustup use this toolchain, whatever a `rust-toolchain.toml`
    /// above the cache says.
    fn pinned(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        if let Some(sysroot) = self.compiler.ancestors().nth(2)
            && sysroot.parent().is_some_and(|parent| parent.ends_with("toolchains"))
            && let Some(name) = sysroot.file_name()
        {
            command.env("RUSTUP_TOOLCHAIN", name);
        }
        command
    }

    /// The user's settings from which Cargo chooses a linker, when it runs in `project`.
    pub fn cargo_settings(&self, project: &Path) -> impl std::hash::Hash + use<> {
        let folders = project.ancestors().map(|folder| folder.join(".cargo")).chain(cargo_home());
        let files = folders.flat_map(|folder| ["config.toml", "config"].map(|name| folder.join(name)));
        let host = self.host().unwrap_or_default().to_uppercase().replace(['-', '.'], "_");
        let texts: Vec<Vec<u8>> = files.filter_map(|path| std::fs::read(path).ok()).collect();
        (texts, var_os(format!("CARGO_TARGET_{host}_LINKER")))
    }
}
