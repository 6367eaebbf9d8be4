//! Generates subtrees for a position in a candidate: at random from the grammar, by copying, or from
//! fragments of programs that ran. `host` is always the tree that the new subtree will go into.

use super::fragments::Fragments;
use super::random::Rng;
use super::sorts::{Sort, SortId, Sorts};
use super::tree::{FlatTree, Node};

pub struct Grower<'a> {
    pub sorts: &'a Sorts,
    pub rng: Rng,
    pub fragments: Fragments<'a>,
    /// The names that seem to be bound at the position that was given to [`Grower::set_position`].
    pub scope: Vec<Node>,
}

impl<'a> Grower<'a> {
    pub fn new(sorts: &'a Sorts, seed: u64) -> Grower<'a> {
        Grower { sorts, rng: Rng::new(seed), fragments: Fragments::new(sorts), scope: Vec::new() }
    }

    /// Guesses which names are in scope just before the node at `position`: all earlier names, except
    /// those inside an expression that has ended.
    pub fn set_position(&mut self, host: &FlatTree, position: usize) {
        self.scope.clear();
        let mut at = 0;
        while at < position {
            let node = host.nodes[at];
            if self.sorts.is_name(&node) {
                self.scope.push(node);
            }
            // Sort 0 is the grammar's start symbol, so such a node is one top-level program. It may be a
            // definition, so its names stay in scope after it.
            let has_ended = at + node.size <= position && node.sort != 0;
            at += if has_ended && self.sorts.is_expression(node.sort) { node.size } else { 1 };
        }
    }

    /// Chooses a word for a token of `sort`, and returns its index. The word may be a name in scope, a
    /// word from elsewhere in `host`, or any word of the token.
    pub fn word(&mut self, sort: SortId, host: &FlatTree) -> usize {
        let Some(words) = self.sorts.words(sort) else { return 0 };
        let (scope_percent, host_percent, common_percent) =
            if words.are_names { (60, 55, 80) } else { (0, 10, 94) };
        if let Some(name) = self.rng.pick(&self.scope).filter(|it| it.sort == sort)
            && self.rng.chance(scope_percent)
        {
            return name.choice;
        }
        if self.rng.chance(host_percent)
            && let Some(at) = self.rng.pick(&host.find(sort, 0..host.nodes.len()))
        {
            return host.nodes[at].choice;
        }
        let count = if self.rng.chance(common_percent) { words.common } else { words.texts.len() };
        self.rng.below(count)
    }

    /// A random subtree of a program that ran, unchanged.
    pub fn fragment(&mut self, sort: SortId) -> Option<FlatTree> {
        self.fragments.subtree(sort, &mut self.rng)
    }

    /// A variable that is in scope.
    pub fn variable(&mut self, sort: SortId) -> Option<FlatTree> {
        self.sorts.variable(sort, self.rng.pick(&self.scope)?)
    }

    /// Changes some words of a subtree from another program, to fit it to its new position. Most of its
    /// free variables are renamed, usually to names in scope.
    pub fn adapt(&mut self, mut subtree: FlatTree, host: &FlatTree) -> FlatTree {
        let mut seen = Vec::new();
        for at in 0..subtree.nodes.len() {
            let node = subtree.nodes[at];
            if self.sorts.is_name(&node) {
                let is_free = self.sorts.is_variable(&subtree.nodes, at) && !self.scope.contains(&node);
                if !seen.contains(&node) && self.rng.chance(if is_free { 85 } else { 40 }) {
                    subtree.rename(node, self.word(node.sort, host));
                }
                seen.push(subtree.nodes[at]);
            } else if self.sorts.words(node.sort).is_some() && self.rng.chance(40) {
                subtree.nodes[at].choice = self.word(node.sort, host);
            }
        }
        subtree
    }

    /// A copy of one of the host's subtrees, perhaps with a word changed.
    pub fn copy(&mut self, sort: SortId, host: &FlatTree) -> Option<FlatTree> {
        let all = host.find(sort, 0..host.nodes.len());
        // Most subtrees are a single word, which is easy to generate anyway. So such a pick is retried once.
        let at = self.rng.pick(&all).filter(|&it| host.nodes[it].size > 2).or_else(|| self.rng.pick(&all))?;
        Some(self.vary(FlatTree::from_nodes(host.subtree(at)), host))
    }

    /// Changes about half of the subtree's constants, and a few of its names.
    pub fn vary(&mut self, mut subtree: FlatTree, host: &FlatTree) -> FlatTree {
        for node in &mut subtree.nodes {
            if let Some(words) = self.sorts.words(node.sort)
                && self.rng.chance(if words.are_names { 5 } else { 50 })
            {
                node.choice = self.word(node.sort, host);
            }
        }
        subtree
    }

    /// A subtree of `sort`: a copy from `host`, an adapted fragment, or a new derivation.
    pub fn subtree(&mut self, sort: SortId, host: &FlatTree) -> FlatTree {
        let mut tree = FlatTree::default();
        let spare = self.spare_tokens();
        self.grow(sort, spare, host, &mut tree);
        tree
    }

    /// A subtree whose root is newly derived from the grammar. Its children may come from any source.
    pub fn fresh(&mut self, sort: SortId, host: &FlatTree) -> FlatTree {
        let mut tree = FlatTree::default();
        let spare = self.spare_tokens();
        self.derive(sort, spare, host, &mut tree);
        tree
    }

    /// A random size for a new subtree, as a number of tokens beyond the minimum.
    fn spare_tokens(&mut self) -> usize {
        self.rng.pick(&[0, 0, 3, 5, 7, 9, 12, 20]).unwrap_or(0)
    }

    /// Appends a subtree of `sort` from any source to `out`.
    fn grow(&mut self, sort: SortId, spare: usize, host: &FlatTree, out: &mut FlatTree) {
        let reused = match self.rng.below(100) {
            0..25 => self.copy(sort, host),
            25..60 if spare > 0 => self.fragment(sort).map(|fragment| self.adapt(fragment, host)),
            _ => None,
        };
        match reused {
            Some(reused) => out.nodes.extend_from_slice(&reused.nodes),
            None => self.derive(sort, spare, host, out),
        }
    }

    /// Appends a random derivation of `sort` to `out`. `spare` is roughly how many tokens it may have
    /// beyond the minimum.
    fn derive(&mut self, sort: SortId, spare: usize, host: &FlatTree, out: &mut FlatTree) {
        let sorts = self.sorts;
        let outer_scope_len = self.scope.len();
        let (choice, children, spare) = match &sorts.all[sort] {
            Sort::Token(_) => (self.word(sort, host), Vec::new(), 0),
            Sort::Choice(rules) => {
                let fitting: Vec<usize> =
                    rules.iter().copied().filter(|&rule| sorts.rules[rule].cost <= spare).collect();
                let rule = self.rng.pick(&fitting).unwrap_or(0);
                (rule, sorts.rules[rule].children().collect(), spare - sorts.rules[rule].cost)
            }
            Sort::List(list) => {
                let wanted = self.rng.pick(&[0, 1, 1, 1, 2, 2, 3]).unwrap_or(0);
                let count = wanted.min(spare).min(list.max_len).max(list.min_len);
                (0, vec![list.element; count], spare.saturating_sub(count))
            }
        };
        let at = out.open(sort, choice);
        if sorts.is_name(&out.nodes[at]) {
            self.scope.push(out.nodes[at]);
        }
        for &child in &children {
            let share = if children.len() == 1 { spare } else { self.rng.below(spare + 1) };
            self.grow(child, share, host, out);
        }
        out.close(at);
        if sorts.is_expression(sort) {
            self.scope.truncate(outer_scope_len);
        }
    }
}
