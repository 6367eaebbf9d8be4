//! `doc`: one page about a language.

use crate::output;
use crate::pictures::grammar_page;
use crate::project::{self, LanguageArg, Report};
use crate::reference::language::DocumentedLanguage;
use anyhow::Result;
use plcc_generator::Depth;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    /// The page to write [default: NAME.html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = args.language.open()?;
    let language = project.check(Depth::Everything)?;
    // The page compares the language with its first parent that is valid on its own. A parent that is
    // only a part of a language is skipped.
    let parent = language.spec.own().parents.iter().find_map(|&layer| {
        let mut parent = project::load(language.spec.layers[layer].origin.clone());
        Some((parent.checked(Depth::Everything)?, parent.files))
    });
    let parent = parent.as_ref().map(|(language, files)| DocumentedLanguage { language, files });
    let page = grammar_page::page(DocumentedLanguage { language: &language, files: &project.files }, parent);
    let path = args.output.unwrap_or_else(|| format!("{}.html", project.name()).into());
    output::write_result(&path, "html", &page)?;
    output::note(format_args!("Wrote {}", path.display()));
    Ok(())
}
