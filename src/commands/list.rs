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

struct Entry {
    name: &'static str,
    /// The bundled languages that it extends. It is listed under the first.
    parents: Vec<String>,
    idea: String,
    lines: usize,
}

fn entry(name: &'static str) -> Result<Entry> {
    let specs = SPEC_NAMES.map(|file| format!("{name}/{file}"));
    let path =
        specs.into_iter().find(|path| BUNDLE.iter().any(|(known, _)| known == path)).unwrap_or_default();
    let project = project::at(Origin::Bundled(path));
    let spec = project.spec().with_context(|| format!("the bundled {name} cannot be read"))?;
    let parents = spec.own().parents.iter().map(|&layer| spec.layers[layer].origin.language_name());
    let first_line = spec.own().header.first().map_or("", |&place| project.files.text(place));
    let own_files =
        BUNDLE.iter().filter(|(path, _)| path.rsplit_once('/').is_some_and(|(folder, _)| folder == name));
    Ok(Entry {
        name,
        parents: parents.filter(|parent| bundled_names().any(|known| known == parent)).collect(),
        idea: first_line
            .split_once(": ")
            .map_or(first_line, |(_, idea)| idea)
            .trim_end_matches('.')
            .to_owned(),
        lines: own_files.map(|(_, bytes)| bytes.iter().filter(|&&byte| byte == b'\n').count()).sum(),
    })
}

/// Each language under `parent`, and after it those under it, with the lines that lead to it.
fn family<'a>(entries: &'a [Entry], parent: Option<&str>, indent: &str, rows: &mut Vec<(String, &'a Entry)>) {
    let mut children: Vec<&Entry> =
        entries.iter().filter(|it| it.parents.first().map(String::as_str) == parent).collect();
    // The course's main line goes first.
    children.sort_by_key(|it| !it.name.starts_with('V') || !it.name.ends_with(char::is_numeric));
    for (place, child) in children.iter().enumerate() {
        let (branch, below) = match parent {
            None => ("", ""),
            Some(_) if place + 1 == children.len() => ("└ ", "  "),
            Some(_) => ("├ ", "│ "),
        };
        rows.push((format!("{indent}{branch}{}", child.name), child));
        family(entries, Some(child.name), &format!("{indent}{below}"), rows);
    }
}

pub fn run(args: Args) -> Result<()> {
    let entries = bundled_names().map(entry).collect::<Result<Vec<Entry>>>()?;
    let (mut rows, mut out) = (Vec::new(), output::stdout());
    family(&entries, None, "", &mut rows);
    if args.markdown {
        writeln!(out, "| Language | Parent | Idea | Lines |\n| --- | --- | --- | ---: |")?;
    }
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    for (label, Entry { name, parents, idea, lines }) in rows {
        match args.markdown {
            true => writeln!(out, "| {name} | {} | {idea} | {lines} |", parents.join(", "))?,
            false => writeln!(out, "{label:width$}  {idea}")?,
        }
    }
    Ok(())
}
