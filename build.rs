//! Embeds the bundled languages, the manual and the sources of two libraries, and writes a test for each language.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};
use walkdir::WalkDir;

/// Each file under `roots`, by its path from `base`, with `/` between the parts.
fn files(base: &Path, roots: &[&str]) -> io::Result<Vec<(String, PathBuf)>> {
    let mut found = Vec::new();
    for root in roots.iter().map(|root| base.join(root)) {
        println!("cargo::rerun-if-changed={}", root.display());
        for entry in WalkDir::new(root).sort_by_file_name() {
            let path = entry?.into_path();
            let name =
                path.strip_prefix(base).map_err(io::Error::other)?.to_string_lossy().replace('\\', "/");
            if path.is_file() && !name.contains("/.") {
                found.push((name, path));
            }
        }
    }
    Ok(found)
}

fn table(files: &[(String, PathBuf)]) -> String {
    let rows = files.iter().map(|(name, path)| format!("    ({name:?}, include_bytes!({path:?})),\n"));
    format!("&[\n{}]", rows.collect::<String>())
}

fn language_tests(languages: &[(String, PathBuf)]) -> String {
    let mut tests = String::new();
    for (folder, file) in languages.iter().filter_map(|(name, _)| name.split_once('/')) {
        if ["grammar", "spec", "spec.plcc"].contains(&file) {
            let name = folder.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_lowercase();
            _ = writeln!(tests, "#[test]\nfn language_{name}() {{\n    passes_its_tests({folder:?});\n}}");
        }
    }
    tests
}

fn main() -> io::Result<()> {
    let variable = |name: &str| {
        env::var_os(name).map(PathBuf::from).ok_or_else(|| io::Error::other(format!("{name} is not set")))
    };
    let (package, out) = (variable("CARGO_MANIFEST_DIR")?, variable("OUT_DIR")?);

    let languages = files(&package.join("languages"), &[""])?;
    fs::write(out.join("languages.rs"), table(&languages))?;
    fs::write(out.join("language_tests.rs"), language_tests(&languages))?;

    let mut pages = files(&package.join("docs"), &[""])?;
    pages.retain(|(name, _)| name.ends_with(".md"));
    fs::write(out.join("docs.rs"), table(&pages))?;

    let runtime = files(&variable("DEP_PLCC_RUNTIME_ROOT")?, &["Cargo.toml", "build.rs", "src"])?;
    fs::write(out.join("runtime.rs"), table(&runtime))?;
    // `plcc-pictures` is absent without the `cli` feature.
    let pictures = variable("DEP_PLCC_PICTURES_ROOT")
        .map_or(Ok(Vec::new()), |root| files(&root, &["Cargo.toml", "build.rs", "src"]))?;
    fs::write(out.join("pictures.rs"), table(&pictures))?;
    let mut hasher = DefaultHasher::new();
    for (_, path) in runtime.iter().chain(&pictures).chain(&files(&package, &["Cargo.lock"])?) {
        fs::read(path)?.hash(&mut hasher);
    }
    println!("cargo::rustc-env=PLCC_RUNTIME_HASH={:016x}", hasher.finish());
    Ok(())
}
