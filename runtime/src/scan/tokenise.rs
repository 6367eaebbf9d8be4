//! How a cursor finds its next token, and reads more lines when it has none.

use super::matcher::{Contest, quick_match};
use super::{Cursor, END, ERROR, LINE, NONE, SKIP_BIT, Syntax, TextInput, TokenId, TokenRole};
use crate::error::Cause;
use crate::text::source::{Chunk, count_lines};
use crate::{Error, Result};
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// How long the patterns may spend on one line, not counting what they match at the first try.
const LINE_PATIENCE: Duration = Duration::from_secs(5);

/// A token, and its bytes in a text.
pub type Lexeme = (TokenId, Range<usize>);

/// The tokens of `text`, whose lines end with `\n`. If an error stops the scanner, that comes too,
/// with its bytes. No record of the text is kept, so the error's own location means nothing.
pub fn lexemes(syntax: &Rc<Syntax>, text: &str) -> (Vec<Lexeme>, Option<(Error, Range<usize>)>) {
    let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new("")));
    let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    cursor.chunk = Rc::new(Chunk { name: "".into(), start: 0, first_line: 1, text: [text, ending].concat() });
    let mut found = Vec::new();
    loop {
        let next = cursor.peek();
        let range = cursor.token_range.start.min(text.len())..cursor.token_range.end.min(text.len());
        match next {
            Ok(END) => return (found, None),
            Ok(token) => found.push((token, range)),
            Err(error) => return (found, Some((error, range))),
        }
        cursor.advance();
    }
}

impl Cursor {
    /// The number of the line where the token that was last peeked begins.
    pub fn line_number(&mut self) -> usize {
        self.count_lines_to(self.token_range.start)
    }

    fn count_lines_to(&mut self, offset: usize) -> usize {
        let (from, number) = self.counted;
        self.counted = (offset, number + count_lines(&self.chunk.text.as_bytes()[from..offset]));
        self.counted.1
    }

    pub(super) fn line_around(&mut self, offset: usize) -> Range<usize> {
        if !self.line.contains(&offset) {
            let (before, after) = self.chunk.text.as_bytes().split_at(offset);
            let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            let rest = after.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            (self.line, self.line_effort) = (start..offset + rest, Duration::ZERO);
        }
        self.line.clone()
    }

    #[inline(never)]
    pub(super) fn scan(&mut self) -> Result<()> {
        let (rows, text) = (&self.syntax.rows[..], self.chunk.text.as_bytes());
        let mut start = self.position;
        loop {
            let (outcome, end) = quick_match(rows, text, start);
            if outcome & SKIP_BIT == 0 {
                (self.token, self.token_range, self.position) = (outcome, start..end, end);
                return Ok(());
            }
            if outcome == NONE {
                self.position = start;
                return self.scan_carefully();
            }
            start = end;
        }
    }

    /// Handles all that the automaton cannot decide alone.
    #[cold]
    fn scan_carefully(&mut self) -> Result<()> {
        loop {
            if self.position == self.chunk.text.len() && !self.refill(self.mid_program)? {
                let last = self.position.saturating_sub(1);
                (self.token, self.token_range) = (END, last..last);
                return Ok(());
            }
            let (start, line) = (self.position, self.line_around(self.position));
            let contest = self.hold_contest(&line)?;
            let (token, end) = match (contest.winner(&self.syntax), self.line_mode) {
                (Some((token, end)), _) => (token, line.start + end),
                (None, Some(_)) => (LINE, line.end),
                (None, None) => {
                    let stray = self.chunk.text[start..].chars().next();
                    (ERROR, start + stray.map_or(1, char::len_utf8))
                }
            };
            self.position = end;
            let start = self.read_to_closing(token, start)?;
            let end = self.position;
            match self.syntax.tokens.get(usize::from(token)).map(|info| info.role) {
                Some(TokenRole::Skip) => continue,
                Some(TokenRole::LineToggle) => {
                    self.line_mode = self.line_mode.xor(Some(token));
                    self.position = line.end;
                }
                _ => {}
            }
            (self.token, self.token_range) = (token, start..end);
            return Ok(());
        }
    }

    /// Patterns that reread a line again and again would take quadratic time, so that is timed.
    fn hold_contest(&mut self, line: &Range<usize>) -> Result<Contest> {
        let (text, start) = (&self.chunk.text[line.clone()], self.position - line.start);
        let backtracks = self.syntax.backtracking.is_some();
        let began = (backtracks || text.len() - start > 4096).then(Instant::now);
        let contest = Contest::hold(&self.syntax, text, start, self.line_mode);
        if let Some(began) = began
            && (backtracks || contest.as_ref().is_ok_and(|held| held.overshoot(&self.syntax) > 64))
        {
            self.line_effort += began.elapsed();
        }
        let message = match contest {
            Ok(contest) if self.line_effort < LINE_PATIENCE => return Ok(contest),
            Ok(_) => "the token patterns take too long on this line".to_owned(),
            Err(rule) => format!("the pattern of {} backtracks too much here", self.syntax.token_name(rule)),
        };
        self.token_range = self.position..self.position;
        Err(Error::new("Scan error", message).at(self.span()).caused_by(Cause::Input))
    }

    pub(super) fn refill(&mut self, unfinished: bool) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let Some(text) = self.input.next_lines(unfinished)? else {
            self.ended = true;
            return Ok(false);
        };
        let first_line = self.count_lines_to(self.chunk.text.len());
        self.chunk =
            Chunk::register(self.text_kind, self.chunk.name.clone(), first_line, text, self.kept_bytes);
        (self.position, self.token_range, self.line, self.counted) = (0, 0..0, 0..0, (0, first_line));
        Ok(true)
    }
}
