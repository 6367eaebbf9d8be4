//! The LL(1) check: no lookahead token may choose two rules of one nonterminal.

use super::bnf::{BnfRule, Decision};
use super::{Grammar, NonterminalId, conflict_help, example, greedy};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Place;
use crate::scanner::Scanner;
use crate::spec::{Dialect, Spec};
use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use plcc_runtime::internal::{END, ERROR, TokenId};
use std::collections::{BTreeSet, HashMap, HashSet};

const MAX_TOKENS_NAMED: usize = 6;
const MAX_RULES_SHOWN: usize = 12;

/// Reports the conflicts, except in the nonterminals of `already_reported`.
pub(super) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    spec: &Spec,
    already_reported: &HashSet<NonterminalId>,
    diagnostics: &mut Diagnostics,
) {
    let sets = &grammar.sets;
    let mut greedy_parts: IndexMap<NonterminalId, Vec<TokenId>> = IndexMap::new();
    for (left, rules) in sets.rules_of.iter_enumerated() {
        let is_reported = |&rule: &usize| {
            already_reported.contains(&grammar.productions[sets.bnf.rules[rule].production].owner)
        };
        if rules.len() < 2 || rules.iter().any(is_reported) {
            continue;
        }
        for conflict in all_conflicts(grammar, left) {
            let decision = conflict.rules[0].decision;
            // After an open end, the inner expression takes the operators.
            let is_inner_operator = decision == Decision::Operator && conflict.is_after_open_end;
            if grammar.is_greedy(conflict.rules[0]) || is_inner_operator {
                greedy_parts.entry(left).or_default().extend(conflict.tokens);
            } else if conflict.tokens == [END] {
                // PLCC does not consider the end of the input, so it accepts such a grammar.
                diagnostics.push(conflict.at_end_of_input());
            } else if spec.dialect == Dialect::PlccNg && decision == Decision::Round {
                // plcc-ng does not check its lists.
                diagnostics.push(conflict.greedy_list());
            } else if conflict.is_after_open_end {
                diagnostics.push(conflict.with_operator(scanner, spec));
            } else {
                diagnostics.push_error_with(|| conflict.explain(scanner, spec));
            }
        }
    }
    if !diagnostics.has_errors() {
        greedy::check(grammar, scanner, &greedy_parts, diagnostics);
    }
}

/// Each nonterminal that has a conflict, by name, with each token that it has one on.
pub(super) fn summary(grammar: &Grammar) -> Vec<(&str, TokenId)> {
    let conflicts = grammar.sets.rules_of.indices().flat_map(|left| all_conflicts(grammar, left));
    let mut summary = Vec::new();
    for conflict in conflicts.filter(|conflict| !grammar.is_greedy(conflict.rules[0])) {
        summary.extend(conflict.tokens.iter().map(|&token| (conflict.name(), token)));
    }
    summary
}

/// The conflicts of `left` under its strict FOLLOW set, and then those that only its full FOLLOW set
/// adds.
fn all_conflicts(grammar: &Grammar, left: NonterminalId) -> Vec<Conflict<'_>> {
    let mut conflicts = find_conflicts(grammar, left, &grammar.sets.strict_follow[left]);
    let strict_tokens: HashSet<TokenId> =
        conflicts.iter().flat_map(|conflict| conflict.tokens.clone()).collect();
    for mut conflict in find_conflicts(grammar, left, &grammar.sets.follow[left]) {
        conflict.tokens.retain(|token| !strict_tokens.contains(token));
        if !conflict.tokens.is_empty() {
            conflicts.push(Conflict { is_after_open_end: true, ..conflict });
        }
    }
    conflicts
}

/// Each group of rules of `left` that are linked by tokens that could choose several of them, given the tokens
/// that can follow `left`.
fn find_conflicts<'a>(grammar: &'a Grammar, left: NonterminalId, follow: &FixedBitSet) -> Vec<Conflict<'a>> {
    let sets = &grammar.sets;
    let rules = &sets.rules_of[left];
    let mut groups: UnionFind<usize> = UnionFind::new(rules.len());
    // These have positions in `rules`.
    let mut first_rule_for: HashMap<TokenId, usize> = HashMap::new();
    let mut shared: Vec<(usize, usize, TokenId)> = Vec::new();
    for (position, &rule) in rules.iter().enumerate() {
        let lookahead = sets.lookahead(&sets.bnf.rules[rule], follow);
        for token in sets.tokens(&lookahead).filter(|&token| token != ERROR) {
            let earlier = *first_rule_for.entry(token).or_insert(position);
            if earlier != position {
                groups.union(earlier, position);
                shared.push((earlier, position, token));
            }
        }
    }
    let mut by_group: IndexMap<usize, (BTreeSet<usize>, IndexSet<TokenId>)> = IndexMap::new();
    for (earlier, later, token) in shared {
        let (positions, tokens) = by_group.entry(groups.find_mut(earlier)).or_default();
        positions.extend([earlier, later]);
        tokens.insert(token);
    }
    let conflict = |(positions, tokens): (BTreeSet<usize>, IndexSet<TokenId>)| Conflict {
        grammar,
        rules: positions.into_iter().map(|position| &sets.bnf.rules[rules[position]]).collect(),
        tokens: tokens.into_iter().collect(),
        is_after_open_end: false,
    };
    by_group.into_values().map(conflict).collect()
}

