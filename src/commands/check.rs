//! `check`: everything that can be said about a spec without building it.

use crate::project::{LanguageArg, Report};
use crate::{cache, output};
use anyhow::Result;
use plcc_generator::Depth;
use plcc_pictures::text::counted;
use std::io::Write;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    /// Print the FIRST and FOLLOW sets and the parse table, even of a grammar with conflicts
    #[arg(long)]
    sets: bool,
    /// Have the Rust compiler check the semantics too
    #[arg(long)]
    rust: bool,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = args.language.open()?;
    if args.sets
        && let Some(sets) = project.spec().and_then(plcc_generator::describe_sets)
    {
        writeln!(output::stdout(), "{sets}")?;
    }
    let language = if args.rust { project.check_runnable() } else { project.check(Depth::Everything) }?;
    if args.rust {
        cache::check(&mut project, &language)?;
    }
    if project.diagnostics.has_errors() {
        return Err(project.failure());
    }
    project.report();
    let choices = language.grammar.describe_contested_choices(&project.files);
    if !choices.is_empty() {
        writeln!(output::stdout(), "These choices look ahead:\n  {}", choices.join("\n  "))?;
    }
    let tokens = counted(language.scanner.tokens.len(), "token");
    let rules = counted(language.grammar.productions.len(), "rule");
    let foreign = language
        .semantics
        .foreign
        .map(|name| format!("; its {name} semantics are not checked"))
        .unwrap_or_default();
    Ok(writeln!(output::stdout(), "{}: OK ({tokens}, {rules}{foreign})", project.name())?)
}
