//! Parses programs straight from the grammar's tables, with no compiler and no recursion.
//!
//! Each production is translated into a list of instructions, which a loop runs with a stack of return
//! addresses. It makes the same calls on the cursor as a generated parser, so traces and errors agree.

mod tree;

pub use tree::{Tree, TreeNode};

use crate::grammar::{BindingPower, Form, Grammar, NonterminalId, ProductionId, START, Symbol, Way};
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
    Round {
        production: ProductionId,
    },
    /// Ends a round of a list: jumps back to `target`, if the separator comes next or the list has none.
    Again {
        separator: Option<TokenId>,
        target: u32,
    },
    /// Goes into an optional part if the next token can begin it, and otherwise skips its `length`
    /// instructions.
    Optional {
        helper: NonterminalId,
        part: u32,
        length: u32,
    },
    /// Begins an expression, which is a nonterminal that has operators, and enters its first alternative.
    Begin {
        nonterminal: NonterminalId,
        is_right_operand: bool,
    },
    /// If the next operator binds tightly enough, enters it with the expression so far as its left
    /// operand, and afterwards runs again. Otherwise ends the expression.
    Extend {
        helper: NonterminalId,
    },
    /// Scans the next token before the first round of a `++=` list. A generated parser does so to learn where
    /// the list's span starts, and the two parsers' traces must agree.
    Peek,
    /// Comes before an `Again`, if that is a contested choice. It jumps over the `Again` if the list ends.
    ChooseAgain {
        helper: NonterminalId,
    },
    /// See `Cursor::push_return_step`.
    PushReturnStep(u32),
    PopReturnStep,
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
    /// The `floor` for the right operand of its latest alternative, if that has one.
    operand_floor: u32,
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
    /// The ways of each nonterminal and helper whose choice is contested. The tables above do not decide those.
    contested: IndexVec<NonterminalId, Option<&'a [Way]>>,
    may_be_empty: IndexVec<ProductionId, bool>,
    /// For each production that has been entered and not left, the instruction to go on with after it.
    returns: Vec<usize>,
    expressions: Vec<OpenExpression>,
}

const DENSE_TOKENS: usize = 128;

