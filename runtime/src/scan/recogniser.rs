//! An LL(1) parser that builds no tree, and whose states are cheap to save and to return to.
//!
//! It answers "what if this token came next?", for error recovery and to tell whether an entry at the
//! prompt is finished. The parsers that build trees then need no code for either.

use super::parse_error::Rejection;
use super::{END, Goal, Syntax, TableEntry, TokenId};

/// A recogniser may take this many steps, plus `STEPS_PER_TOKEN` for each token, so no input takes long.
const BASE_STEPS: usize = 20_000_000;
const STEPS_PER_TOKEN: usize = 100;

/// A parser state, which is a stack of goals: the index of its top in `cells`, or `None` if it is empty.
pub(super) type GoalStack = Option<usize>;

pub(super) struct Recogniser<'a> {
    syntax: &'a Syntax,
    /// The nodes of linked lists: a goal, and the stack under it. No cell changes, so stacks can share them.
    cells: Vec<(Goal, GoalStack)>,
    steps_left: usize,
}

impl<'a> Recogniser<'a> {
    /// A recogniser for a source of `token_count` tokens, and the state at the start of that source.
    pub fn new(syntax: &'a Syntax, token_count: usize) -> (Self, GoalStack) {
        let steps_left = BASE_STEPS.saturating_add(token_count.saturating_mul(STEPS_PER_TOKEN));
        let mut recogniser = Recogniser { syntax, cells: Vec::new(), steps_left };
        let goals: &[Goal] = if syntax.whole_file { &[Goal::Rule(0), Goal::Token(END)] } else { &[] };
        let start = recogniser.push(goals, None);
        (recogniser, start)
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// The stack with `goals` on top of `below`, the first goal topmost.
    fn push(&mut self, goals: &[Goal], below: GoalStack) -> GoalStack {
        let mut stack = below;
        for &goal in goals.iter().rev() {
            self.cells.push((goal, stack));
            stack = Some(self.cells.len() - 1);
        }
        stack
    }

    /// The state without its top goal.
    pub fn below(&self, state: GoalStack) -> GoalStack {
        self.cells[state?].1
    }

    /// Runs `trial`, and then forgets the states that it made.
    pub fn speculate<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.cells.len();
        let outcome = trial(self);
        self.cells.truncate(kept);
        outcome
    }

    /// Looks up the LL(1) table: how to read the nonterminal `rule` when `token` is next.
    fn entry(&self, rule: u32, token: TokenId) -> Option<&'a TableEntry> {
        let entries =
            &self.syntax.parse_table[self.syntax.parse_table.partition_point(|entry| entry.rule < rule)..];
        let mut entries_of_rule = entries.iter().take_while(|entry| entry.rule == rule);
        entries_of_rule
            .find(|entry| entry.chosen_by.is_empty() || entry.chosen_by.binary_search(&token).is_ok())
    }

    /// The state after `token`, or why it cannot come next.
    pub fn consume(&mut self, mut state: GoalStack, token: TokenId) -> Result<GoalStack, Rejection> {
        let mut may_begin_program = !self.syntax.whole_file;
        loop {
            // When the steps run out, every token is rejected. `is_exhausted` tells that from a real error.
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Rejection::NoProgram)?;
            state = match state.map(|top| self.cells[top]) {
                None if token == END => return Ok(None),
                None if std::mem::take(&mut may_begin_program) => self.push(&[Goal::Rule(0)], None),
                None => return Err(Rejection::NoProgram),
                Some((Goal::Token(wanted), below)) if wanted == token => return Ok(below),
                Some((Goal::Token(wanted), _)) => return Err(Rejection::ExpectedToken(wanted)),
                Some((Goal::Floor(_), below)) => below,
                Some((Goal::Rule(rule), below)) => {
                    let entry = self.entry(rule, token).ok_or(Rejection::NoAlternative(rule))?;
                    let below =
                        if entry.power > 0 { self.close_operators(below, entry.power)? } else { below };
                    self.push(&entry.goals, below)
                }
            };
        }
    }

    /// Pops the [`Goal::Floor`] of each earlier operator that binds more tightly than a new operator of the
    /// given `power`, since its right operand ends here. Fails if the two are `%nonassoc` and of one level.
    fn close_operators(&self, mut state: GoalStack, power: u32) -> Result<GoalStack, Rejection> {
        while let Some((Goal::Floor(floor), below)) = state.map(|top| self.cells[top])
            && floor >= power
        {
            if floor == power {
                return Err(Rejection::ChainedOperator);
            }
            state = below;
        }
        Ok(state)
    }
}
