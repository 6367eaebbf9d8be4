//! `%lookahead`: finds the choices that one token cannot make, and builds the table with which the runtime
//! makes them. The runtime's `scan/lookahead` explains the terms.

mod ambiguity;
mod never_chosen;
mod report;
mod steps;

pub(crate) use report::warn_of_doubtful_choices;

use super::bnf::{BnfRule, Decision};
use super::sets::ByNonterminal;
use super::{BindingPower, Grammar, NonterminalId, ProductionId, Symbol, safe_tokens};
use crate::diagnostic::{Diagnostic, Diagnostics};
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use plcc_runtime::internal::{END, LookaheadTable, TokenId};
pub use steps::StepTable;

/// The runtime's table has a cell for each rule and token.
const MAX_CELLS: usize = 2_000_000;

/// One option of a choice. Its number is its index among the ways of that choice.
#[derive(Clone)]
pub struct Way {
    /// The alternative or the operator, or the production that has the list or the optional part.
    pub production: ProductionId,
    /// Whether it ends a list or an expression, or skips an optional part.
    pub is_exit: bool,
    /// For an operator, its level.
    pub binding_power: Option<BindingPower>,
    /// The index of its BNF rule.
    rule: usize,
    /// For `<exp> <op> <exp>`, the alternative of `<op>` that this way reads. Each has a way of its own, so
    /// that `>` and `> >` can have different levels.
    spelling: Option<ProductionId>,
    /// The tokens on which it is a candidate.
    tokens: FixedBitSet,
}

/// The ways to read one nonterminal or helper.
struct Choice {
    ways: Vec<Way>,
    /// The tokens on which several ways are candidates.
    contested: FixedBitSet,
    /// The tokens on which it need not try its exit, although they can follow it. See [`safe_tokens`].
    safe: FixedBitSet,
}

pub struct Lookahead {
    choices: ByNonterminal<Choice>,
    /// `None` if an LL(1) parser can make every choice. The parsers are then those of an LL(1) grammar.
    steps: Option<StepTable>,
}

impl Lookahead {
    pub(super) fn new(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lookahead> {
        let sets = &grammar.sets;
        if sets.bnf.count * grammar.token_names.len() > MAX_CELLS {
            let error = Diagnostic::error("this grammar is too large for `%lookahead`");
            diagnostics.push(error.note(format!("its rules times its tokens may be at most {MAX_CELLS}")));
            return None;
        }
        let mut safe_search = safe_tokens::Search::new(sets, grammar.greedy_parts().into_keys().collect());
        let choices: ByNonterminal<Choice> =
            sets.rules_of.indices().map(|left| Choice::new(grammar, left, &mut safe_search)).collect();
        let is_needed = choices.iter().any(Choice::needs_table);
        let steps = is_needed.then(|| StepTable::new(grammar, &choices));
        Some(Lookahead { choices, steps })
    }
}

impl Choice {
    fn new(grammar: &Grammar, left: NonterminalId, safe_search: &mut safe_tokens::Search) -> Choice {
        let sets = &grammar.sets;
        let mut ways: Vec<Way> =
            sets.rules_of[left].iter().flat_map(|&rule| ways_of(grammar, rule)).collect();
        let mut safe = sets.empty_set();
        // An empty last alternative is an exit in all but name.
        if let Some(exit) = ways.last_mut().filter(|way| sets.bnf.rules[way.rule].right.is_empty()) {
            if grammar.is_greedy(&sets.bnf.rules[exit.rule]) {
                exit.tokens.difference_with(&sets.first[left]);
            } else if !exit.tokens.is_disjoint(&sets.first[left]) {
                safe = safe_search.safe_tokens(left);
                exit.tokens.difference_with(&safe);
            }
        }
        let (mut seen, mut contested) = (sets.empty_set(), sets.empty_set());
        for way in &ways {
            contested.union_with(&(&seen & &way.tokens));
            seen.union_with(&way.tokens);
        }
        Choice { ways, contested, safe }
    }

