//! For a language in which every variable denotes a reference, as from SET on.
//!
//! Such a spec calls `references::denoted(env, id, IS_REF, NEW_REF)`. The runtime makes a reference
//! only when it is needed, and the plan keeps that from showing:
//!
//! - The runtime is given `IS_REF` and `NEW_REF`, for a binding that leaves its frame.
//! - A representation of the spec's own may copy values in any way, so it is given only references.
//! - A read goes without a reference only if making one and reading it would do nothing else.

use super::Plan;
use super::lookups::methods_of_env;
use crate::files::Edit;
use crate::semantics::{Class, Member, Method, Receiver, Role, Semantics};

/// The methods by which a value gets into a representation.
const STORING_METHODS: [&str; 3] = ["extend_env", "add", "update"];

pub(crate) struct References<'a> {
    /// The block that has the call. The two expressions mean what they do there.
    pub class: &'a Class,
    pub is_ref: &'a syn::Expr,
    pub new_ref: &'a syn::Expr,
    /// Whether `references::read` must make the reference first.
    pub is_read_observable: bool,
}

/// Whether the spec calls the runtime's `references::denoted` or `references::read`.
pub(crate) fn are_used(semantics: &Semantics) -> bool {
    let in_functions = semantics.members().flat_map(Member::functions).flat_map(|it| &it.body.calls);
    in_functions.chain(semantics.members().flat_map(|member| &member.calls)).any(|call| {
        call.on == Receiver::Path("references".to_owned()) && ["denoted", "read"].contains(&&*call.name.text)
    })
}

/// If there are several calls, that of the latest layer counts.
pub(super) fn find(semantics: &Semantics) -> Option<References<'_>> {
    let mut calls = Vec::new();
    for class in semantics.classes.values() {
        for member in class.members.iter().flat_map(Member::with_inherited) {
            let arguments = member.method().and_then(|method| method.body.reference_functions.as_deref());
            calls.extend(arguments.map(|arguments| (member.layer, class, arguments)));
        }
    }
    // A local variable would mean nothing outside the method.
    let is_local = |argument: &syn::Expr| match argument {
        syn::Expr::Path(it) => {
            it.path.get_ident().is_some_and(|name| !is_free_function(semantics, &name.to_string()))
        }
        _ => !matches!(argument, syn::Expr::Closure(_)),
    };
    calls.retain(|(.., arguments)| !arguments.iter().any(is_local));
    let (_, class, [is_ref, new_ref]) = calls.into_iter().max_by_key(|(layer, ..)| *layer)?;
    Some(References { class, is_ref, new_ref, is_read_observable: !is_plain_cell(semantics, new_ref) })
}

/// Whether `new_ref` is `Kind::function`, of a kind that only holds a value and gives it back.
fn is_plain_cell(semantics: &Semantics, new_ref: &syn::Expr) -> bool {
    let syn::Expr::Path(path) = new_ref else { return false };
    let names: Vec<String> = path.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    let [kind, constructor] = &names[..] else { return false };
    let calls_only = |class: &str, name: &str, allowed: &[&str]| {
        semantics.method(class, name).is_some_and(|method| {
            method.body.calls.iter().all(|call| match call.on {
                // Such a name is a variable, a type or `Ok`, unless it is a macro or one of the spec's functions.
                Receiver::Nothing => {
                    !call.name.text.ends_with('!') && !is_free_function(semantics, &call.name.text)
                }
                _ => allowed.contains(&&*call.name.text),
            })
        })
    };
    calls_only(kind, constructor, &["new"])
        && calls_only(kind, "de_ref", &["get"])
        && calls_only("Val", "de_ref", &["clone"])
}

fn is_free_function(semantics: &Semantics, name: &str) -> bool {
    let mut modules = semantics.classes.values().filter(|class| class.role == Role::Module);
    modules.any(|class| class.exports().any(|export| export.text == name))
}

/// Starts each storing method of the spec's own `Env` with a statement that makes the references.
pub(super) fn edits(plan: &Plan) -> Vec<Edit> {
    if plan.references.is_none() || !plan.scope.is_taken("Env") {
        return Vec::new();
    }
    let methods = STORING_METHODS.iter().flat_map(|name| methods_of_env(&plan.language.semantics, name));
    methods.filter_map(|method| Some((method.body.opening, making_references(method)?))).collect()
}

fn making_references(method: &Method) -> Option<String> {
    let (parameter, ty) = method.written_parameters().zip(&method.parameters).last()?;
    let syn::Pat::Ident(syn::PatIdent { ident, mutability, by_ref: None, .. }) = &*parameter.pat else {
        return None;
    };
    if !method.can_be_added_to() || !["Bindings", "Binding", "Val"].iter().any(|name| ty.is(name)) {
        return None;
    }
    let keyword = if mutability.is_some() { "" } else { "let " };
    Some(format!(
        "\n    {keyword}{ident} = rt::references::Stored::with_references({ident}, reference_for_);"
    ))
}
