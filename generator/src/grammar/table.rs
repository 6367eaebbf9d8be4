//! The grammar as the runtime's tables, which it uses for error messages, for error recovery, and to tell
//! whether an entry at the prompt is finished.

use super::bnf::{BnfRule, Decision};
use super::{BindingPower, Form, Grammar, NonterminalId, Symbol};
use plcc_runtime::internal::{Goal, RuleInfo, TableEntry, TokenId};

impl Grammar {
    /// The name and the sets of each nonterminal, and then of each helper.
    pub fn rule_infos(&self) -> Vec<RuleInfo> {
        let info = |index: NonterminalId| {
            let nonterminal = self.nonterminals.get(index);
            let needs_follow = nonterminal.is_some() && self.sets.nullable[index];
            let follow =
                if needs_follow { self.sets.tokens(&self.sets.follow[index]).collect() } else { Vec::new() };
            RuleInfo {
                name: nonterminal.map(|it| it.class.clone()).unwrap_or_default().into(),
                first: self.first(index).into(),
                follow: follow.into(),
            }
        };
        self.sets.first.indices().map(info).collect()
    }

    /// The cells of the LL(1) parse table. They make the same choices as a generated parser. There are none if
    /// the grammar has a [`Grammar::step_table`] instead.
    pub fn parse_table(&self) -> Vec<TableEntry> {
        if self.step_table().is_some() {
            return Vec::new();
        }
        let in_order = self.sets.rules_of.iter().flatten();
        in_order.flat_map(|&rule| self.entries_of(&self.sets.bnf.rules[rule], rule)).collect()
    }

    /// The cells for the BNF rule with this `index`. An operator has a cell for each of its levels.
    fn entries_of(&self, rule: &BnfRule, index: usize) -> Vec<TableEntry> {
        let production = &self.productions[rule.production];
        let entry = |tokens: &[TokenId], power: u32, floor: Option<u32>| {
            let goals = rule.right.iter().map(|&symbol| match symbol {
                Symbol::Token(token) => Goal::Token(token),
                Symbol::Nonterminal(part) => Goal::Rule(part.raw()),
            });
            let goals = goals.chain(floor.map(Goal::Floor)).collect();
            TableEntry { rule: rule.left.raw(), chosen_by: tokens.to_vec().into(), power, goals }
        };
        let is_main = self.sets.bnf.main[rule.production] == index;
        let is_only_way =
            is_main && (production.one_or_more || self.nonterminals[production.owner].form == Form::Single);
        // An entry with no tokens is the nonterminal's default, which the runtime takes if no other fits.
        if rule.is_exit || is_only_way {
            return vec![entry(&[], 0, None)];
        }
        let mut entries = match &production.operator {
            Some(operator) if is_main => {
                let power = |power: u32| if rule.decision == Decision::Operator { power } else { 0 };
                let entry_at_level = |binding_power: &BindingPower| {
                    entry(
                        &binding_power.tokens,
                        power(binding_power.power),
                        operator.takes_right.then_some(binding_power.floor),
                    )
                };
                operator.binding_powers.iter().map(entry_at_level).collect()
            }
            _ if is_main => vec![entry(self.predict(rule.production), 0, None)],
            _ => {
                let first: Vec<TokenId> = self.sets.tokens(&self.sets.first_of(&rule.right)).collect();
                vec![entry(&first, 0, None)]
            }
        };
        entries.retain(|entry| !entry.chosen_by.is_empty());
        entries
    }
}
