//! Looks for a valid program that the parser refuses because it always takes a greedy part.
//!
//! No algorithm can decide this for every grammar, so the search is bounded. It follows two parsers from
//! the conflict on: the *intended* parser has skipped the part, and the *greedy* parser has taken it.
//! Where only the intended parser can go on, the text is completed to a program. That program is then
//! parsed from its start, so one that is reported is certain to be refused.

use crate::grammar::sets::{ByNonterminal, Occurrence, Sets};
use crate::grammar::{NonterminalId, START, Symbol};
use plcc_runtime::internal::{END, LookaheadTable, TokenId};
use std::collections::{HashSet, VecDeque};

/// The greedy parts of a grammar share this many search steps equally, within the bounds below.
const STEPS_PER_GRAMMAR: usize = 200_000;
const MIN_STEPS_PER_PART: usize = 200;
const MAX_STEPS_PER_PART: usize = 20_000;
const SIMULATION_STEPS_PER_STEP: usize = 25;
const MAX_EXPANSIONS: usize = 50;
/// The most symbols that a program, or what a parser has yet to read, may have.
const MAX_LENGTH: usize = 100;

pub(super) struct RefusedProgram {
    /// The tokens before the conflict.
    pub before: Vec<TokenId>,
    /// The rest of the tokens. The greedy part wrongly takes the first of them.
    pub after: Vec<TokenId>,
    /// The symbol that should have read that token.
    pub rival: Occurrence,
}

/// The symbols that each parser has yet to read, up to the end of the nonterminal `inside`. If that is
/// `None`, they reach to the end of the input.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ParserPair {
    intended: VecDeque<Symbol>,
    greedy: VecDeque<Symbol>,
    inside: Option<NonterminalId>,
}

#[derive(Clone)]
struct SearchState {
    parsers: ParserPair,
    /// The symbols that both parsers have read before the conflict.
    before: Vec<Symbol>,
    /// The symbols that both have read since.
    after: Vec<Symbol>,
    rival: Occurrence,
}

pub(super) struct RefusalSearch<'a> {
    sets: &'a Sets,
    /// With this, the real parser may accept a program that the greedy parser here refuses.
    lookahead: Option<LookaheadTable>,
    uses: ByNonterminal<Vec<Occurrence>>,
    steps_per_part: usize,
    steps_left: usize,
    /// For `lookahead`, in the search of the current part.
    simulation_steps_left: usize,
}

impl<'a> RefusalSearch<'a> {
    /// The grammar must have no errors.
    pub fn new(sets: &'a Sets, lookahead: Option<LookaheadTable>, part_count: usize) -> Self {
        let steps_per_part = (STEPS_PER_GRAMMAR / part_count).clamp(MIN_STEPS_PER_PART, MAX_STEPS_PER_PART);
        RefusalSearch {
            sets,
            lookahead,
            uses: sets.uses(),
            steps_per_part,
            steps_left: 0,
            simulation_steps_left: 0,
        }
    }

