//! The grammar as the simulation runs it: linked steps, and the ways that each token allows at each choice.

use crate::scan::{END, LINE, TokenId};
use std::borrow::Cow;
use std::ops::Range;

/// The index of [`Step::Return`], with which every rule ends.
pub const RETURN: u32 = 0;

/// One symbol of a rule, with the index of the step after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The rule has ended.
    Return,
    /// Reads a token.
    Token(TokenId, u32),
    /// Reads a nonterminal, or a helper that stands for a list, an optional part or the operators.
    Call(u32, u32),
}

/// One way to read a nonterminal or a helper.
#[derive(Clone, Debug)]
pub struct Way {
    /// The nonterminal or the helper.
    pub rule: u32,
    /// What `choose` returns for this way. If several ways fit a text, the one with the lowest number is taken.
    pub number: u32,
    /// The index of its first step.
    pub first_step: u32,
    /// The tokens that choose it with no further look-ahead.
    pub chosen_by: Cow<'static, [TokenId]>,
    /// The tokens on which it is one of several candidates.
    pub contested_on: Cow<'static, [TokenId]>,
    /// Whether it is also taken on every token that no way of the rule lists.
    pub is_default: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub number: u32,
    pub first_step: u32,
}

/// What one token allows at one choice.
#[derive(Clone)]
pub(super) enum Cell {
    NoWay,
    Certain(Candidate),
    /// A range of `LookaheadTable::candidates`.
    Contested(Range<u32>),
}

/// All that `%lookahead` needs to know of a grammar.
pub struct LookaheadTable {
    pub(super) steps: Cow<'static, [Step]>,
    /// The step that reads a whole program.
    pub(super) start: u32,
    pub(super) rule_count: usize,
    /// A row for each rule. A row has a column for each of the spec's tokens, and then for `LINE` to `END`.
    cells: Vec<Cell>,
    token_count: usize,
    candidates: Vec<Candidate>,
}

impl LookaheadTable {
    /// `ways` is sorted by rule, and then by number. `token_count` counts the spec's tokens and skips.
    pub fn new(steps: Cow<'static, [Step]>, start: u32, ways: &[Way], token_count: usize) -> LookaheadTable {
        let rule_count = ways.last().map_or(0, |way| way.rule as usize + 1);
        let mut table = LookaheadTable {
            steps,
            start,
            rule_count,
            cells: Vec::new(),
            token_count,
            candidates: Vec::new(),
        };
        table.cells = vec![Cell::NoWay; rule_count * table.width()];
        for ways_of_rule in ways.chunk_by(|one, another| one.rule == another.rule) {
            table.fill_row(ways_of_rule);
        }
        table
    }

    fn fill_row(&mut self, ways: &[Way]) {
        let candidate = |way: &Way| Candidate { number: way.number, first_step: way.first_step };
        let width = self.width();
        let row = ways[0].rule as usize * width;
        if let Some(default) = ways.iter().find(|way| way.is_default) {
            self.cells[row..row + width].fill(Cell::Certain(candidate(default)));
        }
        let mut contested = Vec::new();
        for way in ways {
            for &token in way.chosen_by.iter() {
                let column = self.column(token);
                self.cells[row + column] = Cell::Certain(candidate(way));
            }
            contested.extend(way.contested_on.iter().map(|&token| (self.column(token), candidate(way))));
        }
        contested.sort_by_key(|(column, _)| *column);
        for rivals in contested.chunk_by(|one, another| one.0 == another.0) {
            let start = self.candidates.len() as u32;
            self.candidates.extend(rivals.iter().map(|(_, candidate)| *candidate));
            self.cells[row + rivals[0].0] = Cell::Contested(start..self.candidates.len() as u32);
        }
    }

    fn width(&self) -> usize {
        self.column(END) + 1
    }

    #[inline]
    fn column(&self, token: TokenId) -> usize {
        token.checked_sub(LINE).map_or(token.into(), |special| self.token_count + usize::from(special))
    }

    #[inline]
    pub(super) fn cell(&self, rule: u32, token: TokenId) -> &Cell {
        &self.cells[rule as usize * self.width() + self.column(token)]
    }

    /// The candidates of a contested cell, in order.
    pub(super) fn candidates(&self, range: &Range<u32>) -> &[Candidate] {
        &self.candidates[range.start as usize..range.end as usize]
    }

    /// Every token and skip.
    pub(super) fn tokens(&self) -> impl Iterator<Item = TokenId> + use<> {
        (0..self.token_count as TokenId).chain([LINE])
    }
}
