//! The grammar as plain BNF, on which the sets and the checks work.
//!
//! Lists, optional parts and operators are rewritten with *helpers*: new nonterminals that may be
//! empty. Below, `more`, `part` and `tail` are helpers.
//!
//! ```text
//! <a> ++= X +C          a → X more          more → C X more | ε
//! <a> ::= X [Y]         a → X part          part → Y | ε
//! <e>:N ::= N           e → N tail          tail → ε
//! <e>:Neg ::= M <e>     e → M e
//! <e>:Add ::= <e> P <e>                     tail → P e
//! <e>:Get ::= <e> D                         tail → D tail
//! ```
//!
//! In this form a right operand takes all further operators. That accepts the same programs as
//! precedence does, and shows only the conflicts that precedence does not settle.

use super::sets::{ByNonterminal, Productions};
use super::{Form, Nonterminal, NonterminalId, Production, ProductionId, Symbol};
use index_vec::{IndexVec, index_vec};

/// What the parser decides when it chooses among the rules of one left side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Decision {
    Alternative,
    /// Whether a list has another round: that is, one more repetition of its symbols.
    Round,
    /// Whether the production's optional part with this index is present.
    Optional(usize),
    /// Which operator follows an expression, if any.
    Operator,
}

/// A rule of the plain grammar, `left → right`.
pub(super) struct BnfRule {
    pub left: NonterminalId,
    pub right: Vec<Symbol>,
    /// The production that it was made from.
    pub production: ProductionId,
    pub decision: Decision,
    /// Whether this is the empty rule that ends a list or an expression, or skips an optional part. A
    /// parser takes it on any token that chooses no other rule.
    pub is_exit: bool,
}

#[derive(Default)]
pub(super) struct Bnf {
    /// How many nonterminals there are, the helpers included.
    pub count: usize,
    pub rules: Vec<BnfRule>,
    /// For each production, the index in `rules` of the rule that a parser chooses to begin it.
    pub main: IndexVec<ProductionId, usize>,
    /// For each production, the helper of each of its optional parts.
    pub optionals: IndexVec<ProductionId, Vec<NonterminalId>>,
    /// For each nonterminal that has infix or postfix operators, the helper that reads them after an
    /// operand.
    pub tails: ByNonterminal<Option<NonterminalId>>,
}

impl Bnf {
    /// Whether `helper` stands for the operators of some nonterminal.
    pub fn is_operator_helper(&self, helper: NonterminalId) -> bool {
        self.tails.iter().any(|tail| *tail == Some(helper))
    }

    pub fn new(nonterminals: &ByNonterminal<Nonterminal>, productions: &Productions) -> Bnf {
        let count = nonterminals.len();
        let mut bnf = Bnf { count, tails: index_vec![None; count], ..Bnf::default() };
        // Each operator helper, with the first operator that needs it. Its empty rule is added after all its
        // other rules.
        let mut exits = Vec::new();
        for (index, production) in productions.iter_enumerated().filter(|(_, it)| it.takes_left()) {
            if bnf.tails[production.owner].is_none() {
                let tail = bnf.new_helper();
                bnf.tails[production.owner] = Some(tail);
                exits.push((tail, index));
            }
        }
        for (index, production) in productions.iter_enumerated() {
            let body = bnf.body(index, production);
            bnf.main.push(bnf.rules.len());
            match nonterminals[production.owner].form {
                Form::Repeat { separator } => {
                    bnf.add_list(index, production, body, separator.map(Symbol::Token))
                }
                _ => bnf.add_alternative(index, production, body),
            }
        }
        for (tail, index) in exits {
            bnf.add_exit(tail, index, Decision::Operator);
        }
        bnf
    }

    fn new_helper(&mut self) -> NonterminalId {
        self.count += 1;
        NonterminalId::new(self.count - 1)
    }

    fn add(&mut self, left: NonterminalId, right: Vec<Symbol>, production: ProductionId, decision: Decision) {
        self.rules.push(BnfRule { left, right, production, decision, is_exit: false });
    }

    fn add_exit(&mut self, left: NonterminalId, production: ProductionId, decision: Decision) {
        self.rules.push(BnfRule { left, right: Vec::new(), production, decision, is_exit: true });
    }

    /// The right side, with a helper for each optional part.
    fn body(&mut self, index: ProductionId, production: &Production) -> Vec<Symbol> {
        let mut body = Vec::new();
        let mut helpers = Vec::new();
        for (optional, items) in production.parts() {
            let symbols = production.items[items].iter().map(|item| item.symbol);
            let Some(optional) = optional else {
                body.extend(symbols);
                continue;
            };
            let helper = self.new_helper();
            self.add(helper, symbols.collect(), index, Decision::Optional(optional));
            self.add_exit(helper, index, Decision::Optional(optional));
            helpers.push(helper);
            body.push(Symbol::Nonterminal(helper));
        }
        self.optionals.push(helpers);
        body
    }

    fn add_list(
        &mut self,
        index: ProductionId,
        production: &Production,
        body: Vec<Symbol>,
        separator: Option<Symbol>,
    ) {
        let owner = production.owner;
        let more = if separator.is_some() || production.one_or_more { self.new_helper() } else { owner };
        let round = [&body[..], &[Symbol::Nonterminal(more)]].concat();
        self.add(owner, round.clone(), index, Decision::Round);
        if !production.one_or_more {
            self.add_exit(owner, index, Decision::Round);
        }
        if more != owner {
            self.add(more, separator.into_iter().chain(round).collect(), index, Decision::Round);
            self.add_exit(more, index, Decision::Round);
        }
    }

    fn add_alternative(&mut self, index: ProductionId, production: &Production, mut body: Vec<Symbol>) {
        let tail = self.tails[production.owner];
        if let Some(tail) = tail
            && !production.takes_right()
        {
            body.push(Symbol::Nonterminal(tail));
        }
        match tail {
            Some(tail) if production.takes_left() => {
                self.add(tail, body.split_off(1), index, Decision::Operator)
            }
            _ => self.add(production.owner, body, index, Decision::Alternative),
        }
    }
}
