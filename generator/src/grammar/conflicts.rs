//! The LL(1) check: no lookahead token may choose two rules of one nonterminal.

use super::bnf::{BnfRule, Decision};
use super::{Grammar, NonterminalId, example, greedy};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scanner::Scanner;
use crate::spec::Dialect;
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use plcc_runtime::internal::{END, ERROR, TokenId};
use std::collections::{HashMap, HashSet};

const MAX_TOKENS_NAMED: usize = 6;

/// Reports the conflicts, except in the nonterminals of `already_reported`.
pub(super) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    dialect: Dialect,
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
            let production = &grammar.productions[conflict.rules[0].production];
            let decision = conflict.rules[0].decision;
            let is_greedy = match decision {
                Decision::Optional(part) => production.optionals[part].is_greedy,
                // After an open end, the inner expression takes the operators.
                Decision::Operator => conflict.is_after_open_end,
                Decision::Alternative | Decision::Round => false,
            };
            if is_greedy {
                greedy_parts.entry(left).or_default().extend(conflict.tokens);
            } else if conflict.tokens == [END] {
                // PLCC does not consider the end of the input, so it accepts such a grammar.
                diagnostics.push(conflict.at_end_of_input());
            } else if dialect == Dialect::PlccNg && decision == Decision::Round {
                // plcc-ng does not check its lists.
                diagnostics.push(conflict.greedy_list());
            } else if conflict.is_after_open_end {
                diagnostics.push(conflict.with_operator(scanner));
            } else {
                diagnostics.push_error_with(|| conflict.explain(scanner));
            }
        }
    }
    if !greedy_parts.is_empty() && !diagnostics.has_errors() {
        greedy::check(grammar, scanner, &greedy_parts, diagnostics);
    }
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

/// Each pair of rules of `left` that one token could choose, given the tokens that can follow `left`.
fn find_conflicts<'a>(grammar: &'a Grammar, left: NonterminalId, follow: &FixedBitSet) -> Vec<Conflict<'a>> {
    let sets = &grammar.sets;
    let mut first_rule_for: HashMap<TokenId, usize> = HashMap::new();
    let mut shared: IndexMap<[usize; 2], Vec<TokenId>> = IndexMap::new();
    for &rule in &sets.rules_of[left] {
        let lookahead = sets.lookahead(&sets.bnf.rules[rule], follow);
        for token in sets.tokens(&lookahead).filter(|&token| token != ERROR) {
            let earlier = *first_rule_for.entry(token).or_insert(rule);
            if earlier != rule {
                shared.entry([earlier, rule]).or_default().push(token);
            }
        }
    }
    let conflict = |(pair, tokens): ([usize; 2], _)| Conflict {
        grammar,
        rules: pair.map(|rule| &sets.bnf.rules[rule]),
        tokens,
        is_after_open_end: false,
    };
    shared.into_iter().map(conflict).collect()
}

/// Two rules with the same left side, and the tokens that would choose both.
struct Conflict<'a> {
    grammar: &'a Grammar,
    rules: [&'a BnfRule; 2],
    tokens: Vec<TokenId>,
    /// Whether the tokens are operators that only follow an [open end](super::open_ends).
    is_after_open_end: bool,
}

impl Conflict<'_> {
    fn name(&self) -> &str {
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
            .help("end the list with a token of its own")
    }

    /// A conflict on an operator after an [open end](super::open_ends).
    fn with_operator(&self, scanner: &Scanner) -> Diagnostic {
        let token = self.grammar.token_name(self.tokens[0]);
        let note =
            format!("the parser takes {token} as an operator only if <{}> cannot go on with it", self.name());
        self.explain(scanner).into_warning().note(note)
    }

    /// The error for this conflict, with an example input and a way to fix it.
    fn explain(&self, scanner: &Scanner) -> Diagnostic {
        let grammar = self.grammar;
        let name = self.name();
        let token = self.tokens[0];
        // For each of the two rules: whether it can begin with the token. If not, the rule is chosen because
        // it can be empty and the token can follow it.
        let begins = self.rules.map(|rule| grammar.sets.can_begin(&rule.right, token));
        let kind = if begins[0] == begins[1] { "FIRST/FIRST" } else { "FIRST/FOLLOW" };
        let mut names: Vec<&str> =
            self.tokens.iter().take(MAX_TOKENS_NAMED).map(|&token| grammar.token_name(token)).collect();
        if self.tokens.len() > MAX_TOKENS_NAMED {
            names.push("...");
        }
        let message =
            format!("the grammar is not LL(1): <{name}> has a {kind} conflict on {}", names.join(", "));
        let mut error = Diagnostic::error(message);
        let token_name = grammar.token_name(token);
        let production = &grammar.productions[self.rules[0].production];
        let exit = self.rules[1].is_exit.then_some(self.rules[1].decision);
        error = match exit {
            Some(Decision::Optional(part)) => error.label(
                production.optionals[part].place,
                format!("{token_name} can begin this part, and can also follow it"),
            ),
            Some(Decision::Operator) => error.label(
                production.place,
                format!("{token_name} can begin this operator, and can also follow a whole <{name}>"),
            ),
            Some(_) => error.label(
                production.place,
                format!("{token_name} can go on with the list, and can also follow it"),
            ),
            None => {
                for side in [1, 0] {
                    let rule = self.rules[side];
                    let label = if !begins[side] {
                        format!("this can be empty, and {token_name} can follow <{name}>")
                    } else if rule.decision == Decision::Operator {
                        format!("this can go on with {token_name}")
                    } else {
                        format!("this can begin with {token_name}")
                    };
                    error = error.label(grammar.productions[rule.production].place, label);
                }
                error
            }
        };
        let must_follow = begins != [true; 2];
        if let Some(input) = example::input_reaching(grammar, scanner, self.rules[0].left, token, must_follow)
        {
            error = error.note(format!("the parser cannot choose at the mark in: {input}"));
        }
        error.help(match begins {
            [true, true] => "left-factor: keep the common beginning in one rule, and move what differs into a new nonterminal".to_owned(),
            [false, false] => "let only one of the rules be empty".to_owned(),
            _ if matches!(exit, Some(Decision::Optional(_))) => format!("to let the nearest such part take {token_name}, as for a dangling `else`, write `]!` for its `]`"),
            _ if exit == Some(Decision::Operator) => format!("where {token_name} follows a whole <{name}>, put another token between them"),
            _ if exit.is_some() => format!("end the list with a token of its own, so that {token_name} cannot follow it"),
            _ => format!("close the construct with a token (as `endif` cures a dangling `else`), so that {token_name} cannot follow <{name}>"),
        })
    }
}
