//! Makes new subtrees for a place in a candidate: at random, or from fragments of programs that ran.

use super::sorts::{Sort, SortId, Sorts};
use super::tree::{Node, Tree};
use fastrand::Rng;

const MAX_FRAGMENT_NODES: usize = 24;
const FRAGMENTS_PER_RULE: usize = 64;

pub struct Grower<'a> {
    pub sorts: &'a Sorts,
    rng: Rng,
    /// Subtrees of programs that ran, for each rule. So a rare construct is offered as often as a usual one.
    fragments: Vec<Vec<Tree>>,
    /// The names that seem to be bound at the place.
    scope: Vec<Node>,
}

impl<'a> Grower<'a> {
    pub fn new(sorts: &'a Sorts, seed: u64) -> Grower<'a> {
        let fragments = vec![Vec::new(); sorts.rules.len()];
        Grower { sorts, rng: Rng::with_seed(seed), fragments, scope: Vec::new() }
    }

    /// A number below `bound`. It does not depend on the width of `usize`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.rng.u32(..)) * bound as u64) >> 32) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Copy>(&mut self, from: &[T]) -> Option<T> {
        from.get(self.below(from.len())).copied()
    }

    /// Keeps fragments of a tree that ran.
    pub fn learn(&mut self, tree: &Tree) {
        for (at, node) in tree.nodes.iter().enumerate() {
            if node.size <= MAX_FRAGMENT_NODES && matches!(self.sorts.all[node.sort], Sort::Choice(_)) {
                let (fragment, slot) = (Tree::of(tree.subtree(at)), self.below(4 * FRAGMENTS_PER_RULE));
                match &mut self.fragments[node.choice] {
                    known if known.len() < FRAGMENTS_PER_RULE => known.push(fragment),
                    known if slot < FRAGMENTS_PER_RULE => known[slot] = fragment,
                    _ => {}
                }
            }
        }
    }

    /// Says where the next subtrees will go: before the node at `place`, or instead of it.
    pub fn aim(&mut self, host: &Tree, place: usize) {
        self.scope.clear();
        let mut at = 0;
        while at < place {
            let node = host.nodes[at];
            if self.sorts.is_name(&node) {
                self.scope.push(node);
            }
            // A whole program is looked into, since it may be a definition.
            let is_over = at + node.size <= place && node.sort != 0;
            at += if is_over && self.sorts.is_expression(node.sort) { node.size } else { 1 };
        }
    }

    /// The index of a word for a token of `sort`.
    pub fn word(&mut self, sort: SortId, host: &Tree) -> usize {
        let Some(words) = self.sorts.words(sort) else { return 0 };
        let (in_scope, in_host, is_common) = if words.are_names { (70, 55, 65) } else { (0, 10, 90) };
        let scope = self.below(self.scope.len());
        if let Some(&name) = self.scope.get(scope).filter(|it| it.sort == sort)
            && self.chance(in_scope)
        {
            return name.choice;
        }
        if self.chance(in_host)
            && let Some(at) = self.pick(&host.find(sort, 0..host.nodes.len()))
        {
            return host.nodes[at].choice;
        }
        let count = if self.chance(is_common) { words.common } else { words.texts.len() };
        self.below(count)
    }

    /// A fragment as it was learned.
    pub fn fragment(&mut self, sort: SortId) -> Option<Tree> {
        let Sort::Choice(rules) = &self.sorts.all[sort] else { return None };
        let rule = self.pick(rules)?;
        let index = self.below(self.fragments[rule].len());
        self.fragments[rule].get(index).cloned()
    }

    /// Fits a subtree from elsewhere to the place. Mostly, its free variables become names in scope.
    pub fn adapt(&mut self, mut subtree: Tree, host: &Tree) -> Tree {
        let mut seen = Vec::new();
        for at in 0..subtree.nodes.len() {
            let node = subtree.nodes[at];
            if self.sorts.is_name(&node) {
                let is_free = self.sorts.is_variable(&subtree.nodes, at) && !self.scope.contains(&node);
                if !seen.contains(&node) && self.chance(if is_free { 85 } else { 40 }) {
                    subtree.rename(node, self.word(node.sort, host));
                }
                seen.push(subtree.nodes[at]);
            } else if self.sorts.words(node.sort).is_some() && self.chance(40) {
                // Where constants differ, a mix-up shows.
                subtree.nodes[at].choice = self.word(node.sort, host);
            }
        }
        subtree
    }

    /// A copy of one of the host's subtrees, perhaps with a word changed.
    pub fn copy(&mut self, sort: SortId, host: &Tree) -> Option<Tree> {
        let copy = Tree::of(host.subtree(self.pick(&host.find(sort, 0..host.nodes.len()))?));
        Some(self.vary(copy, host))
    }

    pub fn vary(&mut self, mut subtree: Tree, host: &Tree) -> Tree {
        for node in &mut subtree.nodes {
            if let Some(words) = self.sorts.words(node.sort)
                && self.chance(if words.are_names { 5 } else { 50 })
            {
                node.choice = self.word(node.sort, host);
            }
        }
        subtree
    }

    /// A subtree from any source.
    pub fn subtree(&mut self, sort: SortId, host: &Tree) -> Tree {
        let (mut tree, spare) = (Tree::default(), self.spare_tokens());
        self.grow(sort, spare, host, &mut tree);
        tree
    }

    /// A subtree whose top is new.
    pub fn fresh(&mut self, sort: SortId, host: &Tree) -> Tree {
        let (mut tree, spare) = (Tree::default(), self.spare_tokens());
        self.derive(sort, spare, host, &mut tree);
        tree
    }

    fn spare_tokens(&mut self) -> usize {
        self.pick(&[0, 0, 3, 5, 7, 9, 12, 20]).unwrap_or(0)
    }

    fn grow(&mut self, sort: SortId, spare: usize, host: &Tree, out: &mut Tree) {
        let known = match self.below(100) {
            0..25 => self.copy(sort, host),
            25..60 if spare > 0 => self.fragment(sort).map(|fragment| self.adapt(fragment, host)),
            _ => None,
        };
        match known {
            Some(known) => out.nodes.extend_from_slice(&known.nodes),
            None => self.derive(sort, spare, host, out),
        }
    }

    /// `spare` is roughly how many tokens it may have beyond the fewest.
    fn derive(&mut self, sort: SortId, spare: usize, host: &Tree, out: &mut Tree) {
        let (sorts, outer_scope) = (self.sorts, self.scope.len());
        let (choice, children, spare) = match &sorts.all[sort] {
            Sort::Token(_) => (self.word(sort, host), Vec::new(), 0),
            Sort::Choice(rules) => {
                let fitting: Vec<usize> =
                    rules.iter().copied().filter(|&it| sorts.rules[it].cost <= spare).collect();
                let rule = self.pick(&fitting).unwrap_or(0);
                (rule, sorts.rules[rule].children().collect(), spare - sorts.rules[rule].cost)
            }
            Sort::List(list) => {
                let wanted = self.pick(&[0, 1, 1, 1, 2, 2, 3]).unwrap_or(0);
                let count = wanted.min(spare).min(list.most).max(list.least);
                (0, vec![list.element; count], spare.saturating_sub(count))
            }
        };
        let at = out.open(sort, choice);
        if sorts.is_name(&out.nodes[at]) {
            self.scope.push(out.nodes[at]);
        }
        for &child in &children {
            let share = if children.len() == 1 { spare } else { self.below(spare + 1) };
            self.grow(child, share, host, out);
        }
        out.close(at);
        if sorts.is_expression(sort) {
            self.scope.truncate(outer_scope);
        }
    }
}
