//! The flags of an interpreter.

use lexopt::prelude::*;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

const HELP: &str = "\
Runs the programs in each FILE, or else those on standard input.

Options:
  -e, --eval PROGRAM      Run PROGRAM, after any files
  -n, --no-prompt         Never prompt
  -t, --trace             Print the parse trace on standard error
  -v, --verbose           Print the name of the source before each program
      --keep-going        Go on after an error
      --all-errors        After a syntax error, report the source's others too
      --time-limit SECS   End the run after this long
      --memory-limit MIB  End the run when it needs more memory than this
      --rep               Read standard input after the files too
      --prompt            Prompt even when standard input is not a terminal
  -h, --help              Print this help";

/// An interpreter's command-line options.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The files to read first.
    pub files: Vec<PathBuf>,
    /// The programs given with `-e`, which are read after the files.
    pub programs: Vec<String>,
    /// Read standard input last, even if there was another source.
    pub then_stdin: bool,
    /// Never prompt.
    pub no_prompt: bool,
    /// Prompt as PLCC does, even for a pipe.
    pub always_prompt: bool,
    /// Print the parse trace.
    pub trace: bool,
    /// Name the source before each program.
    pub verbose: bool,
    /// Go on after an error.
    pub keep_going: bool,
    /// After a syntax error, report the others in that source.
    pub all_errors: bool,
    /// The time limit for the whole run.
    pub time_limit: Option<Duration>,
    /// The memory limit in MiB, for the heap and the stack together.
    pub memory_limit: Option<usize>,
    /// Where a traced build writes its steps.
    pub record: Option<PathBuf>,
    /// The most steps that a traced build records.
    pub record_limit: usize,
}

impl Options {
    /// Reads the command line. After printing the help or a usage error, it fails with the exit status.
    pub(super) fn from_arguments() -> Result<Options, ExitCode> {
        let mut parser = lexopt::Parser::from_env();
        let usage = format!("Usage: {} [OPTIONS] [FILE]...", parser.bin_name().unwrap_or("interpreter"));
        match Options::parse(&mut parser) {
            Ok(Some(options)) => Ok(options),
            Ok(None) => {
                crate::output::print(format_args!("{usage}\n\n{HELP}\n"));
                crate::output::flush();
                Err(ExitCode::SUCCESS)
            }
            Err(error) => {
                eprintln!("error: {error}\n\n{usage}\n\nFor more information, try '--help'.");
                Err(ExitCode::from(2))
            }
        }
    }

    /// Returns `None` if the help was asked for.
    fn parse(parser: &mut lexopt::Parser) -> Result<Option<Options>, lexopt::Error> {
        let mut options = Options::default();
        // So that `-e=?(1,2)` keeps its `=`.
        parser.set_short_equals(false);
        while let Some(argument) = parser.next()? {
            match argument {
                Value(file) => options.files.push(file.into()),
                Short('e') | Long("eval") => options.programs.push(parser.value()?.string()?),
                Short('n') | Long("no-prompt") => options.no_prompt = true,
                Short('t') | Long("trace") => options.trace = true,
                Short('v') | Long("verbose") => options.verbose = true,
                Long("keep-going") => options.keep_going = true,
                Long("all-errors") => options.all_errors = true,
                Long("time-limit") => {
                    options.time_limit = Some(parser.value()?.parse_with(Options::seconds)?)
                }
                Long("memory-limit") => options.memory_limit = Some(parser.value()?.parse()?),
                Long("rep") => options.then_stdin = true,
                Long("prompt") => options.always_prompt = true,
                Long("record") => options.record = Some(parser.value()?.into()),
                Long("record-limit") => options.record_limit = parser.value()?.parse()?,
                Short('h') | Long("help") => return Ok(None),
                _ => return Err(argument.unexpected()),
            }
        }
        Ok(Some(options))
    }

    /// Parses a time limit, given in seconds.
    pub fn seconds(text: &str) -> Result<Duration, &'static str> {
        let duration = text.parse().ok().and_then(|secs| Duration::try_from_secs_f64(secs).ok());
        duration.filter(|limit| !limit.is_zero()).ok_or("expected a positive number of seconds")
    }

    /// The command line that asks an interpreter for these options.
    pub fn to_arguments(&self) -> Vec<std::ffi::OsString> {
        let switches = [
            (self.then_stdin, "--rep"),
            (self.no_prompt, "-n"),
            (self.always_prompt, "--prompt"),
            (self.trace, "-t"),
            (self.verbose, "-v"),
            (self.keep_going, "--keep-going"),
            (self.all_errors, "--all-errors"),
        ];
        let mut arguments: Vec<std::ffi::OsString> =
            switches.into_iter().filter(|(on, _)| *on).map(|(_, flag)| flag.into()).collect();
        arguments.extend(self.programs.iter().map(|program| format!("--eval={program}").into()));
        if let Some(limit) = self.time_limit {
            arguments.push(format!("--time-limit={}", limit.as_secs_f64()).into());
        }
        if let Some(limit) = self.memory_limit {
            arguments.push(format!("--memory-limit={limit}").into());
        }
        if let Some(path) = &self.record {
            let limit = format!("--record-limit={}", self.record_limit);
            arguments.extend(["--record".into(), path.into(), limit.into()]);
        }
        arguments.push("--".into());
        arguments.extend(self.files.iter().map(Into::into));
        arguments
    }
}
