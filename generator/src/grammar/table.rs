//! The grammar in the runtime's terms: for error messages, for recovery and for the prompt.

use super::plain::{Decision, Plain};
use super::{Form, Grammar, NonterminalId, Symbol};
use plcc_runtime::internal::{Goal, RuleInfo, TokenId, Way};

impl Grammar {
    /// One for each nonterminal, and then for each helper.
    pub fn rule_infos(&self) -> Vec<RuleInfo> {
        let info = |index: NonterminalId| {
            let own = self.nonterminals.get(index);
            let follow = self.sets.tokens(&self.sets.follow[index]);
            RuleInfo {
                name: own.map(|it| it.class.clone()).unwrap_or_default().into(),
                first: self.first(index).into(),
                follow: follow.filter(|_| own.is_some() && self.sets.nullable[index]).collect(),
            }
        };
        self.sets.first.indices().map(info).collect()
    }

    /// The parse table. It chooses just as the parsers do.
    pub fn ways(&self) -> Vec<Way> {
        let in_order = self.sets.rules_of.iter().flatten();
        in_order.flat_map(|&rule| self.ways_of(&self.sets.bnf.rules[rule], rule)).collect()
    }

    fn ways_of(&self, rule: &Plain, index: usize) -> Vec<Way> {
        let production = &self.productions[rule.production];
        let way = |tokens: &[TokenId], power: u32, floor: Option<u32>| {
            let goals = rule.right.iter().map(|&symbol| match symbol {
                Symbol::Token(token) => Goal::Token(token),
                Symbol::Nonterminal(part) => Goal::Rule(part.raw()),
            });
            let goals = goals.chain(floor.map(Goal::Floor)).collect();
            Way { rule: rule.left.raw(), chosen_by: tokens.to_vec().into(), power, goals }
        };
        let is_main = self.sets.bnf.main[rule.production] == index;
        let is_only_way =
            is_main && (production.one_or_more || self.nonterminals[production.owner].form == Form::Single);
        if rule.is_exit || is_only_way {
            return vec![way(&[], 0, None)];
        }
        let mut ways = match &production.operator {
            Some(operator) if is_main => {
                let power = |power: u32| if rule.decision == Decision::Operator { power } else { 0 };
                let grips = operator.grips.iter();
                grips
                    .map(|it| way(&it.tokens, power(it.power), operator.takes_right.then_some(it.floor)))
                    .collect()
            }
            _ if is_main => vec![way(self.predict(rule.production), 0, None)],
            _ => vec![way(&Vec::from_iter(self.sets.tokens(&self.sets.first_of(&rule.right))), 0, None)],
        };
        ways.retain(|way| !way.chosen_by.is_empty());
        ways
    }
}
