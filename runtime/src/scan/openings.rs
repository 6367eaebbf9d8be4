//! Notes for a syntax error whose cause may lie far before it: a bracket that is still open, or a
//! string that ran on from an earlier line.

use super::{END, Lexeme, Syntax, TokenId};
use crate::text::source::count_lines;
use std::fmt;

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    /// The position after `text`, which starts at this one.
    pub fn after(self, text: &str) -> Position {
        match text.rsplit_once('\n') {
            Some((_, last)) => {
                Position { line: self.line + count_lines(text.as_bytes()), column: 1 + last.chars().count() }
            }
            None => Position { column: self.column + text.chars().count(), ..self },
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// What was read before a syntax error.
pub(super) struct TextBeforeError<'a> {
    pub syntax: &'a Syntax,
    /// The program's text, up to the error.
    pub text: &'a str,
    /// Where `text` starts in its source.
    pub start: Position,
    /// The tokens of `text`.
    pub tokens: &'a [Lexeme],
    /// The tokens from the error to the end, if the source is one program.
    pub later_tokens: Option<&'a [Lexeme]>,
}

impl TextBeforeError<'_> {
    /// The notes for an error at the token `found`, where only the tokens in `possible` were allowed.
    pub fn notes(&self, found: TokenId, possible: &[TokenId]) -> Vec<String> {
        self.multiline_token_note().into_iter().chain(self.open_bracket_note(found, possible)).collect()
    }

    fn position(&self, offset: usize) -> Position {
        self.start.after(&self.text[..offset])
    }

    /// The fixed text of `token`, or `""` if it has none.
    fn literal(&self, token: TokenId) -> &str {
        self.syntax.tokens.get(usize::from(token)).map_or("", |info| &info.literal)
    }

    /// A note on the innermost open bracket that could be closed at the error. If there is none, the note
    /// is on the innermost open bracket, provided that the source has too few closing brackets of its kind.
    fn open_bracket_note(&self, found: TokenId, possible: &[TokenId]) -> Option<String> {
        // Each open bracket, with the character that would close it.
        let mut open: Vec<(&Lexeme, char)> = Vec::new();
        for lexeme in self.tokens {
            let literal = self.literal(lexeme.0);
            for (opener, closer) in BRACKETS {
                match (literal.contains(opener), literal.contains(closer)) {
                    (true, false) => open.push((lexeme, closer)),
                    // After an earlier error, other brackets may have been left open inside.
                    (false, true) => {
                        if let Some(index) = open.iter().rposition(|&(_, wanted)| wanted == closer) {
                            open.truncate(index);
                        }
                    }
                    _ => {}
                }
            }
        }
        let closes = |token: TokenId, closer: char| self.literal(token).contains(closer);
        // Ignore a bracket that no token of the language closes.
        open.retain(|&(_, closer)| {
            (0..self.syntax.tokens.len()).any(|token| closes(token as TokenId, closer))
        });
        let can_close_here =
            open.iter().rfind(|(_, closer)| possible.iter().any(|&token| closes(token, *closer)));
        let lacks_closer = |closer: char| {
            let open_count = open.iter().filter(|bracket| bracket.1 == closer).count();
            found == END || self.later_tokens.is_some_and(|later| !self.closes_all(later, closer, open_count))
        };
        let innermost_unclosed = open.last().filter(|(_, closer)| lacks_closer(*closer));
        let ((token, range), _) = can_close_here.or(innermost_unclosed)?;
        let state = if found == END { "is never closed" } else { "is still open" };
        Some(format!("the `{}` at {} {state}", self.literal(*token), self.position(range.start)))
    }

    /// Whether `tokens` contain `closer` often enough to close `open_count` earlier brackets, as well as
    /// the brackets of that kind that they open themselves.
    fn closes_all(&self, tokens: &[Lexeme], closer: char, open_count: usize) -> bool {
        let count =
            |mark: char| tokens.iter().filter(|(token, _)| self.literal(*token).contains(mark)).count();
        BRACKETS
            .iter()
            .any(|&(opener, its_closer)| its_closer == closer && count(closer) >= open_count + count(opener))
    }

    /// A note on a token that begins on an earlier line and runs into the line of the error.
    ///
    /// A string that lacks its closing quote does that. It ends at the next string's opening quote, and
    /// so each later string is misread too. This follows such a chain back to its first token.
    pub fn multiline_token_note(&self) -> Option<String> {
        let line_start = |offset: usize| self.text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let mut culprit = None;
        let mut line = line_start(self.text.len());
        for lexeme @ (token, range) in self.tokens.iter().rev() {
            if range.end <= line {
                break;
            }
            if range.start < line && self.syntax.spanning.iter().any(|(spanning, _)| spanning == token) {
                culprit = Some(lexeme);
                line = line_start(range.start);
            }
        }
        let (token, range) = culprit?;
        let (name, start) = (self.syntax.token_name(*token), self.position(range.start));
        Some(format!("a {name} began at {start}, and ran on past that line; is its closing mark missing?"))
    }
}
