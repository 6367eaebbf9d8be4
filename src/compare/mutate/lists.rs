//! Mutations of a list. Each takes the index of the list's node.

use crate::compare::grow::Grower;
use crate::compare::tree::FlatTree;

/// Whether the node at `list` is a list that can take another element.
pub fn has_room(grower: &Grower, tree: &FlatTree, list: usize) -> bool {
    let node = tree.nodes[list];
    let is_empty = node.size == 1;
    grower.sorts.list(node.sort).is_some_and(|list| list.max_len > 1 || list.max_len == 1 && is_empty)
}

/// Chooses the index at which a new element goes, and sets the grower's scope for it. The end of the list
/// is favoured, since an element there can show the effects of all the others.
fn choose_insertion_point(grower: &mut Grower, tree: &FlatTree, list: usize) -> Option<usize> {
    let at = match grower.rng.pick(&tree.children(list)) {
        Some(element) if grower.rng.chance(50) => element,
        _ => tree.extent(list).end,
    };
    grower.set_position(tree, at);
    has_room(grower, tree, list).then_some(at)
}

pub fn insert(grower: &mut Grower, tree: &mut FlatTree, list: usize) -> Option<()> {
    let at = choose_insertion_point(grower, tree, list)?;
    let element = grower.subtree(grower.sorts.list(tree.nodes[list].sort)?.element, tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}

/// Inserts an element in this list, and at the same position in one or more other lists of the same
/// length. For example, a procedure gets another formal, and its calls get another operand.
pub fn insert_in_parallel(grower: &mut Grower, tree: &mut FlatTree, list: usize) -> Option<()> {
    let sorts = grower.sorts;
    let length = tree.children(list).len();
    let is_partner = |&other: &usize| {
        ![tree.nodes[list].sort, sorts.top_level_list].contains(&tree.nodes[other].sort)
            && has_room(grower, tree, other)
            && tree.children(other).len() == length
    };
    let partners: Vec<usize> = (0..tree.nodes.len()).filter(is_partner).collect();
    let partner = grower.rng.pick(&partners)?;
    if !has_room(grower, tree, list) {
        return None;
    }
    let wants_all = grower.rng.chance(40);
    let is_chosen =
        |&other: &usize| other == partner || wants_all && tree.nodes[other].sort == tree.nodes[partner].sort;
    let mut lists: Vec<usize> = partners.into_iter().filter(is_chosen).chain([list]).collect();
    lists.sort_unstable();
    let position = grower.rng.below(length + 1);
    for list in lists.into_iter().rev() {
        let at = tree.children(list).get(position).copied().unwrap_or(tree.extent(list).end);
        let mut element = sorts.smallest[sorts.list(tree.nodes[list].sort)?.element].clone()?;
        // The words are not taken from the scope, where a name would often duplicate an existing formal.
        for node in &mut element.nodes {
            if let Some(words) = sorts.words(node.sort) {
                node.choice = grower.rng.below(words.common);
            }
        }
        tree.insert(list, at, &element.nodes);
    }
    Some(())
}

/// Inserts a copy of one of the list's elements, with some words changed.
pub fn repeat(grower: &mut Grower, tree: &mut FlatTree, list: usize) -> Option<()> {
    let at = choose_insertion_point(grower, tree, list)?;
    let element = grower.rng.pick(&tree.children(list))?;
    let element = grower.vary(FlatTree::from_nodes(tree.subtree(element)), tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}
