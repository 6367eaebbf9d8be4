//! Tokens that run from an opening mark to a closing one, over any number of lines.

use super::input::MAX_SOURCE_BYTES;
use super::openings::Position;
use super::syntax::{FIRST_TOKEN, LINE_START, MID_LINE, Row};
use super::{Cursor, DEAD, NONE, TokenId};
use crate::error::Cause;
use crate::text::source::{Chunk, count_lines};
use crate::{Error, Result, join};
use std::rc::Rc;

/// How many bytes one token may read. A mark such as `\s*end` rereads a long line at each place.
const MAX_STEPS: usize = 4 * MAX_SOURCE_BYTES;
const MAX_OPENINGS_NAMED: usize = 4;

/// What can be met inside such a token. The longest match wins, and the first of these on a tie.
#[derive(Clone, Copy)]
pub enum Mark {
    /// Text in which no other mark is looked for.
    Escape,
    /// Ends the token, or one level of it.
    Close,
    /// Begins another level.
    Open,
}

struct Search<'a> {
    rows: &'a [Row],
    /// The offset of each inner opening mark that is not closed yet.
    inner_levels: Vec<usize>,
    /// The offsets of the first few inner opening marks, closed or not.
    first_openings: Vec<usize>,
    steps: usize,
}

impl Search<'_> {
    /// Where the token ends, if it does so in `text` from `start` on.
    fn closing(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let mut at = start;
        while at < text.len() && self.steps < MAX_STEPS {
            let starts_line = at == 0 || text[at - 1] == b'\n';
            let mut row = &self.rows[if starts_line { LINE_START } else { MID_LINE }];
            let (mut mark, mut end) = (NONE, at + 1);
            for (next, &byte) in (at + 1..).zip(&text[at..]) {
                self.steps += 1;
                match row[usize::from(byte)] {
                    DEAD => break,
                    state => row = &self.rows[usize::from(state)],
                }
                if row[FIRST_TOKEN] != NONE {
                    (mark, end) = (row[FIRST_TOKEN], next);
                }
            }
            if mark == Mark::Open as TokenId {
                self.inner_levels.push(at);
                if self.first_openings.len() < MAX_OPENINGS_NAMED {
                    self.first_openings.push(at);
                }
            } else if mark == Mark::Close as TokenId && self.inner_levels.pop().is_none() {
                return Some(end);
            }
            at = end;
        }
        None
    }

    /// For a token that is never closed. `position` turns an offset into a line and a column.
    fn note_on_inner_level(&self, position: impl Fn(usize) -> Position) -> Option<String> {
        if let Some(&open) = self.inner_levels.last() {
            return Some(format!(
                "it nests, and the one inside it at {} is not closed either",
                position(open)
            ));
        }
        // Nothing shows which of them was not meant as an opening.
        let places: Vec<Position> = self.first_openings.iter().map(|&at| position(at)).collect();
        let note = format!(
            "it nests, so each opening inside it takes a closing mark, as at {}",
            join(&places, " and ")
        );
        (!places.is_empty()).then_some(note)
    }
}

impl Cursor {
    /// If `token`, just matched at `start`, is an opening mark, moves past its closing one.
    /// Gives where the token starts in the chunk, which may have grown.
    pub(super) fn read_to_closing(&mut self, token: TokenId, start: usize) -> Result<usize> {
        let Some(index) = self.syntax.spanning.iter().position(|(spanning, _)| *spanning == token) else {
            return Ok(start);
        };
        let (syntax, first) = (self.syntax.clone(), self.chunk.clone());
        let mut search = Search {
            rows: &syntax.spanning[index].1,
            inner_levels: Vec::new(),
            first_openings: Vec::new(),
            steps: 0,
        };
        if let Some(end) = search.closing(first.text.as_bytes(), self.position) {
            self.position = end;
            return Ok(start);
        }
        (self.token_range, self.position) = (start..self.position, first.text.len());
        // Worded now, since the opening's line may be forgotten by the end of the input.
        let [never_closed, too_long] = ["is never closed", "is too long to scan"].map(|fault| {
            Error::new("Scan error", format!("this {} {fault}", syntax.token_name(token))).at(self.span())
        });
        let opening = self.span().start;
        let line_start = self.line_around(start).start;
        let first_line = first.first_line + count_lines(&first.text.as_bytes()[..line_start]);
        // From here on, offsets are from the start of the opening's line.
        let mut text = first.text[line_start..].to_owned();
        search.inner_levels.iter_mut().chain(&mut search.first_openings).for_each(|at| *at -= line_start);
        while text.len() < MAX_SOURCE_BYTES && search.steps < MAX_STEPS {
            if !self.refill(true)? {
                let inner = search
                    .note_on_inner_level(|at| Position { line: first_line, column: 1 }.after(&text[..at]));
                let earlier_string = self.look_back(opening, |before| before.multiline_token()).flatten();
                return Err(inner.into_iter().chain(earlier_string).fold(never_closed, Error::note));
            }
            let (last, before) = (self.chunk.clone(), text.len());
            text += &last.text;
            self.position = last.text.len();
            if let Some(end) = search.closing(text.as_bytes(), before) {
                // The lines are on record already, so this chunk only gives the token one text.
                let offset = last.start - before as u64;
                self.chunk = Rc::new(Chunk { name: last.name.clone(), start: offset, first_line, text });
                (self.position, self.counted) = (end, (0, first_line));
                return Ok(start - line_start);
            }
        }
        Err(too_long.caused_by(Cause::Input))
    }
}
