//! `cases.toml`: what each case is worth, and which are hidden from students.

use super::Case;
use anyhow::{Context, Result, anyhow, bail};
use plcc_generator::files::Origin;
use plcc_generator::spelling::nearest;
use plcc_runtime::internal::pasted;
use serde::Deserialize;
use std::collections::BTreeMap;

pub const FILE_NAME: &str = "cases.toml";
const FORMAT: i64 = 1;
const MAX_POINTS: f64 = 1e6;

/// What one case is worth, and whether it is hidden from students.
#[derive(Clone, Copy)]
pub struct Marking {
    pub points: f64,
    pub hidden: bool,
}

/// The contents of `cases.toml`.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct CasesFile {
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
    let cases_file = match folder.join(FILE_NAME) {
        Origin::Disk(path) => {
            refuse_near_miss(&path)?;
            let read = || parse(&plcc_runtime::internal::decode(&std::fs::read(&path)?), cases);
            if path.symlink_metadata().is_ok() {
                read().with_context(|| format!("in {}", path.display()))?
            } else {
                CasesFile::default()
            }
        }
        Origin::Bundled(_) => CasesFile::default(),
    };
    let marking = |case: &Case| {
        let settings = || name_and_folders(case).filter_map(|name| cases_file.cases.get(name));
        Marking {
            points: settings().find_map(|it| it.points).unwrap_or(1.0),
            hidden: settings().find_map(|it| it.hidden).unwrap_or(false),
        }
    };
    Ok(cases.iter().map(marking).collect())
}

/// Fails if `cases.toml` seems to be misnamed, or is in a subfolder. It would be ignored there, and
/// students would see the hidden cases.
fn refuse_near_miss(path: &std::path::Path) -> Result<()> {
    let files = walkdir::WalkDir::new(path.parent().unwrap_or(path)).into_iter().flatten();
    for file in files.filter(|file| file.file_type().is_file() && !super::is_clutter(file.file_name())) {
        let name = file.file_name().to_string_lossy();
        let is_near = nearest(name.trim_end_matches(".txt"), [FILE_NAME]).is_some() && !path.exists();
        if is_near || name == FILE_NAME && file.depth() > 1 {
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
fn name_and_folders(case: &Case) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(case.name.as_str()), |name| Some(name.rsplit_once('/')?.0))
}

/// A help line about the first character in `text` that only looks like an ASCII one, such as a no-break
/// space.
fn pasted_help(text: &str) -> Option<String> {
    Some(format!("\n  help: {}", text.chars().find_map(pasted)?.advice()))
}

fn parse(text: &str, cases: &[Case]) -> Result<CasesFile> {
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
    let cases_file: CasesFile = toml::from_str(text)?;
    let known = || cases.iter().flat_map(name_and_folders);
    for (name, setting) in &cases_file.cases {
        if !known().any(|it| it == name) {
            let meant = nearest(name.trim_end_matches(".input"), known());
            let help = meant.map(|meant| format!("\n  help: did you mean \"{meant}\"?")).unwrap_or_default();
            let help = pasted_help(name).unwrap_or_default() + &help;
            bail!("there is no case or folder of cases named {name:?}{help}");
        }
        if setting.points.is_some_and(|points| !(0.0..=MAX_POINTS).contains(&points)) {
            bail!("the points of {name:?} must be from 0 to {MAX_POINTS}");
        }
    }
    Ok(cases_file)
}
