//! Mutations: small random changes to a candidate. A program that ran usually still runs after one.

mod lists;
mod loops;
mod names;

pub use loops::count_down;
pub use names::append_defined_names;

use super::grow::Grower;
use super::sorts::Sort;
use super::tree::FlatTree;

/// Mutates the node at an index. It returns `None` if the mutation does not apply to that node.
type Mutation = fn(&mut Grower, &mut FlatTree, usize) -> Option<()>;

// The mutations for each kind of node, each with its weight.
const EXPRESSION_MUTATIONS: &[(usize, Mutation)] = &[
    (15, names::use_variable),
    (21, pass_through),
    (8, regrow),
    (9, splice),
    (11, wrap),
    (2, swap),
    (4, change_rule),
    (5, names::bind),
    (5, names::define),
];
const OTHER_RULE_MUTATIONS: &[(usize, Mutation)] =
    &[(25, regrow), (25, splice), (15, wrap), (5, swap), (10, change_rule)];
const LIST_MUTATIONS: &[(usize, Mutation)] =
    &[(35, lists::insert), (20, lists::insert_in_parallel), (20, lists::repeat)];
const TOP_LEVEL_MUTATIONS: &[(usize, Mutation)] = &[(30, lists::insert), (30, lists::repeat)];
const WORD_MUTATIONS: &[(usize, Mutation)] = &[(1, regrow)];

/// Applies one mutation at a random node. It gives up after ten attempts.
pub fn mutate(grower: &mut Grower, tree: &mut FlatTree) {
    for _ in 0..10 {
        let at = grower.rng.below(tree.nodes.len());
        if mutate_at(grower, tree, at).is_some() {
            return;
        }
    }
}

/// Applies a random mutation to the node at `at`. Returns `None` if that mutation does not apply.
fn mutate_at(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let mutations = match grower.sorts.all[tree.nodes[at].sort] {
        Sort::Choice(_) if grower.sorts.is_expression(tree.nodes[at].sort) => EXPRESSION_MUTATIONS,
        Sort::Choice(_) => OTHER_RULE_MUTATIONS,
        Sort::List(_) if tree.nodes[at].sort == grower.sorts.top_level_list => TOP_LEVEL_MUTATIONS,
        Sort::List(_) => LIST_MUTATIONS,
        Sort::Token(_) => WORD_MUTATIONS,
    };
    let mut roll = grower.rng.below(mutations.iter().map(|(weight, _)| weight).sum());
    for &(weight, mutation) in mutations {
        if roll < weight {
            grower.set_position(tree, at);
            return mutation(grower, tree, at);
        }
        roll -= weight;
    }
    None
}

/// Replaces the subtree at `at`. Returns `None` if `new` is the same as that subtree.
fn replace_if_different(tree: &mut FlatTree, at: usize, new: &FlatTree) -> Option<()> {
    if tree.subtree(at) == new.nodes {
        return None;
    }
    tree.replace(at, &new.nodes);
    Some(())
}

/// Replaces the node by a new derivation.
fn regrow(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let new = grower.fresh(tree.nodes[at].sort, tree);
    replace_if_different(tree, at, &new)
}

/// Replaces the node by a fragment of another program.
fn splice(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let fragment = grower.fragment(tree.nodes[at].sort)?;
    let new = grower.adapt(fragment, tree);
    replace_if_different(tree, at, &new)
}

/// Puts the node inside another of its sort: `e` becomes, say, `{f; e}`.
fn wrap(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let sort = tree.nodes[at].sort;
    let mut outer = match grower.fragment(sort) {
        Some(fragment) if grower.rng.chance(70) => grower.adapt(fragment, tree),
        _ => grower.fresh(sort, tree),
    };
    if grower.rng.chance(40) {
        let hole = grower.rng.pick(&outer.find(sort, 1..outer.nodes.len()))?;
        let filling = grower.copy(sort, tree)?;
        outer.replace(hole, &filling.nodes);
    }
    let hole = grower.rng.pick(&outer.find(sort, 1..outer.nodes.len()))?;
    outer.replace(hole, tree.subtree(at));
    replace_if_different(tree, at, &outer)
}

/// Puts the node inside one or two wrappers that keep its value: `e` becomes, say, `let x = e in x`.
fn pass_through(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    for _ in 0..=grower.rng.below(2) {
        let mut wrapper = grower.fragments.wrapper(tree.nodes[at].sort, &mut grower.rng)?;
        // Rotate all of the wrapper's names by the same amount. Its bindings still match their uses, and
        // only sometimes shadow a name that `e` uses.
        let shift = grower.rng.below(8);
        for node in &mut wrapper.tree.nodes {
            if let Some(words) = grower.sorts.words(node.sort)
                && words.are_names
                && node.choice < words.common
            {
                node.choice = (node.choice + shift) % words.common;
            }
        }
        wrapper.tree.replace(wrapper.hole, tree.subtree(at));
        tree.replace(at, &wrapper.tree.nodes);
    }
    Some(())
}

/// Exchanges the node with a later one of the same sort.
fn swap(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let later = grower.rng.pick(&tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len()))?;
    let first = FlatTree::from_nodes(tree.subtree(at));
    let second = FlatTree::from_nodes(tree.subtree(later));
    replace_if_different(tree, later, &first)?;
    replace_if_different(tree, at, &second)
}

/// Derives the node again, and keeps the children that fit: `let ... in e` becomes, say, `letrec ... in
/// e`.
fn change_rule(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let mut new = grower.fresh(tree.nodes[at].sort, tree);
    new.adopt_children(&FlatTree::from_nodes(tree.subtree(at)));
    replace_if_different(tree, at, &new)
}
