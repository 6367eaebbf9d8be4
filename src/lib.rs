//! Generates a PLCC language into your own crate.
//!
//! Call [`generate`] from `build.rs`, and declare the module with
//! `plcc_runtime::include_language!`. The command-line tool is this package's binary.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

use plcc_generator::Project;
use plcc_generator::emit::{self, Profile};
use plcc_generator::files::{Bundle, Files, Origin};
use plcc_generator::names::NameAllocator;
use std::path::Path;
use std::{fmt, fs};

/// The bundled languages, for the tool.
#[doc(hidden)]
pub static BUNDLE: Bundle = include!(concat!(env!("OUT_DIR"), "/languages.rs"));

/// Why a language could not be generated. It prints as the tool's messages do.
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A build script's `main` prints its error with `Debug`, so this gives the readable messages too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the spec has errors\n{self}")
    }
}

impl std::error::Error for Error {}

/// Generates a language into Cargo's `OUT_DIR`, and has Cargo run the build script again when
/// any file of the spec changes.
///
/// `language` is a folder or a spec file, from the root of the package, or a bundled name. The
/// module takes its name in snake case: `calc` for `"languages/Calc"`, and `v6` for `"V6"`.
///
/// ```
/// # let out = std::env::temp_dir().join(format!("plcc-rs-doc-{}", std::process::id()));
/// # unsafe { std::env::set_var("OUT_DIR", &out) };
/// // In build.rs:
/// plcc_rs::generate("V6")?;
/// # assert!(out.join("plcc/v6/parser.rs").exists());
/// # std::fs::remove_dir_all(out).unwrap();
/// # Ok::<(), plcc_rs::Error>(())
/// ```
pub fn generate(language: impl AsRef<Path>) -> Result<(), Error> {
    let language = language.as_ref();
    let out = std::env::var_os("OUT_DIR")
        .ok_or_else(|| Error("OUT_DIR is not set; call this from build.rs".into()))?;
    let origin = Origin::find(language, BUNDLE)
        .ok_or_else(|| Error(format!("there is no spec at {}", language.display())))?;
    let folder =
        Path::new(&out).join("plcc").join(NameAllocator::default().claim_module(&origin.language_name()));
    plcc_generator::on_large_stack(|| write_modules(&origin, &folder))
}

fn write_modules(origin: &Origin, folder: &Path) -> Result<(), Error> {
    let mut project = Project::load(origin.clone(), Files::new(BUNDLE));
    let language = project.runnable();
    let Project { files, diagnostics, .. } = project;
    println!("cargo::rerun-if-changed=build.rs");
    for path in files.watched_paths() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let report = diagnostics.render(&files, false);
    let Some(language) = language else {
        return Err(Error(report));
    };
    for line in report.lines() {
        println!("cargo::warning={line}");
    }
    // The release profile makes specialised copies of methods. They take time to compile, and pay off
    // only if the compiler optimises.
    let profile = match std::env::var("OPT_LEVEL").as_deref() {
        Ok("2" | "3") => Profile::Release,
        Ok("0") => Profile::Unoptimised,
        _ => Profile::Default,
    };
    for module in emit::modules(&language, &files, profile) {
        let path = folder.join(&module.path);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, module.with_spec_lines(&files)));
        written.map_err(|error| Error(format!("cannot write {}: {error}", path.display())))?;
    }
    Ok(())
}
