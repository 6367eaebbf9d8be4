//! The `plcc-rs` command.
#![deny(unsafe_code)]

mod cache;
mod cases;
mod commands;
mod compare;
mod cures;
mod grade;
mod json_ast;
mod lsp;
mod output;
mod pictures;
mod playground;
mod process;
mod project;
mod reference;
mod trace;
mod watch;

use clap::Parser;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    match plcc_generator::on_large_stack(|| commands::Cli::parse().command.run()) {
        Ok(status) => status,
        // The reader stopped early, as `head` does.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let style = clap::builder::styling::AnsiColor::BrightRed.on_default().bold();
            _ = writeln!(output::stderr(), "{style}error{style:#}: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
}
