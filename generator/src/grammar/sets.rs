//! FIRST, FOLLOW and shortest derivations, in time close to linear.

use super::open_ends::open_ended_rules;
use super::plain::{Bnf, Decision, Plain};
use super::{Nonterminal, NonterminalId, Production, ProductionId, Symbol};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use petgraph::graph::{DiGraph, NodeIndex};
use plcc_runtime::internal::{END, LINE, TokenId};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

pub(super) type ByNonterminal<T> = IndexVec<NonterminalId, T>;
pub(super) type Productions = IndexVec<ProductionId, Production>;
pub(super) type Edge = (NonterminalId, NonterminalId);

/// Indexed by nonterminal: the grammar's own, and then the helpers.
pub(super) struct Sets {
    token_count: usize,
    pub bnf: Bnf,
    pub rules_of: ByNonterminal<Vec<usize>>,
    pub nullable: ByNonterminal<bool>,
    /// The fewest tokens that each derives and the rule that does so, unless it never finishes.
    pub shortest: ByNonterminal<Option<(u64, usize)>>,
    pub first: ByNonterminal<FixedBitSet>,
    pub follow: ByNonterminal<FixedBitSet>,
    /// FOLLOW without the operators after an [open end](super::open_ends). A conflict on these tokens is an error.
    pub strict_follow: ByNonterminal<FixedBitSet>,
    pub predict: IndexVec<ProductionId, Vec<TokenId>>,
}

/// The strongly connected components, each after all that it has edges to.
pub(super) fn components(count: usize, edges: &[Edge]) -> Vec<Vec<NonterminalId>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(count, edges.len());
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.iter().map(|&(from, to)| (from.raw(), to.raw())));
    let components = petgraph::algo::kosaraju_scc(&graph);
    let nonterminal = |node: NodeIndex| NonterminalId::new(node.index());
    components.into_iter().map(|component| component.into_iter().map(nonterminal).collect()).collect()
}

pub(super) fn successors<T: Copy>(count: usize, edges: &[(NonterminalId, T)]) -> ByNonterminal<Vec<T>> {
    let mut lists = index_vec![Vec::new(); count];
    edges.iter().for_each(|&(from, to)| lists[from].push(to));
    lists
}

/// Makes each set include every set that it has an edge to.
fn close(sets: &mut ByNonterminal<FixedBitSet>, edges: &[Edge]) {
    let included = successors(sets.len(), edges);
    for component in components(sets.len(), edges) {
        let mut union = sets[component[0]].clone();
        for &member in &component {
            included[member].iter().chain([&member]).for_each(|&other| union.union_with(&sets[other]));
        }
        component.iter().for_each(|&member| sets[member].clone_from(&union));
    }
}

/// Knuth's extension of Dijkstra's algorithm to grammars. It uses no rule with a token that `is_barred`.
fn shortest_derivations(
    count: usize,
    rules: &[Plain],
    is_barred: impl Fn(TokenId) -> bool,
) -> ByNonterminal<Option<(u64, usize)>> {
    let mut users: ByNonterminal<_> = index_vec![Vec::new(); count];
    // For each rule: its length so far, and how many of its nonterminals are still unknown.
    let mut progress = vec![(0_u64, 0_usize); rules.len()];
    for (index, rule) in rules.iter().enumerate() {
        for &symbol in &rule.right {
            match symbol {
                Symbol::Token(token) if is_barred(token) => progress[index].1 += 1,
                Symbol::Token(_) => progress[index].0 += 1,
                Symbol::Nonterminal(used) => {
                    users[used].push(index);
                    progress[index].1 += 1;
                }
            }
        }
    }
    let complete = progress.iter().enumerate().filter(|(_, (_, unknown))| *unknown == 0);
    let mut ready: BinaryHeap<_> = complete.map(|(index, &(length, _))| Reverse((length, index))).collect();
    let mut shortest = index_vec![None; count];
    while let Some(Reverse((length, index))) = ready.pop() {
        let left = rules[index].left;
        if shortest[left].is_some() {
            continue;
        }
        shortest[left] = Some((length, index));
        for &user in &users[left] {
            progress[user] = (progress[user].0.saturating_add(length), progress[user].1 - 1);
            if progress[user].1 == 0 {
                ready.push(Reverse((progress[user].0, user)));
            }
        }
    }
    shortest
}

impl Sets {
    pub fn new(
        token_count: usize,
        nonterminals: &ByNonterminal<Nonterminal>,
        productions: &Productions,
    ) -> Sets {
        let bnf = Bnf::new(nonterminals, productions);
        let (count, rules) = (bnf.count, &bnf.rules);
        let shortest = shortest_derivations(count, rules, |_| false);
        let owners: Vec<(NonterminalId, usize)> =
            rules.iter().enumerate().map(|(index, rule)| (rule.left, index)).collect();
        let mut sets = Sets {
            token_count,
            rules_of: successors(count, &owners),
            bnf,
            nullable: shortest.iter().map(|found| matches!(found, Some((0, _)))).collect(),
            shortest,
            first: IndexVec::new(),
            follow: IndexVec::new(),
            strict_follow: IndexVec::new(),
            predict: IndexVec::new(),
        };
        sets.first = sets.find_first();
        sets.follow = sets.find_follow(&HashSet::new());
        sets.strict_follow = sets.find_follow(&open_ended_rules(&sets));
        sets.predict = sets.find_predict();
        sets
    }

