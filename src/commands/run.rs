//! `run` and `rep`, and the flags that they share with other commands.

use crate::project::LanguageArg;
use crate::{cache, watch};
use anyhow::{Context, Result};
use plcc_generator::emit::Profile;
use plcc_runtime::internal::console::Options;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Duration;

#[derive(clap::Args)]
#[group(id = "program", multiple = true)]
pub struct Sources {
    /// Files of programs
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A program, which is read after any files
    #[arg(short = 'e', long = "eval", value_name = "PROGRAM", allow_hyphen_values = true)]
    pub programs: Vec<String>,
}

/// The flags of PLCC's `parse` and `rep`, and a little more.
#[derive(clap::Args)]
pub struct ConsoleFlags {
    /// Never prompt
    #[arg(short, long, overrides_with = "no_prompt")]
    no_prompt: bool,
    /// Prompt even when standard input is not a terminal
    #[arg(long)]
    prompt: bool,
    /// Print the parse trace on standard error
    #[arg(short, long, action = clap::ArgAction::Count)]
    trace: u8,
    /// Print the name of the source before each program
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Go on after an error
    #[arg(long)]
    keep_going: bool,
    /// After a syntax error, report the source's others too
    #[arg(long)]
    all_errors: bool,
}

#[derive(clap::Args)]
pub struct LimitFlags {
    /// End the run after this many seconds
    #[arg(long, value_name = "SECS", value_parser = Options::seconds)]
    pub time_limit: Option<Duration>,
    /// End the run when it needs more memory than this
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<usize>,
}

#[derive(clap::Args)]
pub struct Optimisation {
    /// Make a faster interpreter, which takes longer to build
    #[arg(long)]
    release: bool,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    console_flags: ConsoleFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    optimisation: Optimisation,
    /// Run again whenever the spec, an include or a program changes
    #[arg(long, requires = "program")]
    watch: bool,
}

impl Sources {
    pub fn options(self) -> Options {
        Options { files: self.files, programs: self.programs, ..Options::default() }
    }
}

impl ConsoleFlags {
    /// With `like_plcc`, standard input is read after the files, unless `-e` was given.
    pub fn options(&self, sources: Sources, like_plcc: bool) -> Options {
        Options {
            then_stdin: like_plcc && sources.programs.is_empty(),
            no_prompt: self.no_prompt,
            always_prompt: self.prompt,
            // As in PLCC, each `-t` or `-v` toggles its setting, so giving one twice turns it off again.
            trace: self.trace % 2 == 1,
            verbose: self.verbose % 2 == 1,
            keep_going: self.keep_going,
            all_errors: self.all_errors,
            ..sources.options()
        }
    }
}

impl Optimisation {
    pub fn profile(&self) -> Profile {
        if self.release { Profile::Release } else { Profile::Default }
    }
}

/// `like_plcc` is true for `rep` and false for `run`. See [`ConsoleFlags::options`].
pub fn run(args: Args, like_plcc: bool) -> Result<ExitCode> {
    if args.watch {
        return watch::rerun(|| {
            let project = args.language.open()?;
            Ok(watch::language_paths(&project).into_iter().chain(args.sources.files.clone()).collect())
        });
    }
    let mut project = args.language.open()?;
    let mut interpreter = Command::new(cache::interpreter(&mut project, args.optimisation.profile())?);
    let LimitFlags { time_limit, memory_limit } = args.limits;
    let options = Options { time_limit, memory_limit, ..args.console_flags.options(args.sources, like_plcc) };
    interpreter.args(options.to_arguments());
    if std::env::var_os("PLCC_RS_HISTORY").is_none() {
        interpreter.env("PLCC_RS_HISTORY", cache::entry("history", project.origin.canonical())?);
    }
    exec_interpreter(interpreter).context("cannot start the interpreter")
}

/// Replaces this process by the interpreter. It returns only if that fails.
#[cfg(unix)]
fn exec_interpreter(mut interpreter: Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut interpreter))
}

#[cfg(not(unix))]
fn exec_interpreter(mut interpreter: Command) -> std::io::Result<ExitCode> {
    wait_for(&mut interpreter)
}

/// Runs an interpreter and waits for it to exit. This process ignores Ctrl-C, so that only the interpreter
/// reacts to it.
pub fn wait_for(interpreter: &mut Command) -> std::io::Result<ExitCode> {
    // A failure to set the handler is ignored. Ctrl-C then ends this process too, which is harmless.
    _ = ctrlc::set_handler(|| {});
    let status = interpreter.status()?.code();
    Ok(ExitCode::from(status.and_then(|code| u8::try_from(code).ok()).unwrap_or(1)))
}
