//! The LL(1) check: no token may choose two rules.

use super::plain::{Decision, Plain};
use super::{Grammar, NonterminalId, example};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scanner::Scanner;
use crate::spec::Dialect;
use indexmap::IndexMap;
use plcc_runtime::internal::{END, ERROR, TokenId};
use std::collections::{HashMap, HashSet};

const MAX_TOKENS_NAMED: usize = 6;

pub(super) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    dialect: Dialect,
    excused: &HashSet<NonterminalId>,
    diagnostics: &mut Diagnostics,
) {
    let sets = &grammar.sets;
    for rules in &sets.rules_of {
        let mut chooser: HashMap<TokenId, usize> = HashMap::new();
        let mut clashes: IndexMap<(usize, usize), Vec<TokenId>> = IndexMap::new();
        for &rule in rules
            .iter()
            .filter(|&&rule| !excused.contains(&grammar.productions[sets.bnf.rules[rule].production].owner))
        {
            for token in sets.tokens(&sets.lookahead(&sets.bnf.rules[rule])).filter(|&token| token != ERROR) {
                let earlier = *chooser.entry(token).or_insert(rule);
                if earlier != rule {
                    clashes.entry((earlier, rule)).or_default().push(token);
                }
            }
        }
        for ((earlier, later), tokens) in clashes {
            let clash = Clash { grammar, rules: [&sets.bnf.rules[earlier], &sets.bnf.rules[later]], tokens };
            let (production, decision) =
                (&grammar.productions[clash.rules[0].production], clash.rules[0].decision);
            match clash.tokens[..] {
                _ if matches!(decision, Decision::Optional(part) if production.optionals[part].nearest) => {}
                // PLCC does not consider the end of the input, so it accepts such a grammar.
                [END] => diagnostics.push(clash.at_end_of_input()),
                // plcc-ng does not check its lists.
                _ if dialect == Dialect::PlccNg && decision == Decision::Round => {
                    diagnostics.push(clash.greedy_list())
                }
                _ => diagnostics.push_error_with(|| clash.explain(scanner)),
            }
        }
    }
}

struct Clash<'a> {
    grammar: &'a Grammar,
    rules: [&'a Plain; 2],
    tokens: Vec<TokenId>,
}

impl Clash<'_> {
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
        let (token, place) = (
            self.grammar.token_name(self.tokens[0]),
            self.grammar.productions[self.rules[0].production].place,
        );
        Diagnostic::warning(format!("{token} can go on with <{}>, and can also follow it", self.name()))
            .label(place, "the parser always goes on with the list")
            .help("end the list with a token of its own")
    }

    fn explain(&self, scanner: &Scanner) -> Diagnostic {
        let (grammar, sets, name) = (self.grammar, &self.grammar.sets, self.name());
        let token = self.tokens[0];
        let begins = self.rules.map(|rule| sets.first_of(&rule.right).contains(sets.bit(token)));
        let kind = if begins[0] == begins[1] { "FIRST/FIRST" } else { "FIRST/FOLLOW" };
        let mut names: Vec<&str> =
            self.tokens.iter().take(MAX_TOKENS_NAMED).map(|&token| grammar.token_name(token)).collect();
        names.extend((self.tokens.len() > MAX_TOKENS_NAMED).then_some("..."));
        let message =
            format!("the grammar is not LL(1): <{name}> has a {kind} conflict on {}", names.join(", "));
        let (mut error, token_name) = (Diagnostic::error(message), grammar.token_name(token));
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
            None => [1, 0].into_iter().fold(error, |error, side| {
                let label = match begins[side] {
                    true if self.rules[side].decision == Decision::Operator => {
                        format!("this can go on with {token_name}")
                    }
                    true => format!("this can begin with {token_name}"),
                    false => format!("this can be empty, and {token_name} can follow <{name}>"),
                };
                error.label(grammar.productions[self.rules[side].production].place, label)
            }),
        };
        if let Some(input) =
            example::reaching(grammar, scanner, self.rules[0].left, token, begins != [true; 2])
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
