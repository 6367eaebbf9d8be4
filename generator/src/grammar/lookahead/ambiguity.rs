//! Looks for a program that fits two ways of one choice.
//!
//! No algorithm can decide this for every grammar, so the search is bounded. It starts from the symbols of the
//! two ways, and expands the first symbol of either until both are the same. If one runs out, both get the rest
//! of an enclosing rule. This is a simple form of Isradisaikul and Myers's search for counterexamples (2015).

use crate::grammar::sets::{ByNonterminal, Occurrence, Sets};
use crate::grammar::{NonterminalId, START, Symbol};
use fixedbitset::FixedBitSet;
use plcc_runtime::internal::TokenId;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// The most symbols that an example, or what a way has yet to read, may have.
const MAX_LENGTH: usize = 60;

/// A program, split at the choice.
pub(super) struct Example {
    pub before: Vec<TokenId>,
    pub after: Vec<TokenId>,
}

#[derive(Clone)]
struct State {
    /// What each way has yet to read, up to the end of `inside`.
    rests: [Vec<Symbol>; 2],
    inside: NonterminalId,
    /// The symbols of `inside` before the choice.
    before: Vec<Symbol>,
    /// The symbols that both ways have read since the choice.
    after: Vec<Symbol>,
}

pub(super) struct Search<'a> {
    sets: &'a Sets,
    uses: ByNonterminal<Vec<Occurrence>>,
}

impl<'a> Search<'a> {
    /// The grammar must have no errors.
    pub fn new(sets: &'a Sets) -> Self {
        Search { sets, uses: sets.uses() }
    }

    /// Tries up to `max_states` states, shortest example first, for two `ways` of `choice`. An example counts
    /// only if it `is_confirmed`, since the search does not know that a `[...]!` cannot be skipped.
    pub fn example(
        &self,
        choice: NonterminalId,
        ways: [Vec<Symbol>; 2],
        max_states: usize,
        mut is_confirmed: impl FnMut(&Example) -> bool,
    ) -> Option<Example> {
        let mut states = vec![State { rests: ways, inside: choice, before: Vec::new(), after: Vec::new() }];
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let mut seen = HashSet::new();
        while let Some(Reverse((_, index))) = queue.pop()
            && states.len() < max_states
        {
            let state = states[index].clone().without_common_tokens();
            if state.rests.iter().all(|rest| self.sets.are_nullable(rest))
                && let Some(example) = self.completed(state.clone()).filter(&mut is_confirmed)
            {
                return Some(example);
            }
            if !seen.insert((state.rests.clone(), state.inside)) {
                continue;
            }
            for next in self.next_states(&state) {
                if let Some(length) = self.shortest_length(&next).filter(|_| self.can_agree(&next)) {
                    queue.push(Reverse((length, states.len())));
                    states.push(next);
                }
            }
        }
        None
    }

    fn next_states(&self, state: &State) -> Vec<State> {
        if state.rests.iter().any(Vec::is_empty) {
            return self.uses[state.inside]
                .iter()
                .map(|&used| self.in_enclosing_rule(state.clone(), used))
                .collect();
        }
        // Either side may be the one that leads to the other's first symbol.
        let mut states = Vec::new();
        // Both may read a common nonterminal alike, or one may end it before the other.
        if state.rests[0][0] == state.rests[1][0] {
            states.push(state.clone().after_common(1));
        }
        for (side, rest) in state.rests.iter().enumerate() {
            let Symbol::Nonterminal(first) = rest[0] else { continue };
            for &rule in &self.sets.rules_of[first] {
                let mut next = state.clone();
                next.rests[side].splice(..1, self.sets.bnf.rules[rule].right.iter().copied());
                states.push(next);
            }
        }
        states
    }

    /// Whether some token can come next on both sides.
    fn can_agree(&self, state: &State) -> bool {
        let [one, another]: [FixedBitSet; 2] = state.rests.each_ref().map(|rest| {
            let mut tokens = self.sets.first_of(rest);
            if self.sets.are_nullable(rest) {
                tokens.union_with(&self.sets.follow[state.inside]);
            }
            tokens
        });
        !one.is_disjoint(&another)
    }

    /// The fewest tokens that an example from this state can have, plus its symbols yet to read, so that the
    /// search does not go on for ever with symbols that can be empty. It is `None` if the state is too long.
    fn shortest_length(&self, state: &State) -> Option<u64> {
        let length = |symbols: &[Symbol]| {
            let is_short = |length: &u64| *length <= MAX_LENGTH as u64;
            let lengths = symbols.iter().map(|&symbol| self.sets.shortest_length(symbol).filter(is_short));
            lengths.sum::<Option<u64>>().filter(|_| symbols.len() <= MAX_LENGTH)
        };
        let [one, another] = &state.rests;
        let rest = length(one)?.max(length(another)?) + one.len().max(another.len()) as u64;
        Some(length(&state.before)? + length(&state.after)? + rest)
    }

    /// Widens `state` to the whole of the rule in which `used` is a use of its nonterminal.
    fn in_enclosing_rule(&self, mut state: State, used: Occurrence) -> State {
        let rule = &self.sets.bnf.rules[used.rule];
        state.before.splice(..0, rule.right[..used.position].iter().copied());
        state.rests.iter_mut().for_each(|rest| rest.extend(&rule.right[used.position + 1..]));
        state.inside = rule.left;
        state
    }

    /// A short whole program around a state in which both ways can end.
    fn completed(&self, mut state: State) -> Option<Example> {
        while state.inside != START && state.before.len() <= MAX_LENGTH {
            let used = *self.uses[state.inside].first()?;
            state = self.in_enclosing_rule(state, used);
        }
        state.after.extend(&state.rests[0]);
        let before = self.sets.shortest_text(&state.before, MAX_LENGTH).filter(|_| state.inside == START)?;
        Some(Example { before, after: self.sets.shortest_text(&state.after, MAX_LENGTH)? })
    }
}

impl State {
    /// Reads the tokens that both ways begin with, or everything if they are the same.
    fn without_common_tokens(self) -> State {
        let [one, another] = &self.rests;
        let is_common_token =
            |(first, second): &(&Symbol, &Symbol)| first == second && matches!(first, Symbol::Token(_));
        let count = if one == another {
            one.len()
        } else {
            one.iter().zip(another).take_while(is_common_token).count()
        };
        self.after_common(count)
    }

    fn after_common(mut self, count: usize) -> State {
        self.after.extend(self.rests[0].drain(..count));
        self.rests[1].drain(..count);
        self
    }
}
