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

/// What to read, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Read first.
    pub files: Vec<PathBuf>,
    /// Read after the files.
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
    /// For the whole run.
    pub time_limit: Option<Duration>,
    /// In MiB, for the heap and the stack together.
    pub memory_limit: Option<usize>,
    /// Where a traced build writes its steps.
    pub record: Option<PathBuf>,
    /// How many steps it records.
    pub record_limit: usize,
}

impl Options {
    /// Reads the command line, or says why the process should end now.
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

    /// Reads a time limit.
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
        let switches = switches.into_iter().filter(|(on, _)| *on).map(|(_, flag)| flag.to_owned());
        let mut arguments: Vec<std::ffi::OsString> = switches
            .chain(self.programs.iter().map(|program| format!("--eval={program}")))
            .chain(self.time_limit.map(|limit| format!("--time-limit={}", limit.as_secs_f64())))
            .chain(self.memory_limit.map(|limit| format!("--memory-limit={limit}")))
            .map(Into::into)
            .collect();
        if let Some(path) = &self.record {
            let limit = format!("--record-limit={}", self.record_limit);
            arguments.extend(["--record".into(), path.into(), limit.into()]);
        }
        arguments.push("--".into());
        arguments.extend(self.files.iter().map(Into::into));
        arguments
    }
}
