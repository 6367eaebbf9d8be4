//! Presents a *cure*, the edits that fix an error, as the corrected lines for the author to type.

use crate::diagnostic::Diagnostic;
use crate::files::{Edit, Files, Place};

/// Edits with at most this many unchanged lines between them are shown in a single help.
const MAX_GAP: usize = 2;

/// Adds the edits to a diagnostic, both as an editor's quick fix and as help messages.
pub(crate) fn with_cure(diagnostic: Diagnostic, edits: Vec<Edit>, files: &Files) -> Diagnostic {
    let helps = lines_to_type(&diagnostic, edits.clone(), files);
    helps.into_iter().fold(Diagnostic { fix: edits, ..diagnostic }, Diagnostic::help)
}

/// A help of the form "write line 9 as: ..." for each group of nearby edits. It names the file if that
/// is not where `diagnostic` points.
pub(crate) fn lines_to_type(diagnostic: &Diagnostic, mut edits: Vec<Edit>, files: &Files) -> Vec<String> {
    let first_line = |place: Place| files.position(place).0;
    let last_line = |place: Place| files.position(place.at_end()).0;
    edits.sort();
    let is_near =
        |(a, _): &Edit, (b, _): &Edit| a.file == b.file && first_line(*b) <= last_line(*a) + MAX_GAP + 1;
    let help = |edits: &[Edit]| {
        let lines = files.lines_of(edits[0].0.through(edits[edits.len() - 1].0));
        let (first, last) = (first_line(lines), last_line(lines));
        let mut name =
            if first == last { format!("line {first}") } else { format!("lines {first} to {last}") };
        if diagnostic.labels.first().is_none_or(|(place, _)| place.file != lines.file) {
            name += &format!(" of {}", files.all()[lines.file].origin);
        }
        format!("write {name} as:\n{}", files.edited(lines, edits.to_vec()).replace('\r', ""))
    };
    edits.chunk_by(is_near).map(help).collect()
}

/// Whether two places overlap or touch.
pub(crate) fn overlap(a: Place, b: Place) -> bool {
    a.file == b.file && a.start <= b.end && b.start <= a.end
}
