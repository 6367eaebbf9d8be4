//! Small changes to a candidate. A program that ran mostly still runs after one.

use super::grow::Grower;
use super::sorts::Sort;
use super::tree::{Node, Tree};

/// Changes the node at an index. It gives up if that node does not lend itself to the change.
type Change = fn(&mut Grower, &mut Tree, usize) -> Option<()>;

/// For a node that was made by a rule, with how often each is chosen.
const OF_RULES: [(usize, Change); 9] = [
    (15, regrow),
    (15, splice),
    (20, copy),
    (20, wrap),
    (3, hoist),
    (3, swap),
    (6, change_rule),
    (9, bind),
    (9, define),
];
const OF_LISTS: [(usize, Change); 4] = [(50, insert), (25, repeat), (15, delete), (10, reorder)];
const OF_SCRIPT: [(usize, Change); 4] = [(30, insert), (30, repeat), (35, observe), (5, reorder)];
const OF_WORDS: [(usize, Change); 2] = [(70, regrow), (30, rename)];

/// Makes one change anywhere.
pub fn mutate(grower: &mut Grower, tree: &mut Tree) {
    for _ in 0..10 {
        let script = tree.nodes.iter().position(|node| node.sort == grower.sorts.script);
        let at = script.filter(|_| grower.chance(12)).unwrap_or_else(|| grower.below(tree.nodes.len()));
        let is_word = grower.sorts.words(tree.nodes[at].sort).is_some();
        if !(is_word && grower.chance(40)) && mutate_at(grower, tree, at).is_some() {
            return;
        }
    }
}

pub fn mutate_at(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let changes: &[(usize, Change)] = match grower.sorts.all[tree.nodes[at].sort] {
        Sort::Choice(_) => &OF_RULES,
        Sort::List(_) if tree.nodes[at].sort == grower.sorts.script => &OF_SCRIPT,
        Sort::List(_) => &OF_LISTS,
        Sort::Token(_) => &OF_WORDS,
    };
    let mut roll = grower.below(100);
    let (_, change) =
        changes.iter().find(|(weight, _)| roll.checked_sub(*weight).map(|rest| roll = rest).is_none())?;
    grower.aim(tree, at);
    change(grower, tree, at)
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
    let mut outer = match grower.fragment(sort).filter(|_| grower.chance(70)) {
        Some(fragment) => grower.adapt(fragment, tree),
        None => grower.fresh(sort, tree),
    };
    if grower.chance(40) {
        let (hole, filling) =
            (grower.pick(&outer.find(sort, 1..outer.nodes.len()))?, grower.copy(sort, tree)?);
        outer.replace(hole, &filling.nodes);
    }
    let hole = grower.pick(&outer.find(sort, 1..outer.nodes.len()))?;
    outer.replace(hole, tree.subtree(at));
    put(tree, at, &outer)
}

fn hoist(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let inner = grower.pick(&tree.find(tree.nodes[at].sort, at + 1..tree.extent(at).end))?;
    let inner = Tree::of(tree.subtree(inner));
    put(tree, at, &inner)
}

fn swap(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let later = grower.pick(&tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len()))?;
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

/// Gives a subtree a name, so that it can be used twice: `f(e)` becomes, say, `let x = e in f(x)`.
fn bind(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (sorts, sort) = (grower.sorts, tree.nodes[at].sort);
    let outer: Vec<usize> =
        tree.ancestors(at).filter(|&it| tree.nodes[it].sort == sort).chain([at]).collect();
    let outer = grower.pick(&outer).filter(|_| sorts.is_expression(sort))?;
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
    let new_name = Node { choice: grower.below(sorts.words(name.sort)?.common), ..name };
    pattern.rename(name, new_name.choice);
    let mut inside = Tree::of(tree.subtree(outer));
    use_name(grower, &mut inside, at - outer, new_name)?;
    let mut fillings = [(body, &inside.nodes[..]), (value, tree.subtree(at))];
    fillings.sort_by_key(|(hole, _)| std::cmp::Reverse(*hole));
    fillings.iter().for_each(|(hole, filling)| pattern.replace(*hole, filling));
    put(tree, outer, &pattern)
}

