//! Helpers for changing the indentation of the author's Rust without changing its string literals.

use proc_macro2::{TokenStream, TokenTree};
use std::ops::Range;

/// The byte range inside each string literal that spans lines. No indentation may be added there.
pub(crate) fn multiline_strings(code: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut pending = Vec::new();
    if code.contains('"') {
        pending.push(code.parse::<TokenStream>().unwrap_or_default());
    }
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            let range = token.span().byte_range();
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Literal(_) if code[range.clone()].contains('\n') => {
                    found.push(range.start + 1..range.end)
                }
                _ => {}
            }
        }
    }
    found
}

/// Replaces non-ASCII spaces in a spec's indentation by plain spaces, except inside string literals.
/// Code that is pasted from slides or web pages often has no-break spaces, which Rust refuses.
pub(crate) fn replace_unicode_indentation(spec: String) -> String {
    let plain_line = |line: &str| -> String {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        indent.chars().map(|space| if space.is_ascii() { space } else { ' ' }).chain(rest.chars()).collect()
    };
    if !spec.contains(|it: char| it.is_whitespace() && !it.is_ascii()) {
        return spec;
    }
    let plain: String = spec.split_inclusive('\n').map(plain_line).collect();
    // Find which lines start inside a string literal, and keep those as typed. The spec has not been read
    // yet, so its blocks are found roughly: each piece between `%%` marks is lexed as Rust.
    let mut starts_in_string = vec![false];
    for piece in plain.split("%%").map(|piece| piece.strip_prefix('{').unwrap_or(piece)) {
        let strings = multiline_strings(piece);
        starts_in_string
            .extend(piece.match_indices('\n').map(|(at, _)| strings.iter().any(|it| it.contains(&at))));
    }
    let lines = spec.split_inclusive('\n').zip(plain.split_inclusive('\n')).zip(starts_in_string);
    lines.map(|((typed, plain), is_in_string)| if is_in_string { typed } else { plain }).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_string_keeps_its_no_break_spaces() {
        let spec = |indent: char| format!("A\n%%%\nfn f() {{\n{indent}\"a\n\u{a0}b\"\n}}\n%%%\n");
        assert_eq!(super::replace_unicode_indentation(spec('\u{a0}')), spec(' '));
    }
}
