//! The methods that pass a call on a nonterminal to its alternative.
//!
//! They also guard the stack and give each error its place, so the author does neither.

use super::method::{default_name, guard_text};
use super::names::{Namer, ident};
use super::{Emitter, Profile};
use crate::files::Place;
use crate::grammar::{Shape, Symbol};
use crate::semantics::{Class, Method, Role};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The signature under another name and with plain parameters, and the names of those.
pub(super) fn forwarded(method: &Method, name: &str) -> (syn::Signature, Vec<Ident>) {
    let (mut signature, mut arguments, mut namer) = (method.signature.clone(), Vec::new(), Namer::default());
    signature.ident = ident(name);
    for input in &mut signature.inputs {
        if let syn::FnArg::Typed(parameter) = input {
            let wanted = match &*parameter.pat {
                syn::Pat::Ident(pattern) => syn::ext::IdentExt::unraw(&pattern.ident).to_string(),
                _ => "argument".to_owned(),
            };
            let argument = ident(&namer.claim(wanted.trim_start_matches('_'), &["node", "kind", "result"]));
            *parameter.pat = syn::parse_quote!(#argument);
            arguments.push(argument);
        }
    }
    (signature, arguments)
}

pub(super) fn guard(method: &Method) -> TokenStream {
    guard_text(method).parse().expect("a guard is valid Rust")
}

/// If a dispatch does not compile, the likely cause is an override with other types.
pub(super) fn blame<'a>(declared: &Method, mut overrides: impl Iterator<Item = &'a Method>) -> Place {
    let types = declared.types();
    overrides
        .find(|method| method.types() != types)
        .map_or(declared.signature_place, |method| method.signature_place)
}

pub(super) fn guarded_name(method: &Method) -> Ident {
    format_ident!("{}_guarded_", ident(&method.name.text))
}

/// A function of its own for one case of a dispatch, which keeps each stack frame small.
pub(super) fn guarded(method: &Method, body: TokenStream) -> TokenStream {
    let ((signature, _), guard) = (forwarded(method, &guarded_name(method).to_string()), guard(method));
    quote!(#[inline(never)] pub(crate) #signature { #guard #body })
}

/// If so, the signature would mean something else in the `impl` of one case.
pub(super) fn mentions_self_type(method: &Method) -> bool {
    method.types().iter().any(|ty| ty.split(|c: char| !c.is_alphanumeric()).any(|word| word == "Self"))
}

impl Emitter<'_> {
    /// Whether the dispatch runs an alternative itself. It does so for literals and variables, and
    /// for all alternatives if, like primitives, none has parts: those are cheaper to run than to call.
    fn is_inlined(&self, production: usize, alternatives: &[usize]) -> bool {
        let is_one_capture =
            matches!(&self.grammar.productions[production].items[..], [only] if only.field.is_some());
        is_one_capture && self.has_no_parts(production)
            || alternatives.iter().all(|&it| self.has_no_parts(it))
    }

    /// For an operator with a list of operands, a copy of `call` for each common length of the list.
    /// In each, `Vals::try_map` has no loop left, and the operands stay in registers.
    fn by_list_length(&self, production: usize, call: TokenStream) -> TokenStream {
        match self.operand_list(production).filter(|_| self.profile != Profile::Traced) {
            Some(list) => quote!(match self.#list.len() { 1 => #call, 2 => #call, _ => #call }),
            None => call,
        }
    }

    /// The path to the list, in a production whose only real part is a list with separators.
    fn operand_list(&self, production: usize) -> Option<TokenStream> {
        let items = self.grammar.productions[production].items.iter().zip(self.names.fields(production));
        let mut parts = items
            .filter_map(|(item, field)| match item.symbol {
                Symbol::Nonterminal(index) => Some((&self.grammar.nonterminals[index], field.as_ref()?)),
                Symbol::Token(_) => None,
            })
            .filter(|(part, _)| !part.productions.iter().all(|&it| self.has_no_parts(it)));
        let (list, field) =
            parts.next().filter(|(list, _)| matches!(list.shape, Shape::Repeat { separator: Some(_) }))?;
        let (field, column) =
            (ident(field), ident(self.names.fields(list.productions[0]).iter().flatten().next()?));
        parts.next().is_none().then(|| quote!(#field.#column))
    }

    fn has_no_parts(&self, production: usize) -> bool {
        self.grammar.productions[production].items.iter().all(|item| matches!(item.symbol, Symbol::Token(_)))
    }

    /// Gives nothing for a method that no alternative defines, which is then an ordinary one.
    pub(super) fn node_dispatch(&self, class: &Class, method: &Method) -> Option<(TokenStream, Place)> {
        let Role::Choice(nonterminal) = class.role else { return None };
        let (name, productions) = (&method.name.text, &self.grammar.nonterminals[nonterminal].productions);
        let own =
            |production: usize| self.semantics.method(&self.grammar.productions[production].class, name);
        let prints = |production: usize| {
            name == "to_string" && self.prints_itself(&self.grammar.productions[production].class)
        };
        let defining: Vec<usize> =
            productions.iter().copied().filter(|&it| own(it).is_some() || prints(it)).collect();
        if defining.is_empty() || !method.takes_self() {
            return None;
        }
        let (signature, arguments) = forwarded(method, name);
        let default = ident(&default_name(method));
        let placed = |call: TokenStream, span: TokenStream| match method.can_fail() {
            true => quote!(match #call { Ok(result) => Ok(result), Err(error) => Err(error.at(#span)) }),
            false => call,
        };
        let guard = guard(method);
        let callee_name = guarded_name(method);
        let (mut arms, mut callees) = (Vec::new(), Vec::new());
        for &production in &defining {
            let (ty, own_name) = (self.names.ty(&self.grammar.productions[production].class), ident(name));
            let call = |node: TokenStream| {
                placed(quote!(#ty::#own_name(#node, #(#arguments),*)), quote!(#node.span))
            };
            if self.is_inlined(production, &defining) || mentions_self_type(method) {
                let (call, guard) = (call(quote!(node)), mentions_self_type(method).then_some(&guard));
                arms.push(quote!(Self::#ty(node) => { #guard #call }));
                continue;
            }
            // In the alternative's own `impl`, it is compiled again only when that changes.
            let callee = guarded(method, self.by_list_length(production, call(quote!(self))));
            callees.push(quote!(impl #ty { #callee }));
            arms.push(quote!(Self::#ty(node) => #ty::#callee_name(node, #(#arguments),*),));
        }
        let mut for_others = None;
        if method.has_body {
            for_others =
                Some(guarded(method, placed(quote!(self.#default(#(#arguments),*)), quote!(self.span()))));
            arms.push(quote!(_ => self.#callee_name(#(#arguments),*),));
        }
        let (base, inline) = (self.names.ty(&class.name.text), self.always_inline());
        let methods = quote! {
            impl #base {
                #inline
                #[allow(unreachable_patterns)]
                pub #signature { match self { #(#arms)* } }

                #for_others
            }

            #(#callees)*
        };
        Some((methods, blame(method, defining.iter().filter_map(|&it| own(it)))))
    }
}

impl Method {
    /// The names of its parameters, without `self`.
    pub fn parameter_names(&self) -> Vec<String> {
        forwarded(self, &self.name.text).1.iter().map(Ident::to_string).collect()
    }
}
