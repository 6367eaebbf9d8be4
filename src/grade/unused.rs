//! The files of a submission that its spec does not read. One of them may be the real work.

use super::file_names::{is_backup, name_before_copying, name_of};
use super::handed_in::HandedIn;
use super::spec_text::{has_spec_text, significant_lines, text_of};
use anyhow::{Result, bail};
use std::collections::HashSet;
use std::path::PathBuf;

/// Shorter lines, such as `%%%` and `}`, are in every spec, and so do not show that two files are related.
const MIN_TELLING_LINE: usize = 5;

/// Fails if an unused file looks like another version of a used one. Otherwise returns the unused files that
/// hold spec text. A mere copy of a used file, or of one of `hand_out_texts`, is ignored.
pub fn check<'a>(
    handed_in: &HandedIn,
    unused: Vec<&'a PathBuf>,
    used: &[PathBuf],
    hand_out_texts: &[String],
) -> Result<Vec<&'a PathBuf>> {
    let used: Vec<(&PathBuf, String)> = used.iter().map(|path| (path, text_of(path))).collect();
    let mut with_spec_text = Vec::new();
    for file in unused.into_iter().filter(|file| !is_backup(file)) {
        let text = text_of(file);
        let is_copy = hand_out_texts.contains(&text) || used.iter().any(|(_, used_text)| *used_text == text);
        if is_copy || text.is_empty() {
            continue;
        }
        let is_spec_text = has_spec_text(file, &text);
        let namesake = used.iter().find(|(path, _)| name_before_copying(path) == name_before_copying(file));
        let lookalike =
            || used.iter().find(|(_, used_text)| is_spec_text && share_most_lines(&text, used_text));
        if let Some((path, _)) = namesake.or_else(lookalike) {
            bail!(
                "`{}` is not used, and may be meant in place of `{}`\n  help: give it that name, or take it out",
                handed_in.name(file),
                name_of(path)
            );
        }
        if is_spec_text {
            with_spec_text.push(file);
        }
    }
    Ok(with_spec_text)
}

/// What to add after the names of the graded files, for the files that [`check`] returned.
pub fn remark(handed_in: &HandedIn, files: &[&PathBuf]) -> String {
    if files.is_empty() { String::new() } else { format!(" (not used: {})", handed_in.listed(files)) }
}

/// Whether more than half of the shorter text's lines are in the other.
fn share_most_lines(one: &str, another: &str) -> bool {
    let [one, another]: [HashSet<&str>; 2] = [one, another]
        .map(|text| significant_lines(text).filter(|it| it.len() >= MIN_TELLING_LINE).collect());
    2 * one.intersection(&another).count() > one.len().min(another.len())
}
