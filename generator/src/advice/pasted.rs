//! Advice on characters that come with code pasted from slides, such as curly quotes.

use super::code::TokenizedCode;
use crate::diagnostic::Diagnostic;
use crate::files::{Edit, Files, Place};
use plcc_runtime::internal::pasted;

/// Reports such a character if the error's line has any outside strings and comments. It proposes to
/// replace all of them in the block by their plain equivalents.
pub(super) fn advice(error: &Diagnostic, block: Place, files: &Files) -> Option<Diagnostic> {
    let code = TokenizedCode::new(files.text(block));
    let strays = code.text.char_indices().filter(|&(at, _)| !code.is_in_comment_or_quotes(at));
    let strays: Vec<_> = strays
        .filter_map(|(at, character)| Some((block.part(at..at + character.len_utf8()), pasted(character)?)))
        .collect();
    let line = files.lines_of(error.place()?);
    let (place, first) = strays.iter().find(|(place, _)| (line.start..line.end).contains(&place.start))?;
    let edits: Vec<Edit> = strays.iter().map(|(place, it)| (*place, it.plain.to_owned())).collect();
    let error = Diagnostic::error(format!("{}, which Rust cannot use", first.description()));
    Some(error.at(*place).help(first.cure()).propose(first.cure(), edits))
}
