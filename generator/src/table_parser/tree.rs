//! The parse tree that the table-driven parser can build.

use super::Listener;
use crate::grammar::{Form, Grammar, ProductionId};
use plcc_runtime::internal::{Cursor, TokenId};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A parse tree with every token. It is flat, so its depth is no danger; the root comes first.
#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    open: Vec<usize>,
    last_closed: usize,
    /// By node, each optional part that it lacks: how many children come before it, and its number.
    absent: HashMap<usize, HashSet<(usize, usize)>>,
    last_line: (usize, Rc<str>),
}

pub enum TreeNode {
    Rule { production: ProductionId, children: Vec<usize> },
    Token { token: TokenId, text: String, line_number: usize, line: Rc<str> },
}

impl Tree {
    /// The child of the rule `node` for each item of its production, in each round if it is a list.
    /// An item of an absent part has none.
    pub fn rounds(&self, node: usize, grammar: &Grammar) -> Vec<Vec<Option<usize>>> {
        let TreeNode::Rule { production, children } = &self.nodes[node] else { return Vec::new() };
        let (production, absent) = (&grammar.productions[*production], self.absent.get(&node));
        let form = grammar.nonterminals[production.owner].form;
        let (mut rounds, mut next) = (Vec::new(), 0);
        let lacks = |before: usize, part: usize| absent.is_some_and(|it| it.contains(&(before, part)));
        let is_empty_list = matches!(form, Form::Repeat { .. }) && children.is_empty() && absent.is_none();
        let mut goes_on = !is_empty_list;
        while goes_on {
            let mut round = Vec::new();
            for (optional, items) in production.parts() {
                let is_there = !optional.is_some_and(|part| lacks(next, part));
                round.extend((0..items.len()).map(|offset| is_there.then(|| children[next + offset])));
                next += if is_there { items.len() } else { 0 };
            }
            rounds.push(round);
            goes_on = next < children.len();
            next += usize::from(matches!(form, Form::Repeat { separator: Some(_) }));
        }
        rounds
    }

    fn add(&mut self, node: TreeNode) {
        let index = self.nodes.len();
        if let Some(TreeNode::Rule { children, .. }) = self.open.last().map(|&parent| &mut self.nodes[parent])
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

    /// The operand moves to a new index, so that the operator has its place in the parent.
    fn enter_around(&mut self, production: ProductionId) {
        let (place, moved) = (self.last_closed, self.nodes.len());
        let operand =
            std::mem::replace(&mut self.nodes[place], TreeNode::Rule { production, children: vec![moved] });
        self.nodes.push(operand);
        if let Some(parts) = self.absent.remove(&place) {
            self.absent.insert(moved, parts);
        }
        self.open.push(place);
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
