//! Runs one case in a process of its own.

use super::{Case, excerpt, one_line};
use crate::process::{self, End, Finished, MAX_OUTPUT_BYTES};
use anyhow::{Context, Result};
use plcc_generator::spec::Dialect;
use plcc_runtime::internal::console::Options;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// An interpreter enforces the time limit itself. If it fails to, it is killed this much later.
const GRACE: Duration = Duration::from_secs(2);

/// What an error says if it comes from a panic or a `todo!()`, from a gap in a hand-out, or from one that
/// `port` left.
const UNFINISHED_CODE: [&str; 3] =
    [": the semantics panicked: ", " is not written yet", " is not ported yet"];

#[derive(Clone, Copy)]
pub struct CaseLimits {
    pub time: Duration,
    pub mebibytes: Option<usize>,
}

pub struct CaseRunner {
    /// The language, as a command line would name it.
    pub language: PathBuf,
    pub notation: Option<Dialect>,
    /// `None` for a language with no grammar rules, which is tested by what `scan` prints.
    pub interpreter: Option<PathBuf>,
    pub limits: CaseLimits,
    /// Where to run, if not in the current folder.
    pub folder: Option<PathBuf>,
}

/// The parts of a run's output that are compared with the `.expected`.
pub struct Printed {
    pub output: String,
    /// The first line of each error.
    pub errors: String,
}

impl CaseRunner {
    fn command(&self) -> Result<Command> {
        let Some(interpreter) = &self.interpreter else {
            let mut scan = Command::new(std::env::current_exe()?);
            scan.arg("scan");
            if let Some(notation) = self.notation {
                scan.arg(format!("--notation={}", notation.name()));
            }
            scan.arg("--").arg(&self.language);
            return Ok(scan);
        };
        let CaseLimits { time, mebibytes } = self.limits;
        let mut command = Command::new(interpreter);
        command.args(
            Options { time_limit: Some(time), memory_limit: mebibytes, ..Options::default() }.to_arguments(),
        );
        Ok(command)
    }

    /// Returns what the case printed, or in the inner `Err` why it did not finish. The outer `Err` means
    /// that it could not be run at all.
    pub fn run(&self, case: &Case) -> Result<Result<Printed, String>> {
        let mut command = self.command()?;
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        // The program comes on standard input, unless the case has a `.stdin` file.
        let mut stdin = tempfile::tempfile()?;
        let mut program = tempfile::NamedTempFile::new()?;
        stdin.write_all(case.stdin.as_ref().unwrap_or(&case.program))?;
        stdin.rewind()?;
        if case.stdin.is_some() {
            program.write_all(&case.program)?;
            command.arg(program.path());
        }
        let time = self.limits.time;
        let Finished { end, stdout, stderr } =
            process::run_in_group(&mut command, stdin, time.saturating_add(GRACE))
                .context("cannot run the interpreter")?;
        let errors = || stderr.lines().filter(|line| line.starts_with("%%% "));
        let limit = errors().find(|line| line.contains(" limit of ") && line.ends_with(" exceeded"));
        if case.before_any_error().is_some()
            && let Some(line) = errors().find(|line| UNFINISHED_CODE.iter().any(|sign| line.contains(sign)))
        {
            return Ok(Err(format!(
                "an error is expected, and a panic or a gap is not one\n{}",
                one_line(line)
            )));
        }
        Ok(match (end, limit) {
            (End::TooMuchOutput, _) => Err(format!("it printed more than {} MiB", MAX_OUTPUT_BYTES >> 20)),
            (_, Some(limit)) => Err(one_line(limit)),
            (End::OutOfTime, _) => Err(format!("time limit of {} s exceeded", time.as_secs_f64())),
            (End::Exited(status), _) if !matches!(status.code(), Some(0 | 1)) => {
                Err(format!("the interpreter ended with {status}\n{}", excerpt(&stderr)))
            }
            _ => Ok(Printed { output: stdout, errors: errors().map(|line| format!("{line}\n")).collect() }),
        })
    }
}
