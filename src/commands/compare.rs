//! `compare`: searches for a program on which two languages differ.

use super::run::Optimisation;
use crate::cases::one_line;
use crate::compare::{Effort, Finding, ModelLanguage, OtherLanguage, Progress, SearchReport, page, variants};
use crate::{cache, output, project};
use anyhow::{Result, bail};
use plcc_runtime::internal::console::Options;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

const MAX_LISTED: usize = 12;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  plcc-rs compare V4 mine\n  plcc-rs compare solution mine --save mine/tests/found.input --html found.html\n\nThe exit status is 1 if a program is found, and 0 if not."
)]
pub struct Args {
    /// The language that is right
    model: PathBuf,
    /// The language to check
    other: PathBuf,
    /// Another seed tries other programs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Give up after this many seconds of searching
    #[arg(long, value_name = "SECS", default_value = "20", value_parser = Options::seconds)]
    budget: Duration,
    /// Give up after this many programs, which is the same on every machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    tries: Option<u32>,
    /// Write the program to a new file; NAME.input gets a NAME.expected too, which makes a test case
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Write a page with both traces side by side
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Name the mistake, if OTHER behaves as one of the wrong variants in this folder does
    #[arg(long, value_name = "DIR")]
    like: Option<PathBuf>,
    // Applies only to OTHER. The model always gets a special build, which records code coverage.
    #[command(flatten)]
    optimisation: Optimisation,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut model_project = project::open(&args.model)?;
    let mut other_project = project::open(&args.other)?;
    let known_variants = args.like.as_deref().map(variants::in_folder).transpose()?;
    let model = ModelLanguage::new(&mut model_project)?;
    let other = OtherLanguage::build(&mut other_project, args.optimisation.profile())?;
    let names = match [model_project.name(), other_project.name()] {
        [model, other] if model == other => ["the model".to_owned(), "the other".to_owned()],
        names => names.map(|name| one_line(&name)),
    };
    let mut out = output::stdout();
    let differences = model.grammar_differences(&other);
    if differences.iter().any(|lines| !lines.is_empty()) {
        writeln!(out, "The grammars differ, so the search keeps to what {} accepts.", names[0])?;
        for (name, lines) in names.iter().zip(&differences) {
            write!(out, "{}", list(&format!("Only in {name}"), lines))?;
        }
    }
    let effort = Effort { seed: args.seed, budget: args.budget, tries: args.tries.map(|it| it as usize) };
    let spinner = cache::progress::spinner("Searching".to_owned());
    let show_progress = |Progress { tried, finished, is_shrinking }| {
        spinner.set_message(if is_shrinking {
            "Shrinking a program that shows a difference".to_owned()
        } else {
            format!("Searching: {tried} programs tried, {finished} ran to a value")
        });
    };
    let report = model.compare(&other, &effort, &show_progress)?;
    drop(spinner);
    let Some(finding) = &report.finding else {
        write!(out, "{}", nothing_found(&report))?;
        return Ok(ExitCode::SUCCESS);
    };
    write!(out, "{}", finding.describe(&names[0], &names[1]))?;
    output::note(format_args!("Found after trying {} programs", report.progress.tried));
    if let Some(path) = &args.save {
        save(path, finding)?;
    }
    if let Some(path) = &args.html {
        output::write_result(
            path,
            "html",
            &page::page(finding, [(&model_project, &names[0]), (&other_project, &names[1])])?,
        )?;
        output::note(format_args!("Wrote both traces to {}", path.display()));
    }
    if let Some(known_variants) = known_variants {
        let matches = variants::matches(&model, &known_variants, &other, finding, &effort)?;
        for (name, sentence) in &matches {
            writeln!(out, "It behaves as {} does: {sentence}", one_line(name))?;
        }
        if matches.is_empty() {
            writeln!(out, "It behaves as none of the known variants does.")?;
        }
    }
    Ok(ExitCode::FAILURE)
}

fn nothing_found(report: &SearchReport) -> String {
    let Progress { tried, finished, .. } = report.progress;
    let rules = match &report.unreached_rules[..] {
        [] => "Every rule was reached.\n".to_owned(),
        rules => list("No run reached these rules", rules),
    };
    let mut thin = list("The model's code that differs was not fully tested", &report.thin_spots);
    if !thin.is_empty() {
        thin += "An example that does this, in the model's `tests` or `examples`, would help, unless that code runs only at a limit on time or memory.\n";
    }
    format!("{thin}No difference found in {tried} programs, of which {finished} ran to a value.\n{rules}")
        + &list("No run reached this code of the model", &report.unreached_code)
}

/// A title and the first lines under it, or nothing if there are no lines.
fn list(title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let mut text = format!("{title}:\n");
    for line in lines.iter().take(MAX_LISTED) {
        text += &format!("    {}\n", one_line(line));
    }
    if lines.len() > MAX_LISTED {
        text += &format!("    and {} more\n", lines.len() - MAX_LISTED);
    }
    text
}

/// Writes the finding, unless that would overwrite other contents. A program cannot carry the tool's
/// mark, so an earlier finding cannot be told from a file of the user's.
fn save(path: &Path, finding: &Finding) -> Result<()> {
    let mut files = vec![(path.to_owned(), finding.program.clone())];
    if path.extension().is_some_and(|it| it == "input") {
        files.push((path.with_extension("expected"), finding.expected()));
    }
    for (path, contents) in &files {
        let would_be_lost = |old: Vec<u8>| !old.is_empty() && old != contents.as_bytes();
        if path.is_file() && std::fs::read(path).map_or(true, would_be_lost) {
            bail!("{} exists already, so nothing was saved; choose another name", path.display());
        }
    }
    for (path, contents) in &files {
        output::write_file(path, contents)?;
        output::note(format_args!("Wrote {}", path.display()));
    }
    Ok(())
}
