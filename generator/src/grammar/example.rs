//! Finds a shortest input that brings the parser to a conflict, to show in the error.

use super::sets::Sets;
use super::{Grammar, NonterminalId, START, Symbol};
use crate::scanner::Scanner;
use plcc_runtime::internal::{END, TokenId};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MAX_TOKENS_SHOWN: usize = 60;

/// A nonterminal that the parser is about to read, and whether the token of interest can follow it.
type Situation = (NonterminalId, bool);

/// The symbols that are read before `goal` on a shortest way there, found by Dijkstra's algorithm. With
/// `must_follow`, it counts only a use of `goal` that `token` can follow.
fn prefix(sets: &Sets, goal: NonterminalId, token: TokenId, must_follow: bool) -> Option<Vec<Symbol>> {
    // How each situation was first reached: from which one, by which rule, at which symbol.
    let mut settled: HashMap<Situation, Option<(Situation, usize, usize)>> = HashMap::new();
    let mut queue = BinaryHeap::from([Reverse((0_u64, (START, token == END), None))]);
    while let Some(Reverse((cost, situation @ (nonterminal, follows), reached_by))) = queue.pop() {
        if settled.contains_key(&situation) {
            continue;
        }
        settled.insert(situation, reached_by);
        if nonterminal == goal && (follows || !must_follow) {
            let steps: Vec<_> = std::iter::successors(reached_by, |(from, ..)| settled[from]).collect();
            let symbols = steps.iter().rev().flat_map(|&(_, rule, at)| &sets.bnf.rules[rule].right[..at]);
            return Some(symbols.copied().collect());
        }
        for &rule in &sets.rules_of[nonterminal] {
            let right = &sets.bnf.rules[rule].right;
            // For each symbol of the rule, whether `token` can come right after it.
            let mut follows_each = vec![follows; right.len()];
            for at in (1..right.len()).rev() {
                let begins = sets.can_begin(&right[at..=at], token);
                follows_each[at - 1] = begins || sets.is_nullable(right[at]) && follows_each[at];
            }
            let mut cost = cost;
            for (at, &symbol) in right.iter().enumerate() {
                if let Symbol::Nonterminal(next) = symbol {
                    queue.push(Reverse((cost, (next, follows_each[at]), Some((situation, rule, at)))));
                }
                let Some(length) = sets.shortest_length(symbol) else { break };
                cost = cost.saturating_add(length);
            }
        }
    }
    None
}

/// Program text up to the choice in `goal`, then a `•`, and then `token`.
pub(super) fn input_reaching(
    grammar: &Grammar,
    scanner: &Scanner,
    goal: NonterminalId,
    token: TokenId,
    must_follow: bool,
) -> Option<String> {
    let sets = &grammar.sets;
    // A very long example keeps the part nearest the choice.
    let mut before = sets.end_of_shortest_text(&prefix(sets, goal, token, must_follow)?, MAX_TOKENS_SHOWN)?;
    let is_cut = before.len() == MAX_TOKENS_SHOWN;
    before.reverse();
    let text = marked_text(grammar, scanner, &before, &[token]);
    Some(if is_cut { format!("... {text}") } else { text })
}

/// Program text for the tokens, with a `•` between the two lists.
pub(super) fn marked_text(
    grammar: &Grammar,
    scanner: &Scanner,
    before: &[TokenId],
    after: &[TokenId],
) -> String {
    let spell = |&token: &TokenId| match scanner.samples.get(usize::from(token)) {
        Some(Some(text)) => text.as_str(),
        _ => grammar.token_name(token),
    };
    let words: Vec<&str> = before.iter().map(spell).chain(["•"]).chain(after.iter().map(spell)).collect();
    words.join(" ")
}
