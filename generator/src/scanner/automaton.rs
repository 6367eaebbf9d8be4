//! A deterministic automaton (DFA) for each pattern, and their product, which the scanner runs.
//!
//! Within a pattern the first alternative wins, but between patterns the longest match does. No single
//! regex has both rules, so each pattern is made deterministic alone, and all run in step.

use super::pattern::TranslatedPattern;
use indexmap::IndexSet;
use plcc_runtime::internal::{NONE, SKIP_BIT, Table, TokenId, TokenRole};
use regex_automata::Anchored;
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{alphabet::Unit, primitives::StateID, start};
use regex_syntax::hir::Hir;

pub(super) const MAX_STATES: usize = 30_000;
const MAX_PATTERN_BYTES: usize = 1 << 20;
/// How many transitions of the patterns' own automata may be followed to build the product.
const MAX_WORK: usize = 100_000_000;
/// The start state at the beginning of a line, and the start state anywhere else.
pub(super) const START_STATES: [usize; 2] = [1, 2];

/// How many more bytes the automata of all patterns together may take.
pub(super) struct MemoryBudget(usize);

impl Default for MemoryBudget {
    fn default() -> MemoryBudget {
        MemoryBudget(32 << 20)
    }
}

impl MemoryBudget {
    /// A pattern's automaton and its start state, unless that would be too large.
    pub fn determinise(&mut self, pattern: &Hir) -> Option<(dense::DFA<Vec<u32>>, StateID)> {
        let limit = Some(MAX_PATTERN_BYTES.min(self.0));
        let config = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(limit);
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(pattern).ok()?;
        let config = dense::Config::new().start_kind(StartKind::Anchored).accelerate(false);
        let config = config.dfa_size_limit(limit).determinize_size_limit(limit);
        let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;
        self.0 = self.0.saturating_sub(dfa.memory_usage());
        let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;
        Some((dfa, start))
    }
}

enum Machine {
    /// The state is the number of bytes matched.
    Literal(Vec<u8>),
    Dfa {
        dfa: Box<dense::DFA<Vec<u32>>>,
        /// One byte from each class of bytes that the automaton treats alike.
        representatives: Vec<u8>,
    },
}

/// The automaton of one pattern.
pub(super) struct PatternDfa {
    pub id: TokenId,
    skips: bool,
    line_start_only: bool,
    machine: Machine,
    start: u32,
}

impl PatternDfa {
    /// Returns `None` for a pattern that needs backtracking, or whose automaton would be too large.
    pub fn new(
        id: TokenId,
        role: TokenRole,
        pattern: &TranslatedPattern,
        budget: &mut MemoryBudget,
    ) -> Option<PatternDfa> {
        let (machine, start) = match &pattern.literal {
            _ if pattern.needs_backtracking => return None,
            Some(text) => (Machine::Literal(text.clone().into_bytes()), 0),
            None => {
                let (dfa, start) = budget.determinise(&regex_syntax::parse(&pattern.regex).ok()?)?;
                let representatives =
                    dfa.byte_classes().representatives(..).filter_map(Unit::as_u8).collect();
                (Machine::Dfa { dfa: Box::new(dfa), representatives }, start.as_u32())
            }
        };
        Some(PatternDfa {
            id,
            skips: role == TokenRole::Skip,
            line_start_only: pattern.line_start_only,
            machine,
            start,
        })
    }

    /// Roughly how many states it has.
    pub fn size(&self) -> usize {
        match &self.machine {
            Machine::Literal(bytes) => bytes.len(),
            Machine::Dfa { dfa, .. } => dfa.memory_usage() / (4 * dfa.stride()),
        }
    }

    /// Whether the pattern matches all of `text`, even across lines.
    pub fn matches(&self, text: &str) -> bool {
        let end = text.bytes().try_fold(self.start, |state, byte| self.step(state, byte));
        end.is_some_and(|end| self.accepts(end))
    }

    /// The state after reading `byte`, or `None` if no match can go on with it.
    fn step(&self, state: u32, byte: u8) -> Option<u32> {
        match &self.machine {
            Machine::Literal(bytes) => (bytes.get(state as usize) == Some(&byte)).then_some(state + 1),
            Machine::Dfa { dfa, representatives } => {
                let next = dfa.next_state(StateID::must(state as usize), byte);
                // `regex_automata` reports a match one byte late. A state that exists only to make that
                // report counts as dead.
                let leads_nowhere =
                    || representatives.iter().all(|&byte| dfa.is_dead_state(dfa.next_state(next, byte)));
                let only_reports =
                    || dfa.is_match_state(next) && !self.accepts(next.as_u32()) && leads_nowhere();
                (!dfa.is_dead_state(next) && !only_reports()).then_some(next.as_u32())
            }
        }
    }

    fn accepts(&self, state: u32) -> bool {
        match &self.machine {
            Machine::Literal(bytes) => bytes.len() == state as usize,
            Machine::Dfa { dfa, .. } => dfa.is_match_state(dfa.next_eoi_state(StateID::must(state as usize))),
        }
    }

