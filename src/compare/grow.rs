//! Makes new subtrees for a place in a candidate: at random, or from fragments of programs that ran.

use super::dice::Dice;
use super::fragments::Fragments;
use super::sorts::{Sort, SortId, Sorts};
use super::tree::{Node, Tree};

pub struct Grower<'a> {
    pub sorts: &'a Sorts,
    pub dice: Dice,
    pub fragments: Fragments<'a>,
    /// The names that seem to be bound at the place.
    pub scope: Vec<Node>,
}

impl<'a> Grower<'a> {
    pub fn new(sorts: &'a Sorts, seed: u64) -> Grower<'a> {
        Grower { sorts, dice: Dice::new(seed), fragments: Fragments::new(sorts), scope: Vec::new() }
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
        let (in_scope, in_host, is_common) = if words.are_names { (60, 55, 80) } else { (0, 10, 94) };
        if let Some(name) = self.dice.pick(&self.scope).filter(|it| it.sort == sort)
            && self.dice.chance(in_scope)
        {
            return name.choice;
        }
        if self.dice.chance(in_host)
            && let Some(at) = self.dice.pick(&host.find(sort, 0..host.nodes.len()))
        {
            return host.nodes[at].choice;
        }
        let count = if self.dice.chance(is_common) { words.common } else { words.texts.len() };
        self.dice.below(count)
    }

    /// A fragment as it was learned.
    pub fn fragment(&mut self, sort: SortId) -> Option<Tree> {
        self.fragments.subtree(sort, &mut self.dice)
    }

    /// A variable that is in scope.
    pub fn variable(&mut self, sort: SortId) -> Option<Tree> {
        self.sorts.variable(sort, self.dice.pick(&self.scope)?)
    }

    /// Fits a subtree from elsewhere to the place. Mostly, its free variables become names in scope.
    pub fn adapt(&mut self, mut subtree: Tree, host: &Tree) -> Tree {
        let mut seen = Vec::new();
        for at in 0..subtree.nodes.len() {
            let node = subtree.nodes[at];
            if self.sorts.is_name(&node) {
                let is_free = self.sorts.is_variable(&subtree.nodes, at) && !self.scope.contains(&node);
                if !seen.contains(&node) && self.dice.chance(if is_free { 85 } else { 40 }) {
                    subtree.rename(node, self.word(node.sort, host));
                }
                seen.push(subtree.nodes[at]);
            } else if self.sorts.words(node.sort).is_some() && self.dice.chance(40) {
                subtree.nodes[at].choice = self.word(node.sort, host);
            }
        }
        // A variable in place of a constant ties the subtree to its new place.
        if self.dice.chance(40) {
            let is_leaf =
                |&at: &usize| subtree.nodes[at].size <= 2 && self.sorts.is_expression(subtree.nodes[at].sort);
            let leaves: Vec<usize> = (1..subtree.nodes.len()).filter(is_leaf).collect();
            if let Some(leaf) = self.dice.pick(&leaves)
                && let Some(variable) = self.variable(subtree.nodes[leaf].sort)
            {
                subtree.replace(leaf, &variable.nodes);
            }
        }
        subtree
    }

    /// A copy of one of the host's subtrees, perhaps with a word changed.
    pub fn copy(&mut self, sort: SortId, host: &Tree) -> Option<Tree> {
        let all = host.find(sort, 0..host.nodes.len());
        // Most subtrees are a lone word, which is easily come by in other ways.
        let at =
            self.dice.pick(&all).filter(|&it| host.nodes[it].size > 2).or_else(|| self.dice.pick(&all))?;
        Some(self.vary(Tree::of(host.subtree(at)), host))
    }

    pub fn vary(&mut self, mut subtree: Tree, host: &Tree) -> Tree {
        for node in &mut subtree.nodes {
            if let Some(words) = self.sorts.words(node.sort)
                && self.dice.chance(if words.are_names { 5 } else { 50 })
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
        self.dice.pick(&[0, 0, 3, 5, 7, 9, 12, 20]).unwrap_or(0)
    }

    fn grow(&mut self, sort: SortId, spare: usize, host: &Tree, out: &mut Tree) {
        let known = match self.dice.below(100) {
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
                let rule = self.dice.pick(&fitting).unwrap_or(0);
                (rule, sorts.rules[rule].children().collect(), spare - sorts.rules[rule].cost)
            }
            Sort::List(list) => {
                let wanted = self.dice.pick(&[0, 1, 1, 1, 2, 2, 3]).unwrap_or(0);
                let count = wanted.min(spare).min(list.most).max(list.least);
                (0, vec![list.element; count], spare.saturating_sub(count))
            }
        };
        let at = out.open(sort, choice);
        if sorts.is_name(&out.nodes[at]) {
            self.scope.push(out.nodes[at]);
        }
        for &child in &children {
            let share = if children.len() == 1 { spare } else { self.dice.below(spare + 1) };
            self.grow(child, share, host, out);
        }
        out.close(at);
        if sorts.is_expression(sort) {
            self.scope.truncate(outer_scope);
        }
    }
}
