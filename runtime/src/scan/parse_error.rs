//! Builds syntax errors: the same first line as PLCC prints, and then notes on what was expected.

use super::cursor::Passed;
use super::openings::{Position, TextBeforeError};
use super::tokenise::lexemes_of_piece;
use super::{Cursor, END, ERROR, LINE, MAX_NESTING, Syntax, TokenId, pasted};
use crate::{Error, Span, join};
use std::collections::BTreeSet;

/// An error this far into its program gets none of the notes that need the program scanned again.
const MAX_RESCANNED_BYTES: u64 = 16 << 20;

/// Why a token cannot come next.
#[derive(Clone, Copy)]
pub(super) enum Rejection {
    /// This other token must come next.
    ExpectedToken(TokenId),
    /// No alternative of this nonterminal begins with the token.
    NoAlternative(u32),
    /// With `%lookahead`, none of the ways that were followed goes on with the token.
    NoWay,
    /// No program begins with the token.
    NoProgram,
    /// The token is a `%nonassoc` operator, and follows another of the same precedence.
    ChainedOperator,
}

/// How PLCC shows text that no rule matches: one `!ERROR(…)` for each UTF-16 code unit.
fn stray_labels(text: &str) -> impl Iterator<Item = String> {
    text.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') => format!("!ERROR(\"{}\")", char::from(byte)),
        _ => format!("!ERROR(\\u{unit:04x})"),
    })
}

impl Syntax {
    /// Returns the message and the notes for a syntax error at `token`, whose text is `text`. `possible`
    /// lists the tokens that would have been accepted there.
    pub(super) fn message_and_notes(
        &self,
        rejection: Rejection,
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
        let rejection = match (rejection, possible) {
            (Rejection::NoWay, &[only]) => Rejection::ExpectedToken(only),
            _ => rejection,
        };
        let message = match rejection {
            Rejection::ExpectedToken(END) | Rejection::NoWay => format!("unexpected {found}"),
            Rejection::ExpectedToken(wanted) => {
                format!("expected token {}, got {found}", self.token_name(wanted))
            }
            Rejection::NoAlternative(rule) => cannot_begin(rule),
            Rejection::NoProgram => cannot_begin(0),
            Rejection::ChainedOperator => format!("{found} cannot follow another operator of its level"),
        };
        let names: Vec<String> = possible.iter().map(|&token| self.describe(token)).collect();
        let expected = match &names[..] {
            _ if matches!(rejection, Rejection::ChainedOperator) => {
                Some("these operators do not chain; group them".to_owned())
            }
            [] => None,
            [only] => Some(format!("expected {only}")),
            _ => Some(format!("expected one of: {}", join(&names, ", "))),
        };
        let mut notes = Vec::from_iter(expected);
        if token == ERROR
            && let Some(lookalike) = text.chars().next().and_then(pasted)
        {
            notes.push(lookalike.advice());
        }
        (message, notes)
    }

    /// How a list of expected tokens shows `token`, such as ``LPAREN `(` ``.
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
    pub(super) fn expected_token(&self, wanted: TokenId) -> Error {
        self.parse_error(Rejection::ExpectedToken(wanted), &[wanted])
    }

    /// The error for a token that no alternative of the nonterminal `rule` can begin with.
    #[cold]
    pub fn cannot_begin(&self, rule: u32) -> Error {
        let info = &self.syntax.rules[rule as usize];
        self.parse_error(Rejection::NoAlternative(rule), &[&info.first[..], &info.follow[..]].concat())
    }

    #[cold]
    pub(super) fn cannot_start_program(&self) -> Error {
        self.parse_error(Rejection::NoProgram, &self.syntax.rules[0].first)
    }

    #[cold]
    pub(super) fn chained_operator(&self) -> Error {
        self.parse_error(Rejection::ChainedOperator, &[])
    }

    #[cold]
    pub(super) fn nested_too_deep(&self) -> Error {
        let message = format!("the program nests more than {MAX_NESTING} rules deep");
        Error::new("Parse error", message).at(self.span())
    }

    /// How `plcc-rs scan` shows the current token, a character that no rule matches. A character that
    /// takes two UTF-16 code units has two labels.
    pub fn stray_labels(&self) -> impl Iterator<Item = String> {
        stray_labels(self.text())
    }

    /// Scans the current program again, up to `error_start`, and passes the result to `inspect`. Scanning
    /// again means that a parse that succeeds pays nothing for the notes.
    ///
    /// Returns `None` if no program is being parsed, or if its text is too long or no longer kept.
    pub(super) fn with_text_before_error<R>(
        &self,
        error_start: u64,
        inspect: impl FnOnce(TextBeforeError) -> R,
    ) -> Option<R> {
        let start = self.program_start?;
        if !(start..start + MAX_RESCANNED_BYTES).contains(&error_start) {
            return None;
        }
        let span = Span { start, end: error_start };
        let location = span.location()?;
        let text = span.to_string();
        let start = Position { line: location.line, column: location.column };
        let tokens = lexemes_of_piece(&self.syntax, &text);
        let rest = if self.syntax.whole_file { self.chunk.text.get(self.token_range.start..) } else { None };
        let later_tokens = rest.map(|rest| lexemes_of_piece(&self.syntax, rest));
        let later_tokens = later_tokens.as_deref();
        Some(inspect(TextBeforeError {
            syntax: &self.syntax,
            text: &text,
            start,
            tokens: &tokens,
            later_tokens,
        }))
    }

    pub(super) fn parse_error(&self, rejection: Rejection, wanted: &[TokenId]) -> Error {
        let mut possible: BTreeSet<TokenId> = wanted.iter().copied().collect();
        if self.passed_at == self.consumed_to {
            for passed in &self.passed {
                match *passed {
                    Passed::Rule(rule) => possible.extend(&*self.syntax.rules[rule as usize].first),
                    Passed::Token(token) => _ = possible.insert(token),
                }
            }
        }
        let possible = Vec::from_iter(possible);
        let (message, mut notes) =
            self.syntax.message_and_notes(rejection, self.token, self.text(), &possible);
        let error_start = if self.token == END { self.consumed_to } else { self.span().start };
        let earlier_causes =
            self.with_text_before_error(error_start, |before| before.notes(self.token, &possible));
        notes.extend(earlier_causes.unwrap_or_default());
        let mut error = Error::new("Parse error", message).with_notes(notes);
        if self.token == END {
            // Point just after the last token. An error keeps the first location that it gets, so the second
            // `at` has an effect only if that token's text is no longer kept.
            error = error.at(Span { start: self.consumed_to, end: self.consumed_to });
        }
        error.at(self.span())
    }
}
