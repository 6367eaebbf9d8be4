//! `cases.toml`: what each case is worth, and which are hidden from students.

use super::Case;
use anyhow::{Context, Result, anyhow, bail};
use plcc_generator::files::Origin;
use plcc_generator::spelling::nearest;
use plcc_runtime::internal::pasted;
use serde::Deserialize;
use std::collections::BTreeMap;

pub const FILE: &str = "cases.toml";
const FORMAT: i64 = 1;
const MAX_POINTS: f64 = 1e6;

#[derive(Clone, Copy)]
pub struct Marking {
    pub points: f64,
    pub hidden: bool,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: i64,
    /// By the name of a case, or of a folder of cases.
    #[serde(default)]
    cases: BTreeMap<String, Setting>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { points = 2, hidden = true }")]
struct Setting {
    points: Option<f64>,
    hidden: Option<bool>,
}

/// The marking of each case. The setting nearest to a case wins: its own, then its folder's, and so on.
pub fn markings(folder: &Origin, cases: &[Case]) -> Result<Vec<Marking>> {
    let stored = match folder.join(FILE) {
        Origin::Disk(path) => {
            refuse_near_miss(&path)?;
            let read = || parse(&plcc_runtime::internal::decode(&std::fs::read(&path)?), cases);
            let stored = path.symlink_metadata().is_ok().then(read).transpose();
            stored.with_context(|| format!("in {}", path.display()))?.unwrap_or_default()
        }
        Origin::Bundled(_) => Stored::default(),
    };
    let marking = |case: &Case| {
        let settings = || names(case).filter_map(|name| stored.cases.get(name));
        Marking {
            points: settings().find_map(|it| it.points).unwrap_or(1.0),
            hidden: settings().find_map(|it| it.hidden).unwrap_or(false),
        }
    };
    Ok(cases.iter().map(marking).collect())
}

/// Under another name or in a subfolder, the file would be ignored and hidden cases shown.
fn refuse_near_miss(path: &std::path::Path) -> Result<()> {
    let files = walkdir::WalkDir::new(path.parent().unwrap_or(path)).into_iter().flatten();
    for file in files.filter(|file| file.file_type().is_file() && !super::is_clutter(file.file_name())) {
        let name = file.file_name().to_string_lossy();
        let is_near = nearest(name.trim_end_matches(".txt"), [FILE]).is_some() && !path.exists();
        if is_near || name == FILE && file.depth() > 1 {
            bail!(
                "{} is not read\n  help: points and hidden cases go in {}",
                file.path().display(),
                path.display()
            );
        }
    }
    Ok(())
}

/// The name of the case, and then of each folder that holds it.
fn names(case: &Case) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(case.name.as_str()), |name| Some(name.rsplit_once('/')?.0))
}

/// Names the first character of `text` that only looks like a plain one, such as a no-break space.
fn pasted_help(text: &str) -> Option<String> {
    Some(format!("\n  help: {}", text.chars().find_map(pasted)?.advice()))
}

fn parse(text: &str, cases: &[Case]) -> Result<Stored> {
    let table = text.parse::<toml::Table>().map_err(|error| {
        let before = &text[..error.span().map_or(0, |span| span.start)];
        let line = text.lines().nth(before.matches('\n').count()).unwrap_or_default();
        anyhow!("{}{}", error.to_string().trim_end(), pasted_help(line).unwrap_or_default())
    })?;
    match table.get("format").and_then(toml::Value::as_integer) {
        Some(FORMAT) => {}
        Some(other) => bail!("this plcc-rs reads format {FORMAT}, and not format {other}"),
        None => bail!("the first line must be `format = {FORMAT}`"),
    }
    let stored: Stored = toml::from_str(text)?;
    let known = || cases.iter().flat_map(names);
    for (name, setting) in &stored.cases {
        if !known().any(|it| it == name) {
            let meant = nearest(name.trim_end_matches(".input"), known());
            let help = meant.map(|it| format!("\n  help: did you mean \"{it}\"?")).unwrap_or_default();
            let help = pasted_help(name).unwrap_or_default() + &help;
            bail!("there is no case or folder of cases named {name:?}{help}");
        }
        if setting.points.is_some_and(|points| !(0.0..=MAX_POINTS).contains(&points)) {
            bail!("the points of {name:?} must be from 0 to {MAX_POINTS}");
        }
    }
    Ok(stored)
}
