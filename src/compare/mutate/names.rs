//! Mutations that bind names and use them.

use super::lists::has_room;
use super::replace_if_different;
use crate::compare::grow::Grower;
use crate::compare::tree::{FlatTree, Node};

/// Replaces the node by a variable that is in scope.
pub fn use_variable(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let variable = grower.variable(tree.nodes[at].sort)?;
    replace_if_different(tree, at, &variable)
}

/// Gives a subtree a name, so that it can be used twice: `f(e)` becomes, say, `let x = e in f(x)`.
pub fn bind(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let sorts = grower.sorts;
    let sort = tree.nodes[at].sort;
    let outer: Vec<usize> =
        tree.ancestors(at).filter(|&it| tree.nodes[it].sort == sort).chain([at]).collect();
    let outer = grower.rng.pick(&outer)?;
    if !sorts.is_expression(sort) {
        return None;
    }
    // Find a pattern: a fragment whose first name is being bound, followed by a `value` that does not use
    // the name and a `body` that does.
    let (mut pattern, name, body, value) = (0..12).find_map(|_| {
        let pattern = grower.fragment(sort)?;
        let holes = pattern.find(sort, 1..pattern.nodes.len());
        let binder = (1..pattern.nodes.len()).find(|&it| sorts.is_name(&pattern.nodes[it]))?;
        if sorts.is_variable(&pattern.nodes, binder) {
            return None;
        }
        let name = pattern.nodes[binder];
        let body = *holes.iter().rfind(|&&hole| hole > binder && pattern.subtree(hole).contains(&name))?;
        let value = *holes.iter().find(|&&hole| hole > binder && !pattern.subtree(hole).contains(&name))?;
        (!pattern.extent(body).contains(&value)).then_some((pattern, name, body, value))
    })?;
    let new_name = Node { choice: grower.rng.below(sorts.words(name.sort)?.common), ..name };
    pattern.rename(name, new_name.choice);
    let mut inside = FlatTree::from_nodes(tree.subtree(outer));
    use_name(grower, &mut inside, at - outer, new_name)?;
    let mut fillings = [(body, &inside.nodes[..]), (value, tree.subtree(at))];
    // Fill the later hole first, so that the index of the earlier hole stays valid.
    fillings.sort_by_key(|(hole, _)| std::cmp::Reverse(*hole));
    for (hole, filling) in fillings {
        pattern.replace(hole, filling);
    }
    replace_if_different(tree, outer, &pattern)
}

/// Moves a subtree into a new definition, and uses the defined name in its place. The definition is
/// inserted in an enclosing list: `f(e)` becomes, say, `define x = e` followed by `f(x)`.
pub fn define(grower: &mut Grower, tree: &mut FlatTree, at: usize) -> Option<()> {
    let sorts = grower.sorts;
    let sort = tree.nodes[at].sort;
    let lists: Vec<usize> = tree.ancestors(at).filter(|&it| has_room(grower, tree, it)).collect();
    let list = grower.rng.pick(&lists)?;
    if !sorts.is_expression(sort) {
        return None;
    }
    let before = tree.children(list).into_iter().rfind(|&element| element <= at)?;
    let (mut definition, binder, value) = (0..6).find_map(|_| {
        let fragment = grower.fragment(tree.nodes[before].sort)?;
        let binder = fragment.nodes.iter().position(|node| sorts.is_name(node))?;
        let value = fragment.nodes.iter().position(|node| node.sort == sort).filter(|&it| it > binder)?;
        Some((fragment, binder, value))
    })?;
    definition.nodes[binder].choice = grower.rng.below(sorts.words(definition.nodes[binder].sort)?.common);
    definition.replace(value, tree.subtree(at));
    use_name(grower, tree, at, definition.nodes[binder])?;
    tree.insert(list, before, &definition.nodes);
    Some(())
}

/// Replaces the node at `at` by the variable `name`, and sometimes one later node too.
fn use_name(grower: &mut Grower, tree: &mut FlatTree, at: usize, name: Node) -> Option<()> {
    let variable = grower.sorts.variable(tree.nodes[at].sort, name)?;
    let later = tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len());
    if let Some(later) = grower.rng.pick(&later)
        && grower.rng.chance(30)
    {
        tree.replace(later, &variable.nodes);
    }
    tree.replace(at, &variable.nodes);
    Some(())
}

/// Appends a program for each name that seems to be defined. The program is only the name, so it prints
/// the name's final value.
pub fn append_defined_names(grower: &mut Grower, tree: &mut FlatTree) -> Option<()> {
    let sorts = grower.sorts;
    let program = sorts.list(sorts.root).filter(|it| it.max_len > 1)?.element;
    grower.set_position(tree, tree.nodes.len());
    for (index, &name) in grower.scope.iter().enumerate() {
        if !grower.scope[..index].contains(&name) {
            tree.insert(0, tree.nodes.len(), &sorts.variable(program, name)?.nodes);
        }
    }
    Some(())
}
