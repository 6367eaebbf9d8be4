//! How a cursor finds its next token, and reads more lines when it has none.

use super::matcher::{RuleMatches, longest_match, quick_match};
use super::{Cursor, END, ERROR, LINE, NONE, SKIP_BIT, Syntax, TextInput, TokenId, TokenRole};
use crate::error::Cause;
use crate::system::time::{Duration, Instant};
use crate::text::source::{Chunk, count_lines};
use crate::{Error, Result};
use std::ops::Range;
use std::rc::Rc;

/// How long patterns that backtrack or reread text may spend on one line.
const MAX_TIME_PER_LINE: Duration = Duration::from_secs(5);
/// Without backtracking patterns, a match is timed only if more bytes than this remain in the line.
const LONG_LINE_BYTES: usize = 4096;
/// The automaton may read past the end of a match, and the next match then reads those bytes again. Up to
/// this many are normal, and the time for such a match does not count toward [`MAX_TIME_PER_LINE`].
const MAX_FREE_OVERSHOOT: usize = 64;

/// A token, and its byte range in a text.
pub type Lexeme = (TokenId, Range<usize>);

/// Scans `text`, whose lines end with `\n`. Returns its tokens, and the error that stopped the scanner,
/// if any, with its byte range. The text is not registered as a source, so ignore the error's own location.
pub fn lexemes(syntax: &Rc<Syntax>, text: &str) -> (Vec<Lexeme>, Option<(Error, Range<usize>)>) {
    Cursor::of_unregistered(syntax, text).lexemes(text.len())
}

/// The tokens of a piece from the middle of a source, up to any error. Indentation is ignored.
pub(super) fn lexemes_of_piece(syntax: &Rc<Syntax>, text: &str) -> Vec<Lexeme> {
    let mut cursor = Cursor::of_unregistered(syntax, text);
    cursor.is_at_source_start = false;
    cursor.uses_queue = false;
    cursor.lexemes(text.len()).0
}