    /// Whether an LL(1) parser could not make this choice. Such a parser goes on with a list or a part on a safe
    /// token anyway, but it has no such rule for alternatives.
    fn needs_table(&self) -> bool {
        let has_exit = self.ways.iter().any(|way| way.is_exit);
        !self.contested.is_clear() || !self.safe.is_clear() && !has_exit
    }
}

/// The ways that the BNF rule with this `index` gives.
fn ways_of(grammar: &Grammar, index: usize) -> Vec<Way> {
    let sets = &grammar.sets;
    let rule @ &BnfRule { left, production, is_exit, .. } = &sets.bnf.rules[index];
    let mut tokens = sets.lookahead(rule, &sets.follow[left]);
    // A text for `parse_as` can end where no program could.
    if sets.are_nullable(&rule.right) {
        tokens.insert(sets.bit(END));
    }
    let way = Way { production, is_exit, binding_power: None, rule: index, spelling: None, tokens };
    let is_main = sets.bnf.main[production] == index;
    let Some(operator) = grammar.productions[production].operator.as_ref().filter(|_| is_main) else {
        return vec![way];
    };
    let mut ways = Vec::new();
    for binding_power in &operator.binding_powers {
        let at_level = Way { binding_power: Some(binding_power.clone()), ..way.clone() };
        for &spelling in &binding_power.spellings {
            let tokens = sets.first_of(&sets.bnf.rules[sets.bnf.main[spelling]].right);
            ways.push(Way { spelling: Some(spelling), tokens, ..at_level.clone() });
        }
        if binding_power.spellings.is_empty() {
            ways.push(at_level);
        }
    }
    ways.sort_by_key(|way| way.spelling);
    ways
}

impl Way {
    /// What the way reads.
    fn symbols(&self, grammar: &Grammar) -> Vec<Symbol> {
        let bnf = &grammar.sets.bnf;
        let right = &bnf.rules[self.rule].right;
        match self.spelling {
            Some(spelling) => [&bnf.rules[bnf.main[spelling]].right, &right[1..]].concat(),
            None => right.clone(),
        }
    }
}

impl Grammar {
    /// Whether `rule` belongs to an optional part that is written `[...]!`.
    pub(super) fn is_greedy(&self, rule: &BnfRule) -> bool {
        matches!(rule.decision, Decision::Optional(part) if self.productions[rule.production].optionals[part].is_greedy)
    }

    /// The helper of each `[...]!` whose first tokens can also follow it, with those tokens.
    pub(super) fn greedy_parts(&self) -> IndexMap<NonterminalId, Vec<TokenId>> {
        let sets = &self.sets;
        let exits = sets.bnf.rules.iter().filter(|rule| rule.is_exit && self.is_greedy(rule));
        let parts = exits
            .map(|rule| (rule.left, self.tokens_of(&(&sets.first[rule.left] & &sets.follow[rule.left]))));
        parts.filter(|(_, tokens)| !tokens.is_empty()).collect()
    }

    /// The ways of a nonterminal or a helper, if on some token a parser must call `Cursor::choose` for it.
    pub fn contested_ways(&self, rule: NonterminalId) -> Option<&[Way]> {
        let choice = &self.lookahead.as_ref()?.choices[rule];
        if choice.needs_table() { Some(&choice.ways) } else { None }
    }

    /// The steps for the runtime, unless an LL(1) parser can make every choice.
    pub fn step_table(&self) -> Option<&StepTable> {
        self.lookahead.as_ref()?.steps.as_ref()
    }

    pub(super) fn lookahead_table(&self) -> Option<LookaheadTable> {
        let StepTable { steps, start, ways, .. } = self.step_table()?;
        Some(LookaheadTable::new(steps.clone().into(), *start, ways, self.token_names.len()))
    }

    fn tokens_of(&self, set: &FixedBitSet) -> Vec<TokenId> {
        self.sets.tokens(set).collect()
    }
}
