//! `port`: the start of a Rust spec, from one in Java or Python.

use super::new::{extends_path, resolved};
use crate::cache::progress;
use crate::cures::Version;
use crate::cures::bodies::{self, Attempt, Function};
use crate::output;
use crate::project::{self, Project, Report};
use anyhow::{Context, Result, bail};
use plcc_generator::Depth;
use plcc_generator::advice::Adviser;
use plcc_generator::diagnostic::Severity;
use plcc_generator::files::{Files, Origin};
use plcc_generator::port::{self, Port};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The file that holds the new semantics.
const CODE: &str = "code";
const COMPILER_RUNS: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    /// A spec file, or a folder that holds one
    spec: PathBuf,
    /// Where to write the new spec
    dir: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = project::open(&args.spec)?;
    // The blocks of a variant are read as Rust, so only its tokens and rules can be free of errors.
    project.edited(&[]).check(Depth::Syntax)?;
    let language = project.analyse(Depth::Everything).context("the spec cannot be read")?;
    let is_variant = port::is_foreign_variant(&language, &project.files);
    if !is_variant && language.semantics.foreign.is_none() && !language.semantics.classes.is_empty() {
        bail!(
            "the semantics of {} are Rust already; `plcc-rs new DIR --from LANG --copy` makes a copy",
            project.name()
        );
    }
    let folder = resolved(&args.dir)?;
    let parents = language.spec.own().parents.iter().filter(|_| is_variant);
    let parents: Vec<String> =
        parents.map(|&it| extends_path(&language.spec.layers[it].origin, &folder)).collect();
    let new_port = || Port::new(&language, &project.files, &parents);
    let mut port = new_port();
    if language.grammar.nonterminals.is_empty() {
        output::create_files(&args.dir, &[("grammar", port.syntax)])?;
        return Ok(writeln!(output::stdout(), "Wrote {}.", args.dir.display())?);
    }
    let grammar = format!("{}%\n#include {CODE}\n", port.syntax);
    output::create_files(&args.dir, &[("grammar", grammar), (CODE, gaps_only(new_port()).code(true).0)])?;
    let spinner = progress::spinner("Translating".to_owned());
    let translated = translate(&mut port, &folder);
    drop(spinner);
    if let Err(error) = translated {
        output::note(format!("No method was translated: {error:#}"));
        port = gaps_only(new_port());
    }
    let code = port.code(true).0;
    output::write_file(&folder.join(CODE), &code)?;
    let methods: Vec<bool> =
        port.pieces().filter(|(_, it)| it.method.is_some()).map(|(_, it)| it.translation.is_some()).collect();
    let marked = code.lines().skip(1).filter(|line| line.contains(port::MARK)).count();
    Ok(writeln!(
        output::stdout(),
        "Wrote {}, with {} of {} methods translated. {marked} {} marked {}.",
        args.dir.display(),
        methods.iter().filter(|is_done| **is_done).count(),
        methods.len(),
        if marked == 1 { "place is" } else { "places are" },
        port::MARK
    )?)
}

fn gaps_only(mut port: Port) -> Port {
    port.pieces().for_each(|(_, piece)| piece.translation = None);
    port
}

/// The new spec in `folder`, with `code` as its semantics.
fn load(folder: &Path, code: String) -> Project {
    let mut files = Files::new(plcc_rs::BUNDLE);
    files.unsaved.insert(Origin::Disk(folder.join(CODE)), code);
    Project::load(Origin::Disk(folder.join("grammar")), files)
}

/// Translates the fields, and then the methods, which may use them. Only what builds is kept.
fn translate(port: &mut Port, folder: &Path) -> Result<()> {
    let mut project = load(folder, port.code(false).0);
    let language = project.analyse(Depth::Everything).context("the new spec cannot be read")?;
    let adviser = Adviser::new(language.analysed(&project.files));
    for (class, field) in port.pieces().filter(|(_, it)| it.method.is_none() && it.java.is_some()) {
        field.translation = field.translated(&adviser, &language, class);
    }
    let gaps = keep_what_builds(port, folder, false)?;

    let language = gaps.language.as_ref().context("the new spec cannot be read")?;
    let adviser = Adviser::new(language.analysed(&gaps.project.files));
    let functions = Function::all(&gaps);
    let (mut methods, mut starts) = (Vec::new(), Vec::new());
    for (class, piece) in port.pieces() {
        let Some((name, _)) = &piece.method else { continue };
        let function =
            functions.iter().find(|it| it.class == class && gaps.project.files.text(it.name) == name);
        if let Some((function, body)) = function.zip(piece.translated(&adviser, language, class)) {
            starts.push((function, vec![Attempt::new(body)]));
            methods.push(piece);
        }
    }
    let found = bodies::search(&gaps.project, starts, &mut { COMPILER_RUNS })?;
    for (method, attempt) in methods.into_iter().zip(found) {
        method.translation = attempt.filter(|it| !it.is_guess).map(|it| it.body);
    }
    keep_what_builds(port, folder, true).map(drop)
}

/// Takes back the translation of each piece that has an error, or a warning that calls for a cure, until
/// the spec builds.
fn keep_what_builds(port: &mut Port, folder: &Path, is_finished: bool) -> Result<Version> {
    loop {
        let (code, ranges) = port.code(is_finished);
        let version = Version::of(load(folder, code))?;
        let offsets = offsets_of_faults(&version.project, &folder.join(CODE));
        let mut has_changed = false;
        for ((_, piece), range) in port.pieces().zip(ranges) {
            if offsets.iter().any(|offset| range.contains(offset)) {
                has_changed |= piece.translation.take().is_some();
            }
        }
        if !has_changed {
            if let Some(error) = version.diagnostics(Severity::Error).next() {
                bail!(
                    "the new spec has an error of its own, which `plcc-rs check --rust` shows: {}",
                    error.message
                );
            }
            return Ok(version);
        }
    }
}

/// Where in `file` the errors point, and the warnings that call for a cure.
fn offsets_of_faults(project: &Project, file: &Path) -> Vec<usize> {
    let mut offsets = Vec::new();
    for fault in project.diagnostics.all() {
        if fault.severity == Severity::Warning && fault.proposals.is_empty() {
            continue;
        }
        for (place, _) in &fault.labels {
            if project.files.all()[place.file].origin.canonical() == Origin::Disk(file.to_owned()) {
                offsets.push(place.start);
            }
        }
    }
    offsets
}
