//! The parse tree that the table-driven parser can build.

use super::Listener;
use crate::grammar::{Form, Grammar, ProductionId};
use plcc_runtime::internal::{Cursor, TokenId};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A parse tree with every token. The nodes are in one vector, root first, and refer to their children by
/// index. So even dropping a very deep tree cannot overflow the stack.
#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    /// The rule nodes that have been entered and not left, innermost last.
    open: Vec<usize>,
    last_closed: usize,
    /// For each node, the optional parts that it lacks: how many children come before the part, and the
    /// part's index.
    absent: HashMap<usize, HashSet<(usize, usize)>>,
    /// The number and the text of the latest token's line, which all the tokens on that line share.
    last_line: (usize, Rc<str>),
}

pub enum TreeNode {
    Rule { production: ProductionId, children: Vec<usize> },
    Token { token: TokenId, text: String, line_number: usize, line: Rc<str> },
}

impl Tree {
    /// Matches the children of the rule `node` to the items of its production. A list has a vector for
    /// each of its rounds, and any other rule has just one. An item of an absent optional part gets
    /// `None`.
    pub fn rounds(&self, node: usize, grammar: &Grammar) -> Vec<Vec<Option<usize>>> {
        let TreeNode::Rule { production, children } = &self.nodes[node] else { return Vec::new() };
        let production = &grammar.productions[*production];
        let absent = self.absent.get(&node);
        let form = grammar.nonterminals[production.owner].form;
        let mut rounds = Vec::new();
        let mut next = 0;
        let lacks = |before: usize, part: usize| absent.is_some_and(|parts| parts.contains(&(before, part)));
        let is_empty_list = matches!(form, Form::Repeat { .. }) && children.is_empty() && absent.is_none();
        let mut goes_on = !is_empty_list;
        while goes_on {
            let mut round = Vec::new();
            for (optional, items) in production.parts() {
                let is_there = !optional.is_some_and(|part| lacks(next, part));
                round.extend((0..items.len()).map(|offset| is_there.then(|| children[next + offset])));
                if is_there {
                    next += items.len();
                }
            }
            rounds.push(round);
            goes_on = next < children.len();
            // The separator is a child too, but belongs to no item.
            if matches!(form, Form::Repeat { separator: Some(_) }) {
                next += 1;
            }
        }
        rounds
    }

    fn add(&mut self, node: TreeNode) {
        let index = self.nodes.len();
        if let Some(&parent) = self.open.last()
            && let TreeNode::Rule { children, .. } = &mut self.nodes[parent]
        {
            children.push(index);
        }
        self.nodes.push(node);
    }
}

impl Listener for Tree {
    fn enter(&mut self, production: ProductionId) {
        self.add(TreeNode::Rule { production, children: Vec::new() });
        self.open.push(self.nodes.len() - 1);
    }

    /// The operand moves to a new index and the operator takes its old one, to which the parent already
    /// refers.
    fn enter_around(&mut self, production: ProductionId) {
        let old_index = self.last_closed;
        let new_index = self.nodes.len();
        let operand = std::mem::replace(
            &mut self.nodes[old_index],
            TreeNode::Rule { production, children: vec![new_index] },
        );
        self.nodes.push(operand);
        if let Some(parts) = self.absent.remove(&old_index) {
            self.absent.insert(new_index, parts);
        }
        self.open.push(old_index);
    }

    fn absent(&mut self, part: usize) {
        if let Some(&node) = self.open.last()
            && let TreeNode::Rule { children, .. } = &self.nodes[node]
        {
            self.absent.entry(node).or_default().insert((children.len(), part));
        }
    }

    fn token(&mut self, token: TokenId, cursor: &mut Cursor) {
        let line_number = cursor.line_number();
        if self.last_line.0 != line_number {
            self.last_line = (line_number, cursor.line_text().into());
        }
        self.add(TreeNode::Token {
            token,
            text: cursor.text().to_owned(),
            line_number,
            line: self.last_line.1.clone(),
        });
    }

    fn leave(&mut self) {
        self.last_closed = self.open.pop().unwrap_or_default();
    }
}
