//! FIRST and FOLLOW sets and shortest derivations, computed in time close to linear.

use super::bnf::{Bnf, BnfRule, Decision};
use super::open_ends::open_ended_rules;
use super::shortest::{RuleOutline, shortest_derivations};
use super::{Nonterminal, NonterminalId, Production, ProductionId, START, Symbol};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use petgraph::graph::{DiGraph, NodeIndex};
use plcc_runtime::internal::{END, LINE, TokenId};
use std::collections::{HashSet, VecDeque};

pub(super) type ByNonterminal<T> = IndexVec<NonterminalId, T>;
pub(super) type Productions = IndexVec<ProductionId, Production>;
pub(super) type Edge = (NonterminalId, NonterminalId);

/// One symbol on the right side of a BNF rule.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub rule: usize,
    pub position: usize,
}

/// What is known about each nonterminal of the plain BNF grammar, helpers included. A set of tokens is a
/// bit set: see [`Sets::bit`].
pub(super) struct Sets {
    token_count: usize,
    pub bnf: Bnf,
    /// The indices in `bnf.rules` of each nonterminal's rules.
    pub rules_of: ByNonterminal<Vec<usize>>,
    pub nullable: ByNonterminal<bool>,
    /// The fewest tokens that each nonterminal derives, and the rule that starts that derivation. It is
    /// `None` for a nonterminal that can never finish.
    pub shortest: ByNonterminal<Option<(u64, usize)>>,
    pub first: ByNonterminal<FixedBitSet>,
    pub follow: ByNonterminal<FixedBitSet>,
    /// FOLLOW without the operators after an [open end](super::open_ends). A conflict on one of these
    /// tokens is an error, while a conflict on the rest of FOLLOW is at most a warning.
    pub strict_follow: ByNonterminal<FixedBitSet>,
    pub predict: IndexVec<ProductionId, Vec<TokenId>>,
}

/// The strongly connected components of a graph. Each comes after all the components that it has edges
/// to.
pub(super) fn components(count: usize, edges: &[Edge]) -> Vec<Vec<NonterminalId>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(count, edges.len());
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.iter().map(|&(from, to)| (from.raw(), to.raw())));
    let components = petgraph::algo::kosaraju_scc(&graph);
    let nonterminal = |node: NodeIndex| NonterminalId::new(node.index());
    components.into_iter().map(|component| component.into_iter().map(nonterminal).collect()).collect()
}

/// Turns a list of edges into adjacency lists.
pub(super) fn successors<T: Copy>(count: usize, edges: &[(NonterminalId, T)]) -> ByNonterminal<Vec<T>> {
    let mut lists = index_vec![Vec::new(); count];
    for &(from, to) in edges {
        lists[from].push(to);
    }
    lists
}

/// Adds to each set the members of every set that it can reach by `edges`.
fn close_over_edges(sets: &mut ByNonterminal<FixedBitSet>, edges: &[Edge]) {
    let included = successors(sets.len(), edges);
    for component in components(sets.len(), edges) {
        let mut union = sets[component[0]].clone();
        for &member in &component {
            union.union_with(&sets[member]);
            for &other in &included[member] {
                union.union_with(&sets[other]);
            }
        }
        component.iter().for_each(|&member| sets[member].clone_from(&union));
    }
}

fn outline(rule: &BnfRule) -> RuleOutline {
    let mut outline = RuleOutline { left: rule.left.index(), token_count: 0, children: Vec::new() };
    for &symbol in &rule.right {
        match symbol {
            Symbol::Token(_) => outline.token_count += 1,
            Symbol::Nonterminal(child) => outline.children.push(child.index()),
        }
    }
    outline
}

