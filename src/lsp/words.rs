//! The tokens of a block's Rust, with the nesting of their brackets and the variables in format strings.
//!
//! They are called words here, to tell them from the tokens of a spec.

use plcc_generator::lexer::{self, CodeLanguage, TokenKind, is_name_character};

#[derive(Clone, Copy, PartialEq)]
pub enum WordKind {
    /// An identifier or a keyword.
    Name,
    /// A variable in a format string, as the `left` of `"{left}"`. In the result of [`split`], it is an
    /// extra word that comes after the string which contains it.
    NameInString,
    /// A comment, or a string with its quotes.
    CommentOrString,
    /// A number, a character, a lifetime or punctuation.
    Other,
}

#[derive(Clone, Copy)]
pub struct RustWord<'a> {
    pub text: &'a str,
    pub start: usize,
    pub kind: WordKind,
    /// The index of the opening bracket that it is inside, or that it closes.
    pub parent: Option<usize>,
}

impl RustWord<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_comment(self) -> bool {
        self.kind == WordKind::CommentOrString && self.text.starts_with('/')
    }
}

/// Each word in order, comments included. `parent` is not filled in.
pub fn scan(code: &str) -> impl Iterator<Item = RustWord<'_>> {
    lexer::tokens(code, CodeLanguage::Rust).map(|token| {
        let kind = match token.kind {
            TokenKind::Name => WordKind::Name,
            TokenKind::Comment | TokenKind::String => WordKind::CommentOrString,
            TokenKind::Other => WordKind::Other,
        };
        RustWord { text: token.text, start: token.start, kind, parent: None }
    })
}

/// All words except comments, with `parent` filled in. A `}` also closes any `(` and `[` left open.
pub fn split(code: &str) -> Vec<RustWord<'_>> {
    let mut words: Vec<RustWord> = Vec::new();
    let mut open_brackets: Vec<usize> = Vec::new();
    for word in scan(code).filter(|word| !word.is_comment()) {
        while word.text == "}" && open_brackets.pop_if(|last| words[*last].text != "{").is_some() {}
        let word = RustWord { parent: open_brackets.last().copied(), ..word };
        match (word.parent.map_or("", |parent| words[parent].text), word.text) {
            (_, "(" | "[" | "{") => open_brackets.push(words.len()),
            ("(", ")") | ("[", "]") | ("{", "}") => _ = open_brackets.pop(),
            _ => {}
        }
        words.push(word);
        if word.kind == WordKind::CommentOrString {
            words.extend(names_in_string(word));
        }
    }
    words
}

/// The variables of a format string: `{name}`, and the `width` of `{:width$}`.
fn names_in_string(string: RustWord<'_>) -> Vec<RustWord<'_>> {
    let mut names = Vec::new();
    let mut at = 0;
    // The offset just after the `{` of the placeholder that `at` is in.
    let mut placeholder_start = None;
    while let Some(character) = string.text[at..].chars().next() {
        let rest = &string.text[at..];
        let name_length = rest.find(|character| !is_name_character(character)).unwrap_or(rest.len());
        let length = if rest.starts_with("{{") { 2 } else { name_length.max(character.len_utf8()) };
        let is_variable =
            placeholder_start == Some(at) || placeholder_start.is_some() && rest[length..].starts_with('$');
        match &rest[..length] {
            "{" => placeholder_start = Some(at + 1),
            "}" => placeholder_start = None,
            text if is_variable && is_name_character(character) => {
                names.push(RustWord {
                    text,
                    start: string.start + at,
                    kind: WordKind::NameInString,
                    ..string
                });
            }
            _ => {}
        }
        at += length;
    }
    names
}
