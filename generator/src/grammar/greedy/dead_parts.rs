//! Warns of an optional part that is never taken, since a `[...]!` before it takes all its tokens.
//!
//! In `<p> ::= <names> [COMMA <names>]` with `<names> ::= ID [COMMA <names>]!`, the first `<names>`
//! ends only where no comma is next.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::grammar::{Grammar, Symbol};
use plcc_runtime::internal::TokenId;
use std::collections::HashSet;

/// `contested` has each token that a `[...]!` takes, and that could also follow it.
pub(super) fn check(grammar: &Grammar, contested: &HashSet<TokenId>, diagnostics: &mut Diagnostics) {
    let sets = &grammar.sets;
    for (index, production) in grammar.productions.iter_enumerated() {
        let right = &sets.bnf.rules[sets.bnf.main[index]].right;
        for (part, optional) in production.optionals.iter().enumerate() {
            let helper = grammar.optional_helper(index, part);
            let Some(position) = right.iter().position(|&symbol| symbol == Symbol::Nonterminal(helper))
            else {
                continue;
            };
            let is_taken_earlier = |token: &TokenId| {
                contested.contains(token) && !can_end_before(grammar, &right[..position], *token)
            };
            let first = grammar.first(helper);
            if !first.is_empty() && first.iter().all(is_taken_earlier) {
                let token = grammar.token_name(first[0]);
                let warning = Diagnostic::warning("this optional part is never taken")
                    .label(optional.place, format!("a `[...]!` before it has taken any {token}"));
                diagnostics.push(warning.help("remove it, or begin it with another token"));
            }
        }
    }
}

/// Whether the parser can finish reading `symbols` while `token` is next.
fn can_end_before(grammar: &Grammar, symbols: &[Symbol], token: TokenId) -> bool {
    let sets = &grammar.sets;
    // Each entry has symbols to examine from their end, and whether they are a prefix of the argument
    // `symbols`, and not of some nonterminal's rule.
    let mut waiting = vec![(symbols, true)];
    let mut seen = HashSet::new();
    while let Some((symbols, is_outermost)) = waiting.pop() {
        match symbols.split_last() {
            None if is_outermost => return true,
            None => {}
            Some((Symbol::Token(_), _)) => return true,
            Some((&last @ Symbol::Nonterminal(nonterminal), earlier)) => {
                if seen.insert(nonterminal) {
                    let rules = sets.rules_of[nonterminal].iter();
                    waiting.extend(rules.map(|&rule| (&sets.bnf.rules[rule].right[..], false)));
                }
                let is_greedy = grammar.is_greedy(&sets.bnf.rules[sets.rules_of[nonterminal][0]]);
                let takes_token =
                    sets.can_begin(&[last], token) && (is_greedy || grammar.lookahead.is_none());
                if sets.is_nullable(last) && !takes_token {
                    waiting.push((earlier, is_outermost));
                }
            }
        }
    }
    false
}
