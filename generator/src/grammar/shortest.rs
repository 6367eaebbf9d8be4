//! Shortest derivations, by Knuth's extension of Dijkstra's algorithm to grammars. Nonterminals are plain
//! indices, so that `compare` can use it on its own form of a grammar.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// As much of a rule as its length depends on.
pub struct RuleOutline {
    pub left: usize,
    /// How many tokens its right side has.
    pub token_count: u64,
    /// The nonterminals of its right side.
    pub children: Vec<usize>,
}

pub struct ShortestDerivation {
    /// The index of the rule that it starts with.
    pub rule: usize,
    /// How many tokens it derives.
    pub length: u64,
}

/// A shortest derivation for each of the `nonterminal_count` nonterminals that can finish. Each comes
/// after those of its rule's children.
pub fn shortest_derivations(nonterminal_count: usize, rules: &[RuleOutline]) -> Vec<ShortestDerivation> {
    let mut rules_using = vec![Vec::new(); nonterminal_count];
    // The rules whose children all have a known length, shortest first.
    let mut ready = BinaryHeap::new();
    for (index, rule) in rules.iter().enumerate() {
        for &child in &rule.children {
            rules_using[child].push(index);
        }
        if rule.children.is_empty() {
            ready.push(Reverse((rule.token_count, index)));
        }
    }
    // For each rule: its length so far, and how many of its children have no known length yet.
    let mut lengths: Vec<u64> = rules.iter().map(|rule| rule.token_count).collect();
    let mut unknown_counts: Vec<usize> = rules.iter().map(|rule| rule.children.len()).collect();
    let mut is_known = vec![false; nonterminal_count];
    let mut derivations = Vec::new();
    while let Some(Reverse((length, rule))) = ready.pop() {
        let left = rules[rule].left;
        if is_known[left] {
            continue;
        }
        is_known[left] = true;
        derivations.push(ShortestDerivation { rule, length });
        for &user in &rules_using[left] {
            lengths[user] = lengths[user].saturating_add(length);
            unknown_counts[user] -= 1;
            if unknown_counts[user] == 0 {
                ready.push(Reverse((lengths[user], user)));
            }
        }
    }
    derivations
}
