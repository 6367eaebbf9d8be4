//! Warns of a prefix operator that stands in a rule of its own, where it cannot have a level.
//!
//! With `<exp>:Negation ::= <neg>` and `<neg> ::= MINUS <exp>`, the operand is a whole `<exp>`.
//! So `-1 + 2` means `-(1 + 2)`.

use super::{Form, Grammar, Item, NonterminalId, Production, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::Dialect;
use std::collections::HashSet;

pub(super) fn check(grammar: &Grammar, dialect: Dialect, diagnostics: &mut Diagnostics) {
    let expressions = grammar.nonterminals.indices().filter(|&id| grammar.operator_helper(id).is_some());
    for expression in expressions {
        // The nonterminals that can begin the expression.
        let mut seen = HashSet::from([expression]);
        let mut waiting = vec![expression];
        while let Some(nonterminal) = waiting.pop() {
            for &production in &grammar.nonterminals[nonterminal].productions {
                let production = &grammar.productions[production];
                if production.operator.is_none() && is_prefix_operator(grammar, production, expression) {
                    diagnostics.push(warning(grammar, production, expression, dialect));
                } else if let Some(Symbol::Nonterminal(first)) = production.items.first().map(|it| it.symbol)
                    && seen.insert(first)
                {
                    waiting.push(first);
                }
            }
        }
    }
}

/// Whether `production` is one token and then the expression. A longer rule, such as the rule for
/// `proc(x) <exp>`, is meant to reach as far as it can.
fn is_prefix_operator(grammar: &Grammar, production: &Production, expression: NonterminalId) -> bool {
    let [operator, operand] = &production.items[..] else { return false };
    let has_one_token =
        |production: &Production| matches!(production.items[..], [Item { symbol: Symbol::Token(_), .. }]);
    let is_one_token = match operator.symbol {
        Symbol::Token(_) => true,
        Symbol::Nonterminal(nonterminal) => {
            let alternatives = &grammar.nonterminals[nonterminal].productions;
            alternatives.iter().all(|&id| has_one_token(&grammar.productions[id]))
        }
    };
    let is_list = matches!(grammar.nonterminals[production.owner].form, Form::Repeat { .. });
    is_one_token
        && stands_for(grammar, operand.symbol, expression)
        && production.optionals.is_empty()
        && !is_list
}

/// Whether `symbol` is the expression, or a nonterminal whose only rule is just the expression.
fn stands_for(grammar: &Grammar, symbol: Symbol, expression: NonterminalId) -> bool {
    let Symbol::Nonterminal(nonterminal) = symbol else { return false };
    let wrapper = &grammar.nonterminals[nonterminal];
    let only_wraps = || {
        let items = &grammar.productions[wrapper.productions[0]].items;
        matches!(&items[..], [only] if only.symbol == Symbol::Nonterminal(expression) && only.optional.is_none())
    };
    nonterminal == expression || wrapper.form == Form::Single && only_wraps()
}

fn warning(
    grammar: &Grammar,
    production: &Production,
    expression: NonterminalId,
    dialect: Dialect,
) -> Diagnostic {
    let name = &grammar.nonterminals[expression].name;
    let class = &production.class;
    let left_side = match dialect {
        Dialect::Plcc => format!("<{name}>:{class}"),
        Dialect::PlccNg => format!("<{name}:{class}>"),
    };
    let mut rule = production.text.replacen(&production.label, &left_side, 1);
    if let Symbol::Nonterminal(operand) = production.items[1].symbol
        && let Some((before, after)) = rule.rsplit_once(&format!("<{}", grammar.nonterminals[operand].name))
    {
        rule = format!("{before}<{name}{after}");
    }
    Diagnostic::warning(format!("the prefix operator `{class}` takes all of the <{name}> that follows it"))
        .label(
            production.items[1].place,
            "this goes on past every operator; a minus written so reads `-1 + 2` as `-(1 + 2)`",
        )
        .note(format!("only an alternative of <{name}> that ends with <{name}> itself can have a level"))
        .help(format!("write it as `{rule}`, and remove any rule that only led here"))
        .help(format!(
            "then add `%right {class}` after the levels of the operators that it should not take, if any"
        ))
}
