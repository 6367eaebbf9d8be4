//! What a parser calls in a grammar that has contested choices.

use super::history::History;
use super::simulation::{Simulation, Thread};
use super::table::{Candidate, Cell, LookaheadTable};
use crate::scan::parse_error::Rejection;
use crate::scan::{Cursor, END, TokenId};
use crate::{Error, Result};

/// What [`Cursor::choose`] returns if the next token allows no way.
pub const NO_WAY: u32 = u32::MAX;

/// A simulation may do this many units of work, plus `WORK_PER_TOKEN` for each token that it reads.
const BASE_WORK: usize = 20_000_000;
const WORK_PER_TOKEN: usize = 500;

/// The state of `%lookahead` in one cursor.
#[derive(Default)]
pub(in crate::scan) struct Chooser {
    simulation: Simulation,
    /// The threads before the token that is being offered.
    threads: Vec<Thread>,
    /// The ways for the coming contested choices, the next one last.
    known_ways: Vec<u32>,
    /// The way that the last call of `choose` took from `known_ways`, if it took one.
    last_taken: Option<u32>,
}

impl Chooser {
    /// Prepares for a new program.
    pub fn reset(&mut self, table: &LookaheadTable) {
        self.simulation.reset(table);
        self.known_ways.clear();
    }

    /// Sets `known_ways` to all the ways that `thread` has taken since the simulation began in `frame`.
    fn keep_ways_of(&mut self, mut thread: Thread, frame: u32) {
        while thread.frame > frame {
            thread = self.simulation.in_first_caller(thread);
        }
        self.simulation.histories.list_backwards(thread.history, &mut self.known_ways);
    }
}

impl Cursor {
    /// Says that the parser begins a nonterminal or an optional part, and goes on at `step` after it. A way fits
    /// only if the rest of the program does, so a simulation needs these steps.
    #[inline]
    pub fn push_return_step(&mut self, step: u32) {
        let simulation = &mut self.chooser.simulation;
        simulation.new_frame(Thread { step, frame: simulation.top_frame(), history: History::EMPTY });
    }

    /// Says that what began with the last [`Cursor::push_return_step`] has ended.
    #[inline]
    pub fn pop_return_step(&mut self) {
        self.chooser.simulation.pop_frame();
    }

    /// Calls `parse` between the two calls above.
    #[inline]
    pub fn with_return_step<T>(&mut self, step: u32, parse: fn(&mut Cursor) -> Result<T>) -> Result<T> {
        self.push_return_step(step);
        let parsed = parse(self);
        self.pop_return_step();
        parsed
    }

    /// The number of the way to take for `rule`, or [`NO_WAY`].
    pub fn choose(&mut self, rule: u32) -> Result<u32> {
        let token = self.peek()?;
        self.chooser.last_taken = None;
        match self.syntax.lookahead.as_ref().map(|table| table.cell(rule, token)) {
            Some(Cell::Certain(way)) => return Ok(way.number),
            Some(Cell::Contested(_)) => {}
            Some(Cell::NoWay) | None => return Ok(NO_WAY),
        }
        if self.chooser.known_ways.is_empty() {
            let syntax = self.syntax.clone();
            if let Some(table) = &syntax.lookahead
                && let Cell::Contested(range) = table.cell(rule, token)
            {
                self.look_ahead(table, table.candidates(range))?;
            }
        }
        self.chooser.last_taken = self.chooser.known_ways.pop();
        Ok(self.chooser.last_taken.unwrap_or(NO_WAY))
    }

    /// Says that an expression ends, just after a call of `choose` for its operators. `floor` is the power of the
    /// operator on its left, or 0. If there is one, the expression around it will ask about the same next
    /// operator, so the last way is put back.
    #[inline]
    pub fn end_expression(&mut self, floor: u32) {
        if floor > 0 {
            self.chooser.known_ways.extend(self.chooser.last_taken);
        }
    }

    /// Follows the candidates until one thread with one stack is left, or the program ends. Sets `known_ways`.
    fn look_ahead(&mut self, table: &LookaheadTable, candidates: &[Candidate]) -> Result<()> {
        let Chooser { simulation, threads, .. } = &mut self.chooser;
        let checkpoint = simulation.checkpoint();
        let start = Thread { step: 0, frame: simulation.top_frame(), history: History::EMPTY };
        threads.clear();
        threads.extend(candidates.iter().map(|&way| simulation.taking(way, start)));
        simulation.work_left = BASE_WORK;
        self.begin_reading_ahead();
        for distance in 0.. {
            let token = self.token_ahead(distance)?;
            let may_end = token == END || !(self.syntax.whole_file || self.is_fragment());
            let Chooser { simulation, threads, known_ways, .. } = &mut self.chooser;
            simulation.work_left += WORK_PER_TOKEN;
            simulation.read(table, threads, token);
            if simulation.work_left == 0 {
                return Err(self.too_ambiguous(distance));
            }
            match (&simulation.survivors[..], simulation.ending) {
                (&[only], _) if simulation.has_one_stack(only) => {
                    self.chooser.keep_ways_of(only, start.frame)
                }
                ([], Some(history)) if may_end => simulation.histories.list_backwards(history, known_ways),
                // The parser itself reports that the very next token is wrong.
                ([], _) if distance == 0 => known_ways.push(candidates[0].number),
                ([], _) => return Err(self.no_way_goes_on(table, distance)),
                _ => {
                    std::mem::swap(threads, &mut simulation.survivors);
                    continue;
                }
            }
            break;
        }
        self.chooser.simulation.cut_back(checkpoint);
        self.dequeue();
        Ok(())
    }

    /// The error for the token at `distance`, at which the last threads have failed.
    #[cold]
    fn no_way_goes_on(&mut self, table: &LookaheadTable, distance: usize) -> Error {
        let Chooser { simulation, threads, .. } = &mut self.chooser;
        let is_possible = |&token: &TokenId| {
            simulation.work_left = BASE_WORK;
            simulation.read(table, threads, token);
            !simulation.survivors.is_empty() || token == END && simulation.ending.is_some()
        };
        let possible: Vec<TokenId> = table.tokens().chain([END]).filter(is_possible).collect();
        self.move_ahead(distance);
        self.parse_error(Rejection::NoWay, &possible)
    }

    #[cold]
    fn too_ambiguous(&mut self, distance: usize) -> Error {
        self.move_ahead(distance);
        let error = Error::new("Parse error", "the text up to here can be read in too many ways");
        error.note("`plcc-rs check` shows where the grammar is ambiguous").at(self.span())
    }
}
