//! One of the author's methods: its copy, and in a traced build the wrapper that records it.

use super::class::make_public;
use super::dispatch::forwarded;
use super::shapes::{SHAPE_HOLDS, SHAPED, shapeless};
use super::{Emitter, Module, Profile};
use crate::names::ident;
use crate::semantics::{Class, Member, Method, Role, is_named, lineage, returned_value};
use proc_macro2::TokenStream;
use quote::quote;

const GUARD: &str = "rt::internal::guard()?;";
const GUARD_OR_PANIC: &str = "rt::internal::guard_or_panic();";
const KEEP_FRAME: &str = "let _frame_ = rt::internal::KeepFrame;";

pub(super) fn guard_text(method: &Method) -> &'static str {
    if method.can_fail() { GUARD } else { GUARD_OR_PANIC }
}

/// A line of a copied method, without what was put into it.
pub fn as_typed(line: &str) -> String {
    let guards = [GUARD, GUARD_OR_PANIC, KEEP_FRAME].map(|inserted| format!(" {inserted}"));
    let insertions = guards.iter().map(String::as_str).chain(["#[inline(always)] ", SHAPED, SHAPE_HOLDS]);
    insertions.fold(line.to_owned(), |line, inserted| line.replace(inserted, ""))
}

#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    pub class: &'a Class,
    pub in_trait: bool,
    /// Whether a generated dispatch takes its name, and calls it when nothing overrides it.
    pub is_default: bool,
}

pub(super) fn default_name(method: &Method) -> String {
    format!("{}_default", method.name.text)
}

impl Emitter<'_> {
    /// Copies a method. Gives its wrapper, if it gets one, which belongs in an `impl` of the class.
    pub(super) fn method(
        &self,
        module: &mut Module,
        member: &Member,
        placement: Placement,
    ) -> Option<TokenStream> {
        let method = member.method().filter(|method| method.has_body)?;
        let name = if placement.is_default { default_name(method) } else { method.name.text.clone() };
        let is_shaped = self.is_copied_by_shape(placement.class, method);
        let (wrapper, name) = match self.trace_wrapper(placement.class, method, &name) {
            Some(wrapper) => (Some(wrapper), format!("{name}_untraced")),
            None if is_shaped => (Some(shapeless(method)), format!("{name}{SHAPED}")),
            None => (None, name),
        };
        for (depth, (member, method, _, mut edits)) in lineage(member, name).into_iter().enumerate() {
            if is_shaped && depth == 0 {
                edits.extend(method.statements.iter().map(|&place| (place, SHAPE_HOLDS.to_owned())));
            }
            let inlining = self.inlining(placement.class, member, method);
            edits.push(match make_public(member) {
                _ if placement.in_trait => (member.visibility, inlining.to_owned()),
                Some((place, public)) => (place, format!("{inlining}{public}")),
                None => (member.visibility.at_start(), inlining.to_owned()),
            });
            edits.extend(
                method.recursion.map(|place| (place, format!(" {} {KEEP_FRAME}", guard_text(method)))),
            );
            // A loop that calls no method would otherwise be deaf to Ctrl-C and the time limit.
            edits.extend(method.loops.iter().map(|&place| (place, format!(" {GUARD}"))));
            if self.profile != Profile::Traced {
                edits.extend(method.mappers.iter().map(|&place| (place, "#[inline(always)] ".to_owned())));
            }
            if self.profile == Profile::Traced && self.uses_runtime_lookups {
                edits.extend(method.lookups.iter().map(|name| (name.at_end(), "_traced".to_owned())));
            }
            self.copy_member(module, member, edits);
        }
        wrapper
    }

    /// The method of the nonterminal that this one defines or overrides.
    pub(super) fn declaration(&self, class: &Class, method: &Method) -> Option<&Method> {
        let Role::Node(production) = class.role else { return None };
        let base = &self.grammar.nonterminals[self.grammar.productions[production].owner].class;
        self.semantics.method(base, &method.name.text).filter(|_| *base != class.name.text)
    }

    /// A trace shows each method of a node that takes an `Env`, and gives a `Val` or is dispatched.
    fn trace_wrapper(&self, class: &Class, method: &Method, name: &str) -> Option<TokenStream> {
        let span = match class.role {
            _ if self.profile != Profile::Traced || !method.takes_self() => return None,
            Role::Node(_) => quote!(self.span),
            Role::Choice(_) => quote!(self.span()),
            _ => return None,
        };
        let gives_val = returned_value(&method.signature).is_some_and(|(ty, _)| is_named(ty, "Val"));
        let (signature, arguments) = forwarded(method, name);
        let parameters = signature.inputs.iter().filter_map(|input| match input {
            syn::FnArg::Typed(parameter) => Some(&*parameter.ty),
            syn::FnArg::Receiver(_) => None,
        });
        let env = parameters.zip(&arguments).find_map(|(ty, argument)| match ty {
            syn::Type::Reference(reference) if is_named(&reference.elem, "Env") => Some(quote!(&*#argument)),
            _ => is_named(ty, "Env").then(|| quote!(&#argument)),
        });
        let env = env.filter(|_| gives_val || self.declaration(class, method).is_some())?;
        let (node, method_name, inner) =
            (&class.name.text, &method.name.text, ident(&format!("{name}_untraced")));
        let shown = match method.can_fail() {
            true => quote!(result.as_ref().map(|value| (&&&Probe(value)).probe()).map_err(rt::Error::clone)),
            false => quote!(Ok((&&&Probe(result)).probe())),
        };
        Some(quote! {
            pub #signature {
                use rt::internal::record::{self, Call, Probe};
                let entered_ = record::is_on() && record::enter(
                    Call { node: #node, method: #method_name, span: #span, inspector: inspect_ },
                    (&&&Probe(#env)).probe(),
                );
                let returned_ = self.#inner(#(#arguments),*);
                if entered_ {
                    let result = &returned_;
                    record::leave(|| #shown);
                }
                returned_
            }
        })
    }
}
