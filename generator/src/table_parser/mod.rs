//! Parses programs straight from the grammar's tables, with no compiler and no recursion.
//!
//! Each production is translated into a list of instructions, which a loop runs with a stack of return
//! addresses. It makes the same calls on the cursor as a generated parser, so traces and errors agree.

mod tree;

pub use tree::{Tree, TreeNode};

use crate::grammar::{BindingPower, Form, Grammar, NonterminalId, ProductionId, START, Symbol};
use index_vec::{IndexVec, index_vec};
use plcc_runtime::Result;
use plcc_runtime::internal::{Cursor, Operand, TokenId};

/// Receives the parse as it happens.
pub trait Listener {
    /// A production begins.
    fn enter(&mut self, _production: ProductionId) {}
    /// An infix or postfix operator begins. Its left operand is the production that has just ended.
    fn enter_around(&mut self, production: ProductionId) {
        self.enter(production);
    }
    /// The optional part with this index is missing from the current production.
    fn absent(&mut self, _part: usize) {}
    /// The cursor has just passed `token`, and still has its text.
    fn token(&mut self, _token: TokenId, _cursor: &mut Cursor) {}
    /// The current production ends.
    fn leave(&mut self) {}
}

/// Ignores everything, for a caller that only needs to know whether the program parses.
impl Listener for () {}

#[derive(Clone, Copy)]
enum Instruction {
    /// Reads this token, or fails.
    Expect(TokenId),
    /// Enters the alternative of a nonterminal that the next token chooses.
    Choose(NonterminalId),
    /// Enters the only production of a nonterminal.
    Open(ProductionId),
    /// Starts a round of a list if the next token can begin one, and otherwise jumps to the list's
    /// `Leave`.
    Round { production: ProductionId },
    /// Ends a round of a list: jumps back to `target`, if the separator comes next or the list has none.
    Again { separator: Option<TokenId>, target: u32 },
    /// Goes into an optional part if the next token can begin it, and otherwise skips its `length`
    /// instructions.
    Optional { helper: NonterminalId, part: u32, length: u32 },
    /// Begins an expression: a nonterminal that has operators. `operand_of` is the operator whose right
    /// operand it is, if any.
    Begin { operand_of: Option<ProductionId> },
    /// If the next operator binds tightly enough, enters it with the expression so far as its left
    /// operand, and afterwards runs again. Otherwise ends the expression.
    Extend { helper: NonterminalId },
    /// Scans the next token before the first round of a `++=` list. A generated parser does so to learn where
    /// the list's span starts, and the two parsers' traces must agree.
    Peek,
    /// Ends a production, and returns to where it was entered from.
    Leave,
    /// Ends the program.
    Finish,
}

/// An expression that has begun and not ended.
struct OpenExpression {
    /// Where it starts, so that an operator can be opened around it.
    operand: Operand,
    /// Only an operator whose power is above this may extend it. See [`BindingPower`].
    floor: u32,
    /// The token that chose its latest alternative. If that is an operator, the token tells its level.
    token: TokenId,
}

pub struct TableParser<'a> {
    grammar: &'a Grammar,
    instructions: Vec<Instruction>,
    /// For each production, the index of the instruction at which it is entered, and the index of its
    /// `Leave`.
    bounds: IndexVec<ProductionId, (usize, usize)>,
    /// The cells of the parse table that `dense` lacks, as a list sorted by token for each nonterminal. It
    /// has the tokens from `DENSE_TOKENS` on, and all the tokens of helpers.
    sparse: IndexVec<NonterminalId, Vec<(TokenId, ProductionId)>>,
    /// The parse table for the first `DENSE_TOKENS` tokens: the production that each chooses, by
    /// nonterminal.
    dense: IndexVec<NonterminalId, [Option<ProductionId>; DENSE_TOKENS]>,
    may_be_empty: IndexVec<ProductionId, bool>,
    /// For each production that has been entered and not left, the instruction to go on with after it.
    returns: Vec<usize>,
    expressions: Vec<OpenExpression>,
}

