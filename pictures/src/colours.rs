//! Syntax highlighting for a program, from its language's scanner alone.

use plcc_runtime::internal::{ERROR, Syntax, lexemes};
use std::rc::Rc;

/// Every colour. These are the Language Server Protocol's names for them.
pub const COLOURS: [&str; 6] = ["keyword", "operator", "number", "string", "variable", "comment"];

/// Cuts all of `text` into pieces, each with one of [`COLOURS`] if it has one.
pub fn coloured_pieces<'a>(syntax: &Rc<Syntax>, text: &'a str) -> Vec<(&'a str, Option<&'static str>)> {
    let mut pieces = Vec::new();
    let mut cut_to = 0;
    let (tokens, fault) = lexemes(syntax, text);
    // The tokens of `%indentation` have no text, and may be placed inside a comment.
    for (token, bytes) in tokens.into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        // What the scanner skipped is a comment, or blank.
        pieces.push((&text[cut_to..bytes.start], Some("comment")));
        cut_to = bytes.end;
        let colour = (token != ERROR).then(|| guess_colour(syntax.literal(token), &text[bytes.clone()]));
        pieces.push((&text[bytes], colour));
    }
    pieces.push((&text[cut_to..], fault.is_none().then_some("comment")));
    pieces.retain(|(piece, _)| !piece.is_empty());
    pieces
}

/// Guesses a token's colour from its look, since a spec does not say what its tokens are for. `literal`
/// is the token's fixed text, if its pattern is a plain string.
fn guess_colour(literal: &str, text: &str) -> &'static str {
    let unsigned = text.trim_start_matches(['-', '+', '.']);
    match literal {
        _ if literal.contains(char::is_alphabetic) => "keyword",
        _ if text.len() > 1 && text.starts_with(['"', '\'']) => "string",
        _ if unsigned.starts_with(|first: char| first.is_ascii_digit()) => "number",
        _ if text.contains(|it: char| it.is_alphanumeric() || it == '_') => "variable",
        _ => "operator",
    }
}
