//! The LL(1) check: no token may choose two rules.

use super::sets::Plain;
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
            .filter(|&&rule| !excused.contains(&grammar.productions[sets.rules[rule].production].owner))
        {
            for token in sets.tokens(&sets.lookahead(&sets.rules[rule])).filter(|&token| token != ERROR) {
                let earlier = *chooser.entry(token).or_insert(rule);
                if earlier != rule {
                    clashes.entry((earlier, rule)).or_default().push(token);
                }
            }
        }
        for ((earlier, later), tokens) in clashes {
            let clash = Clash { grammar, rules: [&sets.rules[earlier], &sets.rules[later]], tokens };
            match clash.tokens[..] {
                // PLCC does not consider the end of the input, so it accepts such a grammar.
                [END] => diagnostics.push(clash.at_end_of_input()),
                // plcc-ng does not check its lists.
                _ if dialect == Dialect::PlccNg && clash.rules[1].ends_list => {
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
        let is_list = self.rules[1].ends_list;
        for side in if is_list { &[0][..] } else { &[1, 0] } {
            let label = match begins[*side] {
                _ if is_list => format!("{token_name} can go on with the list, and can also follow it"),
                true => format!("this can begin with {token_name}"),
                false => format!("this can be empty, and {token_name} can follow <{name}>"),
            };
            error = error.label(grammar.productions[self.rules[*side].production].place, label);
        }
        if let Some(input) =
            example::reaching(grammar, scanner, self.rules[0].left, token, begins != [true; 2])
        {
            error = error.note(format!("the parser cannot choose at the mark in: {input}"));
        }
        error.help(match begins {
            [true, true] => "left-factor: keep the common beginning in one rule, and move what differs into a new nonterminal".to_owned(),
            [false, false] => "let only one of the rules be empty".to_owned(),
            _ if is_list => format!("end the list with a token of its own, so that {token_name} cannot follow it"),
            _ => format!("close the construct with a token (as `endif` cures a dangling `else`), so that {token_name} cannot follow <{name}>"),
        })
    }
}
