//! Runs patterns that contain `$`, `\b` or `\B`. Each such pattern has its own automaton.
//!
//! These assertions depend on the characters on both sides, but an automaton sees only one byte on each side,
//! and a character may have several. So the automaton is given a marker byte before and after each character,
//! which tells the character's kind (see [`CHARACTER_KINDS`]). For example, `é` is a word character, so the
//! automaton reads `w`, the two bytes of `é`, and `w` again.

use super::syntax::{FIRST_TOKEN, LINE_START, Row};
use super::{DEAD, NONE, Table, TokenId};

/// The bytes that stand for a word character, for a newline or no character, and for any other character.
pub const CHARACTER_KINDS: [u8; 3] = *b"w\n ";

/// A pattern with `$`, `\b` or `\B`, as the generator compiles it.
#[derive(Clone, Debug)]
pub struct BoundaryTable {
    /// The rule that it belongs to.
    pub token: TokenId,
    /// Its automaton, which first reads the kind of the character before the token. It reports a match
    /// one byte late, on reading the kind of the character after.
    pub table: Table,
    /// Whether it is tried only at the start of a line.
    pub line_start_only: bool,
    /// Whether it sees the character before the token, as in plcc-ng but not in PLCC.
    pub sees_line: bool,
}

/// A [`BoundaryTable`] with its automaton expanded, ready to run.
pub(super) struct BoundaryPattern {
    pub token: TokenId,
    rows: Vec<Row>,
    line_start_only: bool,
    sees_line: bool,
}

fn kind(character: Option<char>) -> u8 {
    let [word, line_end, other] = CHARACTER_KINDS;
    match character {
        None | Some('\n') => line_end,
        Some(it) if it.is_alphanumeric() || it == '_' => word,
        Some(_) => other,
    }
}

impl BoundaryPattern {
    pub fn new(&BoundaryTable { token, ref table, line_start_only, sees_line }: &BoundaryTable) -> Self {
        BoundaryPattern { token, rows: table.rows(), line_start_only, sees_line }
    }

    /// Matches at `start`. Returns the end of the match (`start` if there is none) and how far it read.
    pub fn run(&self, line: &str, start: usize) -> (usize, usize) {
        let step = |state: u16, byte: u8| self.rows[usize::from(state)][usize::from(byte)];
        let before = if self.sees_line { line[..start].chars().next_back() } else { None };
        let mut state =
            if self.line_start_only && start > 0 { DEAD } else { step(LINE_START as u16, kind(before)) };
        let (mut end, mut at) = (start, start);
        while state != DEAD {
            let next = line[at..].chars().next();
            state = step(state, kind(next));
            if self.rows[usize::from(state)][FIRST_TOKEN] != NONE {
                end = at;
            }
            let Some(character) = next else { break };
            let bytes = &line.as_bytes()[at..at + character.len_utf8()];
            for &byte in bytes {
                state = step(state, byte);
            }
            state = step(state, kind(next));
            at += bytes.len();
        }
        (end, at)
    }
}
