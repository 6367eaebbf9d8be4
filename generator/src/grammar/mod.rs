//! A grammar whose names are resolved, and the checks that it is LL(1).
//!
//! `resolve` builds the [`Grammar`] from a spec's rules. `bnf` rewrites it without lists, optional parts
//! and operators, and `sets` computes FIRST and FOLLOW on that form, for the checks to use.

mod bnf;
mod conflict_help;
mod conflicts;
mod example;
mod factoring;
mod greedy;
mod lookahead;
mod missing_token;
mod open_ends;
mod operators;
mod prefix_rules;
mod recursion;
mod report;
mod resolve;
mod safe_tokens;
mod sets;
pub mod shortest;
mod table;

pub use crate::spec::Optional;
pub(crate) use lookahead::warn_of_doubtful_choices;
pub use lookahead::{StepTable, Way};
pub use operators::{BindingPower, Operator};
pub(crate) use resolve::resolve;

use crate::diagnostic::Diagnostics;
use crate::files::Place;
use crate::scanner::Scanner;
use index_vec::IndexVec;
use plcc_runtime::internal::{END, ERROR, LINE, Syntax, TokenId};
use sets::Sets;
use std::ops::Range;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// `ERROR` stands for a name that could not be resolved.
    Token(TokenId),
    Nonterminal(NonterminalId),
}

/// A symbol on the right side of a rule.
#[derive(Clone, Debug)]
pub struct Item {
    pub symbol: Symbol,
    /// PLCC's name for the field that holds it, if it is captured: that is, written in angle brackets.
    pub field: Option<String>,
    /// Which of the production's optional parts holds it, if any does.
    pub optional: Option<usize>,
    pub place: Place,
}

/// One line of the grammar section.
#[derive(Clone, Debug)]
pub struct Production {
    /// The nonterminal on its left side.
    pub owner: NonterminalId,
    pub class: String,
    /// The left side as written.
    pub label: String,
    pub items: Vec<Item>,
    pub optionals: Vec<Optional>,
    /// Whether it is a list that cannot be empty.
    pub one_or_more: bool,
    pub operator: Option<Operator>,
    pub place: Place,
    /// The whole rule, with single spaces.
    pub text: String,
    /// The index of the layer that defines it.
    pub layer: usize,
}

impl Production {
    /// Divides the right side into ranges of items. An optional part is one range, and comes with its
    /// index. Any other item is a range of its own. So `A [B C]` gives `(None, 0..1)` and `(Some(0),
    /// 1..3)`.
    pub fn parts(&self) -> impl Iterator<Item = (Option<usize>, Range<usize>)> {
        self.items.iter().enumerate().filter_map(|(index, item)| match item.optional {
            None => Some((None, index..index + 1)),
            Some(part) => {
                let items = self.optionals[part].items.clone();
                (items.start == index).then_some((Some(part), items))
            }
        })
    }

    /// Whether it is an infix or postfix operator, whose first item is read before it is chosen.
    pub fn takes_left(&self) -> bool {
        self.operator.as_ref().is_some_and(|operator| operator.takes_left)
    }

    /// Whether it is an infix or prefix operator. Its last item is then its right operand, which ends at the
    /// first operator that binds more loosely.
    pub fn takes_right(&self) -> bool {
        self.operator.as_ref().is_some_and(|operator| operator.takes_right)
    }
}

/// How a nonterminal's rules are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// One rule, with no class name of its own.
    Single,
    /// Named alternatives.
    Choice,
    /// A `**=` or `++=` rule.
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
    /// Whether a source file holds exactly one program (`%whole-file`), and not a sequence of programs.
    pub whole_file: bool,
    sets: Sets,
    /// It is there if the spec has `%lookahead`.
    lookahead: Option<lookahead::Lookahead>,
}

/// Reports left recursion, rules that never finish, LL(1) conflicts and unreachable rules.
pub(crate) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    spec: &crate::spec::Spec,
    diagnostics: &mut Diagnostics,
) {
    if grammar.nonterminals.is_empty() {
        return;
    }
    // A nonterminal with faulty recursion has conflicts too. Those would only distract, so they are left
    // out.
    let mut reported = recursion::check_left_recursion(grammar, diagnostics);
    recursion::check_termination(grammar, &mut reported, diagnostics);
    if !spec.lookahead {
        conflicts::check(grammar, scanner, spec, &reported, diagnostics);
    }
    if !diagnostics.has_errors() {
        recursion::check_reachability(grammar, diagnostics);
        prefix_rules::check(grammar, spec.dialect, diagnostics);
    }
}

impl Grammar {
    /// The runtime's tables for scanning with `scanner` and parsing with this grammar.
    pub fn syntax(&self, scanner: &Scanner) -> Syntax {
        let syntax =
            scanner.syntax(self.rule_infos()).with_parse_table(self.parse_table().into(), self.whole_file);
        match self.lookahead_table() {
            Some(table) => syntax.with_lookahead(table),
            None => syntax,
        }
    }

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

    /// The lookahead tokens that choose a production, or that start another *round* of a list: one more
    /// repetition of its symbols. For an infix or postfix operator, they are the tokens that come after its
    /// left operand.
    pub fn predict(&self, production: ProductionId) -> &[TokenId] {
        &self.sets.predict[production]
    }

    /// Whether a production can match no tokens at all.
    pub fn may_be_empty(&self, production: ProductionId) -> bool {
        self.productions[production].items.iter().all(|item| self.may_skip(item))
    }

    fn may_skip(&self, item: &Item) -> bool {
        item.optional.is_some() || self.sets.is_nullable(item.symbol)
    }

    /// How many nonterminals there are, including helpers. A *helper* is a nonterminal that is made up
    /// for an optional part, for the rest of a list, or for the operators after an operand.
    pub fn nonterminal_count_with_helpers(&self) -> usize {
        self.sets.bnf.count
    }

    /// The tokens that a nonterminal or a helper can begin with, in order.
    pub fn first(&self, rule: NonterminalId) -> Vec<TokenId> {
        self.sets.tokens(&self.sets.first[rule]).collect()
    }

    /// The helper that stands for an optional part, in [`Grammar::first`] and in the runtime's tables.
    pub fn optional_helper(&self, production: ProductionId, part: usize) -> NonterminalId {
        self.sets.bnf.optionals[production][part]
    }

    /// The helper that stands for a nonterminal's infix and postfix operators, if it has any.
    pub fn operator_helper(&self, nonterminal: NonterminalId) -> Option<NonterminalId> {
        self.sets.bnf.tails[nonterminal]
    }

    /// The helper, or the list itself, that decides whether a list has another round after one.
    pub fn next_round_helper(&self, production: ProductionId) -> NonterminalId {
        match self.sets.bnf.rules[self.sets.bnf.main[production]].right.last() {
            Some(&Symbol::Nonterminal(helper)) => helper,
            _ => self.productions[production].owner,
        }
    }

    /// Whether a symbol can match at least one token. The parser must not look ahead for a symbol that
    /// cannot.
    pub fn takes_tokens(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Token(_) => true,
            Symbol::Nonterminal(index) => !self.sets.first[index].is_clear(),
        }
    }
}
