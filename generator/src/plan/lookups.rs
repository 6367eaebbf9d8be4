//! Redirects the calls that look up a variable, so that they reach the spec's override.
//!
//! An `Env` block can override `apply_env` and `try_apply_env`, as SET's does. Rust would still pick
//! the method of the *representation*, the type `Env` itself. So every use of that name, on whatever it
//! is called, is copied as `apply_env_routed_`, and each type with an `apply_env` gets a method of the
//! new name. The compiler then chooses by the type: on `Env` the new method calls the override, and on
//! any other type it calls that type's `apply_env`. A traced build also records the lookup there.

use super::{Plan, Profile};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Edit;
use crate::semantics::{Call, Class, ClassRole, Container, Member, Method, Receiver, Semantics};
use std::collections::HashSet;

const LOOKUPS: [&str; 2] = ["apply_env", "try_apply_env"];
/// Put after the name in each call.
pub(crate) const ROUTED_SUFFIX: &str = "_routed_";
/// Put after the name of an override if the method that it overrides is on the same type.
pub(crate) const OVERRIDE_SUFFIX: &str = "_override_";

/// A lookup whose calls go through a generated method.
pub(crate) struct RoutedLookup<'a> {
    pub name: &'static str,
    /// The spec's method that the calls reach. If there is none, they reach the runtime's method.
    pub method: Option<&'a Method>,
    pub target: LookupTarget,
    /// Whether a trace records the lookup. The method's first parameter must then be an `impl Name`.
    pub is_recorded: bool,
    pub namesakes: Vec<Namesake<'a>>,
}

/// Where the method that a routed lookup reaches is defined.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LookupTarget {
    /// In the representation.
    Inherent,
    /// In the trait that holds the methods of the `Env` block.
    Extension,
    /// In the representation, under a name that ends with [`OVERRIDE_SUFFIX`].
    Renamed,
}

/// A function that has the name of a lookup, in a type other than `Env`.
pub(crate) struct Namesake<'a> {
    /// The block in which the function is written.
    pub class: &'a Class,
    /// The type that the function belongs to.
    pub owner: &'a str,
    pub method: &'a Method,
}

fn is_in_impl_env(function: &Method) -> bool {
    function.container == Container::Impl("Env".to_owned())
}

fn is_env_method(class: &Class, function: &Method) -> bool {
    is_in_impl_env(function) || class.name.text == "Env" && function.container == Container::Block
}

/// Every function called `name`, except those that a later layer replaced.
fn functions_named<'a>(
    semantics: &'a Semantics,
    name: &str,
) -> impl Iterator<Item = (&'a Class, &'a Method)> {
    let functions = |class: &'a Class| {
        class
            .members
            .iter()
            .flat_map(|member| member.method().into_iter().chain(&member.inner))
            .map(move |function| (class, function))
    };
    semantics.classes.values().flat_map(functions).filter(move |(_, function)| function.name.text == name)
}

/// The functions called `name` in the `Env` block and in any `impl Env`.
pub(super) fn methods_of_env<'a>(semantics: &'a Semantics, name: &str) -> impl Iterator<Item = &'a Method> {
    functions_named(semantics, name)
        .filter(|(class, function)| is_env_method(class, function))
        .map(|(_, function)| function)
}

/// The methods called `name` of types other than `Env`. `Err` holds a method whose type cannot be given
/// a forwarding method, such as a trait or a generic type.
fn namesakes<'a>(semantics: &'a Semantics, name: &str) -> Result<Vec<Namesake<'a>>, &'a Method> {
    let is_plain_type = |ty: &str| {
        let mut items = semantics.members().filter_map(Member::item);
        items.any(|item| item.variants.is_some() && item.name.as_ref().is_some_and(|it| it.text == ty))
    };
    let mut found = Vec::new();
    for (class, method) in
        functions_named(semantics, name).filter(|(class, function)| !is_env_method(class, function))
    {
        let owner = match (&method.container, class.role) {
            (Container::Block, ClassRole::Node(_) | ClassRole::Choice(_)) => &class.name.text,
            (Container::Block, ClassRole::Type) if is_plain_type(&class.name.text) => &class.name.text,
            (Container::Impl(ty), _) if is_plain_type(ty) => ty,
            _ if class.is_free(method) => continue,
            _ => return Err(method),
        };
        found.push(Namesake { class, owner, method });
    }
    Ok(found)
}

