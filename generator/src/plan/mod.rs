//! Makes every decision about the generated code, so that `emit` only has to print. From
//!
//! ```text
//! Exp    %%% fn eval(&self, env: &Env) -> Result<Val>; %%%
//! LitExp %%% fn eval(&self, env: &Env) -> Result<Val> { Ok(self.value.clone()) } %%%
//! IfExp  %%% fn eval(&self, env: &Env) -> Result<Val> { self.branch(env)?.eval(env) } %%%
//! ```
//!
//! the plan says that `Exp::eval` is a *dispatch*: a `match` on the alternative. It runs `LitExp::eval`
//! inline and calls `IfExp::eval` out of line. `IfExp::eval` starts with a *guard*: a check of the
//! stack, Ctrl-C and the limits.

mod calls;
mod copies;
mod dispatch;
mod edits;
mod guards;
pub(crate) mod lookups;
mod probes;
pub(crate) mod references;
mod scope;
mod shapes;
pub(crate) mod tracing;

pub(crate) use copies::MethodCopy;
pub(crate) use dispatch::{Case, Dispatch, FastPath, Route};
pub(crate) use edits::guard;
pub use edits::without_insertions;
pub use probes::{CoverageProbe, probes};
pub(crate) use scope::{Printing, Scope};
pub(crate) use shapes::{ShapeFact, Shapes};

use crate::Language;
use crate::diagnostic::Diagnostics;
use crate::files::{Edit, Files, Place};
use crate::names::Names;
use crate::semantics::{Class, ClassRole, Method, Semantics};
use calls::CallGraph;
use std::collections::{HashMap, HashSet};

/// What the generated code is tuned for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// Compiled incrementally, with a copy of the evaluating method for one operand and for two.
    Default,
    /// Compiled whole, with a copy of the evaluating method for each usual shape of a node.
    Release,
    /// Records each step for `plcc-rs trace`.
    Traced,
    /// Like `Plain`, and reports to `plcc-rs compare` each method and branch that a run reaches.
    Probed,
    /// For the debug build of a program that embeds the interpreter.
    Unoptimised,
    /// For a person to read: like `Default`, with no copies and no fast path.
    Plain,
}

impl Profile {
    /// Whether the generated code gets `#[inline]` attributes. Without an optimiser, inlining only
    /// makes stack frames larger. A traced build need not run fast, so it is kept quick to compile.
    fn inlines(self) -> bool {
        !matches!(self, Profile::Traced | Profile::Unoptimised)
    }
}

/// Identifies one of the author's functions, by the place of its name in the spec.
type FunctionId = Place;

/// The decisions for one language and one profile.
pub(crate) struct Plan<'a> {
    pub language: &'a Language,
    pub profile: Profile,
    pub names: Names,
    pub scope: Scope<'a>,
    /// Keyed by the method as the nonterminal or `Val` declares it.
    dispatches: HashMap<FunctionId, Dispatch<'a>>,
    /// The functions that start with a guard.
    guarded: HashSet<FunctionId>,
    copies: HashMap<FunctionId, MethodCopy>,
    pub lookups: Vec<lookups::RoutedLookup<'a>>,
    pub references: Option<references::References<'a>>,
    /// Every change to the author's text, in order.
    edits: Vec<Edit>,
}

/// Reports what the plan could not honour: a misplaced `#[trace]`, an override of a lookup that calls
/// would miss, or references that are made in an unknown way.
pub(crate) fn check(semantics: &Semantics, files: &Files, diagnostics: &mut Diagnostics) {
    tracing::check(semantics, files, diagnostics);
    lookups::check(semantics, diagnostics);
    references::check(semantics, diagnostics);
}

impl<'a> Plan<'a> {
    pub fn new(language: &'a Language, profile: Profile) -> Plan<'a> {
        let names = Names::new(&language.grammar);
        // What every block can see, and how each type prints.
        let scope = Scope::new(language, &names);
        // Which function may call which.
        let graph = CallGraph::new(language);
        // Which methods are overridden, and which overrides are too costly to run inline.
        let mut dispatches = dispatch::find(language, &scope, &graph);
        // Which functions get a guard, so that every cycle of calls passes one.
        let guarded = guards::choose(&graph, dispatches.values());
        // How each override is reached.
        for dispatch in dispatches.values_mut() {
            dispatch.choose_routes(language, &names, &graph, &guarded, profile);
        }
        // How a variable gets its reference, if it denotes one.
        let references = references::find(&language.semantics);
        let mut plan = Plan {
            language,
            profile,
            names,
            scope,
            dispatches,
            guarded,
            references,
            copies: HashMap::new(),
            lookups: Vec::new(),
            edits: Vec::new(),
        };
        // The name of each method's copy, what wraps it, and whether it is inlined.
        plan.copies = copies::decide(&plan);
        // Which lookups of a variable go through a generated method.
        plan.lookups = lookups::routes(&plan);
        // All of that, as edits to the author's text.
        plan.edits = edits::gather(&plan);
        plan
    }

    /// If an alternative or a kind overrides this method, how a call finds the right one.
    pub fn dispatch(&self, method: &Method) -> Option<&Dispatch<'a>> {
        self.dispatches.get(&method.name.place)
    }

    /// The dispatch that calls this method of an alternative or of a kind.
    fn dispatch_to(&self, class: &Class, method: &Method) -> Option<&Dispatch<'a>> {
        let base = self.language.semantics.base_of(class, &self.language.grammar)?;
        self.dispatch(base.method(&method.name.text)?)
    }

    /// Whether a method is an alternative's version of one that its nonterminal declares.
    pub fn overrides_in_alternative(&self, class: &Class, method: &Method) -> bool {
        matches!(class.role, ClassRole::Node(_)) && self.dispatch_to(class, method).is_some()
    }

    /// The name of the case's method in the generated code, if that method is compiled once for each
    /// shape.
    pub fn shaped_body(&self, case: &Case) -> Option<&str> {
        let wrapper = self.method_copy(case.method?)?.wrapper.as_ref()?;
        wrapper.is_shaped.then_some(&wrapper.inner)
    }

    /// How a method of a block is copied into the generated code, if it has a body.
    pub fn method_copy(&self, method: &Method) -> Option<&MethodCopy> {
        self.copies.get(&method.name.place)
    }

    /// The changes to one piece of the author's text.
    pub fn edits_in(&self, text: Place) -> &[Edit] {
        let from = |offset: Place| self.edits.partition_point(|(place, _)| place.at_start() < offset);
        &self.edits[from(text.at_start())..from(text.at_end())]
    }
}
