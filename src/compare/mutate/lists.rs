//! Changes to a list. Each takes the index of the list.

use super::exchange;
use crate::compare::grow::Grower;
use crate::compare::tree::{Node, Tree};

pub fn has_room(grower: &Grower, tree: &Tree, list: usize) -> bool {
    grower
        .sorts
        .list(tree.nodes[list].sort)
        .is_some_and(|it| it.most > 1 || it.most == 1 && tree.nodes[list].size == 1)
}

/// Chooses where a new element goes. Its effects have more to show at the end.
fn gap(grower: &mut Grower, tree: &Tree, list: usize) -> Option<usize> {
    let at = grower
        .dice
        .pick(&tree.children(list))
        .filter(|_| grower.dice.chance(50))
        .unwrap_or(tree.extent(list).end);
    grower.aim(tree, at);
    has_room(grower, tree, list).then_some(at)
}

pub fn insert(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let at = gap(grower, tree, list)?;
    let element = grower.subtree(grower.sorts.list(tree.nodes[list].sort)?.element, tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}

/// As for a formal and its operand: this list grows, and so do others as long, at the same position.
pub fn insert_in_two(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let (sorts, length) = (grower.sorts, tree.children(list).len());
    let is_partner = |&it: &usize| {
        ![tree.nodes[list].sort, sorts.script].contains(&tree.nodes[it].sort)
            && has_room(grower, tree, it)
            && tree.children(it).len() == length
    };
    let partners: Vec<usize> = (0..tree.nodes.len()).filter(is_partner).collect();
    let (partner, wants_all) =
        (grower.dice.pick(&partners).filter(|_| has_room(grower, tree, list))?, grower.dice.chance(40));
    let is_chosen =
        |&it: &usize| it == partner || wants_all && tree.nodes[it].sort == tree.nodes[partner].sort;
    let mut lists: Vec<usize> = partners.into_iter().filter(is_chosen).chain([list]).collect();
    lists.sort_unstable();
    let position = grower.dice.below(length + 1);
    for list in lists.into_iter().rev() {
        let at = tree.children(list).get(position).copied().unwrap_or(tree.extent(list).end);
        let mut element = sorts.smallest[sorts.list(tree.nodes[list].sort)?.element].clone()?;
        // Any word will do, and one from the scope would often be a second formal of that name.
        for node in &mut element.nodes {
            node.choice = sorts.words(node.sort).map_or(node.choice, |words| grower.dice.below(words.common));
        }
        tree.insert(list, at, &element.nodes);
    }
    Some(())
}

pub fn repeat(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let (at, element) = (gap(grower, tree, list)?, grower.dice.pick(&tree.children(list))?);
    let element = grower.vary(Tree::of(tree.subtree(element)), tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}

/// Adds a program that is a piece of the others, to see what they have left behind.
pub fn observe(grower: &mut Grower, tree: &mut Tree, script: usize) -> Option<()> {
    let (sorts, at) = (grower.sorts, gap(grower, tree, script)?);
    let element = sorts.list(sorts.script)?.element;
    // Where a lone expression prints nothing, some other statement may.
    let mut program = match sorts.is_expression(element) {
        true => sorts.smallest[element].clone()?,
        false => grower.fragment(element)?,
    };
    let hole = (1..program.nodes.len()).find(|&it| sorts.is_expression(program.nodes[it].sort))?;
    let sort = program.nodes[hole].sort;
    let names: Vec<Node> = tree.nodes.iter().copied().filter(|node| sorts.is_name(node)).collect();
    let piece = match grower.dice.pick(&names).filter(|_| grower.dice.chance(30)) {
        Some(name) => sorts.variable(sort, name)?,
        None => grower.copy(sort, tree)?,
    };
    program.replace(hole, &piece.nodes);
    tree.insert(script, at, &program.nodes);
    Some(())
}

pub fn delete(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let (elements, least) = (tree.children(list), grower.sorts.list(tree.nodes[list].sort)?.least);
    let element = grower.dice.pick(&elements).filter(|_| elements.len() > least)?;
    tree.replace(element, &[]);
    Some(())
}

pub fn reorder(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let elements = tree.children(list);
    let (one, another) = (grower.dice.pick(&elements)?, grower.dice.pick(&elements)?);
    exchange(tree, one.min(another), one.max(another))
}