impl Cursor {
    /// A cursor over a text that is not registered as a source.
    pub(super) fn of_unregistered(syntax: &Rc<Syntax>, text: &str) -> Cursor {
        let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new("")));
        let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        cursor.chunk =
            Rc::new(Chunk { name: "".into(), start: 0, first_line: 1, text: [text, ending].concat() });
        cursor
    }

    /// See [`lexemes`]. Ranges are cut off at `text_len`, which leaves out a newline that was added.
    pub(super) fn lexemes(&mut self, text_len: usize) -> (Vec<Lexeme>, Option<(Error, Range<usize>)>) {
        let mut found = Vec::new();
        loop {
            // The fast path does not look for the patterns of a source's start.
            let next = if self.is_at_source_start && !self.uses_queue {
                self.scan_slow_path().map(|()| self.token)
            } else {
                self.peek()
            };
            let range = self.token_range.start.min(text_len)..self.token_range.end.min(text_len);
            match next {
                Ok(END) => return (found, None),
                Ok(token) => found.push((token, range)),
                Err(error) => return (found, Some((error, range))),
            }
            self.advance();
        }
    }

    /// The number of the line where the token that was last peeked begins.
    pub fn line_number(&mut self) -> usize {
        self.count_lines_to(self.token_range.start)
    }

    /// The number of the line at `offset`, which must not be before the offset of the previous call.
    fn count_lines_to(&mut self, offset: usize) -> usize {
        let (from, number) = self.line_count_cache;
        self.line_count_cache = (offset, number + count_lines(&self.chunk.text.as_bytes()[from..offset]));
        self.line_count_cache.1
    }

    /// The range of the line that contains `offset`, with its newline.
    pub(super) fn line_around(&mut self, offset: usize) -> Range<usize> {
        if !self.line.contains(&offset) {
            let (before, after) = self.chunk.text.as_bytes().split_at(offset);
            let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            let rest = after.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            self.line = start..offset + rest;
            self.line_scan_time = Duration::ZERO;
        }
        self.line.clone()
    }

    /// Sets `token` and `token_range` to the next token.
    #[inline(never)]
    pub(super) fn scan(&mut self) -> Result<()> {
        if self.uses_queue { self.scan_from_queue() } else { self.scan_text() }
    }

    /// Scans the next token from the text, passing over skips. This is the hot path.
    #[inline(always)]
    pub(super) fn scan_text(&mut self) -> Result<()> {
        let (rows, text) = (&self.syntax.rows[..], self.chunk.text.as_bytes());
        let mut start = self.position;
        loop {
            let (outcome, end) = quick_match(rows, text, start);
            // `NONE` has `SKIP_BIT` set too, so one test finds the usual case: an ordinary token.
            if outcome & SKIP_BIT == 0 {
                (self.token, self.token_range, self.position) = (outcome, start..end, end);
                return Ok(());
            }
            if outcome == NONE {
                self.position = start;
                return self.scan_slow_path();
            }
            start = end;
        }
    }

    /// Scans a token where the automaton cannot decide alone, as at the end of a chunk, in line mode,
    /// or for patterns that it does not run.
    #[cold]
    fn scan_slow_path(&mut self) -> Result<()> {
        loop {
            if self.position == self.chunk.text.len() && !self.refill(self.mid_program)? {
                let last = self.position.saturating_sub(1);
                (self.token, self.token_range) = (END, last..last);
                return Ok(());
            }
            let token = self.match_one_rule_slowly()?;
            if self.syntax.tokens.get(usize::from(token)).is_none_or(|info| info.role != TokenRole::Skip) {
                self.token = token;
                return Ok(());
            }
        }
    }

    /// Matches one token or skip, sets `token_range` to it, and moves past it. The chunk must have text left.
    pub(super) fn match_one_rule(&mut self) -> Result<TokenId> {
        let (outcome, end) = quick_match(&self.syntax.rows, self.chunk.text.as_bytes(), self.position);
        if outcome == NONE || self.is_at_source_start {
            return self.match_one_rule_slowly();
        }
        self.token_range = self.position..end;
        self.position = end;
        Ok(outcome & !SKIP_BIT)
    }

    fn match_one_rule_slowly(&mut self) -> Result<TokenId> {
        let start = self.position;
        let line = self.line_around(start);
        let mut winner = None;
        if std::mem::take(&mut self.is_at_source_start) && !self.syntax.source_start.is_empty() {
            winner = longest_match(&self.syntax.source_start, self.chunk.text.as_bytes(), start).0;
        }
        if winner.is_none() {
            winner = self.find_matches_timed(&line)?.winner(&self.syntax);
        }
        let (token, end) = match (winner, self.line_mode) {
            (Some((token, end)), _) => (token, line.start + end),
            (None, Some(_)) => (LINE, line.end),
            (None, None) => {
                let stray = self.chunk.text[start..].chars().next();
                (ERROR, start + stray.map_or(1, char::len_utf8))
            }
        };
        self.position = end;
        let start = self.read_to_closing(token, start)?;
        self.token_range = start..self.position;
        if self.syntax.tokens.get(usize::from(token)).is_some_and(|info| info.role == TokenRole::LineToggle) {
            self.line_mode = if self.line_mode.is_some() { None } else { Some(token) };
            self.position = line.end;
        }
        Ok(token)
    }

    /// Tries every rule at the current position. Patterns that reread a line at each position take
    /// quadratic time, so this fails once a line has used up [`MAX_TIME_PER_LINE`].
    fn find_matches_timed(&mut self, line: &Range<usize>) -> Result<RuleMatches> {
        let text = &self.chunk.text[line.clone()];
        let start = self.position - line.start;
        let backtracks = self.syntax.backtracking.is_some();
        let began = (backtracks || text.len() - start > LONG_LINE_BYTES).then(Instant::now);
        let matches = RuleMatches::find(&self.syntax, text, start, self.line_mode);
        if let Some(began) = began
            && (backtracks
                || matches.as_ref().is_ok_and(|it| it.overshoot(&self.syntax) > MAX_FREE_OVERSHOOT))
        {
            self.line_scan_time += began.elapsed();
        }
        let message = match matches {
            Ok(matches) if self.line_scan_time < MAX_TIME_PER_LINE => return Ok(matches),
            Ok(_) => "the token patterns take too long on this line".to_owned(),
            Err(rule) => format!("the pattern of {} backtracks too much here", self.syntax.token_name(rule)),
        };
        self.token_range = self.position..self.position;
        Err(Error::new("Scan error", message).at(self.span()).caused_by(Cause::Input))
    }

    /// Replaces the chunk by the input's next lines, or returns `false` at the end of the input.
    /// `unfinished` tells the input that a program or a token is under way.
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
        self.position = 0;
        self.token_range = 0..0;
        self.line = 0..0;
        self.line_count_cache = (0, first_line);
        Ok(true)
    }
}
