//! A forgiving lexer for Rust. Unlike a parser, it accepts code that is half typed.
//!
//! Its tokens are called words here, to tell them from the tokens of a spec.

#[derive(Clone, Copy, PartialEq)]
pub enum WordKind {
    /// An identifier or a keyword.
    Name,
    /// A variable in a format string, as the `left` of `"{left}"`. It follows the word of the whole
    /// string.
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

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || !character.is_ascii() && !character.is_whitespace()
}

fn name_length(text: &str) -> usize {
    text.find(|character| !is_name_character(character)).unwrap_or(text.len())
}

/// Each word in order, comments included. `parent` is not filled in.
pub fn scan(code: &str) -> impl Iterator<Item = RustWord<'_>> {
    let mut rest = code;
    std::iter::from_fn(move || {
        let from = rest.trim_start();
        let (kind, length) = first_word(from)?;
        rest = &from[length..];
        Some(RustWord { text: &from[..length], start: code.len() - from.len(), kind, parent: None })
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

/// The kind and the length in bytes of the word that `text` starts with.
fn first_word(text: &str) -> Option<(WordKind, usize)> {
    let first = text.chars().next()?;
    let after =
        |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let raw = text.strip_prefix(['b', 'c']).unwrap_or(text).strip_prefix('r');
    if let Some(raw) = raw.filter(|raw| raw.trim_start_matches('#').starts_with('"')) {
        let hashes = &raw[..raw.find('"')?];
        return Some((
            WordKind::CommentOrString,
            after(&format!("\"{hashes}"), text.len() - raw.len() + hashes.len() + 1),
        ));
    }
    Some(match first {
        '/' if text.starts_with("//") => (WordKind::CommentOrString, text.find('\n').unwrap_or(text.len())),
        '/' if text.starts_with("/*") => (WordKind::CommentOrString, comment_length(text)),
        '"' => (WordKind::CommentOrString, quoted_length(text, '"')),
        '\'' if text[1..].starts_with('\\') || text.chars().nth(2) == Some('\'') => {
            (WordKind::Other, quoted_length(text, '\''))
        }
        '\'' | '0'..='9' => (WordKind::Other, 1 + name_length(&text[1..])),
        _ if is_name_character(first) => (WordKind::Name, name_length(text)),
        _ if ["::", "..", "->", "=>"].iter().any(|pair| text.starts_with(pair)) => (WordKind::Other, 2),
        _ => (WordKind::Other, 1),
    })
}

fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let closing = text.char_indices().skip(1).find(|&(_, character)| {
        let closes = character == quote && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        closes
    });
    closing.map_or(text.len(), |(at, _)| at + 1)
}

/// The length of the `/* */` comment that `text` starts with. Such comments nest.
fn comment_length(text: &str) -> usize {
    let (mut depth, mut at) = (0, 0);
    while at < text.len() {
        match text.as_bytes()[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] if depth == 1 => return at + 2,
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    text.len()
}

/// The variables of a format string: `{name}`, and the `width` of `{:width$}`.
fn names_in_string(string: RustWord<'_>) -> Vec<RustWord<'_>> {
    let mut names = Vec::new();
    let mut at = 0;
    // The offset just after the `{` of the placeholder that `at` is in.
    let mut placeholder_start = None;
    while let Some(character) = string.text[at..].chars().next() {
        let rest = &string.text[at..];
        let length = if rest.starts_with("{{") { 2 } else { name_length(rest).max(character.len_utf8()) };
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
