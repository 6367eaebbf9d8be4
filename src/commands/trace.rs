//! `trace`: records a run, and shows it as a tree, a page, a diagram, a derivation or JSON.

use super::run::{LimitFlags, Sources, wait_for};
use crate::output;
use crate::project::LanguageArg;
use crate::trace::{page, record};
use anyhow::{Context, Result, bail};
use plcc_pictures::trace::derivation::Derivation;
use plcc_pictures::trace::{Trace, Unfolded, View, diagram, tree};
use plcc_runtime::internal::console::Options;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

/// There is always a time limit, so that a program that never ends still gives its first steps.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    sources: Sources,
    /// Write a page that steps through the run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the diagram of one step
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// The step to draw, from 1 [default: the one with the most to show]
    #[arg(long, value_name = "N", requires = "svg")]
    step: Option<usize>,
    /// Draw every box of that step in full, and fold none
    #[arg(long, requires = "svg")]
    unfold: bool,
    /// Draw the run as an inference tree: in LaTeX for a .tex file, and otherwise in SVG
    #[arg(long, value_name = "FILE")]
    derivation: Option<PathBuf>,
    /// Show the bindings and fields that the language marks as plumbing
    #[arg(long)]
    plumbing: bool,
    /// Print the steps as JSON
    #[arg(long)]
    json: bool,
    /// Show steps that --json saved, and run nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["program", "language", "max_steps"])]
    load: Option<PathBuf>,
    /// Stop recording after this many steps
    #[arg(long, value_name = "N", default_value_t = record::DEFAULT_STEPS, value_parser = clap::value_parser!(u32).range(1..))]
    max_steps: u32,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let (trace, status) = match &args.load {
        Some(path) => {
            let read = std::fs::read(path).map_err(anyhow::Error::from).and_then(|bytes| Trace::read(&bytes));
            (read.with_context(|| format!("cannot read the trace {}", path.display()))?, ExitCode::SUCCESS)
        }
        None => record(&args.language, args.sources.options(), args.max_steps, &args.limits)?,
    };
    let view = View::new(&trace, args.plumbing);
    if args.json {
        writeln!(std::io::stdout(), "{}", serde_json::to_string(&trace)?)?;
    } else if args.html.is_none() && args.svg.is_none() && args.derivation.is_none() {
        tree::write(&view, &mut std::io::BufWriter::new(std::io::stdout()))?;
    }
    if let Some(path) = &args.html {
        output::write_result(path, "html", &page::page(&trace, 0, args.plumbing))?;
        output::note(format_args!("Wrote {} steps to {}", trace.steps.len(), path.display()));
    }
    if let Some(path) = &args.svg {
        let count = trace.steps.len();
        let step = args.step.unwrap_or_else(|| trace.fullest_step() + 1);
        if !(1..=count).contains(&step) {
            bail!("there is no step {step} to draw: the run has {count}");
        }
        let unfolded = if args.unfold { Unfolded::Everything } else { Unfolded::Nothing };
        output::write_result(path, "svg", &diagram::svg(&view, step - 1, unfolded))?;
        output::note(format_args!("Wrote step {step} of {count} to {}", path.display()));
    }
    if let Some(path) = &args.derivation {
        let derivation = Derivation::of(&view)?;
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("tex")) {
            output::write_result(path, "tex", &derivation.latex())?;
        } else {
            output::write_result(path, "svg", &derivation.svg())?;
        }
        output::note(format_args!("Wrote the derivation to {}", path.display()));
    }
    if let Some(notice) = trace.truncation_notice() {
        output::note(format_args!("note: {notice}"));
    }
    Ok(status)
}

fn record(
    language: &LanguageArg,
    sources: Options,
    max_steps: u32,
    limits: &LimitFlags,
) -> Result<(Trace, ExitCode)> {
    let options = Options {
        record_limit: max_steps as usize,
        time_limit: limits.time_limit.or(Some(DEFAULT_TIME_LIMIT)),
        memory_limit: limits.memory_limit,
        ..sources
    };
    record::record(&mut language.open()?, options, wait_for)
}
