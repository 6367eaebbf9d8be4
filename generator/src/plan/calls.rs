//! The call graph of the author's functions.
//!
//! Types are not known here, so `x.eval()` counts as a call of every method named `eval`. The graph
//! may thus have calls that never happen, which at worst costs a guard.

use super::FunctionId;
use crate::Language;
use crate::semantics::{Call, Class, ClassRole, Container, Member, Method, Receiver};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Walker};
use std::collections::{HashMap, HashSet};

pub(super) struct CallGraph<'a> {
    /// A node is a function, or `None` for a [`CalleeGroup`]. Edges lead from a caller to a group, and
    /// from a group to each of its functions.
    graph: DiGraph<Option<&'a Method>, ()>,
    nodes: HashMap<FunctionId, NodeIndex>,
}

/// The functions that one call could mean. With a node for each group, the graph stays small when
/// a thousand methods each call `eval`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum CalleeGroup {
    /// Every function of this name.
    Named(String),
    /// Every function of this name that takes `self`.
    Methods(String),
    /// Every free function of this name.
    Free(String),
    /// The functions of a type (first) that have a name (second).
    OfType(String, String),
}

struct CallGraphBuilder<'a> {
    language: &'a Language,
    calls: CallGraph<'a>,
    groups: HashMap<CalleeGroup, NodeIndex>,
    /// The names of the author's aliases, traits and imports. In `T::f()`, such a `T` could be any
    /// type.
    type_aliases: HashSet<&'a str>,
}

impl<'a> CallGraph<'a> {
    pub fn new(language: &'a Language) -> CallGraph<'a> {
        let items = language.semantics.members().filter_map(Member::item).filter(|item| !item.is_type);
        let type_aliases = items.flat_map(|item| item.bound_names()).collect();
        let calls = CallGraph { graph: DiGraph::new(), nodes: HashMap::new() };
        let mut builder = CallGraphBuilder { language, calls, groups: HashMap::new(), type_aliases };
        let members = || {
            language
                .semantics
                .classes
                .values()
                .flat_map(|class| class.members.iter().map(move |member| (class, member)))
        };
        for (class, member) in members() {
            builder.add_functions(class, member);
        }
        for (class, member) in members() {
            for function in member.functions() {
                builder.add_calls(class, function);
            }
        }
        builder.calls
    }

    pub fn functions(&self) -> impl Iterator<Item = &'a Method> {
        self.graph.node_weights().flatten().copied()
    }

    /// Whether a function calls nothing that the spec defines.
    pub fn calls_nothing(&self, function: &Method) -> bool {
        self.graph.neighbors(self.nodes[&function.name.place]).next().is_none()
    }

    /// Whether a function calls something of this name, directly or through other functions.
    pub fn leads_to(&self, function: &Method, name: &str) -> bool {
        let mut reached = Dfs::new(&self.graph, self.nodes[&function.name.place]).iter(&self.graph);
        let calls_name = |caller: &Method| caller.body.calls.iter().any(|call| call.name.text == name);
        reached.any(|node| self.graph[node].is_some_and(calls_name))
    }

    /// The functions that are still on a cycle of calls when the `removed` functions are taken out.
    pub fn on_cycles(&self, removed: &HashSet<FunctionId>) -> Vec<&'a Method> {
        let is_kept =
            |function: &Option<&Method>| function.is_none_or(|it| !removed.contains(&it.name.place));
        let remaining =
            self.graph.filter_map(|_, function| is_kept(function).then_some(*function), |_, ()| Some(()));
        let calls_itself = |node: NodeIndex| remaining.edges(node).any(|edge| edge.target() == node);
        let components = petgraph::algo::kosaraju_scc(&remaining).into_iter();
        let cycles = components.filter(|nodes| nodes.len() > 1 || calls_itself(nodes[0]));
        cycles.flatten().filter_map(|node| remaining[node]).collect()
    }
}

impl<'a> CallGraphBuilder<'a> {
    /// Adds a node for each function in a member, and an edge to it from each group that it belongs to.
    fn add_functions(&mut self, class: &Class, member: &'a Member) {
        for (depth, member) in member.with_inherited().enumerate() {
            for function in member.method().into_iter().chain(&member.inner) {
                let node = self.calls.graph.add_node(Some(function));
                self.calls.nodes.insert(function.name.place, node);
                let is_inherited = depth > 0 && function.container == Container::Block;
                let name = format!("{}{}", if is_inherited { "super_" } else { "" }, function.name.text);
                let owner = match &function.container {
                    Container::Block if class.role != ClassRole::Module => {
                        Some(CalleeGroup::OfType(class.name.text.clone(), name.clone()))
                    }
                    Container::Block | Container::Other => Some(CalleeGroup::Free(name.clone())),
                    Container::Impl(ty) => Some(CalleeGroup::OfType(ty.clone(), name.clone())),
                    // A trait's methods always have a guard, so it does no harm to miss a call of them.
                    Container::Trait(_) => None,
                };
                let methods = function.takes_self().then(|| CalleeGroup::Methods(name.clone()));
                for group in [CalleeGroup::Named(name)].into_iter().chain(owner).chain(methods) {
                    let group = *self.groups.entry(group).or_insert_with(|| self.calls.graph.add_node(None));
                    self.calls.graph.add_edge(group, node, ());
                }
            }
        }
    }

    fn add_calls(&mut self, class: &Class, caller: &Method) {
        let super_calls: Vec<_> = caller.super_calls().collect();
        let inherited = caller.inherited.as_ref().and_then(Member::method);
        for call in &caller.body.calls {
            let callee = match inherited.filter(|_| super_calls.contains(&call.name.place)) {
                Some(inherited) => self.calls.nodes.get(&inherited.name.place),
                None => self.groups.get(&self.group(class, caller, call)),
            };
            if let Some(&callee) = callee {
                self.calls.graph.add_edge(self.calls.nodes[&caller.name.place], callee, ());
            }
        }
    }

    /// The functions that `call` could mean.
    fn group(&self, class: &Class, caller: &Method, call: &Call) -> CalleeGroup {
        let name = call.name.text.clone();
        let is_parameter = |ty: &str| caller.signature.generics.type_params().any(|it| it.ident == ty);
        match &call.on {
            Receiver::Nothing => CalleeGroup::Free(name),
            Receiver::Value => CalleeGroup::Methods(name),
            Receiver::Own if caller.container == Container::Block && class.method(&name).is_some() => {
                self.of_type(&class.name.text, name)
            }
            Receiver::Path(ty)
                if ty.starts_with(char::is_uppercase)
                    && !self.type_aliases.contains(&**ty)
                    && !is_parameter(ty) =>
            {
                // A class with a reserved name is written with a `_` after it, such as `Option_`.
                let class =
                    ty.strip_suffix('_').filter(|_| !self.language.semantics.classes.contains_key(ty));
                self.of_type(class.unwrap_or(ty), name)
            }
            Receiver::Own | Receiver::Path(_) => CalleeGroup::Named(name),
        }
    }

    /// The group for `ty::name`. A method of a nonterminal or of `Val` may dispatch to any override.
    fn of_type(&self, ty: &str, name: String) -> CalleeGroup {
        let class = self.language.semantics.classes.get(ty);
        let is_base = class.is_some_and(|class| matches!(class.role, ClassRole::Choice(_)) || ty == "Val");
        match class.and_then(|class| class.method(&name)) {
            Some(method) if is_base && method.takes_self() => CalleeGroup::Methods(name),
            _ => CalleeGroup::OfType(ty.to_owned(), name),
        }
    }
}