/// Warns if calls cannot be routed to an override, because another type has a method of the same name.
pub(super) fn check(semantics: &Semantics, diagnostics: &mut Diagnostics) {
    for name in LOOKUPS {
        let Some(own) = semantics.method("Env", name) else { continue };
        // In the block that defines `Env`, the method overrides nothing unless an `impl Env` has it too.
        let overrides = semantics.classes["Env"].role == ClassRole::Extension
            || methods_of_env(semantics, name).any(is_in_impl_env);
        if overrides && let Err(other) = namesakes(semantics, name) {
            let warning = Diagnostic::warning(format!(
                "with this method, `env.{name}` does not reach the `Env` block's"
            ));
            let warning = warning.at(other.name.place).label(own.name.place, "this is passed over");
            diagnostics.push(warning.help("give yours another name"));
        }
    }
}

/// The lookups that need routing: the overridden ones, or all of them in a traced build.
pub(super) fn routes<'a>(plan: &Plan<'a>) -> Vec<RoutedLookup<'a>> {
    let semantics = &plan.language.semantics;
    let block = semantics
        .classes
        .get("Env")
        .filter(|class| matches!(class.role, ClassRole::Extension | ClassRole::Type));
    let route = |name: &'static str| {
        let namesakes = namesakes(semantics, name).ok()?;
        let inherent = methods_of_env(semantics, name).find(|it| is_in_impl_env(it));
        let (method, target) = match block.and_then(|class| Some((class.method(name)?, class.role))) {
            Some((method, ClassRole::Extension)) => (Some(method), LookupTarget::Extension),
            Some((method, _)) if inherent.is_some() => (Some(method), LookupTarget::Renamed),
            Some((method, _)) => (Some(method), LookupTarget::Inherent),
            None => (inherent, LookupTarget::Inherent),
        };
        let exists = method.map_or(!plan.scope.is_taken("Env"), Method::borrows_self);
        let is_recorded = plan.profile == Profile::Traced && method.is_none_or(takes_any_name);
        let is_needed = target != LookupTarget::Inherent || plan.profile == Profile::Traced;
        if !exists || !is_needed {
            return None;
        }
        Some(RoutedLookup { name, method, target, is_recorded, namesakes })
    };
    LOOKUPS.into_iter().filter_map(route).collect()
}

/// Whether the method's first parameter is an `impl Name`.
fn takes_any_name(method: &Method) -> bool {
    let Some(syn::Type::ImplTrait(ty)) = method.written_parameters().next().map(|it| &*it.ty) else {
        return false;
    };
    let is_name = |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "Name");
    ty.bounds.iter().any(|bound| matches!(bound, syn::TypeParamBound::Trait(it) if is_name(&it.path)))
}

/// Whether a use of a name could mean a method, and not a free function, a variable or a field.
fn could_mean_method(semantics: &Semantics, call: &Call) -> bool {
    let has_free_function = || semantics.has_free_function(&call.name.text);
    match (&call.on, &call.given_to_macro) {
        // A macro of the spec can be given the bare name, and put the `.` before it.
        (Receiver::Nothing, Some(name)) => semantics.has_function(name) && !has_free_function(),
        (Receiver::Nothing, None) => false,
        (Receiver::Path(module), _) if module.starts_with(char::is_lowercase) => !has_free_function(),
        _ => true,
    }
}

/// Adds the suffixes to the calls that are routed, and to the overrides that are renamed.
pub(super) fn edits(plan: &Plan) -> Vec<Edit> {
    let semantics = &plan.language.semantics;
    // Calls in the block that defines `Env` are not redirected. Its `apply_env` calls itself on the
    // enclosing frame, and would run the override again each time.
    let declares_env =
        |class: &Class| class.items().any(|item| item.name.as_ref().is_some_and(|it| it.text == "Env"));
    let members = semantics.classes.values().filter(|class| !declares_env(class)).flat_map(|it| &it.members);
    // A set, since a function inside another is part of both bodies.
    let mut edits = HashSet::new();
    for member in members {
        let functions = member.functions().filter(|function| !is_in_impl_env(function));
        for call in functions.flat_map(|function| &function.body.calls).chain(&member.calls) {
            if plan.lookups.iter().any(|route| route.name == call.name.text)
                && could_mean_method(semantics, call)
            {
                edits.insert((call.name.place.at_end(), ROUTED_SUFFIX.to_owned()));
            }
        }
    }
    let renamed = plan.lookups.iter().filter(|route| route.target == LookupTarget::Renamed);
    edits.extend(
        renamed.filter_map(|route| Some((route.method?.name.place.at_end(), OVERRIDE_SUFFIX.to_owned()))),
    );
    edits.into_iter().collect()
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
    fn a_namesake_that_cannot_be_routed_gets_a_warning() {
        let other = "Table %%% trait Table { fn apply_env(&self) {} } %%%\n";
        assert!(!is_routed(&format!("{OVERRIDE}{other}"), Profile::Traced));
        let said = analyse(&format!("{OVERRIDE}{other}")).messages;
        assert_eq!(said, ["with this method, `env.apply_env` does not reach the `Env` block's"]);
    }
}
