//! `playground`: one web page with a language in it.

use crate::project::{LanguageArg, Report};
use crate::{cache, output, playground};
use anyhow::{Context, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    /// The page to write [default: NAME-playground.html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = args.language.open()?;
    let path = args.output.unwrap_or_else(|| format!("{}-playground.html", project.name()).into());
    output::check_replaceable(&path, "html")?;
    let language = project.check_runnable()?;
    let module_path = cache::page_module(&mut project, &language)?;
    let module =
        std::fs::read(&module_path).with_context(|| format!("cannot read {}", module_path.display()))?;
    let page = playground::page(&project.name(), &language, &module)?;
    output::write_result(&path, "html", &page)?;
    output::note(format_args!("Wrote {} ({} KB)", path.display(), page.len().div_ceil(1000)));
    Ok(())
}
