//! The simulation as a recogniser of whole texts.

use super::history::History;
use super::simulation::{Checkpoint, ROOT, Simulation, Thread};
use super::table::{LookaheadTable, Step};
use crate::scan::parse_error::Rejection;
use crate::scan::recogniser::{Recogniser, State, step_limit};
use crate::scan::{END, TokenId};
use std::ops::Range;

/// A [`Recogniser`] whose state is a set of threads. It does not know of levels of precedence, so it accepts a
/// chain of `%nonassoc` operators.
pub(in crate::scan) struct LookaheadRecogniser<'a> {
    table: &'a LookaheadTable,
    whole_file: bool,
    simulation: Simulation,
    /// For each state, its range of `threads`, and the size of the simulation when it was made.
    states: Vec<(Range<usize>, Checkpoint)>,
    threads: Vec<Thread>,
}

impl<'a> LookaheadRecogniser<'a> {
    /// A recogniser for a source of `token_count` tokens, and the state at the start of that source.
    pub fn new(table: &'a LookaheadTable, whole_file: bool, token_count: usize) -> (Self, State) {
        let mut simulation = Simulation::default();
        simulation.reset(table);
        simulation.work_left = step_limit(token_count);
        let mut recogniser =
            LookaheadRecogniser { table, whole_file, simulation, states: Vec::new(), threads: Vec::new() };
        let start = if whole_file { recogniser.state_of(table.first_thread()) } else { None };
        (recogniser, start)
    }

    fn state_of(&mut self, thread: Thread) -> State {
        self.simulation.survivors = vec![thread];
        self.state_of_survivors()
    }

    fn state_of_survivors(&mut self) -> State {
        let start = self.threads.len();
        self.threads.extend(&self.simulation.survivors);
        self.states.push((start..self.threads.len(), self.simulation.checkpoint()));
        Some(self.states.len() - 1)
    }
}

impl Recogniser for LookaheadRecogniser<'_> {
    fn consume(&mut self, state: State, token: TokenId) -> Result<State, Rejection> {
        if let Some(state) = state {
            self.simulation.read(self.table, &self.threads[self.states[state].0.clone()], token);
            if !self.simulation.survivors.is_empty() {
                return Ok(self.state_of_survivors());
            }
            if self.simulation.ending.is_none() || self.whole_file && token != END {
                return Err(Rejection::NoWay);
            }
        }
        // A program has ended.
        if token == END {
            return Ok(None);
        }
        self.simulation.read(self.table, &[self.table.first_thread()], token);
        if self.whole_file || self.simulation.survivors.is_empty() {
            return Err(Rejection::NoProgram);
        }
        Ok(self.state_of_survivors())
    }

    /// Skips the first thread's next symbol, and drops the other threads.
    fn without_next_goal(&mut self, state: State) -> State {
        let thread = self.threads[self.states[state?].0.start];
        let later = match self.table.steps[thread.step as usize] {
            Step::Token(_, step) | Step::Call(_, step) => Thread { step, ..thread },
            Step::Return if thread.frame == ROOT => return None,
            Step::Return => self.simulation.in_first_caller(thread),
        };
        self.state_of(later)
    }

    fn state_count(&self) -> usize {
        self.states.len()
    }

    fn forget_states_from(&mut self, count: usize) {
        self.states.truncate(count);
        if let Some((threads, checkpoint)) = self.states.last() {
            self.threads.truncate(threads.end);
            self.simulation.cut_back(*checkpoint);
        }
    }

    fn is_exhausted(&self) -> bool {
        self.simulation.work_left == 0
    }
}

impl LookaheadTable {
    fn first_thread(&self) -> Thread {
        Thread { step: self.start, frame: ROOT, history: History::EMPTY }
    }

    /// Whether `tokens` are certainly no program. The steps taken are subtracted from `work_left`, and the answer
    /// is `false` if they run out.
    pub fn refuses(&self, tokens: &[TokenId], work_left: &mut usize) -> bool {
        self.ways_taken(tokens, false, work_left).is_none() && *work_left > 0
    }

    /// Whether `tokens` can certainly be read as a program in two ways. `work_left` is as above.
    pub fn is_ambiguous(&self, tokens: &[TokenId], work_left: &mut usize) -> bool {
        self.ways_taken(tokens, false, work_left) != self.ways_taken(tokens, true, work_left)
            && *work_left > 0
    }

    /// The way taken at each contested choice in reading `tokens`, or `None` if they are no program.
    fn ways_taken(
        &self,
        tokens: &[TokenId],
        prefers_last_way: bool,
        work_left: &mut usize,
    ) -> Option<Vec<u32>> {
        let mut simulation = Simulation::default();
        simulation.reset(self);
        simulation.work_left = *work_left;
        simulation.prefers_last_way = prefers_last_way;
        let mut threads = vec![self.first_thread()];
        for &token in tokens.iter().chain([&END]) {
            simulation.read(self, &threads, token);
            std::mem::swap(&mut threads, &mut simulation.survivors);
        }
        *work_left = simulation.work_left;
        let mut ways = Vec::new();
        simulation.histories.list_backwards(simulation.ending?, &mut ways);
        Some(ways)
    }
}
