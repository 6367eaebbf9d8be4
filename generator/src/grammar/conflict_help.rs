//! The help for an LL(1) conflict. Every cure that it offers leaves the language as it is.

use super::bnf::BnfRule;
use super::{Grammar, NonterminalId, ProductionId, conflicts, factoring, resolve};
use crate::diagnostic::Diagnostics;
use crate::spec::{RuleDef, Spec};
use plcc_runtime::internal::TokenId;
use std::collections::{HashSet, VecDeque};

/// Each attempt at factoring analyses the whole grammar again, so a larger grammar gets none.
const MAX_RULES_FOR_FACTORING: usize = 500;
const MAX_ATTEMPTS: usize = 4;

pub(super) const LOOKAHEAD: &str =
    "add the line `%lookahead`, and the parser reads as far as it takes to choose";

/// The lines of help for `rules`, which have one left side and conflict on `tokens`.
pub(super) fn helps(grammar: &Grammar, spec: &Spec, rules: &[&BnfRule], tokens: &[TokenId]) -> Vec<String> {
    let left = rules[0].left;
    let cure = if only_dangles(grammar, rules[0], tokens) {
        let token = grammar.token_name(tokens[0]);
        Some(format!(
            "to let the nearest such part take {token}, as for a dangling `else`, write `]!` for its `]`"
        ))
    } else if spec.rules.len() <= MAX_RULES_FOR_FACTORING {
        let mut productions: Vec<ProductionId> = rules.iter().map(|rule| rule.production).collect();
        productions.dedup();
        let attempts = std::iter::once(productions).chain(rules_around(grammar, left, tokens[0]));
        attempts.take(MAX_ATTEMPTS).find_map(|productions| factoring_help(grammar, spec, &productions))
    } else {
        None
    };
    match cure {
        Some(cure) => vec![cure, format!("or keep the rules as they are: {LOOKAHEAD}")],
        None => vec![LOOKAHEAD.to_owned()],
    }
}

/// Whether `rule` is an optional part that can take all the `tokens` without making the parser refuse a program.
fn only_dangles(grammar: &Grammar, rule: &BnfRule, tokens: &[TokenId]) -> bool {
    if !matches!(rule.decision, super::bnf::Decision::Optional(_)) {
        return false;
    }
    let greedy_parts = grammar.greedy_parts().into_keys().collect();
    let safe = super::safe_tokens::Search::new(&grammar.sets, greedy_parts).safe_tokens(rule.left);
    tokens.iter().all(|&token| safe.contains(grammar.sets.bit(token)))
}

/// The productions in which `token` can come right after `nonterminal` has ended, nearest first.
fn rules_around(grammar: &Grammar, nonterminal: NonterminalId, token: TokenId) -> Vec<Vec<ProductionId>> {
    let sets = &grammar.sets;
    let uses = sets.uses();
    let mut found = Vec::new();
    let (mut waiting, mut seen) = (VecDeque::from([nonterminal]), HashSet::from([nonterminal]));
    while let Some(inner) = waiting.pop_front() {
        for used in &uses[inner] {
            let rule = &sets.bnf.rules[used.rule];
            let rest = &rule.right[used.position + 1..];
            if sets.can_begin(rest, token) {
                found.push(vec![rule.production]);
            }
            if sets.are_nullable(rest) && seen.insert(rule.left) {
                waiting.push_back(rule.left);
            }
        }
    }
    found
}

/// Shows the factored form of `productions`, if the grammar then has fewer conflicts and no new ones.
fn factoring_help(grammar: &Grammar, spec: &Spec, productions: &[ProductionId]) -> Option<String> {
    let new_rules = factoring::factored(grammar, spec, productions)?;
    let is_replaced =
        |rule: &RuleDef| productions.iter().any(|&it| grammar.productions[it].place == rule.written.line);
    let position = spec.rules.iter().position(is_replaced)?;
    let mut rules: Vec<RuleDef> = spec.rules.iter().filter(|rule| !is_replaced(rule)).cloned().collect();
    rules.splice(position..position, new_rules.iter().cloned());
    let mut faults = Diagnostics::default();
    let factored = resolve(spec, &rules, &mut faults);
    let unreachable = |grammar: &Grammar| -> Vec<String> {
        grammar.unreachable().map(|it| grammar.nonterminals[it].name.clone()).collect()
    };
    let (mut unused, unused_before) = (unreachable(&factored), unreachable(grammar));
    unused.retain(|name| !unused_before.contains(name));
    rules.retain(|rule| !unused.contains(&rule.left.name.text));
    // A level of precedence must not lose its rule.
    let is_lost = |rule: &&RuleDef| is_replaced(rule) || unused.contains(&rule.left.name.text);
    let lost_classes: Vec<String> = spec.rules.iter().filter(is_lost).map(RuleDef::class).collect();
    if spec.levels.iter().flat_map(|level| &level.classes).any(|class| lost_classes.contains(&class.text)) {
        return None;
    }
    let factored = resolve(spec, &rules, &mut faults);
    let (before, after) = (conflicts::summary(grammar), conflicts::summary(&factored));
    if faults.has_errors()
        || after.len() >= before.len()
        || after.iter().any(|conflict| !before.contains(conflict))
    {
        return None;
    }
    let classes: Vec<&str> = productions.iter().map(|&it| grammar.productions[it].class.as_str()).collect();
    let mut help =
        format!("left-factor, which keeps the language; in place of `{}`, write:", classes.join("`, `"));
    let width = new_rules.iter().map(|rule| rule.left.whole.text.chars().count()).max().unwrap_or(0);
    for rule in &new_rules {
        let left = &rule.left.whole.text;
        help += &format!("\n    {left:width$}{}", &rule.text()[left.len()..]);
    }
    if !unused.is_empty() {
        help += &format!("\nand remove <{}>, which is then not used", unused.join(">, <"));
    }
    Some(help)
}