impl Sets {
    pub fn new(
        token_count: usize,
        nonterminals: &ByNonterminal<Nonterminal>,
        productions: &Productions,
    ) -> Sets {
        let bnf = Bnf::new(nonterminals, productions);
        let (count, rules) = (bnf.count, &bnf.rules);
        let mut shortest: ByNonterminal<_> = index_vec![None; count];
        let outlines: Vec<RuleOutline> = rules.iter().map(outline).collect();
        for derivation in shortest_derivations(count, &outlines) {
            shortest[rules[derivation.rule].left] = Some((derivation.length, derivation.rule));
        }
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

    /// The tokens that choose each production. One that can be empty is chosen by the strict FOLLOW set. So
    /// an operator after an open end chooses a production that begins with it, if there is one.
    fn find_predict(&self) -> IndexVec<ProductionId, Vec<TokenId>> {
        let mut has_empty_alternative: ByNonterminal<bool> = index_vec![false; self.bnf.count];
        let mut predict = IndexVec::new();
        for rule in self.bnf.main.iter().map(|&rule| &self.bnf.rules[rule]) {
            let mut tokens = self.lookahead(rule, &self.strict_follow[rule.left]);
            tokens.remove(self.bit(END));
            // The first alternative that can be empty also gets each token of the full FOLLOW set that
            // begins no alternative.
            if rule.decision == Decision::Alternative
                && self.are_nullable(&rule.right)
                && !has_empty_alternative[rule.left]
            {
                has_empty_alternative[rule.left] = true;
                tokens.extend(self.follow[rule.left].difference(&self.first[rule.left]));
            }
            predict.push(self.tokens(&tokens).collect());
        }
        predict
    }

    /// Each nonterminal's uses in reachable rules. The first use is the nearest to the start symbol.
    pub fn uses(&self) -> ByNonterminal<Vec<Occurrence>> {
        let mut uses: ByNonterminal<Vec<Occurrence>> = index_vec![Vec::new(); self.bnf.count];
        let mut waiting = VecDeque::from([START]);
        while let Some(nonterminal) = waiting.pop_front() {
            for &rule in &self.rules_of[nonterminal] {
                for (position, &symbol) in self.bnf.rules[rule].right.iter().enumerate() {
                    let Symbol::Nonterminal(used) = symbol else { continue };
                    if uses[used].is_empty() && used != START {
                        waiting.push_back(used);
                    }
                    uses[used].push(Occurrence { rule, position });
                }
            }
        }
        uses
    }

    /// The fewest tokens that a symbol derives, or `None` if it can never finish.
    pub fn shortest_length(&self, symbol: Symbol) -> Option<u64> {
        match symbol {
            Symbol::Token(_) => Some(1),
            Symbol::Nonterminal(index) => self.shortest[index].map(|(length, _)| length),
        }
    }

    /// Whether the start symbol derives some text with no token for which `is_barred` holds.
    pub fn has_program_without(&self, is_barred: impl Fn(TokenId) -> bool) -> bool {
        let is_allowed = |rule: &&BnfRule| {
            !rule.right.iter().any(|&symbol| matches!(symbol, Symbol::Token(token) if is_barred(token)))
        };
        let outlines: Vec<RuleOutline> = self.bnf.rules.iter().filter(is_allowed).map(outline).collect();
        let derivations = shortest_derivations(self.bnf.count, &outlines);
        derivations.iter().any(|derivation| outlines[derivation.rule].left == START.index())
    }

    pub fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.token_count + usize::from(END - LINE) + 1)
    }

    /// The position of `token` in a set. The special tokens, from `LINE` to `END`, come after the spec's
    /// own.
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

    /// The last `count` tokens, or fewer, of a shortest text that `symbols` derive. They are in reverse
    /// order.
    pub fn end_of_shortest_text(&self, symbols: &[Symbol], count: usize) -> Option<Vec<TokenId>> {
        let mut waiting = symbols.to_vec();
        let mut tokens = Vec::new();
        while tokens.len() < count {
            match waiting.pop() {
                None => break,
                Some(Symbol::Token(token)) => tokens.push(token),
                Some(Symbol::Nonterminal(index)) if self.nullable[index] => {}
                Some(Symbol::Nonterminal(index)) => {
                    let (_, rule) = self.shortest[index]?;
                    waiting.extend(&self.bnf.rules[rule].right);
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

    /// The symbols that the first token can come from: up to and including the first that cannot be
    /// empty.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        match symbols.iter().position(|&symbol| !self.is_nullable(symbol)) {
            Some(last) => &symbols[..=last],
            None => symbols,
        }
    }

    /// The nonterminals after which the rest of `symbols` can be empty.
    pub fn last_nonterminals(&self, symbols: &[Symbol]) -> Vec<NonterminalId> {
        let mut last = Vec::new();
        for &symbol in symbols.iter().rev() {
            let Symbol::Nonterminal(part) = symbol else { break };
            last.push(part);
            if !self.nullable[part] {
                break;
            }
        }
        last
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
    pub fn lookahead(&self, rule: &BnfRule, follow: &FixedBitSet) -> FixedBitSet {
        let mut set = self.first_of(&rule.right);
        if self.are_nullable(&rule.right) {
            set.union_with(follow);
        }
        set
    }

    fn find_first(&self) -> ByNonterminal<FixedBitSet> {
        let mut first = index_vec![self.empty_set(); self.nullable.len()];
        let mut edges = Vec::new();
        for rule in &self.bnf.rules {
            for &symbol in self.leading(&rule.right) {
                match symbol {
                    Symbol::Token(token) => first[rule.left].insert(self.bit(token)),
                    Symbol::Nonterminal(index) => edges.push((rule.left, index)),
                }
            }
        }
        close_over_edges(&mut first, &edges);
        first
    }

    /// Computes the FOLLOW sets. In each rule whose index is in `ignoring_last_symbol`, the last symbol
    /// does not count as following the others.
    fn find_follow(&self, ignoring_last_symbol: &HashSet<usize>) -> ByNonterminal<FixedBitSet> {
        let mut follow = index_vec![self.empty_set(); self.nullable.len()];
        let mut edges = Vec::new();
        if let Some(start) = follow.first_mut() {
            start.insert(self.bit(END));
        }
        for (rule_index, rule) in self.bnf.rules.iter().enumerate() {
            // FIRST of the symbols after the current one, and whether they can all be empty.
            let mut after = self.empty_set();
            let mut may_end_rule = true;
            for (from_end, &symbol) in rule.right.iter().rev().enumerate() {
                if let Symbol::Nonterminal(index) = symbol {
                    follow[index].union_with(&after);
                    if may_end_rule {
                        edges.push((index, rule.left));
                    }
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
        close_over_edges(&mut follow, &edges);
        follow
    }
}
