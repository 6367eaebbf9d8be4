//! `completions`: a completion script for a shell.

use anyhow::Result;
use clap::CommandFactory;
use std::io::Write;

#[derive(clap::Args)]
pub struct Args {
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<()> {
    // Write to a buffer first, since `clap_complete` panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "plcc-rs", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
