//! What a student handed in: its name, and the spec that it amounts to.

use super::Snapshot;
use crate::cache;
use crate::cases::{is_clutter, one_line};
use anyhow::{Context, Result, bail};
use plcc_generator::files::{MAX_SPEC_BYTES, Origin, SPEC_NAMES};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// How far down in a submission its files are looked for.
const MAX_DEPTH: usize = 6;

pub struct Submission {
    pub name: String,
    path: PathBuf,
}

pub struct Spec {
    /// Absolute, or else the name of a bundled language.
    pub path: PathBuf,
    /// Keeps the folder in which files were laid over the base.
    _lock: Option<File>,
}

/// Each is named by the last part of its path, or by as much of the path as tells them all apart.
pub fn named(arguments: &[PathBuf]) -> Result<Vec<Submission>> {
    let mut paths = Vec::new();
    for path in arguments.iter().map(|it| expanded(it)).collect::<Result<Vec<_>>>()?.concat() {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    let parts = |path: &PathBuf| {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
        path.iter().map(|part| part.to_string_lossy().into_owned()).collect::<Vec<_>>()
    };
    let mut all: Vec<Vec<String>> = paths.iter().map(parts).collect();
    // Of `class/ann/hw1/grammar` and `class/bob/hw1/grammar`, this leaves `ann` and `bob`.
    let is_shared = |all: &[Vec<String>]| all.len() > 1 && all.iter().all(|it| it.last() == all[0].last());
    while all.iter().all(|it| it.len() > 1) && is_shared(&all) {
        all.iter_mut().for_each(|it| _ = it.pop());
    }
    for parts in all.iter_mut().filter(|it| it.last().is_some_and(|last| SPEC_NAMES.contains(&last.as_str())))
    {
        parts.pop();
    }
    let name = |(path, own): (&PathBuf, &Vec<String>)| {
        let is_unique = all.iter().filter(|other| other.last() == own.last()).count() == 1;
        one_line(&own.last().filter(|_| is_unique).cloned().unwrap_or_else(|| path.display().to_string()))
    };
    Ok(paths.iter().zip(&all).map(|it| Submission { name: name(it), path: it.0.clone() }).collect())
}

/// The shells of Windows leave `class/*` to the program.
fn expanded(path: &Path) -> Result<Vec<PathBuf>> {
    let Some(folder) = path.parent().filter(|_| path.ends_with("*") && !path.exists()) else {
        return Ok(vec![path.to_owned()]);
    };
    let entries = Path::new(".")
        .join(folder)
        .read_dir()
        .with_context(|| format!("cannot read {}", folder.display()))?;
    let names = entries.flatten().map(|it| it.file_name()).filter(|name| !is_clutter(name));
    let mut paths: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    if paths.is_empty() {
        bail!("there is no submission in {}", folder.display());
    }
    paths.sort();
    Ok(paths)
}

impl Submission {
    /// Gives its spec, or else what is wrong with it.
    pub fn spec(&self, base: Option<&Snapshot>, remarks: &mut Vec<String>) -> Result<Result<Spec, String>> {
        let Some(base) = base else {
            return Ok(self
                .own_spec()
                .map(|path| Spec { path, _lock: None })
                .map_err(|error| format!("{error:#}")));
        };
        let merged = match self.laid_over(base, remarks) {
            Ok(merged) => merged,
            Err(error) => return Ok(Err(format!("{error:#}"))),
        };
        // The same folder each time, so that a submission that has not changed is not built again.
        let folder = cache::entry("submission", std::path::absolute(&self.path)?)?;
        let lock = cache::lock(&folder)?;
        _ = fs::remove_dir_all(folder.join("files"));
        let written = merged.write(&folder.join("files")).map_err(|error| format!("{error:#}"));
        Ok(written.map(|path| Spec { path, _lock: Some(lock) }))
    }

    /// Its plain files, the least deep first.
    fn files(&self) -> Vec<DirEntry> {
        let is_wanted =
            |it: &DirEntry| it.depth() == 0 || !is_clutter(it.file_name()) && it.file_name() != "target";
        let entries = WalkDir::new(&self.path).max_depth(MAX_DEPTH).sort_by_file_name().into_iter();
        let mut files: Vec<_> =
            entries.filter_entry(is_wanted).flatten().filter(|it| it.path().is_file()).collect();
        files.sort_by_key(DirEntry::depth);
        files
    }

    fn own_spec(&self) -> Result<PathBuf> {
        if !self.path.is_dir() {
            let is_bundled = matches!(Origin::find(&self.path, plcc_rs::BUNDLE), Some(Origin::Bundled(_)));
            return match is_bundled {
                true => Ok(self.path.clone()),
                false if self.path.exists() => Ok(std::path::absolute(&self.path)?),
                false => bail!("there is no file or folder named {}", self.path.display()),
            };
        }
        // An archive often has a folder of its own around the files.
        let files = self.files();
        let mut specs: Vec<&DirEntry> =
            files.iter().filter(|it| SPEC_NAMES.iter().any(|name| it.file_name() == *name)).collect();
        let has_usual_name = !specs.is_empty();
        if !has_usual_name {
            specs = files.iter().filter(|it| it.path().extension().is_some_and(|it| it == "plcc")).collect();
        }
        let nearest = specs.iter().filter(|it| it.depth() == specs[0].depth());
        let mut found: Vec<&Path> = nearest
            .filter_map(|it| if has_usual_name { it.path().parent() } else { Some(it.path()) })
            .collect();
        found.dedup();
        match found[..] {
            // The build then says what is missing.
            [] => Ok(std::path::absolute(&self.path)?),
            [only] => Ok(std::path::absolute(only)?),
            _ => bail!("it holds several languages: {}\n  help: hand in one", listed(found, &self.path)),
        }
    }

    /// The base, with this submission's files in the place of those of the same names.
    fn laid_over(&self, base: &Snapshot, remarks: &mut Vec<String>) -> Result<Snapshot> {
        fs::metadata(&self.path).with_context(|| format!("cannot read {}", self.path.display()))?;
        let files = self.files();
        let replaceable: Vec<&Path> =
            base.files.keys().filter_map(|it| it.strip_prefix(base.folder()).ok()).collect();
        // The folder that stands for the base's, for each of the least deep files that have a name from there.
        let top_of = |file: &DirEntry| {
            let name = replaceable.iter().find(|name| file.path().ends_with(name))?;
            Some((file.depth(), file.path().ancestors().nth(name.iter().count())?.to_owned()))
        };
        let tops: Vec<(usize, PathBuf)> = files.iter().filter_map(top_of).collect();
        let Some((depth, top)) = tops.first() else {
            bail!(
                "none of its files has a name that the assignment uses\n  note: it has {}\n  help: hand in some of {}",
                if files.is_empty() {
                    "no files".to_owned()
                } else {
                    listed(files.iter().map(DirEntry::path), &self.path)
                },
                listed(replaceable, Path::new(""))
            );
        };
        if let Some((_, other)) = tops.iter().find(|it| it.0 == *depth && it.1 != *top) {
            bail!("it holds several languages: {}\n  help: hand in one", listed([&**top, other], &self.path));
        }
        let (mut merged, mut texts, mut added) = (base.clone(), String::new(), Vec::new());
        let mut room = MAX_SPEC_BYTES as u64;
        for path in files.iter().map(DirEntry::path) {
            let Ok(name) = path.strip_prefix(top) else { continue };
            let (size, replaces) = (fs::metadata(path)?.len(), replaceable.contains(&name));
            if size > MAX_SPEC_BYTES as u64 && replaces {
                bail!("{} is too large for a spec", name.display());
            } else if size <= room || replaces {
                let bytes = fs::read(path).with_context(|| format!("cannot read {}", name.display()))?;
                texts += &plcc_runtime::internal::decode(&bytes);
                merged.files.insert(base.folder().join(name), bytes);
                room = room.saturating_sub(size);
            }
            added.extend((!replaces && name.iter().count() == 1).then_some(name));
        }
        added.retain(|name| !texts.contains(&*name.to_string_lossy()));
        if !added.is_empty() {
            remarks.push(format!("These replace no file, and nothing includes them: {}", listed(added, top)));
        }
        Ok(merged)
    }
}

fn listed<'a>(paths: impl IntoIterator<Item = &'a Path>, folder: &Path) -> String {
    let short =
        |path: &'a Path| path.strip_prefix(folder).ok().filter(|it| *it != Path::new("")).unwrap_or(path);
    paths.into_iter().map(|path| format!("`{}`", short(path).display())).collect::<Vec<_>>().join(", ")
}
