//! The calls that look a variable up.
//!
//! An `Env` block can override `apply_env` and `try_apply_env`, as SET's does. Rust would still pick
//! the representation's own method, so `env.apply_env(id)` is copied as `env.apply_env_routed_(id)`,
//! and that generated method calls the override. A traced build records the lookup there too.

use super::{Plan, Profile};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Edit;
use crate::semantics::{Call, Class, Container, Member, Method, Receiver, Role, Semantics};
use std::collections::HashSet;

const LOOKUPS: [&str; 2] = ["apply_env", "try_apply_env"];
/// Put after the name in each call.
pub(crate) const ROUTED: &str = "_routed_";
/// Put after the name of an override that would stand in one `impl` with what it overrides.
pub(crate) const OVERRIDE: &str = "_override_";

/// A lookup whose calls go through a generated method.
pub(crate) struct Route<'a> {
    pub name: &'static str,
    /// The spec's method that it leads to. Without one, it leads to the runtime's.
    pub method: Option<&'a Method>,
    pub target: Target,
    /// Whether a trace is told of it. Its first parameter must then be an `impl Name`.
    pub is_recorded: bool,
}

/// Where that method is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// In the representation.
    Inherent,
    /// In the trait that holds the methods of the `Env` block.
    Extension,
    /// In the representation, under a name that ends with [`OVERRIDE`].
    Renamed,
}

fn is_in_impl_env(function: &Method) -> bool {
    function.container == Container::Impl("Env".to_owned())
}

fn methods_named<'a>(semantics: &'a Semantics, name: &str) -> impl Iterator<Item = (&'a Class, &'a Method)> {
    let functions =
        |class: &'a Class| class.members.iter().flat_map(Member::functions).map(move |it| (class, it));
    semantics
        .classes
        .values()
        .flat_map(functions)
        .filter(move |(_, it)| it.name.text == name && it.takes_self())
}

/// Another type's method of this name. Types are not known here, so any call could be meant for it.
fn namesake<'a>(semantics: &'a Semantics, name: &str) -> Option<&'a Method> {
    let is_of_env = |class: &Class, it: &Method| {
        is_in_impl_env(it) || class.name.text == "Env" && it.container == Container::Block
    };
    methods_named(semantics, name).find(|(class, it)| !is_of_env(class, it)).map(|(_, it)| it)
}

pub(super) fn check(semantics: &Semantics, diagnostics: &mut Diagnostics) {
    for name in LOOKUPS {
        // In a representation's own block, it is the only one and needs no routing.
        let overrides = |_: &&Method| {
            semantics.classes["Env"].role == Role::Extension
                || methods_named(semantics, name).any(|(_, it)| is_in_impl_env(it))
        };
        if let (Some(own), Some(other)) =
            (semantics.method("Env", name).filter(overrides), namesake(semantics, name))
        {
            let warning = Diagnostic::warning(format!(
                "with this method, `env.{name}` does not reach the `Env` block's"
            ));
            let warning = warning.at(other.name.place).label(own.name.place, "this is passed over");
            diagnostics.push(warning.help("give yours another name"));
        }
    }
}

pub(super) fn routes<'a>(plan: &Plan<'a>) -> Vec<Route<'a>> {
    let semantics = &plan.language.semantics;
    let block =
        semantics.classes.get("Env").filter(|class| matches!(class.role, Role::Extension | Role::Type));
    let route = |name: &'static str| {
        if namesake(semantics, name).is_some() {
            return None;
        }
        let inherent = methods_named(semantics, name).map(|(_, it)| it).find(|it| is_in_impl_env(it));
        let (method, target) = match block.and_then(|class| Some((class.method(name)?, class.role))) {
            Some((method, Role::Extension)) => (Some(method), Target::Extension),
            Some((method, _)) if inherent.is_some() => (Some(method), Target::Renamed),
            Some((method, _)) => (Some(method), Target::Inherent),
            None => (inherent, Target::Inherent),
        };
        let exists = method.map_or(!plan.scope.is_taken("Env"), Method::borrows_self);
        let is_recorded = plan.profile == Profile::Traced && method.is_none_or(takes_any_name);
        (exists && (target != Target::Inherent || plan.profile == Profile::Traced)).then_some(Route {
            name,
            method,
            target,
            is_recorded,
        })
    };
    LOOKUPS.into_iter().filter_map(route).collect()
}

