//! Plans dispatch: how a call on a nonterminal reaches the method of its alternative, and how a call on
//! a `Val` reaches the method of its kind.

use super::calls::CallGraph;
use super::copies::SHORT_BODY;
use super::{FunctionId, Printing, Profile, Scope, Shapes, shapes};
use crate::Language;
use crate::files::Place;
use crate::grammar::{Grammar, ProductionId, Symbol};
use crate::names::Names;
use crate::semantics::{Class, ClassRole, Method};
use std::collections::{HashMap, HashSet};

/// A method of a nonterminal or of `Val`, with its overrides.
pub(crate) struct Dispatch<'a> {
    /// The nonterminal or `Val`.
    pub base: &'a Class,
    /// The method as `base` declares it.
    pub declared: &'a Method,
    /// The alternatives or kinds that override it.
    pub cases: Vec<Case<'a>>,
    /// The base's own body, if it has one.
    pub default: Option<Case<'a>>,
    /// Whether the dispatching method is always inlined in its callers.
    pub is_inlined: bool,
    /// Present if the cases are primitives: alternatives made only of tokens, such as `+` or `add1`. They
    /// then run inline only on small integers.
    pub fast_path: Option<FastPath>,
}

/// How a call on a primitive is split. On one or two small integers, the [inline
/// cases](Dispatch::inline_cases) run inside the dispatch. Every other call goes to a fallback
/// method, which calls the primitive's outlined function.
#[derive(Clone, Copy)]
pub(crate) struct FastPath {
    /// The index of the `&[Val]` parameter that holds the operands.
    pub operands_parameter: usize,
    /// Whether the fallback method is always inlined. Otherwise it never is.
    pub inlines_fallback: bool,
}

/// One implementation that a dispatch can choose.
pub(crate) struct Case<'a> {
    pub class: &'a str,
    /// Absent where `display!` stands in for `to_string`.
    pub method: Option<&'a Method>,
    pub(super) production: Option<ProductionId>,
    /// Whether it is cheaper to run than to call, as literals, variables and primitives are.
    pub(super) is_cheap: bool,
    pub route: Route,
    /// Empty if one copy serves every node.
    pub shapes: Shapes,
}

/// How a dispatch calls one of its cases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    /// It runs inside the dispatch, which is inlined in its caller.
    Inline,
    /// It has a function of its own, which keeps the caller's stack frame small.
    Outlined,
    /// It is called through a pointer in the node, to the copy that is compiled for the node's shape.
    ByShape,
}

/// Finds each method that is overridden. The routes are chosen later, when the guards are known.
pub(super) fn find<'a>(
    language: &'a Language,
    scope: &Scope,
    graph: &CallGraph,
) -> HashMap<FunctionId, Dispatch<'a>> {
    let mut dispatches = HashMap::new();
    for base in language.semantics.classes.values() {
        for declared in base.methods().filter(|method| method.takes_self()) {
            let cases = match base.role {
                ClassRole::Choice(nonterminal) => alternatives(
                    language,
                    scope,
                    &language.grammar.nonterminals[nonterminal].productions,
                    declared,
                ),
                ClassRole::Extension if base.name.text == "Val" => kinds(language, graph, declared),
                _ => continue,
            };
            let is_cheap = base.role == ClassRole::Extension || declared.body.size <= SHORT_BODY;
            let default =
                declared.has_body.then(|| Case::new(&base.name.text, Some(declared), None, is_cheap));
            if !cases.is_empty() {
                let dispatch =
                    Dispatch { base, declared, cases, default, is_inlined: false, fast_path: None };
                dispatches.insert(declared.name.place, dispatch);
            }
        }
    }
    dispatches
}

/// A case for each of the `productions` that overrides `declared`.
fn alternatives<'a>(
    language: &'a Language,
    scope: &Scope,
    productions: &[ProductionId],
    declared: &Method,
) -> Vec<Case<'a>> {
    let grammar = &language.grammar;
    let name = &declared.name.text;
    let class = |production: ProductionId| &grammar.productions[production].class;
    let own_method = |production: ProductionId| language.semantics.method(class(production), name);
    let overrides = |&production: &ProductionId| {
        own_method(production).is_some()
            || (name == "to_string" && scope.printing(class(production)) != Printing::Default)
    };
    let overriding: Vec<ProductionId> = productions.iter().copied().filter(overrides).collect();
    let are_primitives = are_primitives(grammar, &overriding);
    let case = |&production: &ProductionId| {
        let is_cheap = are_primitives || is_one_token(grammar, production);
        Case::new(class(production), own_method(production), Some(production), is_cheap)
    };
    overriding.iter().map(case).collect()
}

/// A case for each kind of value that overrides `declared`.
fn kinds<'a>(language: &'a Language, graph: &CallGraph, declared: &Method) -> Vec<Case<'a>> {
    let case = |kind: &'a Class| {
        let method = kind.method(&declared.name.text)?;
        Some(Case::new(&kind.name.text, Some(method), None, graph.calls_nothing(method)))
    };
    language.semantics.kinds().filter_map(case).collect()
}

/// Whether the productions hold only tokens, as the primitives `+` and `add1` do.
pub(super) fn are_primitives(grammar: &Grammar, productions: &[ProductionId]) -> bool {
    let mut items = productions.iter().flat_map(|&it| &grammar.productions[it].items);
    items.all(|item| matches!(item.symbol, Symbol::Token(_)))
}

/// The index of the first `&[Val]` parameter that is written with a plain `&`: no `mut` and no lifetime.
/// Such a parameter may as well refer to a copy of the argument.
fn operands_parameter(method: &Method) -> Option<usize> {
    method.parameters.iter().zip(method.written_parameters()).position(|(ty, written)| {
        let syn::Type::Reference(reference) = &*written.ty else { return false };
        ty.is_val_slice() && reference.mutability.is_none() && reference.lifetime.is_none()
    })
}

