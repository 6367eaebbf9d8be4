//! Tells spec text from the other files that students hand in.

use super::file_names::is_backup;
use crate::cases::normalised;
use plcc_generator::files::{MAX_SPEC_BYTES, SPEC_NAMES, is_token_or_directive};
use std::fs;
use std::path::Path;

/// Files with these extensions may quote a spec, but are not part of one.
const QUOTING_EXTENSIONS: [&str; 8] = ["diff", "expected", "html", "input", "md", "pdf", "stdin", "tex"];

pub fn size_of_file(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |it| it.len())
}

/// The [`normalised`] text of a file. It is empty if the file is too large for a spec, or is not an
/// ordinary file: a spec may name a device or a pipe.
pub fn text_of(path: &Path) -> String {
    let is_readable = path.is_file() && size_of_file(path) <= MAX_SPEC_BYTES as u64;
    if is_readable { normalised(fs::read(path).unwrap_or_default()) } else { String::new() }
}

pub fn has_usual_name(path: &Path) -> bool {
    SPEC_NAMES.iter().any(|name| path.ends_with(name))
}

fn is_ruled_out_by_name(path: &Path) -> bool {
    is_backup(path) || path.extension().is_some_and(|it| QUOTING_EXTENSIONS.iter().any(|other| it == *other))
}

/// Whether a file is named as a whole spec is, or starts as one does.
pub fn could_be_spec(path: &Path) -> bool {
    if is_ruled_out_by_name(path) {
        return false;
    }
    has_usual_name(path)
        || path.extension().is_some_and(|it| it == "plcc")
        || significant_lines(&text_of(path)).next().is_some_and(is_token_or_directive)
}

/// Whether a file could be any part of a spec: it has a rule or a block, or is mostly tokens.
pub fn has_spec_text(path: &Path, text: &str) -> bool {
    if is_ruled_out_by_name(path) {
        return false;
    }
    let lines: Vec<&str> = significant_lines(text).collect();
    let is_rule = |line: &&str| line.starts_with('<') && (line.contains("::=") || line.contains("**="));
    let tokens = lines.iter().filter(|line| is_token_or_directive(line)).count();
    lines.iter().any(is_rule) || text.matches("%%%").count() >= 2 || 2 * tokens > lines.len()
}

/// The lines that are neither blank nor comments, trimmed.
pub fn significant_lines(text: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| line.starts_with('#') && !line.starts_with("#include");
    text.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_comment(line))
}
