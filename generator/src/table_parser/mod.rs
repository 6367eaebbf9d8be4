//! Parses programs straight from the grammar's tables, with no compiler and no recursion.
//!
//! It makes the same calls on the cursor as a generated parser, so traces and errors agree.

mod tree;

pub use tree::{Tree, TreeNode};

use crate::grammar::{Form, Grammar, Grip, NonterminalId, ProductionId, START, Symbol};
use index_vec::{IndexVec, index_vec};
use plcc_runtime::Result;
use plcc_runtime::internal::{Cursor, Operand, TokenId};

/// Receives the parse as it happens.
pub trait Listener {
    fn enter(&mut self, _production: ProductionId) {}
    /// Enters an operator, whose left operand is the rule that was last left.
    fn enter_around(&mut self, production: ProductionId) {
        self.enter(production);
    }
    /// An optional part of the open rule is not there.
    fn absent(&mut self, _part: usize) {}
    /// The cursor has just passed `token`, and still has its text.
    fn token(&mut self, _token: TokenId, _cursor: &mut Cursor) {}
    fn leave(&mut self) {}
}

/// For when only the verdict matters.
impl Listener for () {}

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
    /// Goes into an optional part, or else past its `length` steps.
    Optional {
        helper: NonterminalId,
        part: u32,
        length: u32,
    },
    /// Begins an expression: a nonterminal that has operators. It may be an operator's right operand.
    Begin {
        operand_of: Option<ProductionId>,
    },
    /// Opens an operator around the expression so far and comes back here, or else ends the expression.
    Extend {
        helper: NonterminalId,
    },
    /// Looks ahead before the first round of a `++=` list, as a generated parser does to find its start.
    Peek,
    Leave,
    Finish,
}

/// An expression that has begun and not ended.
struct Expression {
    operand: Operand,
    floor: u32,
    /// The token that chose its latest alternative.
    sign: TokenId,
}

pub struct TableParser<'a> {
    grammar: &'a Grammar,
    steps: Vec<Step>,
    /// Where each production's steps begin, and where its `Leave` is.
    bounds: IndexVec<ProductionId, (usize, usize)>,
    /// For each nonterminal, the production that each token beyond the dense ones chooses, in order.
    /// Helpers have only these.
    choices: IndexVec<NonterminalId, Vec<(TokenId, ProductionId)>>,
    /// For each nonterminal, the production that each of the first tokens chooses.
    dense: IndexVec<NonterminalId, [Option<ProductionId>; DENSE_TOKENS]>,
    may_be_empty: IndexVec<ProductionId, bool>,
    returns: Vec<usize>,
    expressions: Vec<Expression>,
}

const DENSE_TOKENS: usize = 128;

