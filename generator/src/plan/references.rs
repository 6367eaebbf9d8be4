//! Plans the support for a language in which every variable denotes a reference, as in SET and the
//! languages after it.
//!
//! Such a spec calls `references::denoted(env, id, IS_REF, NEW_REF)`. The runtime makes a reference
//! only when it is needed, and the plan keeps programs from noticing the delay:
//!
//! - The runtime gets `IS_REF` and `NEW_REF`, to make the reference when a binding leaves its frame.
//! - An `Env` that the spec defines itself may copy values in any way, so it is given only references.
//! - A read skips making the reference only if the reference does nothing but hold a value.

use super::Plan;
use super::lookups::methods_of_env;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Edit;
use crate::semantics::{Call, Class, ClassRole, Member, Method, Receiver, Semantics};

/// The methods of `Env` that store a value.
const STORING_METHODS: [&str; 3] = ["extend_env", "add", "update"];

/// The two functions that the spec passes to `references::denoted`.
pub(crate) struct References<'a> {
    pub is_ref: BlockFunction<'a>,
    pub new_ref: BlockFunction<'a>,
    /// Whether the reference does more than hold a value, so that `references::read` must make it and read
    /// through it.
    pub is_read_observable: bool,
}

/// A function of one of the spec's blocks.
#[derive(Clone, Copy)]
pub(crate) struct BlockFunction<'a> {
    pub class: &'a Class,
    pub method: &'a Method,
}

/// Every call of `references::NAME` in the spec.
fn runtime_calls<'a>(semantics: &'a Semantics, name: &str) -> impl Iterator<Item = &'a Call> {
    let in_functions = semantics.members().flat_map(Member::functions).flat_map(|it| &it.body.calls);
    let calls = in_functions.chain(semantics.members().flat_map(|member| &member.calls));
    calls.filter(move |call| call.name.text == name && call.on == Receiver::Path("references".to_owned()))
}

/// Whether the spec calls the runtime's `references::denoted` or `references::read`.
pub(crate) fn are_used(semantics: &Semantics) -> bool {
    runtime_calls(semantics, "denoted").chain(runtime_calls(semantics, "read")).next().is_some()
}

/// Warns if the spec calls `denoted` with arguments that do not name its own functions.
pub(super) fn check(semantics: &Semantics, diagnostics: &mut Diagnostics) {
    if let Some(call) = runtime_calls(semantics, "denoted").next()
        && find(semantics).is_none()
    {
        let warning =
            Diagnostic::warning("a binding that is copied out of its frame may not share its reference");
        let warning = warning.label(call.name.place, "the generator cannot tell how this makes a reference");
        diagnostics.push(
            warning.help("give it two functions of the spec by name, as in `Val::is_ref, ValRef::new`"),
        );
    }
}

/// Reads the arguments of `denoted`. If several methods call it, the call in the latest layer counts.
pub(super) fn find(semantics: &Semantics) -> Option<References<'_>> {
    let mut calls = Vec::new();
    for class in semantics.classes.values() {
        for member in class.members.iter().flat_map(Member::with_inherited) {
            if let Some(arguments) = member.method().and_then(|it| it.body.reference_functions.as_deref()) {
                calls.push((member.layer, class, arguments));
            }
        }
    }
    let (_, class, [is_ref, new_ref]) = calls.into_iter().max_by_key(|(layer, ..)| *layer)?;
    let is_ref = named_function(semantics, class, is_ref)?;
    let new_ref = named_function(semantics, class, new_ref)?;
    Some(References { is_ref, new_ref, is_read_observable: !is_plain_cell(semantics, new_ref) })
}

/// The function that `argument` names, in the block `caller`.
fn named_function<'a>(
    semantics: &'a Semantics,
    caller: &'a Class,
    argument: &syn::Expr,
) -> Option<BlockFunction<'a>> {
    let syn::Expr::Path(path) = argument else { return None };
    let names: Vec<String> = path.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    let function = |class: &'a Class, name: &str| Some(BlockFunction { class, method: class.method(name)? });
    match &names[..] {
        [name] => {
            let mut modules = semantics.classes.values().filter(|class| class.role == ClassRole::Module);
            modules.find_map(|class| function(class, name))
        }
        [owner, name] if owner == "Self" => function(caller, name),
        [owner, name] => function(semantics.classes.get(owner)?, name),
        _ => None,
    }
}

/// Whether the kind that `new_ref` makes only holds a value and gives it back, as SET's `ValRef` does.
fn is_plain_cell(semantics: &Semantics, new_ref: BlockFunction) -> bool {
    let calls_exactly = |method: Option<&Method>, expected: &[(Receiver, &str)]| {
        let Some(method) = method else { return false };
        // A bare name is a variable, a type or `Ok`, unless it is a macro or a free function.
        let is_call = |call: &&Call| {
            call.on != Receiver::Nothing
                || call.name.text.ends_with('!')
                || semantics.has_free_function(&call.name.text)
        };
        let calls = method.body.calls.iter().filter(is_call).map(|call| (&call.on, call.name.text.as_str()));
        calls.eq(expected.iter().map(|(receiver, name)| (receiver, *name)))
    };
    let new_of = |ty: &str| (Receiver::Path(ty.to_owned()), "new");
    calls_exactly(Some(new_ref.method), &[new_of("Val"), new_of("Var")])
        && calls_exactly(new_ref.class.method("de_ref"), &[(Receiver::Value, "get")])
        && calls_exactly(semantics.method("Val", "de_ref"), &[(Receiver::Own, "clone")])
}

/// Starts each storing method of the spec's own `Env` with a statement that makes the references.
pub(super) fn edits(plan: &Plan) -> Vec<Edit> {
    if plan.references.is_none() || !plan.scope.is_taken("Env") {
        return Vec::new();
    }
    let methods = STORING_METHODS.iter().flat_map(|name| methods_of_env(&plan.language.semantics, name));
    methods
        .filter_map(|method| Some((method.body.opening, statement_that_makes_references(method)?)))
        .collect()
}

/// A statement that rebinds the method's last parameter, with a reference in place of each plain value.
fn statement_that_makes_references(method: &Method) -> Option<String> {
    let (parameter, ty) = method.written_parameters().zip(&method.parameters).last()?;
    let syn::Pat::Ident(syn::PatIdent { ident, mutability, by_ref: None, .. }) = &*parameter.pat else {
        return None;
    };
    if !method.accepts_inserted_code() || !["Bindings", "Binding", "Val"].iter().any(|name| ty.is(name)) {
        return None;
    }
    let keyword = if mutability.is_some() { "" } else { "let " };
    Some(format!(
        "\n    {keyword}{ident} = rt::references::Stored::with_references({ident}, reference_for_);"
    ))
}