fn takes_any_name(method: &Method) -> bool {
    let Some(syn::Type::ImplTrait(ty)) = method.written_parameters().next().map(|it| &*it.ty) else {
        return false;
    };
    let is_name = |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "Name");
    ty.bounds.iter().any(|bound| matches!(bound, syn::TypeParamBound::Trait(it) if is_name(&it.path)))
}

fn calls(member: &Member) -> impl Iterator<Item = &Call> {
    let functions = member.functions().filter(|function| !is_in_impl_env(function));
    functions.flat_map(|function| &function.body.calls).chain(&member.calls)
}

/// Whether the spec calls the runtime's `references::denoted` or `references::read`.
pub(crate) fn uses_references(semantics: &Semantics) -> bool {
    let is_ours = |call: &Call| {
        call.on == Receiver::Path("references".to_owned()) && ["denoted", "read"].contains(&&*call.name.text)
    };
    semantics.members().flat_map(calls).any(is_ours)
}

pub(super) fn edits(plan: &Plan) -> Vec<Edit> {
    let routes = &plan.lookups;
    let is_routed = |call: &&Call| {
        let may_be_on_env = matches!(&call.on, Receiver::Value | Receiver::Own)
            || call.on == Receiver::Path("Env".to_owned());
        may_be_on_env && routes.iter().any(|route| route.name == call.name.text)
    };
    // A representation's own calls are not routed, or an override would be applied at every frame.
    let declares_env =
        |class: &Class| class.items().any(|item| item.name.as_ref().is_some_and(|it| it.text == "Env"));
    let classes = plan.language.semantics.classes.values().filter(|class| !declares_env(class));
    // A function inside another is part of both bodies.
    let places: HashSet<_> = classes
        .flat_map(|class| &class.members)
        .flat_map(calls)
        .filter(is_routed)
        .map(|call| call.name.place.at_end())
        .collect();
    let renamed =
        routes.iter().filter(|route| route.target == Target::Renamed).filter_map(|route| route.method);
    let renamings = renamed.map(|method| (method.name.place.at_end(), OVERRIDE.to_owned()));
    places.into_iter().map(|place| (place, ROUTED.to_owned())).chain(renamings).collect()
}

#[cfg(test)]
mod tests {
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    const OVERRIDE: &str = "Env %%% fn apply_env(&self, id: impl Name) -> Result<Val> { todo!() } %%%\n";

    fn is_routed(blocks: &str, profile: Profile) -> bool {
        let analysed = analyse(&format!("{blocks}Help %%% fn f(env: &Env) {{ env.apply_env(\"x\"); }} %%%"));
        let text = analysed.language.semantics.classes["Help"].members[0].text;
        let edits = Plan::new(&analysed.language, profile).edits_in(text).to_vec();
        analysed.files.edited(text, edits).contains("apply_env_routed_")
    }

    #[test]
    fn a_lookup_is_routed_only_to_an_override_or_a_trace() {
        assert!(!is_routed("", Profile::Default));
        assert!(is_routed("", Profile::Traced));
        assert!(is_routed(OVERRIDE, Profile::Default));
    }

    #[test]
    fn another_type_keeps_its_method_of_that_name() {
        let other = "Table %%% struct Table; fn apply_env(&self) {} %%%\n";
        assert!(!is_routed(&format!("{OVERRIDE}{other}"), Profile::Traced));
        let said = analyse(&format!("{OVERRIDE}{other}")).messages;
        assert_eq!(said, ["with this method, `env.apply_env` does not reach the `Env` block's"]);
    }
}