/// Whether a production is a single captured token, as a literal or a variable is.
fn is_one_token(grammar: &Grammar, production: ProductionId) -> bool {
    matches!(&grammar.productions[production].items[..], [only] if only.field.is_some())
        && are_primitives(grammar, &[production])
}

impl<'a> Case<'a> {
    fn new(
        class: &'a str,
        method: Option<&'a Method>,
        production: Option<ProductionId>,
        is_cheap: bool,
    ) -> Case<'a> {
        Case { class, method, production, is_cheap, route: Route::Outlined, shapes: Shapes::new() }
    }
}

impl<'a> Dispatch<'a> {
    pub fn all_cases(&self) -> impl Iterator<Item = &Case<'a>> {
        self.cases.iter().chain(&self.default)
    }

    /// The overrides that run inside the dispatch.
    pub fn inline_cases(&self) -> impl Iterator<Item = &Case<'a>> {
        self.cases.iter().filter(|case| case.route == Route::Inline)
    }

    /// The cases that need an outlined function. With a fast path, all do: the fallback calls them.
    pub fn outlined_cases(&self) -> impl Iterator<Item = &Case<'a>> {
        self.all_cases().filter(|case| case.route == Route::Outlined || self.fast_path.is_some())
    }

    pub fn is_default(&self, case: &Case) -> bool {
        self.default.as_ref().is_some_and(|default| std::ptr::eq(default, case))
    }

    pub fn is_by_shape(&self) -> bool {
        self.cases.iter().any(|case| case.route == Route::ByShape)
    }

    /// Decides how each case is called. A cheap case runs inline, unless it starts with a guard.
    pub(super) fn choose_routes(
        &mut self,
        language: &Language,
        names: &Names,
        graph: &CallGraph,
        guarded: &HashSet<FunctionId>,
        profile: Profile,
    ) {
        self.is_inlined = profile.inlines();
        let can_be_inline = |case: &Case| {
            case.is_cheap && case.method.is_none_or(|method| !guarded.contains(&method.name.place))
        };
        // A signature that mentions `Self` would mean another type in a case's own `impl`.
        let must_be_inline = self.declared.mentions_self_type;
        for case in self.cases.iter_mut().filter(|case| must_be_inline || can_be_inline(case)) {
            case.route = Route::Inline;
        }
        let ClassRole::Choice(nonterminal) = self.base.role else {
            // The base is `Val`.
            if let Some(default) = &mut self.default {
                default.route = Route::Inline;
            }
            return;
        };
        if let Some(default) = &mut self.default
            && can_be_inline(default)
        {
            default.route = Route::Inline;
        }
        if !matches!(profile, Profile::Default | Profile::Release) {
            return;
        }
        if !are_primitives(&language.grammar, &language.grammar.nonterminals[nonterminal].productions) {
            shapes::specialise(self, language, names, profile);
        } else if self.declared.returns_result_val() && shapes::fits_function_pointer(self.declared) {
            self.choose_fast_path(graph, profile);
        }
    }

    /// Gives a dispatch on primitives a fast path, if its method takes a slice of operands.
    fn choose_fast_path(&mut self, graph: &CallGraph, profile: Profile) {
        let Some(operands_parameter) = operands_parameter(self.declared) else { return };
        // A release build's shapes tell which primitive it is, so there the fallback's `match` costs nothing.
        let inlines_fallback = profile == Profile::Release;
        self.fast_path = Some(FastPath { operands_parameter, inlines_fallback });
        for case in &mut self.cases {
            // A primitive that never calls `Val::int` does no arithmetic. Inlining it gains nothing, and
            // slows every rebuild.
            if !case.method.is_some_and(|method| graph.leads_to(method, "int")) {
                case.route = Route::Outlined;
            }
        }
    }

    /// Where to report a compiler error in the dispatch. The likely cause is an override whose types
    /// differ from the declaration's.
    pub fn blame(&self) -> Place {
        let mismatched =
            self.cases.iter().filter_map(|case| case.method).find(|it| !it.is_spelt_like(self.declared));
        mismatched.unwrap_or(self.declared).signature_place
    }
}

#[cfg(test)]
mod tests {
    use super::Route::{self, ByShape, Inline, Outlined};
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    fn routes(name_body: &str, profile: Profile) -> Vec<Route> {
        let analysed = analyse(&format!(
            "Exp %%% fn eval(&self) -> Result<Val>; %%%
            Lit %%% fn eval(&self) -> Result<Val> {{ Val::parse_int(&self.num) }} %%%
            Name %%% fn eval(&self) -> Result<Val> {{ {name_body} }} %%%
            Add %%% fn eval(&self) -> Result<Val> {{ self.left.eval() }} %%%"
        ));
        let plan = Plan::new(&analysed.language, profile);
        let eval = analysed.language.semantics.method("Exp", "eval");
        plan.dispatch(eval.unwrap()).unwrap().cases.iter().map(|case| case.route).collect()
    }

    #[test]
    fn literals_and_variables_run_inline() {
        assert_eq!(routes("todo!()", Profile::Probed), [Inline, Inline, Outlined]);
        assert_eq!(routes("todo!()", Profile::Default), [Inline, Inline, ByShape]);
    }

    #[test]
    fn a_recursive_variable_does_not_run_inline() {
        assert_eq!(routes("meaning().eval()", Profile::Probed), [Inline, Outlined, Outlined]);
        assert_eq!(routes("meaning().eval()", Profile::Release), [Inline, ByShape, ByShape]);
    }
}
