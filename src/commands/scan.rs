//! `scan`: the tokens of a program, as PLCC prints them.

use super::run::Sources;
use crate::project::{LanguageArg, Report};
use anyhow::Result;
use plcc_generator::Depth;
use plcc_runtime::internal::console::{Session, Work};
use plcc_runtime::internal::{Cursor, ERROR, print};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    sources: Sources,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let language = args.language.open()?.check(Depth::Tokens)?;
    Ok(Session::new(args.sources.options(), language.scanner.syntax(&language.grammar), Work::Scan)
        .run(&mut print_token))
}

fn print_token(cursor: &mut Cursor) -> plcc_runtime::Result<()> {
    let (token, line) = (cursor.peek()?, cursor.line_number());
    match token {
        ERROR => cursor.stray_labels().for_each(|label| print(format_args!("{line:4}: {label}\n"))),
        _ => print(format_args!("{line:4}: {} '{}'\n", cursor.syntax().token_name(token), cursor.text())),
    }
    cursor.advance();
    Ok(())
}
