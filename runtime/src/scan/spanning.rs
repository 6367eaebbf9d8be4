//! Tokens that run from an opening mark to a closing one, over any number of lines.

use super::input::MAX_SOURCE_BYTES;
use super::matcher::longest_match;
use super::openings::Position;
use super::syntax::Row;
use super::{Cursor, NONE, RepeatingMark, TokenId};
use crate::error::Cause;
use crate::text::source::{Chunk, count_lines};
use crate::{Error, Result, join};
use std::rc::Rc;

/// How many bytes the search for one closing mark may read, counting rereads. A mark such as `\s*end`
/// rereads a long line at each position.
const MAX_STEPS: usize = 4 * MAX_SOURCE_BYTES;
/// How many inner opening marks an error's note lists.
const MAX_OPENINGS_NAMED: usize = 4;

/// What the scanner looks for inside a token that spans lines. The longest match wins, and on a tie
/// the variant that is listed first.
#[derive(Clone, Copy)]
pub enum Mark {
    /// Text in which no other mark is looked for.
    Escape,
    /// Ends the token, or one level of it.
    Close,
    /// Begins a nested level, as in `/* a /* b */ c */`.
    Open,
}

/// What finds the end of a token that spans lines.
pub(super) enum Closing {
    /// An automaton whose rules are the [`Mark`]s.
    Marks(Vec<Row>),
    Repeating(Box<dyn RepeatingMark>),
}

/// The search for the closing mark of one token. It can resume when more lines have been read.
struct ClosingSearch<'a> {
    closing: &'a Closing,
    /// The text from the opening mark to the end of its line.
    opening: &'a str,
    /// The offset of each inner opening mark that is not closed yet.
    unclosed_openings: Vec<usize>,
    /// The offsets of the first few inner opening marks, closed or not.
    first_openings: Vec<usize>,
    steps: usize,
    /// Whether earlier text has been searched already.
    is_resumed: bool,
}

impl ClosingSearch<'_> {
    /// Searches `text` from `start` on, and returns the offset after the closing mark, if it is there.
    fn find_end(&mut self, text: &str, start: usize) -> Option<usize> {
        match self.closing {
            Closing::Marks(rows) => self.find_end_among_marks(rows, text.as_bytes(), start),
            Closing::Repeating(mark) => {
                // The mark may begin with the newline that ends the text which was searched before.
                let start = if self.is_resumed { start - 1 } else { start };
                self.is_resumed = true;
                mark.find_end(self.opening, text, start).unwrap_or_else(|_| {
                    self.steps = MAX_STEPS;
                    None
                })
            }
        }
    }

    fn find_end_among_marks(&mut self, rows: &[Row], text: &[u8], start: usize) -> Option<usize> {
        let mut at = start;
        while at < text.len() && self.steps < MAX_STEPS {
            let (longest, steps) = longest_match(rows, text, at);
            self.steps += steps;
            // If no mark is here, move on by one byte.
            let (mark, end) = longest.unwrap_or((NONE, at + 1));
            if mark == Mark::Open as TokenId {
                self.unclosed_openings.push(at);
                if self.first_openings.len() < MAX_OPENINGS_NAMED {
                    self.first_openings.push(at);
                }
            } else if mark == Mark::Close as TokenId && self.unclosed_openings.pop().is_none() {
                return Some(end);
            }
            at = end;
        }
        None
    }

    /// For a token that is never closed, a note on the opening marks inside it, if it has any.
    /// `position` turns an offset into a line and a column.
    fn nesting_note(&self, position: impl Fn(usize) -> Position) -> Option<String> {
        if let Some(&open) = self.unclosed_openings.last() {
            return Some(format!(
                "it nests, and the one inside it at {} is not closed either",
                position(open)
            ));
        }
        if self.first_openings.is_empty() {
            return None;
        }
        // Every inner opening was closed. There is no telling which was a mistake, so list the first few.
        let places: Vec<Position> = self.first_openings.iter().map(|&at| position(at)).collect();
        Some(format!(
            "it nests, so each opening inside it takes a closing mark, as at {}",
            join(&places, " and ")
        ))
    }
}

impl Cursor {
    /// If `token`, just matched at `start`, is an opening mark, moves past its closing mark. Returns where
    /// the token starts in the chunk, which is replaced by a larger chunk if more lines had to be read.
    pub(super) fn read_to_closing(&mut self, token: TokenId, start: usize) -> Result<usize> {
        let Some(index) = self.syntax.spanning.iter().position(|(spanning, _)| *spanning == token) else {
            return Ok(start);
        };
        let syntax = self.syntax.clone();
        let first_chunk = self.chunk.clone();
        let mut search = ClosingSearch {
            closing: &syntax.spanning[index].1,
            opening: &first_chunk.text[start..self.line_around(start).end],
            unclosed_openings: Vec::new(),
            first_openings: Vec::new(),
            steps: 0,
            is_resumed: false,
        };
        if let Some(end) = search.find_end(&first_chunk.text, self.position) {
            self.position = end;
            return Ok(start);
        }
        self.token_range = start..self.position;
        self.position = first_chunk.text.len();
        // Build the errors now: by the end of the input, the opening's line may no longer be kept.
        let [never_closed, too_long] = ["is never closed", "is too long to scan"].map(|problem| {
            Error::new("Scan error", format!("this {} {problem}", syntax.token_name(token))).at(self.span())
        });
        let opening = self.span().start;
        let line_start = self.line_around(start).start;
        let first_line = first_chunk.first_line + count_lines(&first_chunk.text.as_bytes()[..line_start]);
        // From here on, offsets are from the start of the opening's line.
        let mut text = first_chunk.text[line_start..].to_owned();
        for offset in search.unclosed_openings.iter_mut().chain(&mut search.first_openings) {
            *offset -= line_start;
        }
        while text.len() < MAX_SOURCE_BYTES && search.steps < MAX_STEPS {
            if !self.refill(true)? {
                let nesting =
                    search.nesting_note(|at| Position { line: first_line, column: 1 }.after(&text[..at]));
                let earlier_string =
                    self.with_text_before_error(opening, |before| before.multiline_token_note()).flatten();
                return Err(never_closed.with_notes(nesting).with_notes(earlier_string));
            }
            let last_chunk = self.chunk.clone();
            let searched_len = text.len();
            text += &last_chunk.text;
            self.position = last_chunk.text.len();
            if let Some(end) = search.find_end(&text, searched_len) {
                // Join the token's lines into one chunk, so that its text is one slice. The lines are
                // registered already, so the new chunk is not.
                let offset = last_chunk.start - searched_len as u64;
                self.chunk =
                    Rc::new(Chunk { name: last_chunk.name.clone(), start: offset, first_line, text });
                self.position = end;
                self.line = 0..0;
                self.line_count_cache = (0, first_line);
                return Ok(start - line_start);
            }
        }
        Err(too_long.caused_by(Cause::Input))
    }
}

#[cfg(feature = "console")]
impl Cursor {
    /// Moves to the end of the line. A token that opens on the way is passed whole, so that the inside of a
    /// string or a comment is not run as a program. No more input is read to find its closing mark.
    pub(super) fn skip_rest_of_line(&mut self) {
        let had_ended = std::mem::replace(&mut self.ended, true);
        let mut line_end = self.line_around(self.position.saturating_sub(1)).end;
        while !self.syntax.spanning.is_empty() && self.position < line_end && self.match_one_rule().is_ok() {
            line_end = self.line_around(self.position - 1).end;
        }
        self.position = line_end;
        self.ended = had_ended;
    }
}
