//! Tries to prove that a way is never chosen, because each text that it fits is one that an earlier way fits.
//!
//! The proof goes through the way's symbols, and keeps what the earlier ways have left to read after each.
//! If they cannot read a nonterminal as a whole, each of its rules must be covered. The search is bounded, so
//! it can fail where the claim is true.

use crate::grammar::{Grammar, Symbol};
use std::collections::HashSet;

const MAX_STEPS: usize = 20_000;
/// How many nonterminals may be open at once.
const MAX_DEPTH: usize = 8;

/// Each sequence of symbols that the earlier ways may have left to read.
type Rests = Vec<Vec<Symbol>>;

pub(super) fn is_covered(grammar: &Grammar, earlier_ways: Rests, way: &[Symbol]) -> bool {
    Proof { grammar, open: Vec::new(), steps_left: MAX_STEPS }.covers(earlier_ways, way)
}

struct Proof<'a> {
    grammar: &'a Grammar,
    /// The claims that are being proved. If one comes up again, it does so for a shorter text, and so it holds
    /// by induction.
    open: Vec<(Rests, Vec<Symbol>)>,
    steps_left: usize,
}

impl Proof<'_> {
    fn covers(&mut self, rests: Rests, symbols: &[Symbol]) -> bool {
        let sets = &self.grammar.sets;
        let Some((&first, later)) = symbols.split_first() else {
            return !self.after(&rests, None).is_empty();
        };
        if rests.is_empty() || self.steps_left == 0 {
            return false;
        }
        let after_first = self.after(&rests, Some(first));
        if self.covers(after_first, later) {
            return true;
        }
        let Symbol::Nonterminal(first) = first else { return false };
        let claim = (rests.clone(), symbols.to_vec());
        if self.open.contains(&claim) || self.open.len() == MAX_DEPTH {
            return self.open.contains(&claim);
        }
        self.open.push(claim);
        let mut sides = sets.rules_of[first].iter().map(|&rule| &sets.bnf.rules[rule].right);
        let holds = sides.all(|side| self.covers(rests.clone(), &[side, later].concat()));
        self.open.pop();
        holds
    }

    /// What is left of `rests` after `wanted`, or after the end if that is `None`.
    fn after(&mut self, rests: &Rests, wanted: Option<Symbol>) -> Rests {
        let sets = &self.grammar.sets;
        let mut found = Vec::new();
        let mut waiting = rests.clone();
        let mut seen = HashSet::new();
        while let Some(rest) = waiting.pop()
            && self.steps_left > 0
        {
            self.steps_left -= 1;
            match rest.first().copied() {
                _ if !seen.insert(rest.clone()) => {}
                first if first == wanted => found.push(rest.get(1..).unwrap_or_default().to_vec()),
                Some(Symbol::Nonterminal(first)) => {
                    let rules = sets.rules_of[first].iter().map(|&rule| &sets.bnf.rules[rule]);
                    // A parser cannot always skip a `[...]!`.
                    let rules = rules.filter(|rule| !(rule.is_exit && self.grammar.is_greedy(rule)));
                    waiting.extend(rules.map(|rule| [&rule.right, &rest[1..]].concat()));
                }
                _ => {}
            }
        }
        found
    }
}
