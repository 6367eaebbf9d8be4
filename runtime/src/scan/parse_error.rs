//! The errors of a parser: PLCC's first line, and then what was possible.

use super::cursor::Passed;
use super::openings::{BeforeError, Position};
use super::{Cursor, END, ERROR, LINE, MAX_NESTING, Syntax, TokenId, lexemes, pasted};
use crate::{Error, Span, join};
use std::collections::BTreeSet;

const MAX_RESCANNED_BYTES: u64 = 16 << 20;

/// Why a token cannot come next.
#[derive(Clone, Copy)]
pub(super) enum Stuck {
    /// Another must.
    Token(TokenId),
    /// No alternative of this nonterminal begins with it.
    Rule(u32),
    /// No program begins with it.
    Start,
    /// It is a `%nonassoc` operator, after another of its level.
    Chain,
}

fn stray_labels(text: &str) -> impl Iterator<Item = String> {
    text.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') => format!("!ERROR(\"{}\")", char::from(byte)),
        _ => format!("!ERROR(\\u{unit:04x})"),
    })
}

impl Syntax {
    /// The message and the notes for a `token`, with its `text`, where only `possible` could come.
    pub(super) fn complaint(
        &self,
        stuck: Stuck,
        token: TokenId,
        text: &str,
        possible: &[TokenId],
    ) -> (String, Vec<String>) {
        let found = match token {
            END => "!EOF".to_owned(),
            ERROR => stray_labels(text).next().unwrap_or_default(),
            token => self.token_name(token).to_owned(),
        };
        let cannot_begin =
            |rule: u32| format!("{} cannot begin with {found}", self.rules[rule as usize].name);
        let message = match stuck {
            Stuck::Token(END) => format!("unexpected {found}"),
            Stuck::Token(wanted) => format!("expected token {}, got {found}", self.token_name(wanted)),
            Stuck::Rule(rule) => cannot_begin(rule),
            Stuck::Start => cannot_begin(0),
            Stuck::Chain => format!("{found} cannot follow another operator of its level"),
        };
        let names: Vec<String> = possible.iter().map(|&token| self.describe(token)).collect();
        let expected = match &names[..] {
            _ if matches!(stuck, Stuck::Chain) => Some("these operators do not chain; group them".to_owned()),
            [] => None,
            [only] => Some(format!("expected {only}")),
            _ => Some(format!("expected one of: {}", join(&names, ", "))),
        };
        let advice = text.chars().next().filter(|_| token == ERROR).and_then(pasted).map(|it| it.advice());
        (message, expected.into_iter().chain(advice).collect())
    }

    fn describe(&self, token: TokenId) -> String {
        match (token, self.tokens.get(usize::from(token))) {
            (_, Some(info)) if info.literal.is_empty() => info.name.to_string(),
            (_, Some(info)) => format!("{} `{}`", info.name, info.literal.replace('\n', "\\n")),
            (LINE, None) => "a line of text".to_owned(),
            (_, None) => "the end of the input".to_owned(),
        }
    }
}

impl Cursor {
    #[cold]
    pub(super) fn unexpected(&self, wanted: TokenId) -> Error {
        self.parse_error(Stuck::Token(wanted), &[wanted])
    }

    /// The error for a token that no alternative of the nonterminal `rule` can begin with.
    #[cold]
    pub fn cannot_begin(&self, rule: u32) -> Error {
        let info = &self.syntax.rules[rule as usize];
        self.parse_error(Stuck::Rule(rule), &[&info.first[..], &info.follow[..]].concat())
    }

    #[cold]
    pub(super) fn cannot_start(&self) -> Error {
        self.parse_error(Stuck::Start, &self.syntax.rules[0].first)
    }

    #[cold]
    pub(super) fn chained(&self) -> Error {
        self.parse_error(Stuck::Chain, &[])
    }

    #[cold]
    pub(super) fn nested_too_deep(&self) -> Error {
        let message = format!("the program nests more than {MAX_NESTING} rules deep");
        Error::new("Parse error", message).at(self.span())
    }

    /// How `scan` shows a character that no rule matches: in two parts if UTF-16 needs two.
    pub fn stray_labels(&self) -> impl Iterator<Item = String> {
        stray_labels(self.text())
    }

    /// Scans the program again, up to the offset of an error. So a parse that succeeds pays nothing
    /// for the notes. It gives `None` if the text is no longer kept.
    pub(super) fn look_back<R>(&self, error_start: u64, look: impl FnOnce(BeforeError) -> R) -> Option<R> {
        let start = self
            .program_start
            .filter(|&start| (start..start + MAX_RESCANNED_BYTES).contains(&error_start))?;
        let span = Span { start, end: error_start };
        let location = span.location()?;
        let (text, start) = (span.to_string(), Position { line: location.line, column: location.column });
        let (tokens, _) = lexemes(&self.syntax, &text);
        let rest = self.chunk.text.get(self.token_range.start..).filter(|_| self.syntax.whole_file);
        let later_tokens = rest.map(|rest| lexemes(&self.syntax, rest).0);
        let later_tokens = later_tokens.as_deref();
        Some(look(BeforeError { syntax: &self.syntax, text: &text, start, tokens: &tokens, later_tokens }))
    }

    fn parse_error(&self, stuck: Stuck, wanted: &[TokenId]) -> Error {
        let mut possible: BTreeSet<TokenId> = wanted.iter().copied().collect();
        for passed in self.passed.iter().filter(|_| self.passed_at == self.taken_to) {
            match *passed {
                Passed::Rule(rule) => possible.extend(&*self.syntax.rules[rule as usize].first),
                Passed::Token(token) => _ = possible.insert(token),
            }
        }
        let possible = Vec::from_iter(possible);
        let (message, mut notes) = self.syntax.complaint(stuck, self.token, self.text(), &possible);
        let error_start = if self.token == END { self.taken_to } else { self.span().start };
        notes.extend(
            self.look_back(error_start, |before| before.notes(self.token, &possible)).unwrap_or_default(),
        );
        let mut error = notes.into_iter().fold(Error::new("Parse error", message), Error::note);
        if self.token == END {
            error = error.at(Span { start: self.taken_to, end: self.taken_to });
        }
        error.at(self.span())
    }
}
