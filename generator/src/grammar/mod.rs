//! A grammar whose names are resolved, and the checks that make it LL(1).

mod conflicts;
mod example;
mod recursion;
mod report;
mod resolve;
mod sets;

pub(crate) use resolve::resolve;

use crate::diagnostic::Diagnostics;
use crate::files::Place;
use crate::scanner::Scanner;
use index_vec::IndexVec;
use plcc_runtime::internal::{END, ERROR, LINE, RuleInfo, TokenId};
use sets::Sets;

index_vec::define_index_type! {
    /// A position in [`Grammar::productions`].
    pub struct ProductionId = u32;
}

index_vec::define_index_type! {
    /// A position in [`Grammar::nonterminals`].
    pub struct NonterminalId = u32;
    DISPLAY_FORMAT = "{}";
}

/// The start symbol.
pub const START: NonterminalId = NonterminalId::from_raw_unchecked(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// `ERROR` stands for a name that could not be resolved.
    Token(TokenId),
    Nonterminal(NonterminalId),
}

/// A symbol on the right side of a rule.
#[derive(Clone, Debug)]
pub struct Item {
    pub symbol: Symbol,
    /// PLCC's name for the field that holds it, if it is captured.
    pub field: Option<String>,
    pub place: Place,
}

/// One line of the grammar section.
#[derive(Clone, Debug)]
pub struct Production {
    pub owner: NonterminalId,
    pub class: String,
    /// The left side as written.
    pub label: String,
    pub items: Vec<Item>,
    pub place: Place,
    /// The whole rule, with single spaces.
    pub text: String,
    pub layer: usize,
}

/// How a nonterminal's rules are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// One rule, with no class name of its own.
    Single,
    /// Named alternatives.
    Choice,
    /// A `**=` rule.
    Repeat { separator: Option<TokenId> },
}

#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: String,
    pub class: String,
    pub form: Form,
    pub productions: Vec<ProductionId>,
    pub place: Place,
}

pub struct Grammar {
    pub token_names: Vec<String>,
    pub nonterminals: IndexVec<NonterminalId, Nonterminal>,
    pub productions: IndexVec<ProductionId, Production>,
    sets: Sets,
}

pub(crate) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    dialect: crate::spec::Dialect,
    diagnostics: &mut Diagnostics,
) {
    if grammar.nonterminals.is_empty() {
        return;
    }
    // A rule that recurses wrongly conflicts with its neighbours too, which would only distract.
    let mut reported = recursion::check_left_recursion(grammar, diagnostics);
    recursion::check_termination(grammar, &mut reported, diagnostics);
    conflicts::check(grammar, scanner, dialect, &reported, diagnostics);
    if !diagnostics.has_errors() {
        recursion::check_reachability(grammar, diagnostics);
    }
}

impl Grammar {
    pub fn token_name(&self, token: TokenId) -> &str {
        match token {
            END => "$EOF",
            LINE => "$LINE",
            ERROR => "?",
            _ => &self.token_names[usize::from(token)],
        }
    }

    /// The class of each production, and then of each nonterminal.
    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        let bases = self.nonterminals.iter().map(|it| it.class.as_str());
        self.productions.iter().map(|it| it.class.as_str()).chain(bases)
    }

    /// The tokens that choose a production, or that start another round of a `**=` rule.
    pub fn predict(&self, production: ProductionId) -> &[TokenId] {
        &self.sets.predict[production]
    }

    /// Whether a production can match no tokens at all.
    pub fn may_be_empty(&self, production: ProductionId) -> bool {
        self.productions[production].items.iter().all(|item| self.sets.is_nullable(item.symbol))
    }

    /// Whether a symbol can match any token. Before one that cannot, the parser must not look ahead.
    pub fn takes_tokens(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Token(_) => true,
            Symbol::Nonterminal(index) => !self.sets.first[index].is_clear(),
        }
    }

    pub fn rule_infos(&self) -> Vec<RuleInfo> {
        let info = |(index, nonterminal): (NonterminalId, &Nonterminal)| RuleInfo {
            name: nonterminal.class.clone().into(),
            first: self.sets.tokens(&self.sets.first[index]).collect(),
            follow: self
                .sets
                .tokens(&self.sets.follow[index])
                .filter(|_| self.sets.nullable[index])
                .collect(),
        };
        self.nonterminals.iter_enumerated().map(info).collect()
    }
}
