//! Subtrees of programs that ran, for reuse in new candidates. They are grouped by the rule at their
//! root, so that a rare construct is drawn as often as a common one.

use super::random::Rng;
use super::sorts::{Sort, SortId, Sorts};
use super::tree::FlatTree;

/// The size of the largest fragment that is kept.
const MAX_NODES: usize = 28;
const MAX_PER_RULE: usize = 64;

/// An expression that has the same value as its subexpression at `hole`, as in `let x = HOLE in x`.
/// Wrappers can be nested to any depth, and the program still runs and prints the same value.
#[derive(Clone, PartialEq)]
pub struct Wrapper {
    pub tree: FlatTree,
    pub hole: usize,
}

pub struct Fragments<'a> {
    sorts: &'a Sorts,
    subtrees: Vec<Vec<FlatTree>>,
    wrappers: Vec<Vec<Wrapper>>,
}

impl<'a> Fragments<'a> {
    pub fn new(sorts: &'a Sorts) -> Fragments<'a> {
        let count = sorts.rules.len();
        Fragments { sorts, subtrees: vec![Vec::new(); count], wrappers: vec![Vec::new(); count] }
    }

    /// Collects the subtrees and the wrappers of a program that ran to the end and printed `output`.
    pub fn learn(&mut self, tree: &FlatTree, output: &str, rng: &mut Rng) {
        for (at, node) in tree.nodes.iter().enumerate() {
            if node.size <= MAX_NODES && matches!(self.sorts.all[node.sort], Sort::Choice(_)) {
                keep(&mut self.subtrees[node.choice], FlatTree::from_nodes(tree.subtree(at)), rng);
            }
        }
        for constant in printed_constants(self.sorts, tree, output) {
            if let Some(wrapper) = wrapper_around(self.sorts, tree, constant) {
                keep(&mut self.wrappers[wrapper.tree.nodes[0].choice], wrapper, rng);
            }
        }
    }

    pub fn subtree(&self, sort: SortId, rng: &mut Rng) -> Option<FlatTree> {
        self.draw(&self.subtrees, sort, rng)
    }

    pub fn wrapper(&self, sort: SortId, rng: &mut Rng) -> Option<Wrapper> {
        self.draw(&self.wrappers, sort, rng)
    }

    fn draw<T: Clone>(&self, by_rule: &[Vec<T>], sort: SortId, rng: &mut Rng) -> Option<T> {
        let Sort::Choice(rules) = &self.sorts.all[sort] else { return None };
        let rule = (0..4).find_map(|_| rng.pick(rules).filter(|&rule| !by_rule[rule].is_empty()))?;
        rng.pick(&by_rule[rule])
    }
}

/// Adds `new` unless it is there already. If `kept` is full, a random element makes room.
fn keep<T: PartialEq>(kept: &mut Vec<T>, new: T, rng: &mut Rng) {
    if !kept.contains(&new) {
        if kept.len() == MAX_PER_RULE {
            kept.swap_remove(rng.below(MAX_PER_RULE));
        }
        kept.push(new);
    }
}

/// The indices of the constants whose text is a whole line of `output`. A constant that occurs twice in
/// the program is left out, since either occurrence may be the one that was printed.
fn printed_constants(sorts: &Sorts, tree: &FlatTree, output: &str) -> impl Iterator<Item = usize> {
    let lines: Vec<&str> = output.lines().collect();
    (0..tree.nodes.len()).filter(move |&at| {
        let node = tree.nodes[at];
        sorts
            .words(node.sort)
            .is_some_and(|words| !words.are_names && lines.contains(&&*words.texts[node.choice]))
            && tree.nodes.iter().filter(|&&it| it == node).count() == 1
    })
}

/// Makes a wrapper from the outermost expression around a constant that was printed. That expression must
/// end the program, and share no name with the code before it.
fn wrapper_around(sorts: &Sorts, tree: &FlatTree, constant: usize) -> Option<Wrapper> {
    let hole = tree.ancestors(constant).find(|&above| sorts.is_expression(tree.nodes[above].sort))?;
    let top = tree.ancestors(hole).filter(|&above| tree.nodes[above].sort == tree.nodes[hole].sort).last()?;
    let before = &tree.nodes[..top];
    let subtree = tree.subtree(top);
    let stands_alone = !before.iter().any(|node| sorts.is_name(node) && subtree.contains(node));
    let is_last = tree.extent(top).end == tree.nodes.len();
    if subtree.len() > MAX_NODES || !stands_alone || !is_last {
        return None;
    }
    Some(Wrapper { tree: FlatTree::from_nodes(subtree), hole: hole - top })
}
