//! Makes a finding as small and as plain as it can be while the two languages still differ on it.

use super::grow::Grower;
use super::judge::{Difference, Judge};
use super::mutate::mutate;
use super::runner::Limits;
use super::sorts::Sorts;
use super::text::Candidate;
use super::tree::{Node, Tree};
use anyhow::Result;
use std::collections::HashSet;
use std::time::{Duration, Instant};

const BATCH: usize = 32;
/// How many random changes are tried once no systematic one helps.
const SHAKES: usize = 4000;

pub struct Shrinker<'a> {
    sorts: &'a Sorts,
    judge: &'a mut Judge,
    limits: Limits,
    deadline: Instant,
    tried: HashSet<String>,
    pub best: Tree,
    /// No step may make this worse.
    pub difference: Difference,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        sorts: &'a Sorts,
        judge: &'a mut Judge,
        (best, difference): (Tree, Difference),
        limits: Limits,
        deadline: Instant,
    ) -> Shrinker<'a> {
        // Many of the candidates will hang as the finding does. `Judge::settle` is more patient.
        let patience =
            if difference == Difference::Plain { limits.patience } else { Duration::from_millis(200) };
        Shrinker {
            sorts,
            judge,
            limits: Limits { patience, ..limits },
            deadline,
            tried: HashSet::new(),
            best,
            difference,
        }
    }

    pub fn shrink(&mut self, grower: &mut Grower) -> Result<()> {
        while self.sweep()? || self.shake(grower)? {}
        Ok(())
    }

    /// Fewer tokens, and then earlier words.
    fn measure(&self, tree: &Tree) -> (usize, Vec<usize>) {
        let words = tree.nodes.iter().filter(|node| self.sorts.words(node.sort).is_some());
        (self.sorts.tokens(&tree.nodes), words.map(|word| word.choice).collect())
    }

    fn sweep(&mut self) -> Result<bool> {
        let mut has_shrunk = false;
        for simplify in [cuts, stand_ins, inlinings, paired_cuts, plainer_words] {
            let mut at = 0;
            while at < self.best.nodes.len() && Instant::now() < self.deadline {
                match self.try_all(simplify(self.sorts, &self.best, at))? {
                    true => has_shrunk = true,
                    false => at += 1,
                }
            }
            // The later kinds are many more, so they wait until the tree is small.
            if has_shrunk {
                break;
            }
        }
        Ok(has_shrunk)
    }

    /// Tries random changes, each also with a random cut.
    fn shake(&mut self, grower: &mut Grower) -> Result<bool> {
        for _ in 0..SHAKES / BATCH {
            let shaken = (0..BATCH).map(|_| {
                let mut tree = self.best.clone();
                (0..=grower.below(2)).for_each(|_| mutate(grower, &mut tree));
                let at = grower.below(tree.nodes.len());
                let mut cuts = cuts(self.sorts, &tree, at);
                if cuts.is_empty() { tree } else { cuts.swap_remove(grower.below(cuts.len())) }
            });
            let shaken = shaken.collect();
            if Instant::now() < self.deadline && self.try_all(shaken)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes the smallest that is better than the best, if the languages differ on it.
    fn try_all(&mut self, trees: Vec<Tree>) -> Result<bool> {
        let bar = self.measure(&self.best);
        let mut better: Vec<_> =
            trees.into_iter().map(|tree| (self.measure(&tree), tree)).filter(|it| it.0 < bar).collect();
        better.sort_by(|one, another| one.0.cmp(&another.0));
        let candidates = better.into_iter().map(|(_, tree)| Candidate::new(tree, self.sorts));
        let candidates: Vec<Candidate> = candidates.filter(|it| !self.tried.contains(&it.text)).collect();
        for batch in candidates.chunks(if self.difference == Difference::Plain { BATCH } else { 1 }) {
            if Instant::now() > self.deadline {
                break;
            }
            let texts: Vec<&str> = batch.iter().map(|it| it.text.as_str()).collect();
            for (candidate, runs) in batch.iter().zip(self.judge.run(&texts, self.limits)?) {
                let is_as_good = |found: &Difference| *found >= self.difference;
                if self.tried.insert(candidate.text.clone())
                    && runs.difference().as_ref().is_some_and(is_as_good)
                    && let Some(found) =
                        self.judge.confirm(&candidate.text, runs, self.limits)?.filter(is_as_good)
                {
                    (self.best, self.difference) = (candidate.tree.clone(), found);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

fn with(tree: &Tree, at: usize, subtree: &[Node]) -> Tree {
    let mut tree = tree.clone();
    tree.replace(at, subtree);
    tree
}

/// The node is taken out of its list, or gives way to one of its descendants.
fn cuts(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let inner = tree.find(tree.nodes[at].sort, at + 1..tree.extent(at).end);
    let mut cuts: Vec<Tree> = inner.into_iter().map(|inner| with(tree, at, tree.subtree(inner))).collect();
    if let Some(parent) = tree.ancestors(at).next()
        && sorts.list(tree.nodes[parent].sort).is_some_and(|list| tree.children(parent).len() > list.least)
    {
        cuts.push(with(tree, at, &[]));
    }
    cuts
}

/// The node gives way to a plain one, to a variable, or to a smaller one from elsewhere in the tree.
fn stand_ins(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let (node, old) = (tree.nodes[at], Tree::of(tree.subtree(at)));
    let mut stand_ins = sorts.plain_trees(node.sort);
    for mut tree in stand_ins.clone() {
        if let Some(word) = tree.nodes.iter().position(|it| sorts.words(it.sort).is_some()) {
            let words = sorts.plain_trees(tree.nodes[word].sort).into_iter().take(4);
            stand_ins.extend(words.map(|it| with(&tree, word, &it.nodes)));
        }
        tree.adopt_children(&old);
        stand_ins.push(tree);
    }
    let names = tree.nodes.iter().filter(|it| sorts.is_name(it));
    stand_ins.extend(names.filter_map(|&name| sorts.variable(node.sort, name)));
    let others = tree.find(node.sort, 0..tree.nodes.len()).into_iter();
    stand_ins
        .extend(others.filter(|&it| tree.nodes[it].size < node.size).map(|it| Tree::of(tree.subtree(it))));
    stand_ins.iter().map(|it| with(tree, at, &it.nodes)).collect()
}

/// A cut, after which a variable is replaced by a part of the node: `let x = e in f(x)` becomes `f(e)`.
fn inlinings(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let binders =
        tree.extent(at).filter(|&it| sorts.is_name(&tree.nodes[it]) && !sorts.is_variable(&tree.nodes, it));
    let values: Vec<usize> =
        tree.extent(at).filter(|&it| sorts.is_expression(tree.nodes[it].sort)).take(8).collect();
    let (cuts, mut inlinings) = (cuts(sorts, tree, at), Vec::new());
    for name in binders.take(2).map(|it| tree.nodes[it]) {
        for (cut, &value) in cuts.iter().flat_map(|cut| values.iter().map(move |value| (cut, value))) {
            let Some(variable) = sorts.variable(tree.nodes[value].sort, name) else { continue };
            let uses = (0..cut.nodes.len()).rev().filter(|&it| cut.subtree(it) == variable.nodes);
            inlinings.push(uses.fold(cut.clone(), |cut, it| with(&cut, it, tree.subtree(value))));
        }
    }
    inlinings
}

/// Two cuts at once, as of a formal and its operand.
fn paired_cuts(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let mut pairs = Vec::new();
    for cut in cuts(sorts, tree, at).into_iter().rev().take(3) {
        pairs.extend(
            (at..cut.nodes.len()).flat_map(|later| cuts(sorts, &cut, later).into_iter().rev().take(3)),
        );
    }
    // A formal may have many calls: the same element goes from every list of another sort.
    let Some(parent) = tree.ancestors(at).next().filter(|&it| sorts.list(tree.nodes[it].sort).is_some())
    else {
        return pairs;
    };
    let siblings = tree.children(parent);
    let position = siblings.iter().position(|&it| it == at).unwrap_or(0);
    for (sort, list) in (0..sorts.all.len()).filter_map(|sort| Some((sort, sorts.list(sort)?))) {
        let lists = tree.find(sort, 0..tree.nodes.len()).into_iter().map(|it| tree.children(it));
        let lists = lists.filter(|it| it.len() == siblings.len() && it.len() > list.least);
        let mut doomed: Vec<usize> = lists.map(|it| it[position]).collect();
        if !doomed.is_empty()
            && sorts.list(tree.nodes[parent].sort).is_some_and(|it| siblings.len() > it.least)
        {
            doomed.push(at);
            doomed.sort_unstable();
            doomed.dedup();
            pairs.push(doomed.into_iter().rev().fold(tree.clone(), |tree, it| with(&tree, it, &[])));
        }
    }
    pairs
}

/// The word trades places with an earlier one, everywhere.
fn plainer_words(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let word = tree.nodes[at];
    let earlier = 0..sorts.words(word.sort).map_or(0, |words| words.common.min(word.choice));
    let traded = earlier.map(|choice| {
        let mut tree = tree.clone();
        for node in tree.nodes.iter_mut().filter(|it| it.sort == word.sort) {
            if node.choice == word.choice || node.choice == choice {
                node.choice = word.choice + choice - node.choice;
            }
        }
        tree
    });
    traded.collect()
}
