//! Makes a loop of the language go round a few times and end. A random loop runs never or for ever.

use super::names::{bind, define};
use crate::compare::grow::Grower;
use crate::compare::sorts::{Sort, SortId};
use crate::compare::tree::{FlatTree, Node};

/// How many fragments are drawn in the search for one of the right shape.
const DRAWS: usize = 20;
/// The size of the largest expression that is tried as a step or a test.
const MAX_FORMULA_NODES: usize = 12;

/// Gives a node of `rule` a counter: `while a do b` becomes, say, `let x = 2 in while x do set x = sub1(x)`.
///
/// It only guesses which part is the test, and which fragments assign and count. Most guesses are wrong,
/// and the corpus keeps those that make the loop go round.
pub fn count_down(grower: &mut Grower, tree: &mut FlatTree, rule: usize) -> Option<()> {
    let sorts = grower.sorts;
    let looping = find_or_add(grower, tree, rule)?;
    let parts: Vec<usize> =
        tree.extent(looping).skip(1).filter(|&at| sorts.is_expression(tree.nodes[at].sort)).collect();
    let test = grower.rng.pick(&parts)?;
    let sort = tree.nodes[test].sort;
    tree.replace(test, &constant(grower, sort)?.nodes);
    let before_binding = tree.clone();
    if grower.rng.chance(75) {
        bind(grower, tree, test)?
    } else {
        define(grower, tree, test)?
    }

    // The binding has moved the loop, but not the test within it.
    let offset = test - looping;
    let is_the_loop = |&at: &usize| {
        let is_same = |index: usize| {
            let (new, old) = (tree.nodes[at + index], before_binding.nodes[looping + index]);
            (new.sort, new.choice) == (old.sort, old.choice)
        };
        tree.nodes[at].size > offset && (0..offset).all(is_same)
    };
    let looping = (0..tree.nodes.len()).find(is_the_loop)?;
    let test = looping + offset;
    let counter = *tree.subtree(test).iter().find(|node| sorts.is_name(node))?;
    if grower.rng.chance(30) {
        tree.replace(test, &formula(grower, sort, counter)?.nodes);
    }
    let is_rule = |&at: &usize| matches!(sorts.all[tree.nodes[at].sort], Sort::Choice(_));
    let target = grower.rng.pick(&Vec::from_iter(tree.extent(looping).skip(1).filter(is_rule)))?;
    let assignment = assignment(grower, tree.nodes[target].sort, counter)?;
    tree.replace(target, &assignment.nodes);
    Some(())
}

/// The index of a node of `rule`. If the tree has none, the smallest one replaces some other node.
fn find_or_add(grower: &mut Grower, tree: &mut FlatTree, rule: usize) -> Option<usize> {
    let sort = grower.sorts.rules[rule].sort;
    let of_sort = tree.find(sort, 0..tree.nodes.len());
    if let Some(&at) = of_sort.iter().find(|&&at| tree.nodes[at].choice == rule) {
        return Some(at);
    }
    let at = grower.rng.pick(&of_sort)?;
    let smallest = grower.sorts.minimal_trees(sort).into_iter().find(|it| it.nodes[0].choice == rule)?;
    tree.replace(at, &smallest.nodes);
    Some(at)
}

/// A fragment of `sort` that `fits`.
fn draw(grower: &mut Grower, sort: SortId, fits: impl Fn(&FlatTree) -> bool) -> Option<FlatTree> {
    (0..DRAWS).find_map(|_| grower.fragment(sort).filter(&fits))
}

/// An expression that is a single token, and not a name.
fn constant(grower: &mut Grower, sort: SortId) -> Option<FlatTree> {
    let sorts = grower.sorts;
    draw(grower, sort, |it| {
        sorts.token_count(&it.nodes) == 1 && !it.nodes.iter().any(|node| sorts.is_name(node))
    })
}

/// A short expression that computes something from `counter`, such as `sub1(x)` or `x > 0`.
fn formula(grower: &mut Grower, sort: SortId, counter: Node) -> Option<FlatTree> {
    let sorts = grower.sorts;
    let binds_nothing = |it: &FlatTree| {
        (0..it.nodes.len()).all(|at| !sorts.is_name(&it.nodes[at]) || sorts.is_variable(&it.nodes, at))
    };
    let has_operand = |it: &FlatTree| !it.find(sort, 1..it.nodes.len()).is_empty();
    let mut formula =
        draw(grower, sort, |it| it.nodes.len() <= MAX_FORMULA_NODES && has_operand(it) && binds_nothing(it))?;
    for node in formula.nodes.iter_mut().filter(|node| node.sort == counter.sort) {
        *node = counter;
    }
    let first_operand = formula.find(sort, 1..formula.nodes.len())[0];
    formula.replace(first_operand, &sorts.variable(sort, counter)?.nodes);
    Some(formula)
}

/// A subtree of `sort` that has `counter` and then a formula, as `set x = sub1(x)` has.
fn assignment(grower: &mut Grower, sort: SortId, counter: Node) -> Option<FlatTree> {
    let sorts = grower.sorts;
    // The indices of the first name and of the expression after it, if that expression ends the tree.
    let name_and_value = |it: &FlatTree| {
        let name = it.nodes.iter().position(|node| node.sort == counter.sort)?;
        let value = (name + 1..it.nodes.len()).find(|&at| sorts.is_expression(it.nodes[at].sort))?;
        (it.extent(value).end == it.nodes.len()).then_some((name, value))
    };
    let mut assignment = draw(grower, sort, |it| name_and_value(it).is_some())?;
    let (name, value) = name_and_value(&assignment)?;
    assignment.nodes[name] = counter;
    assignment.replace(value, &formula(grower, assignment.nodes[value].sort, counter)?.nodes);
    Some(assignment)
}
