//! Splits Rust into words. Unlike a parser, this takes code that is half typed.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An identifier or a keyword.
    Name,
    /// The `left` of `"{left}"`. It comes after the word of its string.
    NameInString,
    /// A comment, or a string with its quotes.
    Prose,
    /// A number, a character, a lifetime or punctuation.
    Other,
}

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub start: usize,
    pub kind: Kind,
    /// The index of the opening bracket that it is inside, or that it closes.
    pub parent: Option<usize>,
}

impl Word<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_comment(self) -> bool {
        self.kind == Kind::Prose && self.text.starts_with('/')
    }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || !character.is_ascii() && !character.is_whitespace()
}

fn name_length(text: &str) -> usize {
    text.find(|character| !is_name_character(character)).unwrap_or(text.len())
}

/// Each word in order, without its parent.
pub fn scan(code: &str) -> impl Iterator<Item = Word<'_>> {
    let mut rest = code;
    std::iter::from_fn(move || {
        let from = rest.trim_start();
        let (kind, length) = first_word(from)?;
        rest = &from[length..];
        Some(Word { text: &from[..length], start: code.len() - from.len(), kind, parent: None })
    })
}

/// The words but for comments. A `}` also closes any `(` and `[` that were left open.
pub fn split(code: &str) -> Vec<Word<'_>> {
    let (mut words, mut open) = (Vec::<Word>::new(), Vec::<usize>::new());
    for word in scan(code).filter(|word| !word.is_comment()) {
        while word.text == "}" && open.pop_if(|last| words[*last].text != "{").is_some() {}
        let word = Word { parent: open.last().copied(), ..word };
        match (word.parent.map_or("", |parent| words[parent].text), word.text) {
            (_, "(" | "[" | "{") => open.push(words.len()),
            ("(", ")") | ("[", "]") | ("{", "}") => _ = open.pop(),
            _ => {}
        }
        words.push(word);
        if word.kind == Kind::Prose {
            words.extend(names_in_string(word));
        }
    }
    words
}

fn first_word(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let after =
        |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let raw = text.strip_prefix(['b', 'c']).unwrap_or(text).strip_prefix('r');
    if let Some(raw) = raw.filter(|raw| raw.trim_start_matches('#').starts_with('"')) {
        let marks = &raw[..raw.find('"')?];
        return Some((Kind::Prose, after(&format!("\"{marks}"), text.len() - raw.len() + marks.len() + 1)));
    }
    Some(match first {
        '/' if text.starts_with("//") => (Kind::Prose, text.find('\n').unwrap_or(text.len())),
        '/' if text.starts_with("/*") => (Kind::Prose, comment_length(text)),
        '"' => (Kind::Prose, quoted_length(text, '"')),
        '\'' if text[1..].starts_with('\\') || text.chars().nth(2) == Some('\'') => {
            (Kind::Other, quoted_length(text, '\''))
        }
        '\'' | '0'..='9' => (Kind::Other, 1 + name_length(&text[1..])),
        _ if is_name_character(first) => (Kind::Name, name_length(text)),
        _ if ["::", "..", "->", "=>"].iter().any(|pair| text.starts_with(pair)) => (Kind::Other, 2),
        _ => (Kind::Other, 1),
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
fn names_in_string(string: Word<'_>) -> Vec<Word<'_>> {
    let (mut names, mut at, mut opened) = (Vec::new(), 0, None);
    while let Some(character) = string.text[at..].chars().next() {
        let rest = &string.text[at..];
        let length = if rest.starts_with("{{") { 2 } else { name_length(rest).max(character.len_utf8()) };
        let is_variable = opened == Some(at) || opened.is_some() && rest[length..].starts_with('$');
        match &rest[..length] {
            "{" => opened = Some(at + 1),
            "}" => opened = None,
            text if is_variable && is_name_character(character) => {
                names.push(Word { text, start: string.start + at, kind: Kind::NameInString, ..string });
            }
            _ => {}
        }
        at += length;
    }
    names
}
