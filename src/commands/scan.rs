//! `scan`: the tokens of a program, as PLCC prints them.

use super::run::Sources;
use crate::output;
use crate::project::{LanguageArg, Report};
use anyhow::Result;
use indexmap::IndexSet;
use plcc_generator::Depth;
use plcc_runtime::internal::console::{Session, Work};
use plcc_runtime::internal::{Cursor, ERROR, pasted, print};
use std::io::Write;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    sources: Sources,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut project = args.language.open()?;
    let language = project.check(Depth::Tokens)?;
    project.report();
    let mut strays = IndexSet::new();
    let mut action = |cursor: &mut Cursor| print_token(cursor, &mut strays);
    let status = Session::new(args.sources.options(), language.syntax(), Work::Scan).run(&mut action);
    for character in strays.into_iter().filter_map(pasted) {
        writeln!(output::stderr(), "note: {}", character.advice())?;
    }
    Ok(status)
}

/// Prints the next token. Characters that no rule matches are also added to `strays`.
fn print_token(cursor: &mut Cursor, strays: &mut IndexSet<char>) -> plcc_runtime::Result<()> {
    let token = cursor.peek()?;
    let line = cursor.line_number();
    if token == ERROR {
        for label in cursor.stray_labels() {
            print(format_args!("{line:4}: {label}\n"));
        }
        strays.extend(cursor.text().chars());
    } else {
        print(format_args!("{line:4}: {} '{}'\n", cursor.syntax().token_name(token), cursor.text()));
    }
    cursor.advance();
    Ok(())
}
