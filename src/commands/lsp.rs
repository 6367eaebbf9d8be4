//! `lsp`: the language server.

use anyhow::Result;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    /// Changes nothing. Some editors pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
    /// How the server starts a process that compiles a spec
    #[arg(long, hide = true, value_name = "SPEC")]
    compile: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    match args.compile {
        Some(spec) => crate::lsp::print_compiler_report(spec).map(|()| ExitCode::SUCCESS),
        None => Ok(crate::lsp::serve()),
    }
}
