//! The Cargo project around generated code: its manifest, and a copy of the runtime.

use super::{local_crates, settings};
use crate::output::MARK;
use plcc_generator::Language;
use plcc_generator::emit::Profile;

const RUNTIME: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));
const PICTURES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/pictures.rs"));
pub(super) const PICTURES_DEPENDENCY: &str = "plcc-pictures = { path = \"plcc-pictures\" }\n";
/// Pins the runtime's dependencies to the versions that it was tested with.
const LOCK_FILE: &[u8] = include_bytes!("../../Cargo.lock");

/// The `[dependencies]` that a language needs, a line each.
pub fn dependencies(language: &Language) -> String {
    let others = language.spec.crates.iter().map(|it| {
        let requirement = local_crates::requirement(&language.spec, it);
        format!("{} = {requirement}\n", it.name.text)
    });
    runtime_dependency(language.scanner.needs_regex_engine()) + &others.collect::<String>()
}

pub(super) fn runtime_dependency(backtracks: bool) -> String {
    let backtracking = if backtracks { r#", "backtracking""# } else { "" };
    format!(
        "plcc-runtime = {{ path = \"plcc-runtime\", default-features = false, features = [\"console\"{backtracking}] }}\n"
    )
}

/// Every file of the project but its own `src`.
pub fn project_files(package: &str, dependencies: &str, profile: Profile) -> Vec<(String, Vec<u8>)> {
    let (version, rust_version) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_RUST_VERSION"));
    let panic = settings::PANIC.manifest_line();
    let own_settings: String = settings::of_language(profile).iter().map(|it| it.manifest_line()).collect();
    let manifest = format!(
        r#"# {MARK}.

[package]
name = "{package}"
edition.workspace = true

[dependencies]
{dependencies}
[workspace.package]
version = "{version}"
edition = "2024"
rust-version = "{rust_version}"

# The language is compiled as plcc-rs compiles it, with or without `--release`.
[profile.dev]
{panic}
[profile.dev.package.{package}]
{own_settings}
[profile.release]
{panic}
[profile.release.package.{package}]
{own_settings}
# No program waits on these, and not optimising them shortens the first build.
[profile.release.package]
ctrlc.opt-level = 0
encoding_rs.opt-level = 0
libc.opt-level = 0
nix.opt-level = 0
rustyline.opt-level = 0
"#
    );
    let runtime = RUNTIME.iter().map(|(path, bytes)| (format!("plcc-runtime/{path}"), bytes.to_vec()));
    runtime
        .chain([
            ("Cargo.toml".to_owned(), manifest.into_bytes()),
            ("Cargo.lock".to_owned(), LOCK_FILE.to_vec()),
        ])
        .collect()
}

/// The sources that [`PICTURES_DEPENDENCY`] names, to go beside the [`project_files`].
pub(super) fn pictures_files() -> impl Iterator<Item = (String, Vec<u8>)> {
    PICTURES.iter().map(|&(path, bytes)| {
        // In the repository, the runtime's folder has another name. A packaged crate names no folder at all.
        let contents = if path == "Cargo.toml" { with_local_runtime(bytes) } else { bytes.to_vec() };
        (format!("plcc-pictures/{path}"), contents)
    })
}

fn with_local_runtime(manifest: &[u8]) -> Vec<u8> {
    fn redirect(table: &mut toml::Table) {
        for (key, value) in table {
            let Some(inner) = value.as_table_mut() else { continue };
            if key == "plcc-runtime" {
                inner.insert("path".to_owned(), "../plcc-runtime".into());
            }
            redirect(inner);
        }
    }
    let mut table: toml::Table = toml::from_slice(manifest).unwrap_or_default();
    redirect(&mut table);
    table.to_string().into_bytes()
}