/// The same, by a new element of an enclosing list: `f(e)` becomes, say, `define x = e  f(x)`.
fn define(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (sorts, sort) = (grower.sorts, tree.nodes[at].sort);
    let lists: Vec<usize> = tree.ancestors(at).filter(|&it| has_room(grower, tree, it)).collect();
    let list = grower.pick(&lists).filter(|_| sorts.is_expression(sort))?;
    let before = tree.children(list).into_iter().rfind(|&element| element <= at)?;
    let (mut definition, binder, value) = (0..6).find_map(|_| {
        let fragment = grower.fragment(tree.nodes[before].sort)?;
        let binder = fragment.nodes.iter().position(|node| sorts.is_name(node))?;
        let value = fragment.nodes.iter().position(|node| node.sort == sort).filter(|&it| it > binder)?;
        Some((fragment, binder, value))
    })?;
    definition.nodes[binder].choice = grower.below(sorts.words(definition.nodes[binder].sort)?.common);
    definition.replace(value, tree.subtree(at));
    use_name(grower, tree, at, definition.nodes[binder])?;
    tree.insert(list, before, &definition.nodes);
    Some(())
}

/// Puts a variable in place of the node at `at`, and of some later ones.
fn use_name(grower: &mut Grower, tree: &mut Tree, at: usize, name: Node) -> Option<()> {
    let variable = grower.sorts.variable(tree.nodes[at].sort, name)?;
    let later = tree.find(tree.nodes[at].sort, tree.extent(at).end..tree.nodes.len());
    if let Some(later) = grower.pick(&later).filter(|_| grower.chance(30)) {
        tree.replace(later, &variable.nodes);
    }
    tree.replace(at, &variable.nodes);
    Some(())
}

/// Two names become one, so that one hides the other.
fn rename(grower: &mut Grower, tree: &mut Tree, at: usize) -> Option<()> {
    let (word, choice) = (tree.nodes[at], grower.word(tree.nodes[at].sort, tree));
    (choice != word.choice).then(|| tree.rename(word, choice))
}

fn has_room(grower: &Grower, tree: &Tree, list: usize) -> bool {
    grower
        .sorts
        .list(tree.nodes[list].sort)
        .is_some_and(|it| it.most > 1 || it.most == 1 && tree.nodes[list].size == 1)
}

/// Chooses where a new element goes. Its effects have more to show at the end.
fn gap(grower: &mut Grower, tree: &Tree, list: usize) -> Option<usize> {
    let at = grower.pick(&tree.children(list)).filter(|_| grower.chance(50)).unwrap_or(tree.extent(list).end);
    grower.aim(tree, at);
    has_room(grower, tree, list).then_some(at)
}

fn insert(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let at = gap(grower, tree, list)?;
    let element = grower.subtree(grower.sorts.list(tree.nodes[list].sort)?.element, tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}

fn repeat(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let (at, element) = (gap(grower, tree, list)?, grower.pick(&tree.children(list))?);
    let element = grower.vary(Tree::of(tree.subtree(element)), tree);
    tree.insert(list, at, &element.nodes);
    Some(())
}

/// Adds a program that is a piece of the others, to see what they have left behind.
fn observe(grower: &mut Grower, tree: &mut Tree, script: usize) -> Option<()> {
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
    let piece = match grower.pick(&names).filter(|_| grower.chance(30)) {
        Some(name) => sorts.variable(sort, name)?,
        None => grower.copy(sort, tree)?,
    };
    program.replace(hole, &piece.nodes);
    tree.insert(script, at, &program.nodes);
    Some(())
}

fn delete(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let (elements, least) = (tree.children(list), grower.sorts.list(tree.nodes[list].sort)?.least);
    let element = grower.pick(&elements).filter(|_| elements.len() > least)?;
    tree.replace(element, &[]);
    Some(())
}

fn reorder(grower: &mut Grower, tree: &mut Tree, list: usize) -> Option<()> {
    let elements = tree.children(list);
    let (one, another) = (grower.pick(&elements)?, grower.pick(&elements)?);
    exchange(tree, one.min(another), one.max(another))
}
