//! The ways to simplify a tree at one node. Each function returns the trees for the shrinker to try.

use super::sorts::Sorts;
use super::tree::{FlatTree, Node};

/// A copy of `tree` with the node at `at` replaced.
fn with_replaced(tree: &FlatTree, at: usize, subtree: &[Node]) -> FlatTree {
    let mut tree = tree.clone();
    tree.replace(at, subtree);
    tree
}

/// Replaces the node by a descendant of the same sort, or removes it from its list.
pub fn cuts(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let inner = tree.find(tree.nodes[at].sort, at + 1..tree.extent(at).end);
    let mut cuts: Vec<FlatTree> =
        inner.into_iter().map(|inner| with_replaced(tree, at, tree.subtree(inner))).collect();
    if let Some(parent) = tree.ancestors(at).next()
        && sorts.list(tree.nodes[parent].sort).is_some_and(|list| tree.children(parent).len() > list.min_len)
    {
        cuts.push(with_replaced(tree, at, &[]));
    }
    cuts
}

/// Replaces the node by a minimal tree of its sort, by a variable, or by a smaller subtree from
/// elsewhere.
pub fn replacements(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let node = tree.nodes[at];
    let old = FlatTree::from_nodes(tree.subtree(at));
    let mut replacements = sorts.minimal_trees(node.sort);
    for mut minimal in replacements.clone() {
        if let Some(word) = minimal.nodes.iter().position(|it| sorts.words(it.sort).is_some()) {
            let words = sorts.minimal_trees(minimal.nodes[word].sort).into_iter().take(4);
            replacements.extend(words.map(|it| with_replaced(&minimal, word, &it.nodes)));
        }
        minimal.adopt_children(&old);
        replacements.push(minimal);
    }
    let names = tree.nodes.iter().filter(|it| sorts.is_name(it));
    replacements.extend(names.filter_map(|&name| sorts.variable(node.sort, name)));
    let others = tree.find(node.sort, 0..tree.nodes.len()).into_iter();
    replacements.extend(
        others
            .filter(|&other| tree.nodes[other].size < node.size)
            .map(|other| FlatTree::from_nodes(tree.subtree(other))),
    );
    replacements.iter().map(|it| with_replaced(tree, at, &it.nodes)).collect()
}

/// Makes a cut, and then replaces a variable by an expression from inside the node: `let x = e in f(x)`
/// becomes `f(e)`.
pub fn inlinings(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let binders = tree
        .extent(at)
        .filter(|&inner| sorts.is_name(&tree.nodes[inner]) && !sorts.is_variable(&tree.nodes, inner));
    let values: Vec<usize> =
        tree.extent(at).filter(|&inner| sorts.is_expression(tree.nodes[inner].sort)).take(8).collect();
    let cuts = cuts(sorts, tree, at);
    let mut inlinings = Vec::new();
    for name in binders.take(2).map(|binder| tree.nodes[binder]) {
        for cut in &cuts {
            for &value in &values {
                let Some(variable) = sorts.variable(tree.nodes[value].sort, name) else { continue };
                let mut inlined = cut.clone();
                for usage in (0..cut.nodes.len()).rev() {
                    if cut.subtree(usage) == variable.nodes {
                        inlined.replace(usage, tree.subtree(value));
                    }
                }
                inlinings.push(inlined);
            }
        }
    }
    inlinings
}

/// Makes two or more cuts at once, such as removing a formal together with its operand.
pub fn paired_cuts(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let mut pairs = Vec::new();
    for cut in cuts(sorts, tree, at).into_iter().rev().take(3) {
        pairs.extend(
            (at..cut.nodes.len()).flat_map(|later| cuts(sorts, &cut, later).into_iter().rev().take(3)),
        );
    }
    // A procedure may have many calls. So for each sort of list, also try removing this element together
    // with the element at the same position of every list of that sort that has the same length.
    let Some(parent) = tree.ancestors(at).next().filter(|&it| sorts.list(tree.nodes[it].sort).is_some())
    else {
        return pairs;
    };
    let siblings = tree.children(parent);
    let position = siblings.iter().position(|&it| it == at).unwrap_or(0);
    for (sort, list) in (0..sorts.all.len()).filter_map(|sort| Some((sort, sorts.list(sort)?))) {
        let lists = tree.find(sort, 0..tree.nodes.len()).into_iter().map(|it| tree.children(it));
        let lists =
            lists.filter(|elements| elements.len() == siblings.len() && elements.len() > list.min_len);
        let mut to_remove: Vec<usize> = lists.map(|elements| elements[position]).collect();
        if !to_remove.is_empty()
            && sorts.list(tree.nodes[parent].sort).is_some_and(|it| siblings.len() > it.min_len)
        {
            to_remove.push(at);
            to_remove.sort_unstable();
            to_remove.dedup();
            let mut cut = tree.clone();
            for element in to_remove.into_iter().rev() {
                cut.replace(element, &[]);
            }
            pairs.push(cut);
        }
    }
    pairs
}

/// Swaps the word, everywhere in the tree, with each common word that is earlier in the vocabulary.
pub fn simpler_words(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let word = tree.nodes[at];
    let earlier = 0..sorts.words(word.sort).map_or(0, |words| words.common.min(word.choice));
    let swapped = earlier.map(|choice| {
        let mut tree = tree.clone();
        for node in tree.nodes.iter_mut().filter(|it| it.sort == word.sort) {
            if node.choice == word.choice || node.choice == choice {
                // This turns each of the two words into the other.
                node.choice = word.choice + choice - node.choice;
            }
        }
        tree
    });
    swapped.collect()
}

/// Gives an unused name to this occurrence of a name, and to each subset of the next six occurrences. So
/// in a finding, one name shadows another only if the difference depends on it.
pub fn distinct_names(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<FlatTree> {
    let name = tree.nodes[at];
    let known = sorts.words(name.sort).filter(|it| it.are_names).map_or(0, |it| it.texts.len());
    let Some(choice) = (0..known).find(|&choice| !tree.nodes.contains(&Node { choice, ..name })) else {
        return Vec::new();
    };
    let uses: Vec<usize> = (at..tree.nodes.len()).filter(|&it| tree.nodes[it] == name).take(7).collect();
    // Each bit of `subset` stands for one occurrence. Odd numbers always include the occurrence at `at`.
    let renamed = (1..1 << uses.len()).step_by(2).map(|subset: usize| {
        let mut tree = tree.clone();
        for (bit, &usage) in uses.iter().enumerate() {
            if subset >> bit & 1 == 1 {
                tree.nodes[usage].choice = choice;
            }
        }
        tree
    });
    renamed.collect()
}
