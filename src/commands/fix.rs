//! `fix`: makes the cures that have been compiled, in the language's own files.

use crate::cures::{self, Cure};
use crate::project::{LanguageArg, Project, Report};
use crate::{cache, output};
use anyhow::{Context, Result, bail, ensure};
use plcc_generator::diagnostic::shortened;
use plcc_generator::files::{Edit, Origin};
use similar::TextDiff;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// How many times the compiler may run in one search.
const COMPILER_RUNS: usize = 200;
/// One search nearly always finds every cure. This only keeps two cures from undoing each other for ever.
const MAX_SEARCHES: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    /// Print the changes, and make none
    #[arg(long)]
    dry_run: bool,
}

/// A file that the cures change.
struct Change {
    path: PathBuf,
    /// Its bytes from before the search.
    before: Vec<u8>,
    after: String,
}

pub fn run(args: Args) -> Result<()> {
    let original = args.language.open()?;
    let Origin::Disk(spec) = original.origin.canonical() else {
        bail!(
            "{0} comes with plcc-rs; `plcc-rs new DIR --from {0}` starts a variant to change",
            original.name()
        );
    };
    let folder = spec.parent().unwrap_or(&spec);
    let own_files = own_files(&original, folder)?;
    let mut project = original.edited(&[]);
    for _ in 0..MAX_SEARCHES {
        let is_own = |(place, _): &Edit| own_files.get(place.file.index()).is_some_and(Option::is_some);
        let is_sure = |cure: &Cure| !cure.is_guess && cure.edits.iter().all(is_own);
        let findings = cures::find(&project, COMPILER_RUNS)?;
        let mut edits: Vec<Edit> = Vec::new();
        for cure in findings.cures.into_iter().filter(is_sure) {
            let advice = cure.advice.iter().map(|sentence| shortened(sentence)).collect::<Vec<_>>();
            output::note(format!("{}: {}", project.files.describe(cure.fault), advice.join("\n  and ")));
            edits.extend(cure.edits);
        }
        project = project.edited(&edits);
        if edits.is_empty() || findings.builds {
            break;
        }
    }

    let mut changes = Vec::new();
    for ((old, new), own) in original.files.all().iter().zip(project.files.all()).zip(own_files) {
        if let Some((path, before)) = own.filter(|_| old.text != new.text) {
            let name = old.origin.to_string();
            let diff = TextDiff::from_lines(&*old.text, &*new.text);
            write!(output::stdout(), "{}", diff.unified_diff().header(&name, &name))?;
            changes.push(Change { path, before, after: new.text.to_string() });
        }
    }
    if changes.is_empty() {
        output::note("Nothing was changed.");
    } else if !args.dry_run {
        save(&changes)?;
    }
    report_what_is_left(project, args.language.deny_warnings)
}

/// For each file of the project, its path and its bytes if it is the language's own: in the spec's
/// `folder`, and no part of a parent language.
fn own_files(project: &Project, folder: &Path) -> Result<Vec<Option<(PathBuf, Vec<u8>)>>> {
    let layers = project.spec().map_or(&[][..], |spec| &spec.layers[..spec.layers.len() - 1]);
    let included = layers.iter().flat_map(|layer| layer.includes.iter().map(|(_, origin)| origin));
    let inherited: Vec<Origin> =
        layers.iter().map(|it| &it.origin).chain(included).map(Origin::canonical).collect();
    let mut files = Vec::new();
    for origin in project.files.all().iter().map(|file| file.origin.canonical()) {
        files.push(match &origin {
            Origin::Disk(path)
                if path.starts_with(folder) && path.is_file() && !inherited.contains(&origin) =>
            {
                let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
                Some((path.clone(), bytes))
            }
            _ => None,
        });
    }
    Ok(files)
}

/// Writes the changed files, each after a backup of it.
fn save(changes: &[Change]) -> Result<()> {
    for Change { path, before, .. } in changes {
        let name = path.display();
        ensure!(
            fs::read(path).is_ok_and(|now| now == *before),
            "{name} has just been changed, so nothing was written; run this again"
        );
        ensure!(!fs::metadata(path)?.permissions().readonly(), "{name} is read-only, so nothing was written");
    }
    for Change { path, before, after } in changes {
        let backup =
            back_up(path, before).with_context(|| format!("cannot make a backup of {}", path.display()))?;
        output::write_file(path, encoded_like(before, after))?;
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        output::note(format!("Changed {}. The old text is in {}.", name(path), name(&backup)));
    }
    Ok(())
}

/// Writes `bytes` to the first of `NAME.bak`, `NAME.bak2`, ... that does not exist.
fn back_up(path: &Path, bytes: &[u8]) -> std::io::Result<PathBuf> {
    let named = |number: usize| {
        let mut name = path.as_os_str().to_owned();
        name.push(if number == 1 { ".bak".to_owned() } else { format!(".bak{number}") });
        PathBuf::from(name)
    };
    let backup = (1..).map(named).find(|it| it.symlink_metadata().is_err()).unwrap_or_default();
    let mut file = File::create_new(&backup)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    Ok(backup)
}

/// `text` with the line ends and the byte-order mark of `original`. A file with no mark becomes UTF-8.
fn encoded_like(original: &[u8], text: &str) -> Vec<u8> {
    let has_carriage_returns = original.contains(&b'\r');
    let text = if has_carriage_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
    let marked = format!("\u{feff}{text}");
    match original {
        [0xff, 0xfe, ..] => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => marked.into_bytes(),
        _ => text.into_bytes(),
    }
}

/// Prints the faults that the changed spec still has, and fails unless it builds.
fn report_what_is_left(mut project: Project, denies_warnings: bool) -> Result<()> {
    if denies_warnings {
        project.diagnostics.deny_warnings();
    }
    let language = project.check_runnable()?;
    cache::check(&mut project, &language)?;
    if project.diagnostics.has_errors() {
        return Err(project.failure());
    }
    project.report();
    Ok(())
}
