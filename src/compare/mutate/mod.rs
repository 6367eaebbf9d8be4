//! Small changes to a candidate. A program that ran mostly still runs after one.

mod lists;
mod names;

pub use names::show_names;

use super::grow::Grower;
use super::sorts::Sort;
use super::tree::Tree;

/// Changes the node at an index. It gives up if that node does not lend itself to the change.
type Change = fn(&mut Grower, &mut Tree, usize) -> Option<()>;

// The changes for each kind of node, with the percentage of each.
const OF_EXPRESSIONS: &[(usize, Change)] = &[
    (15, names::use_variable),
    (21, pass_through),
    (7, twice),
    (8, regrow),
    (9, splice),
    (11, copy),
    (11, wrap),
    (2, hoist),
    (2, swap),
    (4, change_rule),
    (5, names::bind),
    (5, names::define),
];
const OF_OTHER_RULES: &[(usize, Change)] =
    &[(25, regrow), (25, splice), (15, copy), (15, wrap), (5, hoist), (5, swap), (10, change_rule)];
const OF_LISTS: &[(usize, Change)] = &[
    (35, lists::insert),
    (20, lists::insert_in_two),
    (20, lists::repeat),
    (15, lists::delete),
    (10, lists::reorder),
];
const OF_SCRIPT: &[(usize, Change)] =
    &[(30, lists::insert), (30, lists::repeat), (35, lists::observe), (5, lists::reorder)];
const OF_WORDS: &[(usize, Change)] = &[(70, regrow), (30, names::rename)];

/// Makes one change anywhere.
pub fn mutate(grower: &mut Grower, tree: &mut Tree) {
    for _ in 0..10 {
        let script = tree.nodes.iter().position(|node| node.sort == grower.sorts.script);
        let at =
            script.filter(|_| grower.dice.chance(12)).unwrap_or_else(|| grower.dice.below(tree.nodes.len()));
        let is_word = grower.sorts.words(tree.nodes[at].sort).is_some();
        if !(is_word && grower.dice.chance(40)) && mutate_at(grower, tree, at).is_some() {
            return;
        }
    }
}

pub fn mutate_at(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let changes = match grower.sorts.all[tree.nodes[at].sort] {
        Sort::Choice(_) if grower.sorts.is_expression(tree.nodes[at].sort) => OF_EXPRESSIONS,
        Sort::Choice(_) => OF_OTHER_RULES,
        Sort::List(_) if tree.nodes[at].sort == grower.sorts.script => OF_SCRIPT,
        Sort::List(_) => OF_LISTS,
        Sort::Token(_) => OF_WORDS,
    };
    let mut roll = grower.dice.below(100);
    let (_, change) =
        changes.iter().find(|(weight, _)| roll.checked_sub(*weight).map(|rest| roll = rest).is_none())?;
    grower.aim(tree, at);
    change(grower, tree, at)
}

/// Makes the tree smaller somewhere.
pub fn trim(grower: &mut Grower, tree: &mut Tree) {
    (0..10).find_map(|_| {
        let at = [0; 2]
            .map(|_| grower.dice.below(tree.nodes.len()))
            .into_iter()
            .max_by_key(|&it| tree.nodes[it].size)?;
        let (sorts, node) = (grower.sorts, tree.nodes[at]);
        match sorts.list(node.sort) {
            Some(_) => lists::delete(grower, tree, at),
            None if grower.dice.chance(60) => hoist(grower, tree, at),
            None => {
                put(tree, at, sorts.smallest[node.sort].as_ref().filter(|it| it.nodes.len() < node.size)?)
            }
        }
    });
}

/// Where no two constants are equal, a mix-up shows.
pub fn make_constants_differ(grower: &mut Grower, tree: &mut Tree) {
    for at in 0..tree.nodes.len() {
        let Some(words) = grower.sorts.words(tree.nodes[at].sort).filter(|it| !it.are_names) else {
            continue;
        };
        for _ in 0..3 {
            if !tree.nodes[..at].contains(&tree.nodes[at]) {
                break;
            }
            tree.nodes[at].choice = grower.dice.below(words.common);
        }
    }
}

/// Gives up if nothing would change.
fn put(tree: &mut Tree, at: usize, new: &Tree) -> Option<()> {
    (tree.subtree(at) != new.nodes).then(|| tree.replace(at, &new.nodes))
}

fn regrow(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let new = grower.fresh(tree.nodes[at].sort, tree);
    put(tree, at, &new)
}

fn splice(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let fragment = grower.fragment(tree.nodes[at].sort)?;
    let new = grower.adapt(fragment, tree);
    put(tree, at, &new)
}

fn copy(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let new = grower.copy(tree.nodes[at].sort, tree)?;
    put(tree, at, &new)
}

/// `e` becomes, say, `{f; e}`.
fn wrap(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let sort = tree.nodes[at].sort;
    let mut outer = match grower.fragment(sort).filter(|_| grower.dice.chance(70)) {
        Some(fragment) => grower.adapt(fragment, tree),
        None => grower.fresh(sort, tree),
    };
    if grower.dice.chance(40) {
        let (hole, filling) =
            (grower.dice.pick(&outer.find(sort, 1..outer.nodes.len()))?, grower.copy(sort, tree)?);
        outer.replace(hole, &filling.nodes);
    }
    let hole = grower.dice.pick(&outer.find(sort, 1..outer.nodes.len()))?;
    outer.replace(hole, tree.subtree(at));
    put(tree, at, &outer)
}

/// `e` becomes, say, `let x = e in x`.
fn pass_through(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    for _ in 0..=grower.dice.below(2) {
        let mut wrapper = grower.fragments.wrapper(tree.nodes[at].sort, &mut grower.dice)?;
        // Its names move round together, so that they hide others only now and then.
        let shift = grower.dice.below(8);
        for node in &mut wrapper.tree.nodes {
            if let Some(words) =
                grower.sorts.words(node.sort).filter(|it| it.are_names && node.choice < it.common)
            {
                node.choice = (node.choice + shift) % words.common;
            }
        }
        wrapper.tree.replace(wrapper.hole, tree.subtree(at));
        tree.replace(at, &wrapper.tree.nodes);
    }
    Some(())
}

/// `e` becomes, say, `+(e, e)`.
fn twice(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let sort = tree.nodes[at].sort;
    let holes = |outer: &Tree| outer.find(sort, 1..outer.nodes.len());
    let mut outer = (0..4).find_map(|_| grower.fragment(sort).filter(|it| holes(it).len() == 2))?;
    holes(&outer).into_iter().rev().for_each(|hole| outer.replace(hole, tree.subtree(at)));
    put(tree, at, &outer)
}

fn hoist(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let inner = grower.dice.pick(&tree.find(tree.nodes[at].sort, at + 1..tree.extent(at).end))?;
    let inner = Tree::of(tree.subtree(inner));
    put(tree, at, &inner)
}

fn swap(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let later = grower.dice.pick(&tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len()))?;
    exchange(tree, at, later)
}

fn exchange(tree: &mut Tree, earlier: usize, later: usize) -> Option<()> {
    let (first, second) = (Tree::of(tree.subtree(earlier)), Tree::of(tree.subtree(later)));
    put(tree, later, &first)?;
    put(tree, earlier, &second)
}

/// `let ... in e` becomes, say, `letrec ... in e`.
fn change_rule(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let mut new = grower.fresh(tree.nodes[at].sort, tree);
    new.adopt_children(&Tree::of(tree.subtree(at)));
    put(tree, at, &new)
}
