//! The errors of a parser: PLCC's first line, and then what was possible.

use super::cursor::Passed;
use super::{Cursor, END, ERROR, LINE, MAX_NESTING, TokenId};
use crate::{Error, Span, join};
use std::collections::BTreeSet;

impl Cursor {
    #[cold]
    pub(super) fn unexpected(&self, wanted: TokenId) -> Error {
        let message = format!("expected token {}, got {}", self.syntax.token_name(wanted), self.found());
        self.parse_error(message, &[wanted])
    }

    /// The error for a token that no alternative of the nonterminal `rule` can begin with.
    #[cold]
    pub fn cannot_begin(&self, rule: u32) -> Error {
        let rule = &self.syntax.rules[rule as usize];
        self.no_alternative(&rule.name, &[&rule.first[..], &rule.follow[..]].concat())
    }

    #[cold]
    pub(super) fn cannot_start(&self) -> Error {
        let start = &self.syntax.rules[0];
        self.no_alternative(&start.name, &start.first)
    }

    fn no_alternative(&self, name: &str, possible: &[TokenId]) -> Error {
        self.parse_error(format!("{name} cannot begin with {}", self.found()), possible)
    }

    #[cold]
    pub(super) fn nested_too_deep(&self) -> Error {
        let message = format!("the program nests more than {MAX_NESTING} rules deep");
        Error::new("Parse error", message).at(self.span())
    }

    /// How `scan` shows a character that no rule matches: in two parts if UTF-16 needs two.
    pub fn stray_labels(&self) -> impl Iterator<Item = String> {
        self.text().encode_utf16().map(|unit| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => format!("!ERROR(\"{}\")", char::from(byte)),
            _ => format!("!ERROR(\\u{unit:04x})"),
        })
    }

    fn found(&self) -> String {
        match self.lookahead() {
            END => "!EOF".to_owned(),
            ERROR => self.stray_labels().next().unwrap_or_default(),
            token => self.syntax.token_name(token).to_owned(),
        }
    }

    fn parse_error(&self, message: String, wanted: &[TokenId]) -> Error {
        let mut possible: BTreeSet<TokenId> = wanted.iter().copied().collect();
        for passed in self.passed.iter().filter(|_| self.passed_at == self.taken_to) {
            match *passed {
                Passed::Rule(rule) => possible.extend(&*self.syntax.rules[rule as usize].first),
                Passed::Token(token) => _ = possible.insert(token),
            }
        }
        let names: Vec<String> = possible.iter().map(|&token| self.describe(token)).collect();
        let mut error = Error::new("Parse error", message);
        if self.lookahead() == END {
            error = error.at(Span { start: self.taken_to, end: self.taken_to });
        }
        error = match &names[..] {
            [] => error,
            [only] => error.note(format!("expected {only}")),
            _ => error.note(format!("expected one of: {}", join(&names, ", "))),
        };
        if self.lookahead() == ERROR && self.text().starts_with(['‘', '’', '“', '”']) {
            error = error.note(format!("{} is a curly quote; type a straight ' or \" instead", self.text()));
        }
        error.at(self.span())
    }

    fn describe(&self, token: TokenId) -> String {
        match (token, self.syntax.tokens.get(usize::from(token))) {
            (_, Some(info)) if info.literal.is_empty() => info.name.to_string(),
            (_, Some(info)) => format!("{} `{}`", info.name, info.literal.replace('\n', "\\n")),
            (LINE, None) => "a line of text".to_owned(),
            (_, None) => "the end of the input".to_owned(),
        }
    }
}
