//! What a student handed in: choosing a name for it, and finding or assembling its spec.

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

pub struct SubmittedSpec {
    /// The absolute path of the spec or of its folder, or the name of a bundled language.
    pub path: PathBuf,
    /// Locks the cache folder in which the submission's files were laid over the base.
    _lock: Option<File>,
}

/// The submissions at these paths. Each is named by the last part of its path, ignoring a spec's file
/// name and any ending that all the paths share. If that name is not unique, the whole path is used.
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
    let mut split_paths: Vec<Vec<String>> = paths.iter().map(parts).collect();
    // Drop the ending that all share: `class/ann/hw1/grammar` and `class/bob/hw1/grammar` become
    // `class/ann` and `class/bob`.
    let share_last_part =
        |paths: &[Vec<String>]| paths.len() > 1 && paths.iter().all(|parts| parts.last() == paths[0].last());
    while split_paths.iter().all(|parts| parts.len() > 1) && share_last_part(&split_paths) {
        for parts in &mut split_paths {
            parts.pop();
        }
    }
    for parts in &mut split_paths {
        if parts.last().is_some_and(|last| SPEC_NAMES.contains(&last.as_str())) {
            parts.pop();
        }
    }
    let submission = |(path, parts): (&PathBuf, &Vec<String>)| {
        let is_unique = split_paths.iter().filter(|other| other.last() == parts.last()).count() == 1;
        let name = match parts.last() {
            Some(last) if is_unique => last.clone(),
            _ => path.display().to_string(),
        };
        Submission { name: one_line(&name), path: path.clone() }
    };
    Ok(paths.iter().zip(&split_paths).map(submission).collect())
}

/// Expands a path that ends in `*`, such as `class/*`, since the shells of Windows do not.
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
    /// Returns its spec, or in the inner `Err` what is wrong with the submission. The outer `Err` is a
    /// fault of the cache.
    pub fn spec(
        &self,
        base: Option<&Snapshot>,
        remarks: &mut Vec<String>,
    ) -> Result<Result<SubmittedSpec, String>> {
        let Some(base) = base else {
            return Ok(self
                .own_spec()
                .map(|path| SubmittedSpec { path, _lock: None })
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
        Ok(written.map(|path| SubmittedSpec { path, _lock: Some(lock) }))
    }

    /// Its files, the shallowest first, without clutter and `target` folders.
    fn files(&self) -> Vec<DirEntry> {
        let is_wanted = |entry: &DirEntry| {
            entry.depth() == 0 || !is_clutter(entry.file_name()) && entry.file_name() != "target"
        };
        let entries = WalkDir::new(&self.path).max_depth(MAX_DEPTH).sort_by_file_name().into_iter();
        let mut files: Vec<_> =
            entries.filter_entry(is_wanted).flatten().filter(|it| it.path().is_file()).collect();
        files.sort_by_key(DirEntry::depth);
        files
    }

    /// The path of the spec or of its folder, for a submission that is a whole language.
    fn own_spec(&self) -> Result<PathBuf> {
        if !self.path.is_dir() {
            let is_bundled = matches!(Origin::find(&self.path, plcc_rs::BUNDLE), Some(Origin::Bundled(_)));
            if is_bundled {
                return Ok(self.path.clone());
            }
            if !self.path.exists() {
                bail!("there is no file or folder named {}", self.path.display());
            }
            return Ok(std::path::absolute(&self.path)?);
        }
        let files = self.files();
        // Look in subfolders too, since an archive often has a folder of its own around the files.
        let mut specs: Vec<&DirEntry> =
            files.iter().filter(|file| SPEC_NAMES.iter().any(|name| file.file_name() == *name)).collect();
        let has_usual_name = !specs.is_empty();
        if !has_usual_name {
            specs =
                files.iter().filter(|file| file.path().extension().is_some_and(|it| it == "plcc")).collect();
        }
        let shallowest = specs.iter().filter(|spec| spec.depth() == specs[0].depth());
        let mut found: Vec<&Path> = shallowest
            .filter_map(|spec| if has_usual_name { spec.path().parent() } else { Some(spec.path()) })
            .collect();
        found.dedup();
        match found[..] {
            // The build then says what is missing.
            [] => Ok(std::path::absolute(&self.path)?),
            [only] => Ok(std::path::absolute(only)?),
            _ => bail!("it holds several languages: {}\n  help: hand in one", listed(found, &self.path)),
        }
    }

    /// A copy of the base, in which this submission's files replace the files of the same names or are
    /// added.
    fn laid_over(&self, base: &Snapshot, remarks: &mut Vec<String>) -> Result<Snapshot> {
        fs::metadata(&self.path).with_context(|| format!("cannot read {}", self.path.display()))?;
        let files = self.files();
        let replaceable: Vec<&Path> =
            base.files.keys().filter_map(|it| it.strip_prefix(base.folder()).ok()).collect();
        // The student's files may be in a subfolder of the submission, which is called `top` here. If a
        // file has the same relative path as a file of the base, this returns its depth and the folder that
        // the path starts from. The shallowest such file decides which folder is `top`.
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
        if let Some((_, other)) =
            tops.iter().find(|(other_depth, other)| other_depth == depth && other != top)
        {
            bail!("it holds several languages: {}\n  help: hand in one", listed([&**top, other], &self.path));
        }
        let mut merged = base.clone();
        // The text of all the files that are used, to be searched for the names of the added files.
        let mut texts = String::new();
        let mut added = Vec::new();
        let mut bytes_left = MAX_SPEC_BYTES as u64;
        for path in files.iter().map(DirEntry::path) {
            let Ok(name) = path.strip_prefix(top) else { continue };
            let size = fs::metadata(path)?.len();
            let replaces = replaceable.contains(&name);
            if size > MAX_SPEC_BYTES as u64 && replaces {
                bail!("{} is too large for a spec", name.display());
            } else if size <= bytes_left || replaces {
                let bytes = fs::read(path).with_context(|| format!("cannot read {}", name.display()))?;
                texts += &plcc_runtime::internal::decode(&bytes);
                merged.files.insert(base.folder().join(name), bytes);
                bytes_left = bytes_left.saturating_sub(size);
            }
            if !replaces && name.iter().count() == 1 {
                added.push(name);
            }
        }
        added.retain(|name| !texts.contains(&*name.to_string_lossy()));
        if !added.is_empty() {
            remarks.push(format!("These replace no file, and nothing includes them: {}", listed(added, top)));
        }
        Ok(merged)
    }
}

/// The paths for a message: relative to `folder`, in backticks, and separated by commas.
fn listed<'a>(paths: impl IntoIterator<Item = &'a Path>, folder: &Path) -> String {
    let short =
        |path: &'a Path| path.strip_prefix(folder).ok().filter(|it| *it != Path::new("")).unwrap_or(path);
    paths.into_iter().map(|path| format!("`{}`", short(path).display())).collect::<Vec<_>>().join(", ")
}
