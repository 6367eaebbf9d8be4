//! The usual shapes of a node. A release build compiles the evaluating method once for each.
//!
//! A shape is a list of facts about a node's parts. In the copy for "the primitive is `+` and there
//! are two operands", the compiler drops every test of those facts, and the loop over the operands.

use super::dispatch::are_primitives;
use super::{Dispatch, Route};
use crate::grammar::{Form, Grammar, NonterminalId, ProductionId, Symbol};
use crate::names::Names;
use crate::semantics::Method;

/// Each copy takes time to compile.
const MOST_SHAPES: usize = 96;
const MOST_ALTERNATIVES: usize = 100;
const MOST_INLINE_CASES: usize = 2;

/// `path` leads from the node to one of its parts, as `rands.exp_list[0]` does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    Is { path: String, alternative: ProductionId },
    IsNot { path: String, alternative: ProductionId },
    HasLength { path: String, length: usize },
}

/// No node has two of them.
pub(crate) type Shapes = Vec<Vec<Fact>>;

/// Has a dispatch call by shape, if its method is the nonterminal's first abstract one that gives a value.
pub(super) fn specialise(dispatch: &mut Dispatch, grammar: &Grammar, names: &Names) {
    let evaluating = dispatch.base.methods().find(|it| it.evaluates() && !it.has_body && fits_a_table(it));
    if !evaluating.is_some_and(|it| std::ptr::eq(it, dispatch.declared))
        || dispatch.cases.len() > MOST_ALTERNATIVES
    {
        return;
    }
    let mut inline = Vec::new();
    for case in &mut dispatch.cases {
        match case.route == Route::Inline && inline.len() < MOST_INLINE_CASES {
            true => inline.extend(case.production),
            false => case.route = Route::ByShape,
        }
    }
    let shaper = Shaper { grammar, names, inline };
    let shapes = dispatch.cases.iter().map(|case| match case.production {
        Some(production) if case.route == Route::ByShape && case.method.is_some_and(fits_a_table) => {
            shaper.shapes(production)
        }
        _ => Shapes::new(),
    });
    dispatch.shapes = Some(shapes.collect());
}

/// Whether a plain function pointer can stand for the method.
fn fits_a_table(method: &Method) -> bool {
    method.borrows_self() && method.is_plain() && !method.is_generic && !method.mentions_self_type
}

struct Shaper<'a> {
    grammar: &'a Grammar,
    names: &'a Names,
    /// The alternatives that the dispatch runs itself, such as literals and variables.
    inline: Vec<ProductionId>,
}

/// Each of `firsts` with each of `seconds`.
fn combine(firsts: &Shapes, seconds: &Shapes) -> Shapes {
    firsts.iter().flat_map(|first| seconds.iter().map(move |second| [&first[..], second].concat())).collect()
}

impl Shaper<'_> {
    /// Each combination of the shapes of the parts, in as much detail as there is room for.
    fn shapes(&self, production: ProductionId) -> Shapes {
        let owner = self.grammar.productions[production].owner;
        let mut shapes = vec![Vec::new()];
        for (part, field) in self.parts(production) {
            let choices = [self.of_part(part, field, Some(owner)), self.of_part(part, field, None)];
            let fits = |more: &&Shapes| !more.is_empty() && shapes.len() * more.len() <= MOST_SHAPES;
            if let Some(more) = choices.iter().find(fits) {
                shapes = combine(&shapes, more);
            }
        }
        shapes
    }

    /// The nonterminal and the field of each part that is always there.
    fn parts(&self, production: ProductionId) -> impl Iterator<Item = (NonterminalId, &str)> {
        let items = self.grammar.productions[production].items.iter().zip(self.names.fields(production));
        items.filter(|(item, _)| item.optional.is_none()).filter_map(|(item, field)| match item.symbol {
            Symbol::Nonterminal(part) => Some((part, field.as_deref()?)),
            Symbol::Token(_) => None,
        })
    }

    /// If the part is an `expression`, its shapes tell which of the inline alternatives it is, if any.
    fn of_part(&self, part: NonterminalId, path: &str, expression: Option<NonterminalId>) -> Shapes {
        let nonterminal = &self.grammar.nonterminals[part];
        let is = |&alternative: &ProductionId| vec![Fact::Is { path: path.to_owned(), alternative }];
        match nonterminal.form {
            Form::Choice if expression == Some(part) => {
                let other =
                    self.inline.iter().map(|&alternative| Fact::IsNot { path: path.to_owned(), alternative });
                self.inline.iter().map(is).chain([other.collect()]).collect()
            }
            Form::Choice if are_primitives(self.grammar, &nonterminal.productions) => {
                nonterminal.productions.iter().map(is).collect()
            }
            Form::Repeat { .. } => self.of_list(nonterminal.productions[0], path, expression),
            _ => Shapes::new(),
        }
    }

    /// By length and by the first item. What is known of a later item would be forgotten in time.
    fn of_list(&self, production: ProductionId, path: &str, expression: Option<NonterminalId>) -> Shapes {
        let has_length = |length: usize| -> Vec<Fact> {
            let columns = self.names.fields(production).iter().flatten();
            columns.map(|column| Fact::HasLength { path: format!("{path}.{column}"), length }).collect()
        };
        let firsts = match self.parts(production).find(|(part, _)| expression == Some(*part)) {
            Some((part, column)) => self.of_part(part, &format!("{path}.{column}[0]"), expression),
            None => vec![Vec::new()],
        };
        let mut shapes = combine(&vec![has_length(1), has_length(2)], &firsts);
        shapes.extend(expression.map(|_| has_length(0)));
        shapes
    }
}
