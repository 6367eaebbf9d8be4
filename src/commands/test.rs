//! `test`: runs each `.input` and compares what it prints with the `.expected` beside it.

use super::run::Optimisation;
use crate::project::{LanguageArg, Project, Report, read_tree};
use crate::{cache, output, watch};
use anyhow::{Result, bail};
use clap::builder::styling::{AnsiColor, Style};
use plcc_generator::files::Origin;
use plcc_runtime::internal::console::Options;
use plcc_runtime::internal::decode;
use similar::TextDiff;
use std::collections::HashMap;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

const MAX_OUTPUT_BYTES: u64 = 16 << 20;
const MAX_DIFF_LINES: usize = 60;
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
}

impl Args {
    fn folder(&self, project: &Project) -> Origin {
        self.cases.clone().map_or_else(|| project.origin.folder().join("tests"), Origin::Disk)
    }

    fn watched_paths(&self) -> Result<Vec<PathBuf>> {
        let project = self.language.open()?;
        let mut paths: Vec<PathBuf> = project.files.watched_paths().map(Path::to_owned).collect();
        if let Origin::Disk(folder) = self.folder(&project) {
            paths.push(folder);
        }
        Ok(paths)
    }

    /// A language with no rules is tested by what `scan` prints.
    fn command(&self, project: &mut Project) -> Result<Command> {
        if project.spec().is_some_and(|spec| spec.rules.is_empty()) {
            project.check(plcc_generator::Depth::Tokens)?;
            let mut scan = Command::new(std::env::current_exe()?);
            scan.args(["scan", "--"]).arg(&self.language.language);
            return Ok(scan);
        }
        let mut interpreter = Command::new(cache::interpreter(project, self.optimisation.profile())?);
        let limits = Options {
            time_limit: Some(self.time_limit),
            memory_limit: self.memory_limit,
            ..Options::default()
        };
        interpreter.args(limits.to_arguments());
        Ok(interpreter)
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    if args.watch {
        return watch::rerun(|| args.watched_paths());
    }
    let mut project = args.language.open()?;
    let folder = args.folder(&project);
    let files = read_tree(&folder)?;
    let cases: Vec<_> =
        files.iter().filter(|(path, _)| path.extension().is_some_and(|it| it == "input")).collect();
    if cases.is_empty() {
        bail!(
            "there is no .input file under {folder}\n  help: put a program in tests/NAME.input, then run `plcc-rs test --bless`"
        );
    }
    let blessed_folder = match &folder {
        Origin::Bundled(_) if args.bless => {
            bail!("the tests of a bundled language cannot be changed; make a variant with `plcc-rs new`")
        }
        Origin::Disk(folder) if args.bless => Some(folder),
        _ => None,
    };
    let contents: HashMap<&Path, &[u8]> =
        files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice())).collect();
    let (mut command, mut out, mut failed) = (args.command(&mut project)?, output::stdout(), 0);
    for (path, input) in &cases {
        let (name, expected_path) =
            (path.with_extension("").display().to_string(), path.with_extension("expected"));
        let expected = contents.get(expected_path.as_path()).map(|bytes| decode(bytes));
        let fault = match (run_case(&mut command, input)?, blessed_folder) {
            (Err(why), _) => why,
            (Ok(actual), _)
                if expected
                    .as_ref()
                    .is_some_and(|it| it.trim_end() == decode(actual.as_bytes()).trim_end()) =>
            {
                writeln!(out, "{GOOD}ok{GOOD:#}      {name}")?;
                continue;
            }
            (Ok(actual), Some(folder)) => {
                output::write_file(&folder.join(&expected_path), actual)?;
                writeln!(out, "blessed {name}")?;
                continue;
            }
            (Ok(actual), None) => match expected {
                Some(expected) => diff(&expected, &actual),
                None => format!(
                    "there is no {}; --bless writes it\n{}",
                    expected_path.display(),
                    diff("", &actual)
                ),
            },
        };
        failed += 1;
        writeln!(out, "{BAD}FAILED{BAD:#}  {name}\n{}", fault.trim_end())?;
    }
    writeln!(out, "{} passed, {failed} failed", cases.len() - failed)?;
    Ok(ExitCode::from(u8::from(failed > 0)))
}

/// Gives standard output and then the first line of any error, or else why the case did not finish.
fn run_case(command: &mut Command, input: &[u8]) -> Result<Result<String, String>> {
    let (mut stdin, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(input)?;
    stdin.rewind()?;
    let mut child = command.stdin(stdin).stdout(Stdio::piped()).stderr(stderr.try_clone()?).spawn()?;
    let (mut printed, mut complaints) = (Vec::new(), Vec::new());
    if let Some(stdout) = child.stdout.take() {
        // Closing the pipe then ends a program that prints without end.
        stdout.take(MAX_OUTPUT_BYTES).read_to_end(&mut printed)?;
    }
    let status = child.wait()?;
    stderr.rewind()?;
    stderr.take(MAX_OUTPUT_BYTES).read_to_end(&mut complaints)?;
    let (mut actual, complaints) =
        (String::from_utf8_lossy(&printed).into_owned(), String::from_utf8_lossy(&complaints));
    let errors = || complaints.lines().filter(|line| line.starts_with("%%% "));
    if printed.len() as u64 == MAX_OUTPUT_BYTES {
        return Ok(Err(format!("it printed more than {} MiB", MAX_OUTPUT_BYTES >> 20)));
    }
    if let Some(limit) = errors().find(|line| line.contains(" limit of ") && line.ends_with(" exceeded")) {
        return Ok(Err(limit.to_owned()));
    }
    if !matches!(status.code(), Some(0 | 1)) {
        return Ok(Err(format!("the interpreter ended with {status}\n{complaints}")));
    }
    actual.extend(errors().map(|line| format!("{line}\n")));
    Ok(Ok(actual))
}

fn diff(expected: &str, actual: &str) -> String {
    let (expected, actual) = (decode(expected.trim_end().as_bytes()), decode(actual.trim_end().as_bytes()));
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&expected, &actual);
    let text = diff.unified_diff().header("expected", "actual").to_string();
    let coloured = text.lines().take(MAX_DIFF_LINES).map(|line| match line.chars().next() {
        Some('-') => format!("  {BAD}{line}{BAD:#}\n"),
        Some('+') => format!("  {GOOD}{line}{GOOD:#}\n"),
        _ => format!("  {line}\n"),
    });
    coloured.chain(text.lines().nth(MAX_DIFF_LINES).map(|_| "  ...\n".to_owned())).collect()
}