    /// The tokens that choose each production. Where a conflict is only a warning, this settles it.
    fn find_predict(&self) -> IndexVec<ProductionId, Vec<TokenId>> {
        let mut has_empty_alternative: ByNonterminal<bool> = index_vec![false; self.bnf.count];
        let mut predict = IndexVec::new();
        for rule in self.bnf.main.iter().map(|&rule| &self.bnf.rules[rule]) {
            let mut tokens = self.lookahead(rule, &self.strict_follow[rule.left]);
            tokens.remove(self.bit(END));
            // The first empty alternative also gets the rest of FOLLOW that begins no alternative.
            if rule.decision == Decision::Alternative
                && self.are_nullable(&rule.right)
                && !std::mem::replace(&mut has_empty_alternative[rule.left], true)
            {
                tokens.extend(self.follow[rule.left].difference(&self.first[rule.left]));
            }
            predict.push(self.tokens(&tokens).collect());
        }
        predict
    }

    /// Whether the start symbol derives any text that has no token that `is_barred`.
    pub fn has_program_without(&self, is_barred: impl Fn(TokenId) -> bool) -> bool {
        shortest_derivations(self.bnf.count, &self.bnf.rules, is_barred).first().is_some_and(Option::is_some)
    }

    fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.token_count + usize::from(END - LINE) + 1)
    }

    pub fn bit(&self, token: TokenId) -> usize {
        token.checked_sub(LINE).map_or(token.into(), |special| self.token_count + usize::from(special))
    }

    pub fn tokens(&self, set: &FixedBitSet) -> impl Iterator<Item = TokenId> {
        set.ones().map(|bit| {
            bit.checked_sub(self.token_count).map_or(bit as TokenId, |special| LINE + special as TokenId)
        })
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(index) if self.nullable[index])
    }

    pub fn are_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.is_nullable(symbol))
    }

    pub fn can_begin(&self, symbols: &[Symbol], token: TokenId) -> bool {
        self.leading(symbols).iter().any(|&symbol| match symbol {
            Symbol::Token(first) => first == token,
            Symbol::Nonterminal(index) => self.first[index].contains(self.bit(token)),
        })
    }

    /// The last tokens of a shortest text that `symbols` derive, at most `count` of them and last first.
    pub fn end_of_shortest_text(&self, symbols: &[Symbol], count: usize) -> Option<Vec<TokenId>> {
        let (mut waiting, mut tokens) = (symbols.to_vec(), Vec::new());
        while tokens.len() < count {
            match waiting.pop() {
                None => break,
                Some(Symbol::Token(token)) => tokens.push(token),
                Some(Symbol::Nonterminal(index)) if self.nullable[index] => {}
                Some(Symbol::Nonterminal(index)) => {
                    waiting.extend(&self.bnf.rules[self.shortest[index]?.1].right)
                }
            }
        }
        Some(tokens)
    }

    /// A shortest text that `symbols` derive, unless it has more than `max_length` tokens.
    pub fn shortest_text(&self, symbols: &[Symbol], max_length: usize) -> Option<Vec<TokenId>> {
        let mut tokens = self.end_of_shortest_text(symbols, max_length + 1)?;
        if tokens.len() > max_length {
            return None;
        }
        tokens.reverse();
        Some(tokens)
    }

    /// The symbols that can come first: up to and with the first that cannot be empty.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        &symbols[..symbols
            .iter()
            .position(|&symbol| !self.is_nullable(symbol))
            .map_or(symbols.len(), |last| last + 1)]
    }

    fn add_first(&self, set: &mut FixedBitSet, symbol: Symbol) {
        match symbol {
            Symbol::Token(token) => set.insert(self.bit(token)),
            Symbol::Nonterminal(index) => set.union_with(&self.first[index]),
        }
    }

    pub fn first_of(&self, symbols: &[Symbol]) -> FixedBitSet {
        let mut set = self.empty_set();
        self.leading(symbols).iter().for_each(|&symbol| self.add_first(&mut set, symbol));
        set
    }

    /// The tokens on which a parser could choose `rule`, given what can follow its left side.
    pub fn lookahead(&self, rule: &Plain, follow: &FixedBitSet) -> FixedBitSet {
        let mut set = self.first_of(&rule.right);
        if self.are_nullable(&rule.right) {
            set.union_with(follow);
        }
        set
    }

    fn find_first(&self) -> ByNonterminal<FixedBitSet> {
        let (mut first, mut edges) = (index_vec![self.empty_set(); self.nullable.len()], Vec::new());
        for rule in &self.bnf.rules {
            for &symbol in self.leading(&rule.right) {
                match symbol {
                    Symbol::Token(token) => first[rule.left].insert(self.bit(token)),
                    Symbol::Nonterminal(index) => edges.push((rule.left, index)),
                }
            }
        }
        close(&mut first, &edges);
        first
    }

    /// In the rules that are `ignoring_last_symbol`, that symbol does not count as following the others.
    fn find_follow(&self, ignoring_last_symbol: &HashSet<usize>) -> ByNonterminal<FixedBitSet> {
        let (mut follow, mut edges) = (index_vec![self.empty_set(); self.nullable.len()], Vec::new());
        if let Some(start) = follow.first_mut() {
            start.insert(self.bit(END));
        }
        for (rule_index, rule) in self.bnf.rules.iter().enumerate() {
            let (mut after, mut may_end_rule) = (self.empty_set(), true);
            for (from_end, &symbol) in rule.right.iter().rev().enumerate() {
                if let Symbol::Nonterminal(index) = symbol {
                    follow[index].union_with(&after);
                    edges.extend(may_end_rule.then_some((index, rule.left)));
                }
                if !self.is_nullable(symbol) {
                    after.clear();
                    may_end_rule = false;
                }
                if from_end > 0 || !ignoring_last_symbol.contains(&rule_index) {
                    self.add_first(&mut after, symbol);
                }
            }
        }
        close(&mut follow, &edges);
        follow
    }
}
