//! Lays generated text out for a reader: formatted, indented, and with no very long line.

use proc_macro2::TokenStream;

const WIDTH: usize = 110;

pub(super) fn formatted(items: TokenStream) -> String {
    let text =
        syn::parse2(items.clone()).map_or_else(|_| items.to_string(), |file| prettyplease::unparse(&file));
    text.split_inclusive('\n').map(wrapped).collect()
}

/// Breaks a line that the formatter cannot: one of documentation, or one that holds a table of bytes.
pub(super) fn wrapped(line: &str) -> String {
    let code = line.trim_start();
    let indent = &line[..line.len() - code.len()];
    if line.len() <= WIDTH {
        line.to_owned()
    } else if let Some(words) = code.strip_prefix("/// ") {
        let lines = fill_lines(words.split_inclusive(' '));
        lines.iter().map(|words| format!("{indent}/// {}\n", words.trim_end())).collect()
    } else if let Some(bytes) = code.strip_prefix("b\"") {
        // Rust skips the space after a `\` at the end of a line, so no space may stand for itself.
        let bytes = bytes.replace(' ', "\\x20");
        format!("{indent}b\"{}", fill_lines(split_bytes(&bytes)).join(&format!("\\\n{indent}")))
    } else {
        line.to_owned()
    }
}

/// Joins the pieces into lines, and starts a new line when the last one is nearly full.
fn fill_lines<'a>(pieces: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut lines = vec![String::new()];
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.len() < WIDTH - 20 => line.push_str(piece),
            _ => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// Splits the inside of a byte string literal into the text of each byte, such as `a` or `\x20`. The
/// last piece is the closing quote with all that follows.
fn split_bytes(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match rest.as_bytes() {
            [] => return None,
            [b'"', ..] => rest.len(),
            [b'\\', b'x', ..] => 4,
            [b'\\', ..] => 2,
            _ => 1,
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        Some(piece)
    })
}

/// `text`, with each later line indented as `line` is.
pub(super) fn indented(text: &str, line: &str) -> String {
    text.replace('\n', &format!("\n{}", &line[..line.len() - line.trim_start().len()]))
}
