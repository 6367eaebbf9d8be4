//! The ways in which course systems, browsers and editors change the name of a file.

use super::Snapshot;
use anyhow::Result;
use plcc_generator::files::{MAX_SPEC_BYTES, SPEC_NAMES};
use plcc_runtime::internal::decode;
use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

const UUID_LENGTH: usize = 36;

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether an editor, or `plcc-rs fix`, made this file as a backup.
pub fn is_backup(path: &Path) -> bool {
    let name = name_of(path);
    let without_number = name.trim_end_matches(|it: char| it.is_ascii_digit());
    name.ends_with(['~', '#']) || without_number.ends_with(".bak") || name.ends_with(".orig")
}

/// A name's stem, and its extensions with their dots.
fn split_extensions(name: &str) -> (&str, &str) {
    name.split_at(name.find('.').unwrap_or(name.len()))
}

/// The stem without what Canvas adds when a name is uploaded again: `-1`, `-2`, and in the end a UUID.
fn without_canvas_suffix(stem: &str) -> &str {
    let is_uuid = |text: &str| text.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    if let Some((start, end)) = stem.split_at_checked(stem.len().saturating_sub(UUID_LENGTH))
        && let Some(start) = start.strip_suffix('-')
        && is_uuid(end)
    {
        return start;
    }
    match stem.rsplit_once('-') {
        Some((start, number)) if number.parse::<u32>().is_ok() => start,
        _ => stem,
    }
}

/// What the names of all copies of a file have in common. It is `code` for `code (1)`, `Code copy 2`,
/// `code - Copy`, `code.rs` and `code-2.txt`.
pub fn name_before_copying(path: &Path) -> String {
    let name = name_of(path).to_lowercase();
    let (mut stem, extensions) = split_extensions(name.trim_end_matches(".txt").trim_end_matches(".rs"));
    loop {
        let before_number = stem.trim_end_matches(')').trim_end_matches(|it: char| it.is_ascii_digit());
        let shorter = before_number.strip_suffix([' ', '(']).or(stem.strip_suffix(" copy")).unwrap_or(stem);
        let shorter = without_canvas_suffix(shorter).trim_end_matches([' ', '-']);
        if shorter == stem {
            return format!("{stem}{extensions}");
        }
        stem = shorter;
    }
}

/// Gives the files at the top of `folder` the names that they had before they were uploaded, so that
/// `#include code` finds `code-2.txt`. Returns the name that each renamed file had, by its new path.
///
/// A file is renamed only to a name that something asks for, and only if no other file would get it too.
pub fn restore(folder: &Path, base: Option<&Snapshot>) -> Result<BTreeMap<PathBuf, PathBuf>> {
    let mut files: Vec<PathBuf> = folder.read_dir()?.flatten().map(|entry| entry.path()).collect();
    files.retain(|path| path.is_file());
    let mut wanted: HashSet<String> = SPEC_NAMES.map(str::to_owned).into();
    wanted.extend(base.iter().flat_map(|base| base.files.keys()).map(|path| name_of(path)));
    for path in &files {
        if fs::metadata(path)?.len() <= MAX_SPEC_BYTES as u64 {
            wanted.extend(decode(&fs::read(path)?).lines().filter_map(file_named_by));
        }
    }
    let mut files_by_old_name: BTreeMap<String, Vec<&PathBuf>> = BTreeMap::new();
    for path in &files {
        let name = name_of(path);
        let (stem, extensions) = split_extensions(&name);
        let unnumbered = format!("{}{extensions}", without_canvas_suffix(stem));
        let choices =
            [&name, name.trim_end_matches(".txt"), &unnumbered, unnumbered.trim_end_matches(".txt")];
        if let Some(old_name) = choices.into_iter().find(|it| wanted.contains(*it)) {
            files_by_old_name.entry(old_name.to_owned()).or_default().push(path);
        }
    }
    let mut renamed = BTreeMap::new();
    for (old_name, paths) in files_by_old_name {
        let restored = folder.join(old_name);
        if let [path] = paths[..]
            && !restored.exists()
        {
            fs::rename(path, &restored)?;
            renamed.insert(restored, path.clone());
        }
    }
    Ok(renamed)
}

/// The file that this line of a spec includes or extends, if any.
fn file_named_by(line: &str) -> Option<String> {
    match line.split_whitespace().take(2).collect::<Vec<_>>()[..] {
        ["#include" | "%include" | "include" | "%extends", name] => {
            Some(name.trim_matches(['"', '\'']).trim_start_matches("./").to_owned())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_a_file_share_a_name_and_other_files_do_not() {
        let original = |name: &str| name_before_copying(Path::new(name));
        let uuid = "code-0b9e2c1a-5f3d-4c7e-9a10-1234567890ab.txt";
        for name in
            ["code", "code (1)", "code(2)", "Code copy 2", "code - Copy (3)", "code-2.txt", "code 2", uuid]
        {
            assert_eq!(original(name), "code", "{name}");
        }
        assert_eq!(original("hw (1).plcc"), "hw.plcc");
        for name in ["code2", "code.md", "code-old", "é", ""] {
            assert_eq!(original(name), name);
        }
    }
}
