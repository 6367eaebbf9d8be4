//! Names the characters that come with code pasted from slides, and gives the plain ones.

use super::code::Code;
use crate::diagnostic::Diagnostic;
use crate::files::{Edit, Files, Place};
use plcc_runtime::internal::pasted;

/// If the error's line has such a character outside strings and comments, the fix replaces all of the block's.
pub(super) fn advice(error: &Diagnostic, block: Place, files: &Files) -> Option<Diagnostic> {
    let code = Code::new(files.text(block));
    let strays = code.text.char_indices().filter(|&(at, _)| !code.is_free_text(at));
    let strays: Vec<_> = strays
        .filter_map(|(at, character)| Some((block.part(at..at + character.len_utf8()), pasted(character)?)))
        .collect();
    let line = files.lines_of(error.labels.first()?.0);
    let (place, first) = strays.iter().find(|(place, _)| (line.start..line.end).contains(&place.start))?;
    let fix: Vec<Edit> = strays.iter().map(|(place, it)| (*place, it.plain.to_owned())).collect();
    let error = Diagnostic::error(format!("{}, which Rust cannot use", first.description()));
    Some(Diagnostic { fix, ..error.at(*place).help(first.cure()) })
}
