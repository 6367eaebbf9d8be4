//! Which methods a traced build records, and what the spec's `#[trace(..)]` attributes say.
//! `docs/tracing.md` gives their meanings.

use super::{Plan, Profile};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Files;
use crate::semantics::{Class, ClassRole, Member, MemberKind, Method, Semantics};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta};

/// A method whose calls are recorded.
pub(crate) enum TracedMethod {
    /// A method of a node. `env` is the index of its environment parameter, and `takes_types` tells
    /// whether it is marked `#[trace(types)]`.
    OfNode { env: usize, takes_types: bool },
    /// A method marked `#[trace(step)]`: one step of a continuation machine, whose state is `self`.
    MachineStep,
}

/// How a method is recorded, if it is. A trace shows each method of a node that takes an `Env`, and
/// either returns a `Val`, overrides its nonterminal's method or is marked `#[trace(types)]`.
pub(super) fn traced(plan: &Plan, class: &Class, member: &Member, method: &Method) -> Option<TracedMethod> {
    if plan.profile != Profile::Traced || !method.takes_self() {
        return None;
    }
    if has_trace_flag(&member.attributes, "step") {
        return Some(TracedMethod::MachineStep);
    }
    let is_node = matches!(class.role, ClassRole::Node(_) | ClassRole::Choice(_));
    let base = plan.language.semantics.base_of(class, &plan.language.grammar);
    let declarations = base.into_iter().flat_map(|base| &base.members).filter(|it| it.key() == member.key());
    let takes_types = declarations.chain([member]).any(|it| has_trace_flag(&it.attributes, "types"));
    let is_shown =
        method.returns.on_success().is("Val") || plan.overrides_in_alternative(class, method) || takes_types;
    let env = method.parameters.iter().position(|ty| ty.referent().is("Env"))?;
    if is_node && is_shown { Some(TracedMethod::OfNode { env, takes_types }) } else { None }
}

fn is_trace(attribute: &&Attribute) -> bool {
    attribute.path().is_ident("trace")
}

/// What stands in the brackets of a `#[trace(..)]`, or nothing if it cannot be read.
fn trace_arguments(attribute: &Attribute) -> Vec<Meta> {
    Vec::from_iter(
        attribute.parse_args_with(Punctuated::<Meta, syn::Token![,]>::parse_terminated).unwrap_or_default(),
    )
}

/// Whether there is a `#[trace(WORD)]`.
pub(crate) fn has_trace_flag(attributes: &[Attribute], word: &str) -> bool {
    attributes
        .iter()
        .filter(is_trace)
        .flat_map(trace_arguments)
        .any(|it| matches!(it, Meta::Path(path) if path.is_ident(word)))
}

/// The arguments in `#[trace(show(..))]`.
pub(crate) fn show_arguments(attributes: &[Attribute]) -> Option<TokenStream> {
    attributes.iter().filter(is_trace).flat_map(trace_arguments).find_map(|word| match word {
        Meta::List(list) if list.path.is_ident("show") => Some(list.tokens),
        _ => None,
    })
}

/// Each list of attributes in a member, with a description of what it is attached to, and the arguments
/// of `#[trace(..)]` that are allowed there.
fn attribute_sites<'a>(
    class: &Class,
    member: &'a Member,
) -> Vec<(&'a [Attribute], &'static str, &'static [&'static str])> {
    let (what, allowed): (_, &[_]) = match &member.kind {
        MemberKind::Method(method) if method.takes_self() => match class.role {
            ClassRole::Node(_) | ClassRole::Choice(_) => ("a node's method", &["types"]),
            ClassRole::Type => ("a method of a struct or an enum", &["step"]),
            _ if class.name.text == "Val" => ("a method of `Val`", &["is_reference"]),
            _ => ("this method", &[]),
        },
        MemberKind::Static(_) => ("a `static`", &["show"]),
        MemberKind::Item(item) => match item.variants.as_deref() {
            Some([only]) if only.name.is_none() => ("a struct", &["show(..)", "cell"]),
            Some(_) => ("an enum", &["show(..)"]),
            None if !item.is_type => ("a `type`", &["continuation"]),
            None => ("a generic type", &[]),
        },
        _ => ("this", &[]),
    };
    let mut sites = vec![(&member.attributes[..], what, allowed)];
    for variant in member.item().and_then(|item| item.variants.as_ref()).into_iter().flatten() {
        if variant.name.is_some() {
            sites.push((&variant.attributes[..], "a variant", &["show(..)"][..]));
        }
        for field in &variant.written {
            sites.push((&field.attrs[..], "a field", &["plumbing", "continuation"][..]));
        }
    }
    sites
}

/// Refuses a `#[trace(..)]` that would do nothing where it stands.
pub(crate) fn check(semantics: &Semantics, files: &Files, diagnostics: &mut Diagnostics) {
    let without_whitespace = |text: &str| String::from_iter(text.split_whitespace());
    let spelling = |word: &Meta| match word {
        Meta::List(list) => format!("{}(..)", list.path.to_token_stream()),
        _ => word.to_token_stream().to_string(),
    };
    for (class, member) in
        semantics.classes.values().flat_map(|class| class.members.iter().map(move |member| (class, member)))
    {
        for (attributes, what, allowed) in attribute_sites(class, member) {
            for attribute in attributes.iter().filter(is_trace) {
                let words: Vec<String> = trace_arguments(attribute).iter().map(spelling).collect();
                let message = match words.iter().find(|word| !allowed.contains(&word.as_str())) {
                    Some(word) => format!("`#[trace({word})]` means nothing on {what}"),
                    None if words.is_empty() => {
                        "this `#[trace]` says nothing that a trace understands".to_owned()
                    }
                    None => continue,
                };
                let choices: Vec<String> = allowed.iter().map(|word| format!("`#[trace({word})]`")).collect();
                let help = if choices.is_empty() {
                    "remove it; `plcc-rs help tracing` says where each form goes".to_owned()
                } else {
                    format!("{what} can have {}", choices.join(" or "))
                };
                let written = without_whitespace(&attribute.to_token_stream().to_string());
                let mark = member
                    .marks
                    .iter()
                    .copied()
                    .find(|&mark| without_whitespace(files.text(mark)) == written);
                diagnostics.push(Diagnostic::error(message).at(mark.unwrap_or(member.place())).help(help));
            }
        }
    }
}
