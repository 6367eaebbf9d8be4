//! `test`: runs each `.input` and compares what it prints with the `.expected` beside it.

use super::run::Optimisation;
use crate::cases::{self, Case, CaseLimits, CaseRunner};
use crate::project::{LanguageArg, Project, Report};
use crate::{cache, grade, output, watch};
use anyhow::{Result, bail};
use clap::builder::styling::{AnsiColor, Style};
use plcc_generator::Depth;
use plcc_generator::files::Origin;
use plcc_runtime::internal::console::Options;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

const GOOD: Style = AnsiColor::Green.on_default();
const BAD: Style = AnsiColor::Red.on_default();

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    /// Take the cases from this folder, and not from the language's `tests`
    #[arg(long, value_name = "DIR")]
    cases: Option<PathBuf>,
    /// Write what each case prints to its .expected file
    #[arg(long)]
    bless: bool,
    /// Fail a case after this many seconds
    #[arg(long, value_name = "SECS", default_value = "10", value_parser = Options::seconds)]
    time_limit: Duration,
    /// Fail a case that needs more memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<usize>,
    #[command(flatten)]
    optimisation: Optimisation,
    /// Run again whenever the spec, an include or a case changes
    #[arg(long, conflicts_with = "bless")]
    watch: bool,
    /// Only build, and print the interpreter's path if there is one. This is how `grade` builds
    #[arg(long, hide = true)]
    build_only: bool,
    /// Only print, as JSON, which files the spec reads. This is for `grade` too
    #[arg(long, hide = true)]
    list_inputs: bool,
}

impl Args {
    fn folder(&self, project: &Project) -> Origin {
        self.cases.clone().map_or_else(|| project.origin.folder().join("tests"), Origin::Disk)
    }

    fn watched_paths(&self) -> Result<Vec<PathBuf>> {
        let project = self.language.open()?;
        let mut paths = watch::language_paths(&project);
        if let Origin::Disk(folder) = self.folder(&project) {
            paths.push(folder);
        }
        Ok(paths)
    }

    /// Builds the interpreter. A language with no rules has none, and is tested by what `scan` prints.
    fn interpreter(&self, project: &mut Project) -> Result<Option<PathBuf>> {
        if project.spec().is_some_and(|spec| spec.rules.is_empty()) {
            project.check(Depth::Tokens)?;
            project.report();
            return Ok(None);
        }
        cache::interpreter(project, self.optimisation.profile()).map(Some)
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    if args.watch {
        return watch::rerun(|| args.watched_paths());
    }
    let mut project = args.language.open()?;
    let mut out = output::stdout();
    if args.list_inputs {
        serde_json::to_writer(out, &grade::Inputs::of(&project))?;
        return Ok(ExitCode::SUCCESS);
    }
    if args.build_only {
        write!(out, "{}", args.interpreter(&mut project)?.unwrap_or_default().display())?;
        return Ok(ExitCode::SUCCESS);
    }
    let folder = args.folder(&project);
    let cases = cases::load(&folder, args.language.deny_warnings)?;
    let blessed_folder = match &folder {
        Origin::Bundled(_) if args.bless => {
            bail!("the tests of a bundled language cannot be changed; make a variant with `plcc-rs new`")
        }
        Origin::Disk(folder) if args.bless => Some(folder),
        _ => None,
    };
    let runner = CaseRunner {
        language: args.language.language.clone(),
        notation: args.language.notation,
        interpreter: args.interpreter(&mut project)?,
        limits: CaseLimits { time: args.time_limit, mebibytes: args.memory_limit },
        folder: None,
    };
    let mut failed = 0;
    for case in &cases {
        let Case { name, .. } = case;
        let failure = match (runner.run(case)?, blessed_folder) {
            (Err(why), _) => why,
            (Ok(printed), _) if case.accepts(&printed) => {
                writeln!(out, "{GOOD}ok{GOOD:#}      {name}")?;
                continue;
            }
            (Ok(printed), Some(folder)) => {
                output::write_file(&folder.join(case.expected_path()), case.as_expected(&printed))?;
                writeln!(out, "blessed {name}")?;
                continue;
            }
            (Ok(printed), None) if case.expected.is_some() => coloured(&case.diff(&printed)),
            (Ok(printed), None) => {
                format!("there is no {name}.expected; --bless writes it\n{}", coloured(&case.diff(&printed)))
            }
        };
        failed += 1;
        writeln!(out, "{BAD}FAILED{BAD:#}  {name}\n{}", failure.trim_end())?;
    }
    writeln!(out, "{} passed, {failed} failed", cases.len() - failed)?;
    Ok(ExitCode::from(u8::from(failed > 0)))
}

fn coloured(diff: &str) -> String {
    let lines = diff.lines().map(|line| match line.chars().next() {
        Some('-') => format!("  {BAD}{line}{BAD:#}\n"),
        Some('+') => format!("  {GOOD}{line}{GOOD:#}\n"),
        _ => format!("  {line}\n"),
    });
    lines.collect()
}
