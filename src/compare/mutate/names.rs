//! Changes that bind names and use them.

use super::lists::has_room;
use super::put;
use crate::compare::grow::Grower;
use crate::compare::tree::{Node, Tree};

pub fn use_variable(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let variable = grower.variable(tree.nodes[at].sort)?;
    put(tree, at, &variable)
}

/// Gives a subtree a name, so that it can be used twice: `f(e)` becomes, say, `let x = e in f(x)`.
pub fn bind(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (sorts, sort) = (grower.sorts, tree.nodes[at].sort);
    let outer: Vec<usize> =
        tree.ancestors(at).filter(|&it| tree.nodes[it].sort == sort).chain([at]).collect();
    let outer = grower.dice.pick(&outer).filter(|_| sorts.is_expression(sort))?;
    // Any fragment that binds a name and uses it will do for a pattern.
    let (mut pattern, name, body, value) = (0..12).find_map(|_| {
        let pattern = grower.fragment(sort)?;
        let holes = pattern.find(sort, 1..pattern.nodes.len());
        let binder = (1..pattern.nodes.len()).find(|&it| sorts.is_name(&pattern.nodes[it]))?;
        let name = Some(pattern.nodes[binder]).filter(|_| !sorts.is_variable(&pattern.nodes, binder))?;
        let body = *holes.iter().rfind(|&&it| it > binder && pattern.subtree(it).contains(&name))?;
        let value = *holes.iter().find(|&&it| it > binder && !pattern.subtree(it).contains(&name))?;
        (!pattern.extent(body).contains(&value)).then_some((pattern, name, body, value))
    })?;
    let new_name = Node { choice: grower.dice.below(sorts.words(name.sort)?.common), ..name };
    pattern.rename(name, new_name.choice);
    let mut inside = Tree::of(tree.subtree(outer));
    use_name(grower, &mut inside, at - outer, new_name)?;
    let mut fillings = [(body, &inside.nodes[..]), (value, tree.subtree(at))];
    fillings.sort_by_key(|(hole, _)| std::cmp::Reverse(*hole));
    fillings.iter().for_each(|(hole, filling)| pattern.replace(*hole, filling));
    put(tree, outer, &pattern)
}

/// The same, by a new element of an enclosing list: `f(e)` becomes, say, `define x = e  f(x)`.
pub fn define(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (sorts, sort) = (grower.sorts, tree.nodes[at].sort);
    let lists: Vec<usize> = tree.ancestors(at).filter(|&it| has_room(grower, tree, it)).collect();
    let list = grower.dice.pick(&lists).filter(|_| sorts.is_expression(sort))?;
    let before = tree.children(list).into_iter().rfind(|&element| element <= at)?;
    let (mut definition, binder, value) = (0..6).find_map(|_| {
        let fragment = grower.fragment(tree.nodes[before].sort)?;
        let binder = fragment.nodes.iter().position(|node| sorts.is_name(node))?;
        let value = fragment.nodes.iter().position(|node| node.sort == sort).filter(|&it| it > binder)?;
        Some((fragment, binder, value))
    })?;
    definition.nodes[binder].choice = grower.dice.below(sorts.words(definition.nodes[binder].sort)?.common);
    definition.replace(value, tree.subtree(at));
    use_name(grower, tree, at, definition.nodes[binder])?;
    tree.insert(list, before, &definition.nodes);
    Some(())
}

/// Puts a variable in place of the node at `at`, and of some later ones.
fn use_name(grower: &mut Grower, tree: &mut Tree, at: usize, name: Node) -> Option<()> {
    let variable = grower.sorts.variable(tree.nodes[at].sort, name)?;
    let later = tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len());
    if let Some(later) = grower.dice.pick(&later).filter(|_| grower.dice.chance(30)) {
        tree.replace(later, &variable.nodes);
    }
    tree.replace(at, &variable.nodes);
    Some(())
}

/// Two names become one, so that one hides the other.
pub fn rename(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (word, choice) = (tree.nodes[at], grower.word(tree.nodes[at].sort, tree));
    (choice != word.choice).then(|| tree.rename(word, choice))
}

/// Ends the candidate with each name that seems to be defined, to show what was assigned to it.
pub fn show_names(grower: &mut Grower, tree: &mut Tree) -> Option<()> {
    let sorts = grower.sorts;
    let program = sorts.list(sorts.root).filter(|it| it.most > 1)?.element;
    grower.aim(tree, tree.nodes.len());
    for (index, &name) in grower.scope.iter().enumerate() {
        if !grower.scope[..index].contains(&name) {
            tree.insert(0, tree.nodes.len(), &sorts.variable(program, name)?.nodes);
        }
    }
    Some(())
}
