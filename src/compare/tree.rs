//! A candidate's syntax tree. It is flat, so that copying and splicing are cheap.

use super::sorts::SortId;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub sort: SortId,
    /// The index of its rule, or of its word. A list has none.
    pub choice: usize,
    /// How many nodes its subtree has, itself included.
    pub size: usize,
}

/// Each node comes just before its descendants, so a subtree is a slice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    pub fn of(nodes: &[Node]) -> Tree {
        Tree { nodes: nodes.to_vec() }
    }

    /// Adds a node. The nodes that are added until it is closed are its descendants.
    pub fn open(&mut self, sort: SortId, choice: usize) -> usize {
        self.nodes.push(Node { sort, choice, size: 1 });
        self.nodes.len() - 1
    }

    pub fn close(&mut self, at: usize) {
        self.nodes[at].size = self.nodes.len() - at;
    }

    pub fn extent(&self, at: usize) -> Range<usize> {
        at..at + self.nodes[at].size
    }

    pub fn subtree(&self, at: usize) -> &[Node] {
        &self.nodes[self.extent(at)]
    }

    pub fn children(&self, at: usize) -> Vec<usize> {
        let (mut children, mut next) = (Vec::new(), at + 1);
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

    /// The nodes of one sort among `range`.
    pub fn find(&self, sort: SortId, range: Range<usize>) -> Vec<usize> {
        range.filter(|&at| self.nodes[at].sort == sort).collect()
    }

    /// With no nodes, it takes an element out of its list.
    pub fn replace(&mut self, at: usize, subtree: &[Node]) {
        let parent = self.ancestors(at).next();
        self.splice(parent, self.extent(at), subtree);
    }

    /// Puts an element in `list` at the index `at`, which is that of an element or the list's end.
    pub fn insert(&mut self, list: usize, at: usize, subtree: &[Node]) {
        self.splice(Some(list), at..at, subtree);
    }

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

    /// Gives the root those children of the root of `old` that fit, in order.
    pub fn adopt_children(&mut self, old: &Tree) {
        let mut offered = old.children(0);
        for child in self.children(0).into_iter().rev() {
            if let Some(index) = offered.iter().rposition(|&it| old.nodes[it].sort == self.nodes[child].sort)
            {
                self.replace(child, old.subtree(offered.remove(index)));
            }
        }
    }

    /// Changes every use of one word into another.
    pub fn rename(&mut self, word: Node, choice: usize) {
        self.nodes.iter_mut().filter(|node| **node == word).for_each(|node| node.choice = choice);
    }
}
