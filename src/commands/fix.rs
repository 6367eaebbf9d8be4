//! `fix`: makes the cures that have been compiled, in the language's own files.

use crate::project::{LanguageArg, Project, Report};
use crate::{cache, cures, output};
use anyhow::{Context, Result, bail, ensure};
use plcc_generator::diagnostic::shortened;
use plcc_generator::files::{Edit, Origin};
use similar::TextDiff;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// How many times the compiler may run in one search.
const COMPILER_RUNS: usize = 200;
/// One search nearly always finds every cure. This limit stops two cures that undo each other.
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
    if matches!(original.origin, Origin::Bundled(_)) {
        bail!(
            "{0} comes with plcc-rs; `plcc-rs new DIR --from {0}` starts a variant to change",
            original.name()
        );
    }
    let own_files = cures::own_files(&original);
    let mut old_bytes = HashMap::new();
    for (id, path) in &own_files {
        old_bytes.insert(id, fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
    }
    let mut project = original.edited(&[]);
    for _ in 0..MAX_SEARCHES {
        let findings = cures::find(&project, COMPILER_RUNS)?;
        let mut edits: Vec<Edit> = Vec::new();
        for cure in findings.cures.into_iter().filter(|cure| cure.is_for_fix(&own_files)) {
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
    for ((id, old), new) in original.files.all().iter_enumerated().zip(project.files.all()) {
        if let Some(before) = old_bytes.remove(&id).filter(|_| old.text != new.text) {
            let name = old.origin.to_string();
            let diff = TextDiff::from_lines(&*old.text, &*new.text);
            write!(output::stdout(), "{}", diff.unified_diff().header(&name, &name))?;
            changes.push(Change { path: own_files[&id].clone(), before, after: new.text.to_string() });
        }
    }
    if changes.is_empty() {
        output::note("Nothing was changed.");
    } else if !args.dry_run {
        save(&changes)?;
    }
    report_what_is_left(project, args.language.deny_warnings)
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
    file.set_permissions(fs::metadata(path)?.permissions())?;
    file.write_all(bytes)?;
    file.sync_all()?;
    Ok(backup)
}

/// `text` with the line ends and the byte-order mark of `original`. A file with no mark becomes UTF-8.
fn encoded_like(original: &[u8], text: &str) -> Vec<u8> {
    let count = |wanted: u8| original.iter().filter(|byte| **byte == wanted).count();
    let is_mostly_crlf = count(b'\r') * 2 > count(b'\n');
    let text = if is_mostly_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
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
