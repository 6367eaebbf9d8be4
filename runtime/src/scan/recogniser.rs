//! An LL(1) parser that builds nothing, and whose states are cheap to keep and to go back to.
//!
//! It answers "what if this token came next?" for recovery and for the prompt. The parsers that
//! build trees then need no code for either.

use super::parse_error::Stuck;
use super::{END, Goal, Syntax, TokenId, Way};

/// Steps for trying repairs, and for each token, so that no input takes long.
const SPARE_STEPS: usize = 20_000_000;
const STEPS_PER_TOKEN: usize = 100;

/// A stack of goals: the index of its top cell, or nothing if it is empty.
pub(super) type State = Option<usize>;

pub(super) struct Recogniser<'a> {
    syntax: &'a Syntax,
    /// Each goal with the stack under it. No cell changes, so all stacks share them.
    cells: Vec<(Goal, State)>,
    steps_left: usize,
}

impl<'a> Recogniser<'a> {
    /// Also gives the state at the start of a source.
    pub fn new(syntax: &'a Syntax, token_count: usize) -> (Self, State) {
        let steps_left = SPARE_STEPS.saturating_add(token_count.saturating_mul(STEPS_PER_TOKEN));
        let mut recogniser = Recogniser { syntax, cells: Vec::new(), steps_left };
        let goals: &[Goal] = if syntax.whole_file { &[Goal::Rule(0), Goal::Token(END)] } else { &[] };
        let start = recogniser.push(goals, None);
        (recogniser, start)
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    fn push(&mut self, goals: &[Goal], below: State) -> State {
        goals.iter().rev().fold(below, |below, &goal| {
            self.cells.push((goal, below));
            Some(self.cells.len() - 1)
        })
    }

    /// The state without its top goal.
    pub fn below(&self, state: State) -> State {
        self.cells[state?].1
    }

    /// Runs `trial`, and then forgets the states that it made.
    pub fn briefly<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.cells.len();
        let outcome = trial(self);
        self.cells.truncate(kept);
        outcome
    }

    fn way(&self, rule: u32, token: TokenId) -> Option<&'a Way> {
        let ways = &self.syntax.ways[self.syntax.ways.partition_point(|way| way.rule < rule)..];
        let mut own = ways.iter().take_while(|way| way.rule == rule);
        own.find(|way| way.chosen_by.is_empty() || way.chosen_by.binary_search(&token).is_ok())
    }

    /// The state after `token`, or why it cannot come next.
    pub fn take(&mut self, mut state: State, token: TokenId) -> Result<State, Stuck> {
        let mut may_begin_program = !self.syntax.whole_file;
        loop {
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Stuck::Start)?;
            state = match state.map(|top| self.cells[top]) {
                None if token == END => return Ok(None),
                None if std::mem::take(&mut may_begin_program) => self.push(&[Goal::Rule(0)], None),
                None => return Err(Stuck::Start),
                Some((Goal::Token(wanted), below)) if wanted == token => return Ok(below),
                Some((Goal::Token(wanted), _)) => return Err(Stuck::Token(wanted)),
                Some((Goal::Floor(_), below)) => below,
                Some((Goal::Rule(rule), below)) => {
                    let way = self.way(rule, token).ok_or(Stuck::Rule(rule))?;
                    let below = if way.power > 0 { self.close_operators(below, way.power)? } else { below };
                    self.push(&way.goals, below)
                }
            };
        }
    }

    /// Ends the operators that bind more tightly than a new one of the given `power`.
    fn close_operators(&self, mut state: State, power: u32) -> Result<State, Stuck> {
        while let Some((Goal::Floor(floor), below)) = state.map(|top| self.cells[top])
            && floor >= power
        {
            if floor == power {
                return Err(Stuck::Chain);
            }
            state = below;
        }
        Ok(state)
    }
}
