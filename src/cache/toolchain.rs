//! Finds the Rust toolchain, and notices when it changes without having to run it.

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use std::env::{consts::EXE_SUFFIX, var_os};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");

pub type FileIdentity = Option<(u64, SystemTime)>;

pub fn identity(path: &Path) -> FileIdentity {
    let file = std::fs::metadata(path).ok()?;
    Some((file.len(), file.modified().ok()?))
}

#[derive(Serialize, Deserialize)]
pub struct Toolchain {
    pub rustc: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    /// The compiler itself. `rustc` may be only a proxy for it.
    compiler: PathBuf,
    compiler_identity: FileIdentity,
}

fn find_program(name: &str, variable: &str) -> Result<PathBuf> {
    let found = which::which(var_os(variable).unwrap_or(name.into()));
    found.map_err(|_| {
        anyhow!(
            "building a language needs Rust {OLDEST} or later, and `{name}` was not found\n  \
             help: install Rust from https://rustup.rs, then open a new terminal\n  \
             note: `check`, `scan`, `parse` and `doc` work without it"
        )
    })
}

fn release_of(version: &str) -> &str {
    version.split_whitespace().nth(1).unwrap_or("of an unknown version")
}

fn numbers(release: &str) -> Vec<u32> {
    release.split('.').take(2).map(|part| part.parse().unwrap_or(0)).collect()
}

impl Toolchain {
    pub fn find() -> Result<Toolchain> {
        let rustc = find_program("rustc", "RUSTC")?;
        let rustup_home =
            var_os("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".rustup")));
        let rustup_settings = rustup_home.map(|home| identity(&home.join("settings.toml")));
        let selection = (&rustc, identity(&rustc), var_os("RUSTUP_TOOLCHAIN"), rustup_settings, OLDEST);
        let note = super::entry("toolchain", selection)?;
        let known =
            std::fs::read(&note).ok().and_then(|bytes| serde_json::from_slice::<Toolchain>(&bytes).ok());
        if let Some(known) = known
            .filter(|it| it.compiler_identity.is_some() && identity(&it.compiler) == it.compiler_identity)
        {
            return Ok(known);
        }
        let toolchain = Toolchain::ask(rustc)?;
        if let Ok(text) = serde_json::to_vec(&toolchain) {
            super::write_whole(&note, &text)?;
        }
        Ok(toolchain)
    }

    fn ask(rustc: PathBuf) -> Result<Toolchain> {
        let ask = |arguments: &[&str]| -> Result<String> {
            // Builds run in the cache, where no project's `rust-toolchain.toml` applies.
            let output = Command::new(&rustc).args(arguments).current_dir(super::root()?).output();
            let output = output.with_context(|| format!("cannot run {}", rustc.display()))?;
            if !output.status.success() {
                let said = String::from_utf8_lossy(&output.stderr);
                bail!(
                    "{} does not work: {}\n  help: run `rustup default stable`, or install Rust from https://rustup.rs",
                    rustc.display(),
                    said.trim()
                );
            }
            Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
        };
        let version = ask(&["-vV"])?;
        let release = release_of(&version);
        if numbers(release) < numbers(OLDEST) {
            bail!(
                "building a language needs Rust {OLDEST} or later, and this is Rust {release}\n  help: run `rustup update stable`, or install Rust from https://rustup.rs"
            );
        }
        let compiler =
            Path::new(&ask(&["--print", "sysroot"])?).join("bin").join(format!("rustc{EXE_SUFFIX}"));
        Ok(Toolchain { rustc, version, compiler_identity: identity(&compiler), compiler })
    }

    pub fn is_at_least(&self, release: &str) -> bool {
        numbers(release_of(&self.version)) >= numbers(release)
    }

    pub fn host(&self) -> Option<&str> {
        self.version.lines().find_map(|line| line.strip_prefix("host: "))
    }

    /// The flag for code at a fixed address, if the system allows that. A kind of value is then a
    /// constant to compare with, and a thread-local is one instruction away.
    pub fn fixed_address_flag(&self) -> Option<&'static str> {
        self.host()?.ends_with("-linux-gnu").then_some("-Crelocation-model=static")
    }

    /// The major version of the compiler's LLVM.
    pub fn llvm(&self) -> Option<u32> {
        numbers(self.version.lines().find_map(|line| line.strip_prefix("LLVM version: "))?).first().copied()
    }

    /// Cargo, set to use this compiler and none of the flags of whatever started the tool.
    pub fn cargo(&self, project: &Path) -> Result<Command> {
        let mut cargo = Command::new(find_program("cargo", "CARGO")?);
        cargo.current_dir(project).env("RUSTC", &self.rustc).env("CARGO_ENCODED_RUSTFLAGS", "");
        for variable in ["CARGO_BUILD_TARGET", "CARGO_MAKEFLAGS", "RUSTC_WORKSPACE_WRAPPER"] {
            cargo.env_remove(variable);
        }
        Ok(cargo)
    }
}