/// Rules with the same left side, and the tokens that would each choose several of them.
struct Conflict<'a> {
    grammar: &'a Grammar,
    /// There are at least two. An exit comes last.
    rules: Vec<&'a BnfRule>,
    tokens: Vec<TokenId>,
    /// Whether the tokens are operators that only follow an [open end](super::open_ends).
    is_after_open_end: bool,
}

impl<'a> Conflict<'a> {
    fn name(&self) -> &'a str {
        &self.grammar.nonterminals[self.grammar.productions[self.rules[0].production].owner].name
    }

    fn at_end_of_input(&self) -> Diagnostic {
        let place = self.grammar.productions[self.rules[1].production].place;
        let warning = Diagnostic::warning(format!(
            "at the end of the input, <{}> can be empty in two ways",
            self.name()
        ));
        warning
            .label(place, "the parser takes the earlier or shorter way")
            .help("let only one of them be empty")
    }

    fn greedy_list(&self) -> Diagnostic {
        let token = self.grammar.token_name(self.tokens[0]);
        let place = self.grammar.productions[self.rules[0].production].place;
        Diagnostic::warning(format!("{token} can go on with <{}>, and can also follow it", self.name()))
            .label(place, "the parser always goes on with the list")
            .help("to go on only where the rest of the program fits, add the line `%lookahead`")
    }

    /// A conflict on an operator after an [open end](super::open_ends).
    fn with_operator(&self, scanner: &Scanner, spec: &Spec) -> Diagnostic {
        let token = self.grammar.token_name(self.tokens[0]);
        let note =
            format!("the parser takes {token} as an operator only if <{}> cannot go on with it", self.name());
        self.explain(scanner, spec).into_warning().note(note)
    }

    /// The error for this conflict, with an example input and a way to fix it.
    fn explain(&self, scanner: &Scanner, spec: &Spec) -> Diagnostic {
        let grammar = self.grammar;
        let name = self.name();
        let token = self.tokens[0];
        // A rule that cannot begin with the token is chosen because it can be empty and the token can follow it.
        let begins = |rule: &BnfRule| grammar.sets.can_begin(&rule.right, token);
        let empty_count =
            self.rules.iter().filter(|rule| !begins(rule) && grammar.sets.are_nullable(&rule.right)).count();
        let kind = if empty_count == 1 { "FIRST/FOLLOW" } else { "FIRST/FIRST" };
        let mut names: Vec<&str> =
            self.tokens.iter().take(MAX_TOKENS_NAMED).map(|&token| grammar.token_name(token)).collect();
        if self.tokens.len() > MAX_TOKENS_NAMED {
            names.push("...");
        }
        let message =
            format!("the grammar is not LL(1): <{name}> has a {kind} conflict on {}", names.join(", "));
        let mut error = Diagnostic::error(message);
        let shown = &self.rules[..self.rules.len().min(MAX_RULES_SHOWN)];
        for rule in shown.iter().rev().filter(|rule| !rule.is_exit) {
            let (place, label) = self.label(rule);
            error = error.label(place, label);
        }
        if let Some(input) =
            example::input_reaching(grammar, scanner, self.rules[0].left, token, empty_count > 0)
        {
            error = error.note(format!("the parser cannot choose at the mark in: {input}"));
        }
        conflict_help::helps(grammar, spec, &self.rules, &self.tokens)
            .into_iter()
            .fold(error, Diagnostic::help)
    }

    /// Where `rule` is, and why it is in the conflict.
    fn label(&self, rule: &BnfRule) -> (Place, String) {
        let name = self.name();
        let production = &self.grammar.productions[rule.production];
        let own_token = self.tokens.iter().find(|&&token| self.grammar.sets.can_begin(&rule.right, token));
        let token = self.grammar.token_name(*own_token.unwrap_or(&self.tokens[0]));
        let has_exit = self.rules.iter().any(|rule| rule.is_exit);
        let label = match rule.decision {
            Decision::Optional(part) => {
                return (
                    production.optionals[part].place,
                    format!("{token} can begin this part, and can also follow it"),
                );
            }
            Decision::Round => format!("{token} can go on with the list, and can also follow it"),
            Decision::Operator if has_exit => {
                format!("{token} can begin this operator, and can also follow a whole <{name}>")
            }
            Decision::Operator => format!("this can go on with {token}"),
            Decision::Alternative if own_token.is_some() => format!("this can begin with {token}"),
            Decision::Alternative => format!("this can be empty, and {token} can follow <{name}>"),
        };
        (production.place, label)
    }
}
