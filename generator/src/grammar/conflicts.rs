//! The LL(1) check: no token may choose two rules.

use super::plain::{Decision, Plain};
use super::{Grammar, NonterminalId, example, greedy};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scanner::Scanner;
use crate::spec::Dialect;
use fixedbitset::FixedBitSet;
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
    let mut greedy_parts: IndexMap<NonterminalId, Vec<TokenId>> = IndexMap::new();
    for (left, rules) in sets.rules_of.iter_enumerated() {
        let is_excused =
            |&rule: &usize| excused.contains(&grammar.productions[sets.bnf.rules[rule].production].owner);
        if rules.len() < 2 || rules.iter().any(is_excused) {
            continue;
        }
        for clash in all_clashes(grammar, left) {
            let (production, decision) =
                (&grammar.productions[clash.rules[0].production], clash.rules[0].decision);
            let is_greedy = match decision {
                Decision::Optional(part) => production.optionals[part].nearest,
                // After an open end, the inner expression takes the operators.
                Decision::Operator => clash.is_after_open_end,
                Decision::Alternative | Decision::Round => false,
            };
            if is_greedy {
                greedy_parts.entry(left).or_default().extend(clash.tokens);
            } else if clash.tokens == [END] {
                // PLCC does not consider the end of the input, so it accepts such a grammar.
                diagnostics.push(clash.at_end_of_input());
            } else if dialect == Dialect::PlccNg && decision == Decision::Round {
                // plcc-ng does not check its lists.
                diagnostics.push(clash.greedy_list());
            } else if clash.is_after_open_end {
                diagnostics.push(clash.with_operator(scanner));
            } else {
                diagnostics.push_error_with(|| clash.explain(scanner));
            }
        }
    }
    if !greedy_parts.is_empty() && !diagnostics.has_errors() {
        greedy::check(grammar, scanner, &greedy_parts, diagnostics);
    }
}

/// Those under the strict FOLLOW set, and then those on the further tokens of the whole one.
fn all_clashes(grammar: &Grammar, left: NonterminalId) -> Vec<Clash<'_>> {
    let mut clashes = find_clashes(grammar, left, &grammar.sets.strict_follow[left]);
    let strict_tokens: HashSet<TokenId> = clashes.iter().flat_map(|clash| clash.tokens.clone()).collect();
    for mut clash in find_clashes(grammar, left, &grammar.sets.follow[left]) {
        clash.tokens.retain(|token| !strict_tokens.contains(token));
        if !clash.tokens.is_empty() {
            clashes.push(Clash { is_after_open_end: true, ..clash });
        }
    }
    clashes
}

/// Each two rules of `left` that one token could choose, given what can follow `left`.
fn find_clashes<'a>(grammar: &'a Grammar, left: NonterminalId, follow: &FixedBitSet) -> Vec<Clash<'a>> {
    let sets = &grammar.sets;
    let mut chooser: HashMap<TokenId, usize> = HashMap::new();
    let mut shared: IndexMap<[usize; 2], Vec<TokenId>> = IndexMap::new();
    for &rule in &sets.rules_of[left] {
        for token in
            sets.tokens(&sets.lookahead(&sets.bnf.rules[rule], follow)).filter(|&token| token != ERROR)
        {
            let earlier = *chooser.entry(token).or_insert(rule);
            if earlier != rule {
                shared.entry([earlier, rule]).or_default().push(token);
            }
        }
    }
    let clash = |(pair, tokens): ([usize; 2], _)| Clash {
        grammar,
        rules: pair.map(|it| &sets.bnf.rules[it]),
        tokens,
        is_after_open_end: false,
    };
    shared.into_iter().map(clash).collect()
}

struct Clash<'a> {
    grammar: &'a Grammar,
    rules: [&'a Plain; 2],
    tokens: Vec<TokenId>,
    /// Whether the tokens are operators that only follow an [open end](super::open_ends).
    is_after_open_end: bool,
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

    /// A conflict on an operator after an [open end](super::open_ends).
    fn with_operator(&self, scanner: &Scanner) -> Diagnostic {
        let token = self.grammar.token_name(self.tokens[0]);
        let note =
            format!("the parser takes {token} as an operator only if <{}> cannot go on with it", self.name());
        self.explain(scanner).into_warning().note(note)
    }

    fn explain(&self, scanner: &Scanner) -> Diagnostic {
        let (grammar, sets, name) = (self.grammar, &self.grammar.sets, self.name());
        let token = self.tokens[0];
        let begins = self.rules.map(|rule| sets.can_begin(&rule.right, token));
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
