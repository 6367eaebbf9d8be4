//! Subtrees of programs that ran. They are kept by rule, so a rare construct is offered as often as any.

use super::dice::Dice;
use super::sorts::{Sort, SortId, Sorts};
use super::tree::Tree;

const MAX_NODES: usize = 28;
const PER_RULE: usize = 64;

/// An expression whose value is that of the one at `hole`, as in `let x = HOLE in x`. Wrappers nest to any
/// depth, and the program still runs and still shows the value.
#[derive(Clone, PartialEq)]
pub struct Wrapper {
    pub tree: Tree,
    pub hole: usize,
}

pub struct Fragments<'a> {
    sorts: &'a Sorts,
    subtrees: Vec<Vec<Tree>>,
    wrappers: Vec<Vec<Wrapper>>,
}

impl<'a> Fragments<'a> {
    pub fn new(sorts: &'a Sorts) -> Fragments<'a> {
        let count = sorts.rules.len();
        Fragments { sorts, subtrees: vec![Vec::new(); count], wrappers: vec![Vec::new(); count] }
    }

    pub fn learn(&mut self, tree: &Tree, output: &str, dice: &mut Dice) {
        for (at, node) in tree.nodes.iter().enumerate() {
            if node.size <= MAX_NODES && matches!(self.sorts.all[node.sort], Sort::Choice(_)) {
                keep(&mut self.subtrees[node.choice], Tree::of(tree.subtree(at)), dice);
            }
        }
        for wrapper in
            shown_constants(self.sorts, tree, output).filter_map(|at| wrapper(self.sorts, tree, at))
        {
            keep(&mut self.wrappers[wrapper.tree.nodes[0].choice], wrapper, dice);
        }
    }

    pub fn subtree(&self, sort: SortId, dice: &mut Dice) -> Option<Tree> {
        self.draw(&self.subtrees, sort, dice)
    }

    pub fn wrapper(&self, sort: SortId, dice: &mut Dice) -> Option<Wrapper> {
        self.draw(&self.wrappers, sort, dice)
    }

    fn draw<T: Clone>(&self, by_rule: &[Vec<T>], sort: SortId, dice: &mut Dice) -> Option<T> {
        let Sort::Choice(rules) = &self.sorts.all[sort] else { return None };
        let rule = (0..4).find_map(|_| dice.pick(rules).filter(|&rule| !by_rule[rule].is_empty()))?;
        dice.pick(&by_rule[rule])
    }
}

fn keep<T: PartialEq>(kept: &mut Vec<T>, new: T, dice: &mut Dice) {
    if !kept.contains(&new) {
        if kept.len() == PER_RULE {
            kept.swap_remove(dice.below(PER_RULE));
        }
        kept.push(new);
    }
}

/// The constants that were printed as they stand. One that is written twice tells nothing.
pub fn shown_constants(sorts: &Sorts, tree: &Tree, output: &str) -> impl Iterator<Item = usize> {
    let lines: Vec<&str> = output.lines().collect();
    (0..tree.nodes.len()).filter(move |&at| {
        let node = tree.nodes[at];
        sorts
            .words(node.sort)
            .is_some_and(|words| !words.are_names && lines.contains(&&*words.texts[node.choice]))
            && tree.nodes.iter().filter(|&&it| it == node).count() == 1
    })
}

/// The outermost expression around a constant that was printed, if it needs nothing from before it.
fn wrapper(sorts: &Sorts, tree: &Tree, constant: usize) -> Option<Wrapper> {
    let hole = tree.ancestors(constant).find(|&it| sorts.is_expression(tree.nodes[it].sort))?;
    let top = tree.ancestors(hole).filter(|&it| tree.nodes[it].sort == tree.nodes[hole].sort).last()?;
    let (before, subtree) = (&tree.nodes[..top], tree.subtree(top));
    let stands_alone = !before.iter().any(|node| sorts.is_name(node) && subtree.contains(node));
    let is_last = tree.extent(top).end == tree.nodes.len();
    (subtree.len() <= MAX_NODES && stands_alone && is_last)
        .then(|| Wrapper { tree: Tree::of(subtree), hole: hole - top })
}
