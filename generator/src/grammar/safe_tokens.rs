//! Finds the tokens on which an optional part, a list or an expression can always go on.
//!
//! A dangling `else` can follow an optional `else` part. But only another use of that very part can read it.
//! So every text that fits if the inner part is skipped also fits if it is taken, and the outer one skipped.
//! Such a token is *safe*: it needs no look-ahead, which would otherwise have to try every open `if`.

use crate::grammar::sets::{ByNonterminal, Occurrence, Sets};
use crate::grammar::{NonterminalId, Symbol};
use fixedbitset::FixedBitSet;

/// The searches of one grammar may look at this many symbols. After that no more tokens are found to be safe.
const MAX_STEPS: usize = 20_000_000;

pub(super) struct Search<'a> {
    sets: &'a Sets,
    uses: ByNonterminal<Vec<Occurrence>>,
    /// The helper of each `[...]!` whose first tokens can also follow it.
    greedy_parts: Vec<NonterminalId>,
    steps_left: usize,
}

impl<'a> Search<'a> {
    pub fn new(sets: &'a Sets, greedy_parts: Vec<NonterminalId>) -> Self {
        Search { sets, uses: sets.uses(), greedy_parts, steps_left: MAX_STEPS }
    }

    /// The tokens that can begin `helper` and follow it, and that nothing but `helper` can read after it.
    pub fn safe_tokens(&mut self, helper: NonterminalId) -> FixedBitSet {
        let sets = self.sets;
        if self.steps_left == 0 {
            return sets.empty_set();
        }
        let mut safe = &sets.first[helper] & &sets.follow[helper];
        let mut waiting = self.symbols_after(helper);
        let mut seen = FixedBitSet::with_capacity(sets.bnf.count);
        seen.insert(helper.index());
        while let Some(symbol) = waiting.pop() {
            self.steps_left = self.steps_left.saturating_sub(1);
            match symbol {
                Symbol::Token(token) => safe.remove(sets.bit(token)),
                Symbol::Nonterminal(next) if !seen.put(next.index()) => {
                    let rules = sets.rules_of[next].iter();
                    waiting.extend(rules.flat_map(|&rule| sets.leading(&sets.bnf.rules[rule].right)));
                }
                Symbol::Nonterminal(_) => {}
            }
        }
        // A `[...]!` between the two uses could take the token that comes after the inner one.
        if self.greedy_parts.iter().any(|&part| part != helper && seen.contains(part.index())) {
            safe.clear();
        }
        safe
    }

    /// The symbols of any rule that can come next when `helper` has ended.
    fn symbols_after(&mut self, helper: NonterminalId) -> Vec<Symbol> {
        let sets = self.sets;
        let mut symbols = Vec::new();
        let mut ending_with_helper = vec![helper];
        let mut seen = FixedBitSet::with_capacity(sets.bnf.count);
        seen.insert(helper.index());
        while let Some(nonterminal) = ending_with_helper.pop() {
            for used in &self.uses[nonterminal] {
                let rule = &sets.bnf.rules[used.rule];
                let rest = &rule.right[used.position + 1..];
                symbols.extend(sets.leading(rest));
                if sets.are_nullable(rest) && !seen.put(rule.left.index()) {
                    ending_with_helper.push(rule.left);
                }
            }
        }
        symbols
    }
}
