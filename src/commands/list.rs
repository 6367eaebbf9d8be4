//! `list`: the bundled languages, each under its parent.

use crate::output;
use crate::project::{self, bundled_names};
use anyhow::{Context, Result};
use plcc_generator::files::{Origin, SPEC_NAMES};
use plcc_rs::BUNDLE;
use std::io::Write;

#[derive(clap::Args)]
pub struct Args {
    /// Print a Markdown table, with the size of each language
    #[arg(long)]
    markdown: bool,
}

struct BundledLanguage {
    name: &'static str,
    /// The bundled languages that it extends. It is listed under the first.
    parents: Vec<String>,
    /// What the language adds, from the first line of the comment at the top of its spec.
    idea: String,
    lines: usize,
}

fn entry(name: &'static str) -> Result<BundledLanguage> {
    let specs = SPEC_NAMES.map(|file| format!("{name}/{file}"));
    let path =
        specs.into_iter().find(|path| BUNDLE.iter().any(|(known, _)| known == path)).unwrap_or_default();
    let project = project::load(Origin::Bundled(path));
    let spec = project.spec().with_context(|| format!("the bundled {name} cannot be read"))?;
    let parents = spec.own().parents.iter().map(|&layer| spec.layers[layer].origin.language_name());
    let first_line = spec.own().header.first().map_or("", |&place| project.files.text(place));
    let own_files =
        BUNDLE.iter().filter(|(path, _)| path.rsplit_once('/').is_some_and(|(folder, _)| folder == name));
    Ok(BundledLanguage {
        name,
        parents: parents.filter(|parent| bundled_names().any(|known| known == parent)).collect(),
        // Drop the prefix with the name, such as "# V3: ", and the full stop.
        idea: first_line
            .split_once(": ")
            .map_or(first_line, |(_, idea)| idea)
            .trim_end_matches('.')
            .to_owned(),
        lines: own_files.map(|(_, bytes)| bytes.iter().filter(|&&byte| byte == b'\n').count()).sum(),
    })
}

/// Adds a row for each descendant of `parent`, depth first. A row's label is the language's name after
/// the branches of the tree.
fn add_family_rows<'a>(
    entries: &'a [BundledLanguage],
    parent: Option<&str>,
    indent: &str,
    rows: &mut Vec<(String, &'a BundledLanguage)>,
) {
    let mut children: Vec<&BundledLanguage> =
        entries.iter().filter(|it| it.parents.first().map(String::as_str) == parent).collect();
    // The numbered languages, such as V1, go first.
    children.sort_by_key(|it| !it.name.starts_with('V') || !it.name.ends_with(char::is_numeric));
    for (index, child) in children.iter().enumerate() {
        let (branch, below) = match parent {
            None => ("", ""),
            Some(_) if index + 1 == children.len() => ("└ ", "  "),
            Some(_) => ("├ ", "│ "),
        };
        rows.push((format!("{indent}{branch}{}", child.name), child));
        add_family_rows(entries, Some(child.name), &format!("{indent}{below}"), rows);
    }
}

pub fn run(args: Args) -> Result<()> {
    let entries = bundled_names().map(entry).collect::<Result<Vec<BundledLanguage>>>()?;
    let mut rows = Vec::new();
    let mut out = output::stdout();
    add_family_rows(&entries, None, "", &mut rows);
    if args.markdown {
        writeln!(out, "| Language | Parent | Idea | Lines |\n| --- | --- | --- | ---: |")?;
    }
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    for (label, BundledLanguage { name, parents, idea, lines }) in rows {
        if args.markdown {
            writeln!(out, "| {name} | {} | {idea} | {lines} |", parents.join(", "))?;
        } else {
            writeln!(out, "{label:width$}  {idea}")?;
        }
    }
    Ok(())
}
