//! A candidate's syntax tree. It is a flat list of nodes, so that copying and splicing are cheap. A node
//! is identified by its index in that list, which is usually called `at`.

use super::sorts::SortId;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub sort: SortId,
    /// For a token, the index of its text in `Words::texts`. For a `Sort::Choice`, the index of its rule
    /// in `Sorts::rules`. For a list, zero.
    pub choice: usize,
    /// How many nodes its subtree has, itself included.
    pub size: usize,
}

/// The nodes are in preorder: each comes just before its descendants, so a subtree is a slice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FlatTree {
    pub nodes: Vec<Node>,
}

impl FlatTree {
    pub fn from_nodes(nodes: &[Node]) -> FlatTree {
        FlatTree { nodes: nodes.to_vec() }
    }

    /// Adds a node. The nodes that are added until it is closed are its descendants.
    pub fn open(&mut self, sort: SortId, choice: usize) -> usize {
        self.nodes.push(Node { sort, choice, size: 1 });
        self.nodes.len() - 1
    }

    pub fn close(&mut self, at: usize) {
        self.nodes[at].size = self.nodes.len() - at;
    }

    /// The indices of the node at `at` and of its descendants.
    pub fn extent(&self, at: usize) -> Range<usize> {
        at..at + self.nodes[at].size
    }

    pub fn subtree(&self, at: usize) -> &[Node] {
        &self.nodes[self.extent(at)]
    }

    pub fn children(&self, at: usize) -> Vec<usize> {
        let mut children = Vec::new();
        let mut next = at + 1;
        while next < at + self.nodes[at].size {
            children.push(next);
            next += self.nodes[next].size;
        }
        children
    }

    /// From the parent up to the root.
    pub fn ancestors(&self, at: usize) -> impl Iterator<Item = usize> {
        (0..at).rev().filter(move |&above| above + self.nodes[above].size > at)
    }

    /// The indices in `range` of the nodes of one sort.
    pub fn find(&self, sort: SortId, range: Range<usize>) -> Vec<usize> {
        range.filter(|&at| self.nodes[at].sort == sort).collect()
    }

    /// Replaces the subtree at `at`. An empty `subtree` removes an element from its list.
    pub fn replace(&mut self, at: usize, subtree: &[Node]) {
        let parent = self.ancestors(at).next();
        self.splice(parent, self.extent(at), subtree);
    }

    /// Inserts an element in the list whose node is at `list`. `at` is the index of the element that will
    /// follow the new one, or the end of the list's extent.
    pub fn insert(&mut self, list: usize, at: usize, subtree: &[Node]) {
        self.splice(Some(list), at..at, subtree);
    }

    /// Replaces the nodes in `old`, and corrects the sizes of `parent` and its ancestors.
    fn splice(&mut self, parent: Option<usize>, old: Range<usize>, new: &[Node]) {
        if let Some(parent) = parent {
            for (above, node) in self.nodes[..=parent].iter_mut().enumerate() {
                if above + node.size > parent {
                    node.size = node.size + new.len() - old.len();
                }
            }
        }
        let tail = self.nodes.split_off(old.end);
        self.nodes.truncate(old.start);
        self.nodes.extend_from_slice(new);
        self.nodes.extend_from_slice(&tail);
    }

    /// Replaces each child of this tree's root by a child of `old`'s root of the same sort, while there
    /// is one left. Children of one sort keep their order.
    pub fn adopt_children(&mut self, old: &FlatTree) {
        let mut offered = old.children(0);
        for child in self.children(0).into_iter().rev() {
            let sort = self.nodes[child].sort;
            if let Some(index) = offered.iter().rposition(|&it| old.nodes[it].sort == sort) {
                self.replace(child, old.subtree(offered.remove(index)));
            }
        }
    }

    /// Changes every occurrence of `word` into the same token's word at index `choice`.
    pub fn rename(&mut self, word: Node, choice: usize) {
        for node in &mut self.nodes {
            if *node == word {
                node.choice = choice;
            }
        }
    }
}