impl<'a> TableParser<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let rules = (0..grammar.nonterminal_count_with_helpers()).map(NonterminalId::new);
        let mut parser = TableParser {
            grammar,
            instructions: Vec::new(),
            bounds: IndexVec::new(),
            sparse: index_vec![Vec::new(); grammar.nonterminal_count_with_helpers()],
            dense: index_vec![[None; DENSE_TOKENS]; grammar.nonterminals.len()],
            contested: rules.map(|rule| grammar.contested_ways(rule)).collect(),
            may_be_empty: grammar.productions.indices().map(|index| grammar.may_be_empty(index)).collect(),
            returns: Vec::new(),
            expressions: Vec::new(),
        };
        parser.add_symbol(Symbol::Nonterminal(START), false);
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
            let return_step = optional.and_then(|part| grammar.return_step_of_part(index, part));
            self.instructions.extend(return_step.map(Instruction::PushReturnStep));
            let before = self.instructions.len();
            let is_operand = production.takes_right() && items.end == production.items.len();
            for item in items {
                let return_step = grammar.return_step_of_item(index, item);
                self.instructions.extend(return_step.map(Instruction::PushReturnStep));
                self.add_symbol(production.items[item].symbol, is_operand);
                self.instructions.extend(return_step.map(|_| Instruction::PopReturnStep));
            }
            if let Some(part) = optional {
                let helper = grammar.optional_helper(index, part);
                let length = (self.instructions.len() - before) as u32;
                self.add_choice(helper, &grammar.first(helper), index);
                self.instructions.insert(before, Instruction::Optional { helper, part: part as u32, length });
            }
            self.instructions.extend(return_step.map(|_| Instruction::PopReturnStep));
        }
        if let Form::Repeat { separator } = form {
            let helper = grammar.next_round_helper(index);
            let is_contested = self.contested[helper].is_some();
            if is_contested {
                self.instructions.push(Instruction::ChooseAgain { helper });
            }
            // If it is settled that another round follows, the test in `Round` is skipped.
            let target = if separator.is_some() || is_contested { body } else { first };
            self.instructions.push(Instruction::Again { separator, target: target as u32 });
        }
        // The first round of a `++=` list is not optional, so it is entered after its `Round`.
        let entry = first + usize::from(production.one_or_more);
        self.bounds.push((entry, self.instructions.len()));
        self.instructions.push(Instruction::Leave);
    }

    fn add_symbol(&mut self, symbol: Symbol, is_right_operand: bool) {
        let index = match symbol {
            Symbol::Token(token) => return self.instructions.push(Instruction::Expect(token)),
            Symbol::Nonterminal(index) => index,
        };
        let nonterminal = &self.grammar.nonterminals[index];
        match self.grammar.operator_helper(index) {
            Some(helper) => self.instructions.extend([
                Instruction::Begin { nonterminal: index, is_right_operand },
                Instruction::Extend { helper },
            ]),
            None if nonterminal.form == Form::Choice => self.instructions.push(Instruction::Choose(index)),
            None => self.instructions.push(Instruction::Open(nonterminal.productions[0])),
        }
    }

    /// The production that the coming tokens choose for a nonterminal or a helper, if any.
    #[inline]
    fn choose(&self, rule: NonterminalId, cursor: &mut Cursor) -> Result<Option<ProductionId>> {
        if let Some(ways) = self.contested[rule] {
            return Ok(chosen_way(ways, rule, cursor)?.map(|way| way.production));
        }
        let token = cursor.peek()?;
        Ok(self.dense.get(rule).and_then(|row| row.get(usize::from(token))).copied().unwrap_or_else(|| {
            let sparse = &self.sparse[rule];
            sparse.binary_search_by_key(&token, |choice| choice.0).ok().map(|found| sparse[found].1)
        }))
    }

    /// Like [`TableParser::choose`], for an expression. If it chooses an operator, it also gives its level.
    #[inline]
    fn choose_with_level(
        &self,
        rule: NonterminalId,
        cursor: &mut Cursor,
    ) -> Result<Option<(ProductionId, Option<&'a BindingPower>)>> {
        if let Some(ways) = self.contested[rule] {
            return Ok(
                chosen_way(ways, rule, cursor)?.map(|way| (way.production, way.binding_power.as_ref()))
            );
        }
        let Some(production) = self.choose(rule, cursor)? else { return Ok(None) };
        let Some(operator) = &self.grammar.productions[production].operator else {
            return Ok(Some((production, None)));
        };
        let token = cursor.peek()?;
        Ok(Some((production, operator.binding_powers.iter().find(|level| level.tokens.contains(&token)))))
    }

    /// The alternative to enter, given what was `chosen` for `nonterminal`.
    #[inline]
    fn alternative(
        &self,
        nonterminal: NonterminalId,
        chosen: Option<ProductionId>,
        cursor: &mut Cursor,
    ) -> Result<ProductionId> {
        let production = chosen.ok_or_else(|| cursor.cannot_begin(nonterminal.raw()))?;
        if self.may_be_empty[production] {
            cursor.pass_rule(nonterminal.raw());
        }
        Ok(production)
    }

    /// Runs a `Begin`, and returns the alternative to enter.
    #[inline(never)]
    fn begin(
        &mut self,
        nonterminal: NonterminalId,
        is_right_operand: bool,
        cursor: &mut Cursor,
    ) -> Result<ProductionId> {
        let floor =
            self.expressions.last().filter(|_| is_right_operand).map_or(0, |outer| outer.operand_floor);
        let operand = cursor.operand()?;
        let (chosen, binding_power) = self.choose_with_level(nonterminal, cursor)?.unzip();
        let operand_floor = binding_power.flatten().map_or(0, |binding_power| binding_power.floor);
        self.expressions.push(OpenExpression { operand, floor, operand_floor });
        self.alternative(nonterminal, chosen, cursor)
    }

    /// Runs an `Extend`. Returns the operator that it has entered, or `None` if the expression ends here.
    #[inline(never)]
    fn extend(&mut self, helper: NonterminalId, cursor: &mut Cursor) -> Result<Option<ProductionId>> {
        let Some(expression) = self.expressions.pop() else { return Ok(None) };
        if let Some((production, Some(binding_power))) = self.choose_with_level(helper, cursor)?
            && cursor.binds(binding_power.power, expression.floor)?
        {
            cursor.enter_around(&self.grammar.productions[production].label, expression.operand)?;
            self.expressions.push(OpenExpression { operand_floor: binding_power.floor, ..expression });
            return Ok(Some(production));
        }
        if self.contested[helper].is_some() {
            cursor.end_expression(expression.floor);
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
                    self.alternative(nonterminal, self.choose(nonterminal, cursor)?, cursor)?
                }
                Instruction::Round { production } => {
                    let owner = self.grammar.productions[production].owner;
                    if self.choose(owner, cursor)?.is_none() {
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
                    if self.choose(helper, cursor)?.is_none() {
                        cursor.pass_rule(helper.raw());
                        listener.absent(part as usize);
                        next += length as usize;
                    }
                    continue;
                }
                Instruction::Begin { nonterminal, is_right_operand } => {
                    self.begin(nonterminal, is_right_operand, cursor)?
                }
                Instruction::Extend { helper } => {
                    if let Some(production) = self.extend(helper, cursor)? {
                        listener.enter_around(production);
                        self.returns.push(next - 1);
                        next = self.bounds[production].0;
                    }
                    continue;
                }
                Instruction::ChooseAgain { helper } => {
                    if self.choose(helper, cursor)?.is_none() {
                        cursor.pass_rule(helper.raw());
                        next += 1;
                    }
                    continue;
                }
                Instruction::PushReturnStep(step) => {
                    cursor.push_return_step(step);
                    continue;
                }
                Instruction::PopReturnStep => {
                    cursor.pop_return_step();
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

/// The way of a contested choice that the coming tokens choose, unless that is its exit.
fn chosen_way<'a>(ways: &'a [Way], rule: NonterminalId, cursor: &mut Cursor) -> Result<Option<&'a Way>> {
    Ok(ways.get(cursor.choose(rule.raw())? as usize).filter(|way| !way.is_exit))
}
