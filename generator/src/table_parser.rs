//! Parses programs straight from the grammar's tables, with no compiler and no recursion.
//!
//! It makes the same calls on the cursor as a generated parser, so traces and errors agree.

use crate::grammar::{Form, Grammar, NonterminalId, ProductionId, START, Symbol};
use index_vec::{IndexVec, index_vec};
use plcc_runtime::Result;
use plcc_runtime::internal::{Cursor, TokenId};
use std::rc::Rc;

/// Receives the parse as it happens.
pub trait Listener {
    fn enter(&mut self, _production: ProductionId) {}
    /// The cursor has just passed `token`, and still has its text.
    fn token(&mut self, _token: TokenId, _cursor: &mut Cursor) {}
    fn leave(&mut self) {}
}

/// For when only the verdict matters.
impl Listener for () {}

/// A parse tree with every token. It is flat, so its depth is no danger; the root comes first.
#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    open: Vec<usize>,
    last_line: (usize, Rc<str>),
}

pub enum TreeNode {
    Rule { production: ProductionId, children: Vec<usize> },
    Token { token: TokenId, text: String, line_number: usize, line: Rc<str> },
}

impl Tree {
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
        self.open.pop();
    }
}

#[derive(Clone, Copy)]
enum Step {
    Expect(TokenId),
    /// Chooses one alternative of a nonterminal.
    Choose(NonterminalId),
    /// Opens the only production of a nonterminal.
    Open(ProductionId),
    /// Goes on with the list, or else leaves it.
    Round {
        production: ProductionId,
    },
    /// Goes back to the given step, if the separator is there or none is needed.
    Again {
        separator: Option<TokenId>,
        step: u32,
    },
    Leave,
}

pub struct TableParser<'a> {
    grammar: &'a Grammar,
    steps: Vec<Step>,
    /// Where each production's steps begin, and where its `Leave` is.
    bounds: IndexVec<ProductionId, (usize, usize)>,
    /// For each nonterminal, the production that each token beyond the dense ones chooses, in order.
    choices: IndexVec<NonterminalId, Vec<(TokenId, ProductionId)>>,
    /// For each nonterminal, the production that each of the first tokens chooses.
    dense: IndexVec<NonterminalId, [Option<ProductionId>; DENSE_TOKENS]>,
    may_be_empty: IndexVec<ProductionId, bool>,
    returns: Vec<usize>,
}

const DENSE_TOKENS: usize = 128;

impl<'a> TableParser<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let count = grammar.nonterminals.len();
        let (mut choices, mut dense) =
            (index_vec![Vec::new(); count], index_vec![[None; DENSE_TOKENS]; count]);
        let (mut steps, mut bounds) =
            (vec![Self::step_for(grammar, Symbol::Nonterminal(START))], IndexVec::new());
        for (index, production) in grammar.productions.iter_enumerated() {
            for &token in grammar.predict(index) {
                match dense[production.owner].get_mut(usize::from(token)) {
                    Some(cell) => *cell = Some(index),
                    None => choices[production.owner].push((token, index)),
                }
            }
            let first = steps.len();
            let body = production.items.iter().map(|item| Self::step_for(grammar, item.symbol));
            if let Form::Repeat { separator } = grammar.nonterminals[production.owner].form {
                let again =
                    Step::Again { separator, step: (first + usize::from(separator.is_some())) as u32 };
                steps.extend([Step::Round { production: index }].into_iter().chain(body).chain([again]));
            } else {
                steps.extend(body);
            }
            bounds.push((first, steps.len()));
            steps.push(Step::Leave);
        }
        choices.iter_mut().for_each(|list| list.sort_unstable());
        let may_be_empty = grammar.productions.indices().map(|index| grammar.may_be_empty(index)).collect();
        TableParser { grammar, steps, bounds, choices, dense, may_be_empty, returns: Vec::new() }
    }

    fn step_for(grammar: &Grammar, symbol: Symbol) -> Step {
        match symbol {
            Symbol::Token(token) => Step::Expect(token),
            Symbol::Nonterminal(index) if grammar.nonterminals[index].form == Form::Choice => {
                Step::Choose(index)
            }
            Symbol::Nonterminal(index) => Step::Open(grammar.nonterminals[index].productions[0]),
        }
    }

    #[inline]
    fn choose(&self, nonterminal: NonterminalId, token: TokenId) -> Option<ProductionId> {
        self.dense[nonterminal].get(usize::from(token)).copied().unwrap_or_else(|| {
            let choices = &self.choices[nonterminal];
            choices.binary_search_by_key(&token, |choice| choice.0).ok().map(|found| choices[found].1)
        })
    }

    /// Parses one program.
    pub fn parse(&mut self, cursor: &mut Cursor, listener: &mut impl Listener) -> Result<()> {
        self.returns.clear();
        let mut next = 0;
        loop {
            let step = self.steps[next];
            next += 1;
            let opened = match step {
                Step::Expect(token) => {
                    cursor.expect(token)?;
                    listener.token(token, cursor);
                    continue;
                }
                Step::Open(production) => production,
                Step::Choose(nonterminal) => {
                    let chosen = self.choose(nonterminal, cursor.peek()?);
                    let production = chosen.ok_or_else(|| cursor.cannot_begin(nonterminal.raw()))?;
                    if self.may_be_empty[production] {
                        cursor.pass_rule(nonterminal.raw());
                    }
                    production
                }
                Step::Round { production } => {
                    let owner = self.grammar.productions[production].owner;
                    if self.choose(owner, cursor.peek()?).is_none() {
                        cursor.pass_rule(owner.raw());
                        next = self.bounds[production].1;
                    }
                    continue;
                }
                Step::Again { separator, step } => {
                    if let Some(separator) = separator {
                        if !cursor.separator(separator)? {
                            continue;
                        }
                        listener.token(separator, cursor);
                    }
                    next = step as usize;
                    continue;
                }
                Step::Leave => {
                    cursor.leave(0);
                    listener.leave();
                    match self.returns.pop() {
                        Some(step) if !self.returns.is_empty() => next = step,
                        _ => return Ok(()),
                    }
                    continue;
                }
            };
            cursor.enter(&self.grammar.productions[opened].label)?;
            listener.enter(opened);
            self.returns.push(next);
            next = self.bounds[opened].0;
        }
    }
}
