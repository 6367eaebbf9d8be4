//! Patterns with `$`, `\b` or `\B`, run by an automaton each.
//!
//! Those look at the characters on both sides, and an automaton can look at one byte on each. So
//! it is fed each character between two copies of a byte that tells its kind: `é;` is `wéw ; `.

use super::syntax::{FIRST_TOKEN, LINE_START, Row};
use super::{DEAD, NONE, Table, TokenId};

/// The bytes for a word's character, for a newline or nothing, and for any other character.
pub const CHARACTER_KINDS: [u8; 3] = *b"w\n ";

/// Such a pattern, as the generator gives it.
#[derive(Clone, Debug)]
pub struct BoundaryTable {
    /// The rule that it belongs to.
    pub token: TokenId,
    /// It first reads the kind of the character before. It reports a match one byte late.
    pub table: Table,
    /// Whether it is tried only at the start of a line.
    pub line_start_only: bool,
    /// Whether it sees the character before the token: so in plcc-ng, but not in PLCC.
    pub sees_line: bool,
}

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

    /// Where its match at `start` ends, which is `start` if there is none, and how far it read.
    pub fn run(&self, line: &str, start: usize) -> (usize, usize) {
        let step = |state: u16, byte: u8| self.rows[usize::from(state)][usize::from(byte)];
        let before = line[..start].chars().next_back().filter(|_| self.sees_line);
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
            state = step(bytes.iter().fold(state, |state, &byte| step(state, byte)), kind(next));
            at += bytes.len();
        }
        (end, at)
    }
}
