//! A shortest input that brings the parser to a given choice.

use super::sets::Sets;
use super::{Grammar, NonterminalId, START, Symbol};
use crate::scanner::Scanner;
use plcc_runtime::internal::{END, TokenId};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MAX_TOKENS_SHOWN: usize = 60;

/// A nonterminal that the parser is about to read, and whether the token of interest can follow it.
type Situation = (NonterminalId, bool);

/// The symbols that are read before reaching `goal`, by the cheapest way there.
fn prefix(sets: &Sets, goal: NonterminalId, token: TokenId, must_follow: bool) -> Option<Vec<Symbol>> {
    let length = |symbol: Symbol| match symbol {
        Symbol::Token(_) => Some(1),
        Symbol::Nonterminal(index) => sets.shortest[index].map(|(length, _)| length),
    };
    // How each situation was first reached: from which one, by which rule, at which symbol.
    let mut settled: HashMap<Situation, Option<(Situation, usize, usize)>> = HashMap::new();
    let mut queue = BinaryHeap::from([Reverse((0_u64, (START, token == END), None))]);
    while let Some(Reverse((cost, situation @ (nonterminal, follows), way))) = queue.pop() {
        if settled.contains_key(&situation) {
            continue;
        }
        settled.insert(situation, way);
        if nonterminal == goal && (follows || !must_follow) {
            let steps: Vec<_> = std::iter::successors(way, |(from, ..)| settled[from]).collect();
            return Some(
                steps
                    .iter()
                    .rev()
                    .flat_map(|&(_, rule, at)| &sets.bnf.rules[rule].right[..at])
                    .copied()
                    .collect(),
            );
        }
        for &rule in &sets.rules_of[nonterminal] {
            let right = &sets.bnf.rules[rule].right;
            let mut follows_each = vec![follows; right.len()];
            for at in (1..right.len()).rev() {
                let begins = sets.first_of(&right[at..=at]).contains(sets.bit(token));
                follows_each[at - 1] = begins || sets.is_nullable(right[at]) && follows_each[at];
            }
            let mut cost = cost;
            for (at, &symbol) in right.iter().enumerate() {
                if let Symbol::Nonterminal(next) = symbol {
                    queue.push(Reverse((cost, (next, follows_each[at]), Some((situation, rule, at)))));
                }
                let Some(length) = length(symbol) else { break };
                cost = cost.saturating_add(length);
            }
        }
    }
    None
}

/// Program text up to the choice in `goal`, a mark, and then `token`.
pub(super) fn reaching(
    grammar: &Grammar,
    scanner: &Scanner,
    goal: NonterminalId,
    token: TokenId,
    must_follow: bool,
) -> Option<String> {
    let sets = &grammar.sets;
    let spell = |token: TokenId| match scanner.samples.get(usize::from(token)) {
        Some(Some(text)) => text.clone(),
        _ => grammar.token_name(token).to_owned(),
    };
    // Read from the back, so that a very long example keeps the part nearest the choice.
    let (mut waiting, mut words) =
        (prefix(sets, goal, token, must_follow)?, vec![spell(token), "•".to_owned()]);
    while let Some(symbol) = waiting.pop() {
        match symbol {
            _ if words.len() > MAX_TOKENS_SHOWN => {
                words.push("...".to_owned());
                break;
            }
            Symbol::Token(token) => words.push(spell(token)),
            Symbol::Nonterminal(index) if sets.nullable[index] => {}
            Symbol::Nonterminal(index) => waiting.extend(&sets.bnf.rules[sets.shortest[index]?.1].right),
        }
    }
    words.reverse();
    Some(words.join(" "))
}
