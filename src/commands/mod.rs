//! The subcommands, a file each.

mod build;
mod check;
mod clean;
mod compare;
mod completions;
mod doc;
mod fix;
mod grade;
mod help;
mod list;
mod lsp;
mod new;
mod parse;
mod playground;
mod port;
mod run;
mod scan;
mod shims;
mod show;
mod test;
mod trace;

use anyhow::Result;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  plcc-rs run V1 -e '+(x, 1)'      Run a program in a bundled language
  plcc-rs rep V6                   Try a language at a prompt
  plcc-rs new mine --from V6       Start a variant of it
  plcc-rs test mine                Run the variant's tests

Exit status:
  0  success
  1  an error in a spec, a program, a test or a build, or a limit that was reached
  2  a wrong command line";

/// Turns a PLCC grammar with Rust semantics into an interpreter
#[derive(clap::Parser)]
#[command(name = "plcc-rs", version, disable_help_subcommand = true, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run programs from files, from -e, or else from standard input
    #[command(
        after_help = "Examples:\n  plcc-rs run V6 fib.v6\n  plcc-rs run V1 -e '+(x, 1)'\n  plcc-rs run --watch mine prog"
    )]
    Run(run::Args),
    /// Run programs from files and then from standard input, as PLCC's `rep` does
    #[command(after_help = "Examples:\n  plcc-rs rep V6\n  plcc-rs rep OBJ -n library < program")]
    Rep(run::Args),
    /// Make a stand-alone interpreter, and print its path
    #[command(
        after_help = "Examples:\n  plcc-rs build languages/V1\n  plcc-rs build V6 --release -o v6\n  plcc-rs build V1 --emit v1-project"
    )]
    Build(build::Args),
    /// Check a spec, without building it
    #[command(after_help = "Examples:\n  plcc-rs check\n  plcc-rs check V3 --sets")]
    Check(check::Args),
    /// Mend a spec's mistakes with changes that have been compiled, and print them
    #[command(after_help = "Examples:\n  plcc-rs fix mine\n  plcc-rs fix mine --dry-run")]
    Fix(fix::Args),
    /// Print the tokens of a program
    #[command(after_help = "Example:\n  plcc-rs scan V1 -e '+(x, 1)'")]
    Scan(scan::Args),
    /// Parse programs without running them
    #[command(
        after_help = "Examples:\n  plcc-rs parse V3 -t < program\n  plcc-rs parse V3 -e 'let x = 1 in x' --svg tree.svg"
    )]
    Parse(parse::Args),
    /// Show each step of a run, with its environment
    #[command(
        after_help = "Examples:\n  plcc-rs trace V3 -e 'let x = 1 in x'\n  plcc-rs trace V4 program --html steps.html\n  plcc-rs trace V4 program --svg slide.svg --step 12"
    )]
    Trace(trace::Args),
    /// Write one web page that edits, runs and draws a language's programs
    #[command(
        after_help = "Examples:\n  plcc-rs playground V6\n  plcc-rs playground mine -o site/index.html"
    )]
    Playground(playground::Args),
    /// Run each tests/**/*.input, and compare with the .expected beside it
    #[command(after_help = "Examples:\n  plcc-rs test mine\n  plcc-rs test mine --bless")]
    Test(test::Args),
    /// Search for a program on which two languages differ
    Compare(compare::Args),
    /// Build and test each submission, and print a table of scores
    Grade(grade::Args),
    /// Start a language, or a variant of one
    #[command(
        after_help = "Examples:\n  plcc-rs new calc\n  plcc-rs new mine --from V6\n  plcc-rs new homework --from V6 --copy"
    )]
    New(new::Args),
    /// Show the bundled languages as a family tree
    #[command(after_help = "Example:\n  plcc-rs list")]
    List(list::Args),
    /// Print a class, a kind of value or one of the runtime's types, as a language has it
    Show(show::Args),
    /// Write a page with a language's tokens, railroad diagrams and types
    #[command(after_help = "Example:\n  plcc-rs doc V4 -o v4.html")]
    Doc(doc::Args),
    /// Start a Rust spec from one whose semantics are in Java or Python
    #[command(after_help = "Example:\n  plcc-rs port old/grammar new")]
    Port(port::Args),
    /// Install `plccmk`, `scan`, `parse` and `rep`, for scripts written for PLCC
    #[command(after_help = "Example:\n  plcc-rs shims ~/bin")]
    Shims(shims::Args),
    /// What those four call
    #[command(hide = true)]
    Shim(shims::ShimArgs),
    /// Serve an editor, as a language server on standard input and output
    Lsp(lsp::Args),
    /// Empty the cache of builds
    #[command(after_help = "Example:\n  plcc-rs clean")]
    Clean,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(plcc-rs completions bash)")]
    Completions(completions::Args),
    /// Print a page of the manual, or the flags of a command
    Help(help::Args),
}

impl Command {
    /// Whether it is run on a spec that is being written. The other commands never wait for cures.
    fn shows_cures(&self) -> bool {
        use Command::{Build, Check, Fix, Rep, Run, Shim, Test, Trace};
        matches!(self, Run(_) | Rep(_) | Build(_) | Check(_) | Fix(_) | Trace(_) | Test(_) | Shim(_))
    }

    pub fn run(self) -> Result<ExitCode> {
        if self.shows_cures() {
            crate::cures::show_in_terminal();
        }
        match self {
            Command::Run(args) => return run::run(args, false),
            Command::Rep(args) => return run::run(args, true),
            Command::Scan(args) => return scan::run(args),
            Command::Parse(args) => return parse::run(args),
            Command::Trace(args) => return trace::run(args),
            Command::Test(args) => return test::run(args),
            Command::Compare(args) => return compare::run(args),
            Command::Grade(args) => return grade::run(args),
            Command::Show(args) => return show::run(args),
            Command::Help(args) => return help::run(args),
            Command::Lsp(args) => return lsp::run(args),
            Command::Shim(call) => return shims::call(call),
            Command::Build(args) => build::run(args),
            Command::Check(args) => check::run(args),
            Command::Fix(args) => fix::run(args),
            Command::New(args) => new::run(args),
            Command::List(args) => list::run(args),
            Command::Playground(args) => playground::run(args),
            Command::Doc(args) => doc::run(args),
            Command::Port(args) => port::run(args),
            Command::Shims(args) => shims::install(args),
            Command::Clean => clean::run(),
            Command::Completions(args) => completions::run(args),
        }?;
        Ok(ExitCode::SUCCESS)
    }
}
