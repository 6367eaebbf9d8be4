//! Parsers that build no tree, and whose states are cheap to save and to return to.
//!
//! They answer "what if this token came next?", for error recovery and to tell whether an entry at the
//! prompt is finished. The parsers that build trees then need no code for either.

use super::lookahead::LookaheadRecogniser;
use super::parse_error::Rejection;
use super::{END, Goal, Syntax, TableEntry, TokenId};

/// A recogniser may take this many steps, plus `STEPS_PER_TOKEN` for each token, so no input takes long.
const BASE_STEPS: usize = 20_000_000;
const STEPS_PER_TOKEN: usize = 100;

pub(super) fn step_limit(token_count: usize) -> usize {
    BASE_STEPS.saturating_add(token_count.saturating_mul(STEPS_PER_TOKEN))
}

/// One of a recogniser's states, by its index. It is `None` between programs.
pub(super) type State = Option<usize>;

pub(super) trait Recogniser {
    /// The state after `token`, or why it cannot come next.
    fn consume(&mut self, state: State, token: TokenId) -> Result<State, Rejection>;
    /// The state that gives up the token or nonterminal which `state` would read next.
    fn without_next_goal(&mut self, state: State) -> State;
    fn state_count(&self) -> usize;
    fn forget_states_from(&mut self, count: usize);
    /// Whether its steps have run out. Every token is then rejected.
    fn is_exhausted(&self) -> bool;
}

impl dyn Recogniser + '_ {
    /// Runs `trial`, and then forgets the states that it made.
    pub fn speculate<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.state_count();
        let outcome = trial(self);
        self.forget_states_from(kept);
        outcome
    }
}

impl Syntax {
    /// A recogniser for a source of `token_count` tokens, and the state at the start of that source.
    pub(super) fn recogniser(&self, token_count: usize) -> (Box<dyn Recogniser + '_>, State) {
        if let Some(table) = &self.lookahead {
            let (recogniser, start) = LookaheadRecogniser::new(table, self.whole_file, token_count);
            return (Box::new(recogniser), start);
        }
        let mut recogniser =
            Ll1Recogniser { syntax: self, cells: Vec::new(), steps_left: step_limit(token_count) };
        let goals: &[Goal] = if self.whole_file { &[Goal::Rule(0), Goal::Token(END)] } else { &[] };
        let start = recogniser.push(goals, None);
        (Box::new(recogniser), start)
    }
}

/// A state of an [`Ll1Recogniser`] is a stack of goals: the index of its top in `cells`, or `None` if it is empty.
type GoalStack = State;

struct Ll1Recogniser<'a> {
    syntax: &'a Syntax,
    /// The nodes of linked lists: a goal, and the stack under it. No cell changes, so stacks can share them.
    cells: Vec<(Goal, GoalStack)>,
    steps_left: usize,
}

impl<'a> Ll1Recogniser<'a> {
    /// The stack with `goals` on top of `below`, the first goal topmost.
    fn push(&mut self, goals: &[Goal], below: GoalStack) -> GoalStack {
        let mut stack = below;
        for &goal in goals.iter().rev() {
            self.cells.push((goal, stack));
            stack = Some(self.cells.len() - 1);
        }
        stack
    }

    /// Looks up the LL(1) table: how to read the nonterminal `rule` when `token` is next.
    fn entry(&self, rule: u32, token: TokenId) -> Option<&'a TableEntry> {
        let entries =
            &self.syntax.parse_table[self.syntax.parse_table.partition_point(|entry| entry.rule < rule)..];
        let mut entries_of_rule = entries.iter().take_while(|entry| entry.rule == rule);
        entries_of_rule
            .find(|entry| entry.chosen_by.is_empty() || entry.chosen_by.binary_search(&token).is_ok())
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

impl Recogniser for Ll1Recogniser<'_> {
    fn consume(&mut self, mut state: GoalStack, token: TokenId) -> Result<GoalStack, Rejection> {
        let mut may_begin_program = !self.syntax.whole_file;
        loop {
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

    fn without_next_goal(&mut self, state: GoalStack) -> GoalStack {
        self.cells[state?].1
    }

    fn state_count(&self) -> usize {
        self.cells.len()
    }

    fn forget_states_from(&mut self, count: usize) {
        self.cells.truncate(count);
    }

    fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }
}