impl<'a> TableParser<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut parser = TableParser {
            grammar,
            steps: Vec::new(),
            bounds: IndexVec::new(),
            choices: index_vec![Vec::new(); grammar.rule_count()],
            dense: index_vec![[None; DENSE_TOKENS]; grammar.nonterminals.len()],
            may_be_empty: grammar.productions.indices().map(|index| grammar.may_be_empty(index)).collect(),
            returns: Vec::new(),
            expressions: Vec::new(),
        };
        parser.add_symbol(Symbol::Nonterminal(START), None);
        parser.steps.push(Step::Finish);
        grammar.productions.indices().for_each(|index| parser.add_production(index));
        parser.choices.iter_mut().for_each(|list| list.sort_unstable());
        parser
    }

    fn add_choice(&mut self, rule: NonterminalId, tokens: &[TokenId], production: ProductionId) {
        for &token in tokens {
            match self.dense.get_mut(rule).and_then(|row| row.get_mut(usize::from(token))) {
                Some(cell) => *cell = Some(production),
                None => self.choices[rule].push((token, production)),
            }
        }
    }

    fn add_production(&mut self, index: ProductionId) {
        let (grammar, first) = (self.grammar, self.steps.len());
        let production = &grammar.productions[index];
        let chooser = grammar.operator_helper(production.owner).filter(|_| production.takes_left());
        self.add_choice(chooser.unwrap_or(production.owner), grammar.predict(index), index);
        let form = grammar.nonterminals[production.owner].form;
        self.steps.extend(matches!(form, Form::Repeat { .. }).then_some(Step::Round { production: index }));
        self.steps.extend(production.one_or_more.then_some(Step::Peek));
        let body = self.steps.len();
        for (optional, items) in production.parts().skip(production.takes_left().into()) {
            let before = self.steps.len();
            let is_operand = production.takes_right() && items.end == production.items.len();
            production.items[items]
                .iter()
                .for_each(|item| self.add_symbol(item.symbol, is_operand.then_some(index)));
            if let Some(part) = optional {
                let (helper, length) =
                    (grammar.optional_helper(index, part), (self.steps.len() - before) as u32);
                self.add_choice(helper, &grammar.first(helper), index);
                self.steps.insert(before, Step::Optional { helper, part: part as u32, length });
            }
        }
        if let Form::Repeat { separator } = form {
            self.steps
                .push(Step::Again { separator, step: if separator.is_some() { body } else { first } as u32 });
        }
        self.bounds.push((first + usize::from(production.one_or_more), self.steps.len()));
        self.steps.push(Step::Leave);
    }

    fn add_symbol(&mut self, symbol: Symbol, operand_of: Option<ProductionId>) {
        let index = match symbol {
            Symbol::Token(token) => return self.steps.push(Step::Expect(token)),
            Symbol::Nonterminal(index) => index,
        };
        let nonterminal = &self.grammar.nonterminals[index];
        match self.grammar.operator_helper(index) {
            Some(helper) => {
                self.steps.extend([Step::Begin { operand_of }, Step::Choose(index), Step::Extend { helper }])
            }
            None if nonterminal.form == Form::Choice => self.steps.push(Step::Choose(index)),
            None => self.steps.push(Step::Open(nonterminal.productions[0])),
        }
    }

    #[inline]
    fn choose(&self, rule: NonterminalId, token: TokenId) -> Option<ProductionId> {
        self.dense.get(rule).and_then(|row| row.get(usize::from(token))).copied().unwrap_or_else(|| {
            let choices = &self.choices[rule];
            choices.binary_search_by_key(&token, |choice| choice.0).ok().map(|found| choices[found].1)
        })
    }

    fn grip(&self, production: ProductionId, sign: TokenId) -> Option<&'a Grip> {
        let operator = self.grammar.productions[production].operator.as_ref()?;
        operator.grips.iter().find(|grip| grip.tokens.contains(&sign))
    }

    #[inline(never)]
    fn begin(&mut self, operand_of: Option<ProductionId>, cursor: &mut Cursor) -> Result<()> {
        let grip = operand_of.zip(self.expressions.last()).and_then(|(it, outer)| self.grip(it, outer.sign));
        let (operand, floor) = (cursor.operand()?, grip.map_or(0, |grip| grip.floor));
        self.expressions.push(Expression { operand, floor, sign: cursor.peek()? });
        Ok(())
    }

    /// Gives the operator that it has opened, if the expression goes on.
    #[inline(never)]
    fn extend(&mut self, helper: NonterminalId, cursor: &mut Cursor) -> Result<Option<ProductionId>> {
        let sign = cursor.peek()?;
        if let Some(expression) = self.expressions.pop()
            && let Some(production) = self.choose(helper, sign)
            && let Some(grip) = self.grip(production, sign)
            && cursor.binds(grip.power, expression.floor)?
        {
            cursor.enter_around(&self.grammar.productions[production].label, expression.operand)?;
            self.expressions.push(Expression { sign, ..expression });
            return Ok(Some(production));
        }
        cursor.pass_rule(helper.raw());
        Ok(None)
    }

    /// Parses one program.
    pub fn parse(&mut self, cursor: &mut Cursor, listener: &mut impl Listener) -> Result<()> {
        self.returns.clear();
        self.expressions.clear();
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
                Step::Optional { helper, part, length } => {
                    if self.choose(helper, cursor.peek()?).is_none() {
                        cursor.pass_rule(helper.raw());
                        listener.absent(part as usize);
                        next += length as usize;
                    }
                    continue;
                }
                Step::Begin { operand_of } => {
                    self.begin(operand_of, cursor)?;
                    continue;
                }
                Step::Extend { helper } => {
                    if let Some(production) = self.extend(helper, cursor)? {
                        listener.enter_around(production);
                        self.returns.push(next - 1);
                        next = self.bounds[production].0;
                    }
                    continue;
                }
                Step::Peek => {
                    cursor.peek()?;
                    continue;
                }
                Step::Leave => {
                    cursor.leave(0);
                    listener.leave();
                    next = self.returns.pop().unwrap_or_default();
                    continue;
                }
                Step::Finish => return Ok(()),
            };
            cursor.enter(&self.grammar.productions[opened].label)?;
            listener.enter(opened);
            self.returns.push(next);
            next = self.bounds[opened].0;
        }
    }
}