const DENSE_TOKENS: usize = 128;

impl<'a> TableParser<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut parser = TableParser {
            grammar,
            instructions: Vec::new(),
            bounds: IndexVec::new(),
            sparse: index_vec![Vec::new(); grammar.nonterminal_count_with_helpers()],
            dense: index_vec![[None; DENSE_TOKENS]; grammar.nonterminals.len()],
            may_be_empty: grammar.productions.indices().map(|index| grammar.may_be_empty(index)).collect(),
            returns: Vec::new(),
            expressions: Vec::new(),
        };
        parser.add_symbol(Symbol::Nonterminal(START), None);
        parser.instructions.push(Instruction::Finish);
        grammar.productions.indices().for_each(|index| parser.add_production(index));
        parser.sparse.iter_mut().for_each(|list| list.sort_unstable());
        parser
    }

    fn add_choice(&mut self, rule: NonterminalId, tokens: &[TokenId], production: ProductionId) {
        for &token in tokens {
            match self.dense.get_mut(rule).and_then(|row| row.get_mut(usize::from(token))) {
                Some(cell) => *cell = Some(production),
                None => self.sparse[rule].push((token, production)),
            }
        }
    }

    fn add_production(&mut self, index: ProductionId) {
        let grammar = self.grammar;
        let first = self.instructions.len();
        let production = &grammar.productions[index];
        // An infix or postfix operator is chosen after its left operand, by the operator helper.
        let chooser = match grammar.operator_helper(production.owner) {
            Some(helper) if production.takes_left() => helper,
            _ => production.owner,
        };
        self.add_choice(chooser, grammar.predict(index), index);
        let form = grammar.nonterminals[production.owner].form;
        if matches!(form, Form::Repeat { .. }) {
            self.instructions.push(Instruction::Round { production: index });
        }
        if production.one_or_more {
            self.instructions.push(Instruction::Peek);
        }
        let body = self.instructions.len();
        for (optional, items) in production.parts().skip(production.takes_left().into()) {
            let before = self.instructions.len();
            let is_operand = production.takes_right() && items.end == production.items.len();
            for item in &production.items[items] {
                self.add_symbol(item.symbol, is_operand.then_some(index));
            }
            if let Some(part) = optional {
                let helper = grammar.optional_helper(index, part);
                let length = (self.instructions.len() - before) as u32;
                self.add_choice(helper, &grammar.first(helper), index);
                self.instructions.insert(before, Instruction::Optional { helper, part: part as u32, length });
            }
        }
        if let Form::Repeat { separator } = form {
            // After a separator another round must follow, so the test in `Round` is skipped.
            let target = if separator.is_some() { body } else { first };
            self.instructions.push(Instruction::Again { separator, target: target as u32 });
        }
        // The first round of a `++=` list is not optional, so it is entered after its `Round`.
        let entry = first + usize::from(production.one_or_more);
        self.bounds.push((entry, self.instructions.len()));
        self.instructions.push(Instruction::Leave);
    }

    fn add_symbol(&mut self, symbol: Symbol, operand_of: Option<ProductionId>) {
        let index = match symbol {
            Symbol::Token(token) => return self.instructions.push(Instruction::Expect(token)),
            Symbol::Nonterminal(index) => index,
        };
        let nonterminal = &self.grammar.nonterminals[index];
        match self.grammar.operator_helper(index) {
            Some(helper) => self.instructions.extend([
                Instruction::Begin { operand_of },
                Instruction::Choose(index),
                Instruction::Extend { helper },
            ]),
            None if nonterminal.form == Form::Choice => self.instructions.push(Instruction::Choose(index)),
            None => self.instructions.push(Instruction::Open(nonterminal.productions[0])),
        }
    }

    #[inline]
    fn choose(&self, rule: NonterminalId, token: TokenId) -> Option<ProductionId> {
        self.dense.get(rule).and_then(|row| row.get(usize::from(token))).copied().unwrap_or_else(|| {
            let sparse = &self.sparse[rule];
            sparse.binary_search_by_key(&token, |choice| choice.0).ok().map(|found| sparse[found].1)
        })
    }

    /// The binding powers of an operator that begins with `token`.
    fn binding_power(&self, production: ProductionId, token: TokenId) -> Option<&'a BindingPower> {
        let operator = self.grammar.productions[production].operator.as_ref()?;
        operator.binding_powers.iter().find(|binding_power| binding_power.tokens.contains(&token))
    }

    #[inline(never)]
    fn begin(&mut self, operand_of: Option<ProductionId>, cursor: &mut Cursor) -> Result<()> {
        let binding_power = operand_of
            .zip(self.expressions.last())
            .and_then(|(operator, outer)| self.binding_power(operator, outer.token));
        let floor = binding_power.map_or(0, |binding_power| binding_power.floor);
        let operand = cursor.operand()?;
        self.expressions.push(OpenExpression { operand, floor, token: cursor.peek()? });
        Ok(())
    }

    /// Runs an `Extend`. Returns the operator that it has entered, or `None` if the expression ends here.
    #[inline(never)]
    fn extend(&mut self, helper: NonterminalId, cursor: &mut Cursor) -> Result<Option<ProductionId>> {
        let token = cursor.peek()?;
        if let Some(expression) = self.expressions.pop()
            && let Some(production) = self.choose(helper, token)
            && let Some(binding_power) = self.binding_power(production, token)
            && cursor.binds(binding_power.power, expression.floor)?
        {
            cursor.enter_around(&self.grammar.productions[production].label, expression.operand)?;
            self.expressions.push(OpenExpression { token, ..expression });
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
            let instruction = self.instructions[next];
            next += 1;
            let opened = match instruction {
                Instruction::Expect(token) => {
                    cursor.expect(token)?;
                    listener.token(token, cursor);
                    continue;
                }
                Instruction::Open(production) => production,
                Instruction::Choose(nonterminal) => {
                    let chosen = self.choose(nonterminal, cursor.peek()?);
                    let production = chosen.ok_or_else(|| cursor.cannot_begin(nonterminal.raw()))?;
                    if self.may_be_empty[production] {
                        cursor.pass_rule(nonterminal.raw());
                    }
                    production
                }
                Instruction::Round { production } => {
                    let owner = self.grammar.productions[production].owner;
                    if self.choose(owner, cursor.peek()?).is_none() {
                        cursor.pass_rule(owner.raw());
                        next = self.bounds[production].1;
                    }
                    continue;
                }
                Instruction::Again { separator, target } => {
                    if let Some(separator) = separator {
                        if !cursor.separator(separator)? {
                            continue;
                        }
                        listener.token(separator, cursor);
                    }
                    next = target as usize;
                    continue;
                }
                Instruction::Optional { helper, part, length } => {
                    if self.choose(helper, cursor.peek()?).is_none() {
                        cursor.pass_rule(helper.raw());
                        listener.absent(part as usize);
                        next += length as usize;
                    }
                    continue;
                }
                Instruction::Begin { operand_of } => {
                    self.begin(operand_of, cursor)?;
                    continue;
                }
                Instruction::Extend { helper } => {
                    if let Some(production) = self.extend(helper, cursor)? {
                        listener.enter_around(production);
                        self.returns.push(next - 1);
                        next = self.bounds[production].0;
                    }
                    continue;
                }
                Instruction::Peek => {
                    cursor.peek()?;
                    continue;
                }
                Instruction::Leave => {
                    // The argument is only used for the span that is returned, which is not needed here.
                    cursor.leave(0);
                    listener.leave();
                    next = self.returns.pop().unwrap_or_default();
                    continue;
                }
                Instruction::Finish => return Ok(()),
            };
            cursor.enter(&self.grammar.productions[opened].label)?;
            listener.enter(opened);
            self.returns.push(next);
            next = self.bounds[opened].0;
        }
    }
}
