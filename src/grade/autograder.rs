//! The files of a Gradescope autograder: two scripts, the assignment, and the sources of this tool.

use super::{Assignment, Snapshot};
use crate::{cases, output, project};
use anyhow::{Result, bail};
use plcc_generator::files::Origin;
use std::path::{Path, PathBuf};
use std::time::Duration;

const SCRIPTS: [(&str, &str); 2] =
    [("setup.sh", include_str!("setup.sh")), ("run_autograder", include_str!("run_autograder"))];
/// What `cargo install` needs of a checkout. Cargo reads every member of the workspace, even those it
/// does not build.
const TOOL_FILES: [&str; 4] = ["Cargo.toml", "Cargo.lock", "README.md", "build.rs"];
const TOOL_FOLDERS: [&str; 9] =
    ["benches", "docs", "examples", "generator", "languages", "pictures", "runtime", "src", "tests/host"];

/// Gradescope ends a run after 10 minutes, unless the teacher allows more. This leaves a minute to start
/// up and to write the results.
const DEFAULT_TOTAL_LIMIT: Duration = Duration::from_secs(540);

type Files = Vec<(PathBuf, Vec<u8>)>;

pub fn write(assignment: &Assignment, tool_source: Option<&Path>, folder: &Path) -> Result<()> {
    let mut files = tool_sources(tool_source.unwrap_or(Path::new(env!("CARGO_MANIFEST_DIR"))))?;
    files.extend(in_folder("cases", cases::files(&Origin::Disk(assignment.cases.clone()))?));
    let Assignment { limits, build_limit, budget, .. } = assignment;
    let mut flags = vec![format!("--time-limit={}", limits.time.as_secs_f64())];
    if let Some(limit) = limits.mebibytes {
        flags.push(format!("--memory-limit={limit}"));
    }
    flags.push(format!("--build-limit={}", build_limit.as_secs_f64()));
    let total_limit = assignment.total_limit.unwrap_or(DEFAULT_TOTAL_LIMIT);
    flags.push(format!("--total-limit={}", total_limit.as_secs_f64()));
    warn_if_limits_exceed(assignment, total_limit);
    // Adds a language's files to the autograder in the folder `role`, and returns the path of its spec.
    let mut add_language = |role: &str, language: Snapshot| {
        let spec =
            format!("{role}/{}", language.spec.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        files.extend(in_folder(role, language.files));
        spec
    };
    let base = assignment.base.clone().map(|base| add_language("base", base));
    let model = match assignment.model.as_deref().map(project::open).transpose()? {
        Some(model) if matches!(model.origin, Origin::Bundled(_)) => Some(model.name()),
        Some(model) => {
            let origin = model.origin.clone();
            let mut copy = Snapshot::of(model)?;
            for name in ["tests", "examples"] {
                copy.add_programs(&origin, name)?;
            }
            Some(add_language("model", copy))
        }
        None => None,
    };
    if let Some(spec) = &base {
        flags.push(format!("--base={}", quoted(spec)));
    }
    if let Some(spec) = &model {
        flags.push(format!("--model={} --budget={}", quoted(spec), budget.as_secs_f64()));
    }
    // `setup.sh` grades this language once, to fill the cache. It creates `sample` itself.
    let sample = quoted(&base.or(model).unwrap_or("sample".to_owned()));
    for (name, script) in SCRIPTS {
        // A checkout on Windows may have changed the line endings.
        let script =
            script.replace("\r\n", "\n").replace("SAMPLE", &sample).replace("FLAGS", &flags.join(" "));
        files.push((name.into(), script.into()));
    }
    output::create_files(folder, &files)?;
    Ok(SCRIPTS.iter().try_for_each(|(name, _)| output::make_executable(&folder.join(name)))?)
}

fn warn_if_limits_exceed(assignment: &Assignment, total_limit: Duration) {
    let count = assignment.suite.0.len();
    let needed = assignment.build_limit.as_secs_f64() + count as f64 * assignment.limits.time.as_secs_f64();
    if needed > total_limit.as_secs_f64() {
        output::note(format_args!(
            "warning: the limits for a build and {count} cases add up to {needed} s, and Gradescope's timeout leaves {} s, so a slow submission's last cases may not be run\n  help: lower --time-limit, or raise the timeout on Gradescope and give --total-limit a minute less than it",
            total_limit.as_secs_f64()
        ));
    }
}

/// The sources of plcc-rs. The autograder installs the teacher's own version, so that Gradescope's scores
/// are the same as the teacher's.
fn tool_sources(source: &Path) -> Result<Files> {
    if !source.join("src/grade/run_autograder").exists() {
        bail!(
            "the autograder carries the sources of plcc-rs, and they are not in {}\n  help: name a checkout with --tool-source",
            source.display()
        );
    }
    let mut files = Files::new();
    let roots = TOOL_FILES.iter().chain(&TOOL_FOLDERS).map(|name| source.join(name));
    // Some may be missing: a package from a registry does not hold the workspace's other crates.
    for root in roots.filter(|root| root.exists()) {
        let is_source = |entry: &walkdir::DirEntry| {
            !cases::is_clutter(entry.file_name()) && entry.file_name() != "target"
        };
        for entry in walkdir::WalkDir::new(root).into_iter().filter_entry(is_source) {
            let path = entry?.into_path();
            if path.is_file() {
                files.push((Path::new("plcc-rs").join(path.strip_prefix(source)?), std::fs::read(&path)?));
            }
        }
    }
    Ok(files)
}

fn in_folder(folder: &str, files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Files {
    files.into_iter().map(|(path, bytes)| (Path::new(folder).join(path), bytes)).collect()
}

/// Quotes the text as one word of a shell script.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
