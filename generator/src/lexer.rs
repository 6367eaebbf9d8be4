//! A forgiving lexer for the Rust or Java in a block. Unlike `proc_macro2`'s, it accepts any text: code
//! that is half typed, has unbalanced brackets, or is in the wrong language.

/// The operators that are one token. `<<` and `>>` are left out, since they also close generics.
const OPERATORS: [&str; 18] = [
    "..=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=",
    "..",
];

/// The language whose rules decide where comments, strings and names end.
#[derive(Clone, Copy, PartialEq)]
pub enum CodeLanguage {
    /// Comments nest, and a string can be raw or span lines.
    Rust,
    /// A name can hold `$`, and only a `"""` text block spans lines.
    Java,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    /// An identifier or a keyword.
    Name,
    Comment,
    /// A string with its quotes.
    String,
    /// A number, a character, a lifetime or punctuation.
    Other,
}

#[derive(Clone, Copy)]
pub struct CodeToken<'a> {
    pub text: &'a str,
    /// Its byte offset in the code.
    pub start: usize,
    pub kind: TokenKind,
}

impl CodeToken<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }
}

/// Each token in order, comments included. A string or a comment that is not closed takes the rest of
/// the text.
pub fn tokens(code: &str, language: CodeLanguage) -> impl Iterator<Item = CodeToken<'_>> {
    let mut rest = code;
    std::iter::from_fn(move || {
        let from_token = rest.trim_start();
        let (kind, length) = first_token(from_token, language)?;
        rest = &from_token[length..];
        Some(CodeToken { text: &from_token[..length], start: code.len() - from_token.len(), kind })
    })
}

/// Whether a character can be part of a name in Rust. Outside ASCII, anything but white space counts.
pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || !character.is_ascii() && !character.is_whitespace()
}

/// The kind and the length in bytes of the token that `text` starts with.
fn first_token(text: &str, language: CodeLanguage) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    let is_java = language == CodeLanguage::Java;
    let is_in_name = |character: char| is_name_character(character) || is_java && character == '$';
    let name_length = |text: &str| text.find(|character| !is_in_name(character)).unwrap_or(text.len());
    if !is_java && let Some(length) = raw_string_length(text) {
        return Some((TokenKind::String, length));
    }
    Some(match first {
        '/' if text.starts_with("//") => (TokenKind::Comment, text.find('\n').unwrap_or(text.len())),
        '/' if text.starts_with("/*") && is_java => (TokenKind::Comment, length_through("*/", text, 2)),
        '/' if text.starts_with("/*") => (TokenKind::Comment, nested_comment_length(text)),
        '"' if text.starts_with("\"\"\"") && is_java => {
            (TokenKind::String, length_through("\"\"\"", text, 3))
        }
        '"' => (TokenKind::String, quoted_length(text, '"', !is_java)),
        '\'' if text[1..].starts_with('\\') || text.chars().nth(2) == Some('\'') => {
            (TokenKind::Other, quoted_length(text, '\'', false))
        }
        // A lifetime, or a number with any suffix.
        '\'' | '0'..='9' => (TokenKind::Other, 1 + name_length(&text[1..])),
        _ if is_in_name(first) => (TokenKind::Name, name_length(text)),
        _ => {
            let operator = OPERATORS.iter().find(|operator| text.starts_with(**operator));
            (TokenKind::Other, operator.map_or(1, |operator| operator.len()))
        }
    })
}

/// The length of `text` up to the end of the first `closer` at or after the offset `from`.
fn length_through(closer: &str, text: &str, from: usize) -> usize {
    text[from..].find(closer).map_or(text.len(), |distance| from + distance + closer.len())
}

/// The length of the raw string that `text` starts with, such as `r#"a"#`.
fn raw_string_length(text: &str) -> Option<usize> {
    let after_prefix = text.strip_prefix(['b', 'c']).unwrap_or(text).strip_prefix('r')?;
    let contents = after_prefix.trim_start_matches('#').strip_prefix('"')?;
    let hashes = &after_prefix[..after_prefix.len() - contents.len() - 1];
    Some(length_through(&format!("\"{hashes}"), text, text.len() - contents.len()))
}

fn quoted_length(text: &str, quote: char, may_span_lines: bool) -> usize {
    let mut is_escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        if character == quote && !is_escaped {
            return offset + 1;
        }
        if character == '\n' && !may_span_lines {
            return offset;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    text.len()
}

fn nested_comment_length(text: &str) -> usize {
    let mut depth = 0;
    let mut offset = 0;
    while offset < text.len() {
        match text.as_bytes()[offset..] {
            [b'/', b'*', ..] => depth += 1,
            [b'*', b'/', ..] => depth -= 1,
            _ => {
                offset += 1;
                continue;
            }
        }
        offset += 2;
        if depth == 0 {
            return offset;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proc_macro2::{TokenStream, TokenTree};

    fn names_by_proc_macro2(stream: TokenStream, names: &mut Vec<String>) {
        let mut is_lifetime = false;
        for tree in stream {
            match &tree {
                TokenTree::Group(group) => names_by_proc_macro2(group.stream(), names),
                TokenTree::Ident(name) if !is_lifetime => names.push(name.to_string()),
                _ => {}
            }
            is_lifetime = matches!(tree, TokenTree::Punct(mark) if mark.as_char() == '\'');
        }
    }

    #[test]
    fn the_names_in_sound_rust_are_those_that_proc_macro2_finds() {
        let pieces = [
            "name",
            "r",
            "é1",
            "1u8",
            "'a",
            "'\"'",
            r"'\''",
            r#""a \" b""#,
            r#""\\""#,
            "\"two\nlines\"",
            r##"r#"raw " \"#"##,
            "/* a /* b */ c */",
            "/*/ a */",
            "// a \" b\n",
            "(x)",
            "..=",
            "/",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let code = [(); 6].map(|()| pieces[random.usize(..pieces.len())]).join(" ");
            let mut expected = Vec::new();
            names_by_proc_macro2(code.parse().unwrap(), &mut expected);
            let names = tokens(&code, CodeLanguage::Rust).filter(|token| token.kind == TokenKind::Name);
            assert_eq!(names.map(|token| token.text).collect::<Vec<_>>(), expected, "in {code}");
        }
    }

    #[test]
    fn java_has_its_own_comments_strings_and_names() {
        let code = "/* a /* b */ $run \"open\n\"\"\"\n\" }\"\"\" '}'";
        let texts: Vec<&str> = tokens(code, CodeLanguage::Java).map(|token| token.text).collect();
        assert_eq!(texts, ["/* a /* b */", "$run", "\"open", "\"\"\"\n\" }\"\"\"", "'}'"]);
    }
}
