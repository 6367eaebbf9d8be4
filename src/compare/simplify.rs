//! The ways to simplify a tree at one node. The shrinker tries what they give.

use super::sorts::Sorts;
use super::tree::{Node, Tree};

fn with(tree: &Tree, at: usize, subtree: &[Node]) -> Tree {
    let mut tree = tree.clone();
    tree.replace(at, subtree);
    tree
}

/// The node is taken out of its list, or gives way to one of its descendants.
pub fn cuts(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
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
pub fn stand_ins(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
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
pub fn inlinings(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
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
pub fn paired_cuts(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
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
pub fn plainer_words(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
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

/// This use of a name, and some later ones, get a new name. So one name hides another only if it must.
pub fn distinct_names(sorts: &Sorts, tree: &Tree, at: usize) -> Vec<Tree> {
    let name = tree.nodes[at];
    let known = sorts.words(name.sort).filter(|it| it.are_names).map_or(0, |it| it.texts.len());
    let Some(choice) = (0..known).find(|&choice| !tree.nodes.contains(&Node { choice, ..name })) else {
        return Vec::new();
    };
    let uses: Vec<usize> = (at..tree.nodes.len()).filter(|&it| tree.nodes[it] == name).take(7).collect();
    let renamed = (1..1 << uses.len()).step_by(2).map(|subset: usize| {
        let mut tree = tree.clone();
        uses.iter()
            .enumerate()
            .filter(|(bit, _)| subset >> bit & 1 == 1)
            .for_each(|(_, &it)| tree.nodes[it].choice = choice);
        tree
    });
    renamed.collect()
}