    /// Searches breadth first. `part` is the helper of a greedy part, and each of `tokens` can both begin
    /// it and follow it.
    pub fn refused_program(&mut self, part: NonterminalId, tokens: &[TokenId]) -> Option<RefusedProgram> {
        self.simulation_steps_left = SIMULATION_STEPS_PER_STEP * self.steps_per_part;
        // Finding the starting states may take only half of the steps, so that some are left for the search.
        self.steps_left = self.steps_per_part / 2;
        let mut waiting = self.starting_states(part, tokens);
        self.steps_left += self.steps_per_part / 2;
        let mut seen = HashSet::new();
        while let Some(mut state) = waiting.pop_front() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            state.read_common_symbols();
            if state.is_too_long() || self.is_harmless(&state.parsers) || !seen.insert(state.parsers.clone())
            {
                continue;
            }
            match self.next_states(&state) {
                Some(states) => waiting.extend(states),
                None => match self.completed(state) {
                    Some(program) if self.is_refused(&program) => return Some(program),
                    _ => {}
                },
            }
        }
        None
    }

    /// The starting states: one for each symbol that can come after `part` and begin with one of
    /// `tokens`.
    fn starting_states(&mut self, part: NonterminalId, tokens: &[TokenId]) -> VecDeque<SearchState> {
        let mut states = VecDeque::new();
        // Each nonterminal that can end with the part, and its symbols before the part.
        let mut waiting = VecDeque::from([(part, Vec::new())]);
        let mut seen = HashSet::from([part]);
        while let Some((nonterminal, inner_before)) = waiting.pop_front() {
            for &Occurrence { rule, position } in &self.uses[nonterminal] {
                let left = self.sets.bnf.rules[rule].left;
                let right = &self.sets.bnf.rules[rule].right;
                if self.steps_left == 0 {
                    return states;
                }
                if right.len() + inner_before.len() > MAX_LENGTH {
                    continue;
                }
                self.steps_left -= 1;
                let before = [&right[..position], &inner_before].concat();
                let rest = &right[position + 1..];
                for (skipped, &symbol) in self.sets.leading(rest).iter().enumerate() {
                    for &token in tokens.iter().filter(|&&token| self.sets.can_begin(&[symbol], token)) {
                        self.steps_left = self.steps_left.saturating_sub(1);
                        let greedy = self.expanded_to(token, &[&[Symbol::Nonterminal(part)], rest].concat());
                        let rival = Occurrence { rule, position: position + 1 + skipped };
                        for intended in self.all_expansions_to(token, &rest[skipped..]) {
                            let parsers = ParserPair { intended, greedy: greedy.clone(), inside: Some(left) };
                            states.push_back(SearchState {
                                parsers,
                                before: before.clone(),
                                after: Vec::new(),
                                rival,
                            });
                        }
                    }
                }
                if self.sets.are_nullable(rest) && seen.insert(left) {
                    waiting.push_back((left, before));
                }
            }
        }
        states
    }

    /// The right side that the parser takes for `nonterminal` when `token` is next.
    fn choice(&self, nonterminal: NonterminalId, token: TokenId) -> Option<&'a [Symbol]> {
        let sets = self.sets;
        let sides = || sets.rules_of[nonterminal].iter().map(|&rule| &sets.bnf.rules[rule].right[..]);
        sides()
            .find(|side| sets.can_begin(side, token))
            .or_else(|| sides().find(|side| sets.are_nullable(side)))
    }

    /// Expands the first of `symbols`, as the parser would with `token` next, until a token is first.
    fn expanded_to(&self, token: TokenId, symbols: &[Symbol]) -> VecDeque<Symbol> {
        let mut symbols = VecDeque::from(symbols.to_vec());
        while let Some(&Symbol::Nonterminal(first)) = symbols.front() {
            match self.choice(first, token) {
                Some(_) if self.sets.nullable[first] && !self.sets.can_begin(&[symbols[0]], token) => {
                    replace_first(&mut symbols, &[])
                }
                Some(side) => replace_first(&mut symbols, side),
                None => break,
            }
        }
        symbols
    }

    /// Like `expanded_to`. But with `%lookahead`, several expansions may begin with `token`.
    fn all_expansions_to(&self, token: TokenId, symbols: &[Symbol]) -> Vec<VecDeque<Symbol>> {
        if self.lookahead.is_none() {
            return vec![self.expanded_to(token, symbols)];
        }
        let mut found = Vec::new();
        let mut waiting = VecDeque::from([symbols.to_vec()]);
        for _ in 0..MAX_EXPANSIONS {
            let Some(symbols) = waiting.pop_front() else { break };
            let Symbol::Nonterminal(first) = symbols[0] else {
                found.push(symbols.into());
                continue;
            };
            let rules = self.sets.rules_of[first].iter();
            let expanded = rules.map(|&rule| [&self.sets.bnf.rules[rule].right, &symbols[1..]].concat());
            waiting.extend(expanded.filter(|symbols| self.sets.can_begin(symbols, token)));
        }
        found
    }

    /// Whether `greedy` is `intended` with only optional symbols added.
    fn is_harmless(&self, parsers: &ParserPair) -> bool {
        let mut intended = parsers.intended.iter().peekable();
        let are_extras_optional = parsers
            .greedy
            .iter()
            .all(|symbol| intended.next_if_eq(&symbol).is_some() || self.sets.is_nullable(*symbol));
        are_extras_optional && intended.peek().is_none()
    }

    /// The states one step on, or `None` if the greedy parser cannot read the intended parser's next
    /// token.
    fn next_states(&self, state: &SearchState) -> Option<Vec<SearchState>> {
        let ParserPair { intended, greedy, inside } = &state.parsers;
        let mut states = Vec::new();
        match (intended.front(), greedy.front()) {
            (Some(&Symbol::Nonterminal(first)), _) => {
                for &rule in &self.sets.rules_of[first] {
                    let mut next = state.clone();
                    replace_first(&mut next.parsers.intended, &self.sets.bnf.rules[rule].right);
                    states.push(next);
                }
            }
            (Some(&Symbol::Token(token)), Some(&Symbol::Nonterminal(first))) => {
                let mut next = state.clone();
                replace_first(&mut next.parsers.greedy, self.choice(first, token)?);
                states.push(next);
            }
            (Some(_), Some(_)) => return None,
            // One parser is at the end of `inside`, so what comes next depends on where `inside` is used.
            _ => {
                let inside = (*inside)?;
                if inside == START {
                    states.push(state.clone().in_whole_input());
                }
                states.extend(
                    self.uses[inside].iter().map(|&used| self.in_enclosing_rule(state.clone(), used)),
                );
            }
        }
        Some(states)
    }

    /// Widens `state` from its nonterminal to the whole of the rule in which `used` is a use of that
    /// nonterminal.
    fn in_enclosing_rule(&self, mut state: SearchState, used: Occurrence) -> SearchState {
        let rule = &self.sets.bnf.rules[used.rule];
        state.before.splice(0..0, rule.right[..used.position].iter().copied());
        state.parsers.intended.extend(&rule.right[used.position + 1..]);
        state.parsers.greedy.extend(&rule.right[used.position + 1..]);
        state.parsers.inside = Some(rule.left);
        state
    }

    /// A short whole program that leads the intended parser through `state`.
    fn completed(&self, mut state: SearchState) -> Option<RefusedProgram> {
        while let Some(inside) = state.parsers.inside.filter(|&inside| inside != START) {
            state = self.in_enclosing_rule(state, *self.uses[inside].first()?);
            if state.is_too_long() {
                return None;
            }
        }
        state.after.extend(state.parsers.intended.iter().filter(|&&symbol| symbol != Symbol::Token(END)));
        let before = self.sets.shortest_text(&state.before, MAX_LENGTH)?;
        Some(RefusedProgram {
            before,
            after: self.sets.shortest_text(&state.after, MAX_LENGTH)?,
            rival: state.rival,
        })
    }

    fn is_refused(&mut self, program: &RefusedProgram) -> bool {
        if let Some(table) = &self.lookahead {
            return table
                .refuses(&[&program.before[..], &program.after].concat(), &mut self.simulation_steps_left);
        }
        let mut to_read = VecDeque::from([Symbol::Nonterminal(START), Symbol::Token(END)]);
        !program.before.iter().chain(&program.after).chain([&END]).all(|&token| {
            to_read = self.expanded_to(token, to_read.make_contiguous());
            to_read.pop_front() == Some(Symbol::Token(token))
        })
    }
}

impl SearchState {
    fn read_common_symbols(&mut self) {
        let ParserPair { intended, greedy, .. } = &mut self.parsers;
        while !intended.is_empty() && intended.front() == greedy.front() {
            self.after.extend(intended.pop_front());
            greedy.pop_front();
        }
    }

    fn is_too_long(&self) -> bool {
        let lengths =
            [self.before.len(), self.after.len(), self.parsers.intended.len(), self.parsers.greedy.len()];
        lengths.iter().any(|&length| length > MAX_LENGTH)
    }

    /// Widens the state from the start symbol to the whole input, which ends with `END`.
    fn in_whole_input(mut self) -> SearchState {
        self.parsers.intended.push_back(Symbol::Token(END));
        self.parsers.greedy.push_back(Symbol::Token(END));
        self.parsers.inside = None;
        self
    }
}

fn replace_first(symbols: &mut VecDeque<Symbol>, replacement: &[Symbol]) {
    symbols.pop_front();
    replacement.iter().rev().for_each(|&symbol| symbols.push_front(symbol));
}
