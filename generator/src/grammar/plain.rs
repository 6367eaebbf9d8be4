//! The grammar as plain BNF, on which the sets and the checks work.
//!
//! Each other form becomes a *helper*: a nonterminal that may be empty.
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
//! A right operand takes all further operators here. That accepts the same programs as
//! precedence does, and shows only the conflicts that precedence does not settle.

use super::sets::{ByNonterminal, Productions};
use super::{Form, Nonterminal, NonterminalId, Production, ProductionId, Symbol};
use index_vec::{IndexVec, index_vec};

/// What the parser decides when it chooses among the rules of one left side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Decision {
    Alternative,
    /// Whether a list goes on.
    Round,
    /// Whether this optional part of the production is there.
    Optional(usize),
    /// Which operator follows an expression, if any.
    Operator,
}

pub(super) struct Plain {
    pub left: NonterminalId,
    pub right: Vec<Symbol>,
    pub production: ProductionId,
    pub decision: Decision,
    /// Whether this is the empty rule, which a parser takes on any token that chooses no other.
    pub is_exit: bool,
}

#[derive(Default)]
pub(super) struct Bnf {
    /// How many nonterminals there are, the helpers included.
    pub count: usize,
    pub rules: Vec<Plain>,
    /// The rule whose choice begins each production.
    pub main: IndexVec<ProductionId, usize>,
    /// The helper of each optional part.
    pub optionals: IndexVec<ProductionId, Vec<NonterminalId>>,
    /// The helper of each nonterminal that has operators.
    pub tails: ByNonterminal<Option<NonterminalId>>,
}

impl Bnf {
    pub fn new(nonterminals: &ByNonterminal<Nonterminal>, productions: &Productions) -> Bnf {
        let count = nonterminals.len();
        let mut bnf = Bnf { count, tails: index_vec![None; count], ..Bnf::default() };
        let mut exits = Vec::new();
        for (index, production) in productions.iter_enumerated().filter(|(_, it)| it.takes_left()) {
            if bnf.tails[production.owner].is_none() {
                let tail = bnf.helper();
                bnf.tails[production.owner] = Some(tail);
                exits.push((tail, index));
            }
        }
        for (index, production) in productions.iter_enumerated() {
            let body = bnf.body(index, production);
            bnf.main.push(bnf.rules.len());
            match nonterminals[production.owner].form {
                Form::Repeat { separator } => bnf.list(index, production, body, separator.map(Symbol::Token)),
                _ => bnf.alternative(index, production, body),
            }
        }
        exits.into_iter().for_each(|(tail, index)| bnf.exit(tail, index, Decision::Operator));
        bnf
    }

    fn helper(&mut self) -> NonterminalId {
        self.count += 1;
        NonterminalId::new(self.count - 1)
    }

    fn add(&mut self, left: NonterminalId, right: Vec<Symbol>, production: ProductionId, decision: Decision) {
        self.rules.push(Plain { left, right, production, decision, is_exit: false });
    }

    fn exit(&mut self, left: NonterminalId, production: ProductionId, decision: Decision) {
        self.rules.push(Plain { left, right: Vec::new(), production, decision, is_exit: true });
    }

    /// The right side, with a helper for each optional part.
    fn body(&mut self, index: ProductionId, production: &Production) -> Vec<Symbol> {
        let (mut body, mut helpers) = (Vec::new(), Vec::new());
        for (optional, items) in production.parts() {
            let symbols = production.items[items].iter().map(|item| item.symbol);
            let Some(optional) = optional else {
                body.extend(symbols);
                continue;
            };
            let helper = self.helper();
            self.add(helper, symbols.collect(), index, Decision::Optional(optional));
            self.exit(helper, index, Decision::Optional(optional));
            helpers.push(helper);
            body.push(Symbol::Nonterminal(helper));
        }
        self.optionals.push(helpers);
        body
    }

    fn list(
        &mut self,
        index: ProductionId,
        production: &Production,
        body: Vec<Symbol>,
        separator: Option<Symbol>,
    ) {
        let owner = production.owner;
        let more = if separator.is_some() || production.one_or_more { self.helper() } else { owner };
        let round = [&body[..], &[Symbol::Nonterminal(more)]].concat();
        self.add(owner, round.clone(), index, Decision::Round);
        if !production.one_or_more {
            self.exit(owner, index, Decision::Round);
        }
        if more != owner {
            self.add(more, separator.into_iter().chain(round).collect(), index, Decision::Round);
            self.exit(more, index, Decision::Round);
        }
    }

    fn alternative(&mut self, index: ProductionId, production: &Production, mut body: Vec<Symbol>) {
        let tail = self.tails[production.owner];
        body.extend(tail.filter(|_| !production.takes_right()).map(Symbol::Nonterminal));
        match tail.filter(|_| production.takes_left()) {
            Some(tail) => self.add(tail, body.split_off(1), index, Decision::Operator),
            None => self.add(production.owner, body, index, Decision::Alternative),
        }
    }
}