    /// Marks each byte that this pattern treats differently from the byte before, and so must start a new
    /// column of the table. The extra entry at index 256 lets byte 255 mark the byte after it.
    fn mark_boundaries(&self, boundaries: &mut [bool; 257]) {
        match &self.machine {
            Machine::Literal(bytes) => {
                for &byte in bytes {
                    boundaries[usize::from(byte)..][..2].fill(true);
                }
            }
            Machine::Dfa { dfa, .. } => {
                let classes = dfa.byte_classes();
                for byte in 1..=255 {
                    boundaries[usize::from(byte)] |= classes.get(byte) != classes.get(byte - 1);
                }
            }
        }
    }
}

#[derive(Default)]
pub(super) struct AutomatonState {
    /// The next state for each column.
    pub next: Vec<u16>,
    /// The tokens and skips that match on arriving here, in the order of the spec.
    pub accepted: Vec<TokenId>,
    pub first_token: Option<TokenId>,
    pub first_skip: Option<TokenId>,
}

#[derive(Default)]
pub(super) struct Automaton {
    /// Bytes that all patterns treat alike share a column. This has the lowest byte of each column.
    pub columns: Vec<u8>,
    /// State 0 is the dead state, from which nothing matches.
    pub states: Vec<AutomatonState>,
}

/// How the scanner came to a state of the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Arrival {
    /// Nothing has been read. The number is one of `START_STATES`, and keeps the two apart.
    Start(usize),
    MidLine,
    /// The last byte was a newline. A match cannot go past one, so every transition leads to the dead state.
    AfterNewline,
}

impl Automaton {
    /// Builds the product of the patterns' automata. Returns `None` if it is too large.
    pub fn combine(dfas: &[PatternDfa]) -> Option<Automaton> {
        let mut boundaries = [false; 257];
        for byte in [0, b'\n', b'\n' + 1] {
            boundaries[usize::from(byte)] = true;
        }
        dfas.iter().for_each(|dfa| dfa.mark_boundaries(&mut boundaries));
        let columns: Vec<u8> = (0..=255).filter(|&byte| boundaries[usize::from(byte)]).collect();

        // Each key lists the patterns that are still alive, with the state of each.
        let mut keys: IndexSet<(Arrival, Vec<(usize, u32)>)> =
            IndexSet::from([(Arrival::MidLine, Vec::new())]);
        for number in START_STATES {
            let allowed =
                dfas.iter().enumerate().filter(|(_, dfa)| number == START_STATES[0] || !dfa.line_start_only);
            keys.insert((Arrival::Start(number), allowed.map(|(index, dfa)| (index, dfa.start)).collect()));
        }
        let mut states = Vec::new();
        let mut work = 0;
        while let Some((arrival, alive)) = keys.get_index(states.len()).cloned() {
            work += alive.len() * columns.len();
            if keys.len() > MAX_STATES || work > MAX_WORK {
                return None;
            }
            let successor = |&byte: &u8| {
                let step = |&(index, state): &(usize, u32)| Some((index, dfas[index].step(state, byte)?));
                let next: Vec<(usize, u32)> = alive.iter().filter_map(step).collect();
                if next.is_empty() || arrival == Arrival::AfterNewline {
                    return 0;
                }
                let next_arrival = if byte == b'\n' { Arrival::AfterNewline } else { Arrival::MidLine };
                let (number, _) = keys.insert_full((next_arrival, next));
                number as u16
            };
            let next = columns.iter().map(successor).collect();
            // An empty match never counts.
            let accepting = alive.iter().filter(|&&(index, state)| {
                !matches!(arrival, Arrival::Start(_)) && dfas[index].accepts(state)
            });
            let accepting: Vec<&PatternDfa> = accepting.map(|&(index, _)| &dfas[index]).collect();
            let first = |skips: bool| accepting.iter().find(|dfa| dfa.skips == skips).map(|dfa| dfa.id);
            let accepted = accepting.iter().map(|dfa| dfa.id).collect();
            states.push(AutomatonState {
                next,
                accepted,
                first_token: first(false),
                first_skip: first(true),
            });
        }
        Some(Automaton { columns, states })
    }

    /// Encodes the automaton for the runtime. `winner` gives the token or skip that is sure to win if the
    /// match ends in a state.
    pub fn table(&self, winner: impl Fn(usize) -> Option<TokenId>) -> Table {
        let column_of =
            |byte: u8| self.columns.partition_point(|&lowest| lowest <= byte).saturating_sub(1) as u8;
        // A state's row has its transitions and then three more cells: the first token that matches there,
        // the first skip, and the winner, with `SKIP_BIT` set if that is a skip.
        let cells = self.states.iter().enumerate().flat_map(|(number, state)| {
            let marked = winner(number)
                .map(|rule| if Some(rule) == state.first_skip { rule | SKIP_BIT } else { rule });
            let extras = [state.first_token, state.first_skip, marked].map(|rule| rule.unwrap_or(NONE));
            state.next.iter().copied().chain(extras)
        });
        Table {
            columns: (0..=255).map(column_of).collect(),
            width: self.columns.len(),
            cells: cells.flat_map(u16::to_le_bytes).collect(),
        }
    }
}
