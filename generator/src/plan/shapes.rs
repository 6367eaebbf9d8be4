//! The usual shapes of a node. The evaluating method is compiled once for each.
//!
//! A shape is a list of facts about a node's parts. In the copy for "the primitive is `+` and there
//! are two operands", the compiler drops every test of those facts, and the loop over the operands.
//! The default build, which must be quick to compile, goes only by the number of operands.

use super::dispatch::are_primitives;
use super::{Dispatch, Profile, Route};
use crate::Language;
use crate::grammar::{Form, Grammar, NonterminalId, ProductionId, Symbol};
use crate::names::Names;
use crate::semantics::{Member, Method};
use std::collections::HashSet;

/// Each copy takes time to compile.
const MOST_SHAPES: usize = 96;
const MOST_ALTERNATIVES: usize = 100;
const MOST_INLINE_CASES: usize = 2;

/// `path` leads from the node to one of its parts, as `rands.exp_list[0]` does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    Is { path: String, alternative: ProductionId },
    HasLength { path: String, length: usize },
    Not(Box<Fact>),
}

/// Every node fits one of them, and the first that it fits counts.
pub(crate) type Shapes = Vec<Vec<Fact>>;

/// Has a dispatch call by shape, if its method is the nonterminal's first abstract one that gives a value.
pub(super) fn specialise(dispatch: &mut Dispatch, language: &Language, names: &Names, profile: Profile) {
    let evaluating = dispatch.base.methods().find(|it| it.evaluates() && !it.has_body && fits_a_pointer(it));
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
    let shaper = Shaper { grammar: &language.grammar, names, inline };
    let methods = language.semantics.members().filter_map(Member::method);
    let passing: HashSet<&str> = methods.filter(|it| it.passes_operands()).map(|it| &*it.name.text).collect();
    let has_operands =
        |method: &Method| method.body.calls.iter().any(|call| passing.contains(&*call.name.text));
    for case in dispatch.cases.iter_mut().filter(|case| case.route == Route::ByShape) {
        let (Some(production), Some(method)) = (case.production, case.method.filter(|it| fits_a_pointer(it)))
        else {
            continue;
        };
        if profile == Profile::Release {
            case.shapes = shaper.fine(production);
        } else if has_operands(method) {
            case.shapes = shaper.coarse(production).unwrap_or_default();
        }
    }
}

/// Whether a plain function pointer can stand for the method.
pub(super) fn fits_a_pointer(method: &Method) -> bool {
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
    /// By the length of a list of expressions. Each drops the code for the other lengths.
    fn coarse(&self, production: ProductionId) -> Option<Shapes> {
        let owner = self.grammar.productions[production].owner;
        let path = self.parts(production).find_map(|(part, field)| {
            let list =
                Some(&self.grammar.nonterminals[part]).filter(|it| matches!(it.form, Form::Repeat { .. }))?;
            let (_, column) = self.parts(list.productions[0]).find(|(item, _)| *item == owner)?;
            Some(format!("{field}.{column}"))
        })?;
        let lengths = [1, 2].map(|length| Fact::HasLength { path: path.clone(), length });
        let other = lengths.iter().cloned().map(Box::new).map(Fact::Not).collect();
        Some(lengths.into_iter().map(|length| vec![length]).chain([other]).collect())
    }

    /// Each combination of the shapes of the parts, in as much detail as there is room for.
    fn fine(&self, production: ProductionId) -> Shapes {
        let owner = self.grammar.productions[production].owner;
        let mut shapes = vec![Vec::new()];
        for (part, field) in self.parts(production) {
            let choices = [self.of_part(part, field, Some(owner)), self.of_part(part, field, None)];
            let fits = |more: &&Shapes| !more.is_empty() && shapes.len() * more.len() <= MOST_SHAPES;
            if let Some(more) = choices.iter().find(fits) {
                shapes = combine(&shapes, more);
            }
        }
        // The last has no facts, so it takes any other node. If it is the only one, none is needed.
        shapes.retain(|facts| !facts.is_empty());
        shapes.extend((!shapes.is_empty()).then(Vec::new));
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
                let other = self.inline.iter().flat_map(is).map(Box::new).map(Fact::Not);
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
