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

/// Limits on how much is specialised, since each copy takes time to compile.
const MAX_SHAPES: usize = 96;
const MAX_ALTERNATIVES: usize = 100;
const MAX_INLINE_CASES: usize = 2;

/// Something that is known about one part of a node. `path` leads from the node to the part, as
/// `rands.exp_list[0]` does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShapeFact {
    Is { path: String, alternative: ProductionId },
    HasLength { path: String, length: usize },
    Not(Box<ShapeFact>),
}

/// The shapes of one alternative, each a list of facts. Every node fits some shape, and uses the first
/// that it fits.
pub(crate) type Shapes = Vec<Vec<ShapeFact>>;

/// Makes a dispatch call its cases by shape, if its method is the evaluating method: the nonterminal's
/// first abstract method that returns `Result<Val>`.
pub(super) fn specialise(dispatch: &mut Dispatch, language: &Language, names: &Names, profile: Profile) {
    let evaluating = dispatch
        .base
        .methods()
        .find(|method| method.returns_result_val() && !method.has_body && fits_function_pointer(method));
    if !evaluating.is_some_and(|it| std::ptr::eq(it, dispatch.declared))
        || dispatch.cases.len() > MAX_ALTERNATIVES
    {
        return;
    }
    let mut inline = Vec::new();
    for case in &mut dispatch.cases {
        if case.route == Route::Inline && inline.len() < MAX_INLINE_CASES {
            inline.extend(case.production);
        } else {
            case.route = Route::ByShape;
        }
    }
    let finder = ShapeFinder { grammar: &language.grammar, names, inline };
    let methods = language.semantics.members().filter_map(Member::method);
    let operand_passers: HashSet<&str> =
        methods.filter(|it| it.passes_operands()).map(|it| &*it.name.text).collect();
    let has_operands =
        |method: &Method| method.body.calls.iter().any(|call| operand_passers.contains(&*call.name.text));
    for case in dispatch.cases.iter_mut().filter(|case| case.route == Route::ByShape) {
        let (Some(production), Some(method)) = (case.production, case.method) else { continue };
        if !fits_function_pointer(method) {
            continue;
        }
        if profile == Profile::Release {
            case.shapes = finder.by_all_parts(production);
        } else if has_operands(method) {
            case.shapes = finder.by_operand_count(production).unwrap_or_default();
        }
    }
}

/// Whether a plain function pointer can stand for the method.
pub(super) fn fits_function_pointer(method: &Method) -> bool {
    method.borrows_self() && method.is_plain() && !method.is_generic && !method.mentions_self_type
}

struct ShapeFinder<'a> {
    grammar: &'a Grammar,
    names: &'a Names,
    /// The alternatives that the dispatch runs itself, such as literals and variables.
    inline: Vec<ProductionId>,
}

/// The Cartesian product: each shape of `firsts` joined with each shape of `seconds`.
fn product(firsts: &Shapes, seconds: &Shapes) -> Shapes {
    firsts.iter().flat_map(|first| seconds.iter().map(move |second| [&first[..], second].concat())).collect()
}

impl ShapeFinder<'_> {
    /// The shapes of a node with a list of expressions: the list has one item, two, or any other
    /// number.
    fn by_operand_count(&self, production: ProductionId) -> Option<Shapes> {
        let owner = self.grammar.productions[production].owner;
        let path = self.parts(production).find_map(|(part, field)| {
            let list = &self.grammar.nonterminals[part];
            if !matches!(list.form, Form::Repeat { .. }) {
                return None;
            }
            // A list has a `Vec` for each captured symbol, called a column.
            let (_, column) = self.parts(list.productions[0]).find(|(item, _)| *item == owner)?;
            Some(format!("{field}.{column}"))
        })?;
        let lengths = [1, 2].map(|length| ShapeFact::HasLength { path: path.clone(), length });
        let other = lengths.iter().cloned().map(Box::new).map(ShapeFact::Not).collect();
        Some(lengths.into_iter().map(|length| vec![length]).chain([other]).collect())
    }

    /// Each combination of the shapes of the node's parts, in as much detail as `MAX_SHAPES` allows.
    fn by_all_parts(&self, production: ProductionId) -> Shapes {
        let owner = self.grammar.productions[production].owner;
        let mut shapes = vec![Vec::new()];
        for (part, field) in self.parts(production) {
            // The detailed shapes, and then coarser ones in case those would exceed `MAX_SHAPES`.
            let choices = [self.of_part(part, field, Some(owner)), self.of_part(part, field, None)];
            let fits = |more: &&Shapes| !more.is_empty() && shapes.len() * more.len() <= MAX_SHAPES;
            if let Some(more) = choices.iter().find(fits) {
                shapes = product(&shapes, more);
            }
        }
        // The last shape has no facts, so it takes any other node. It is not needed if it is the only
        // shape.
        shapes.retain(|facts| !facts.is_empty());
        if !shapes.is_empty() {
            shapes.push(Vec::new());
        }
        shapes
    }

    /// The nonterminal and the field name of each captured nonterminal that is not optional.
    fn parts(&self, production: ProductionId) -> impl Iterator<Item = (NonterminalId, &str)> {
        let items = self.grammar.productions[production].items.iter().zip(self.names.fields(production));
        items.filter(|(item, _)| item.optional.is_none()).filter_map(|(item, field)| match item.symbol {
            Symbol::Nonterminal(part) => Some((part, field.as_deref()?)),
            Symbol::Token(_) => None,
        })
    }

    /// The shapes of the part at `path`. A primitive has a shape for each alternative. If the part is
    /// the nonterminal `expression`, its shapes tell which of the inline alternatives it is, if any.
    fn of_part(&self, part: NonterminalId, path: &str, expression: Option<NonterminalId>) -> Shapes {
        let nonterminal = &self.grammar.nonterminals[part];
        let is = |&alternative: &ProductionId| vec![ShapeFact::Is { path: path.to_owned(), alternative }];
        match nonterminal.form {
            Form::Choice if expression == Some(part) => {
                let other = self.inline.iter().flat_map(is).map(Box::new).map(ShapeFact::Not);
                self.inline.iter().map(is).chain([other.collect()]).collect()
            }
            Form::Choice if are_primitives(self.grammar, &nonterminal.productions) => {
                nonterminal.productions.iter().map(is).collect()
            }
            Form::Repeat { .. } => self.of_list(nonterminal.productions[0], path, expression),
            _ => Shapes::new(),
        }
    }

    /// The shapes of a list, by its length and its first item. Facts about a later item would not help:
    /// the optimiser forgets them at the calls that come before it.
    fn of_list(&self, production: ProductionId, path: &str, expression: Option<NonterminalId>) -> Shapes {
        let has_length = |length: usize| -> Vec<ShapeFact> {
            let columns = self.names.fields(production).iter().flatten();
            columns.map(|column| ShapeFact::HasLength { path: format!("{path}.{column}"), length }).collect()
        };
        let firsts = match self.parts(production).find(|(part, _)| expression == Some(*part)) {
            Some((part, column)) => self.of_part(part, &format!("{path}.{column}[0]"), expression),
            None => vec![Vec::new()],
        };
        let mut shapes = product(&vec![has_length(1), has_length(2)], &firsts);
        if expression.is_some() {
            shapes.push(has_length(0));
        }
        shapes
    }
}
