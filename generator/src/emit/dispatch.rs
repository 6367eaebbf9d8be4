//! The methods that pass a call on a nonterminal to its alternative.
//!
//! They also guard the stack and give each error its place, so the author does neither.

use super::Emitter;
use super::method::{default_name, guard_text};
use crate::files::Place;
use crate::grammar::{ProductionId, Symbol};
use crate::names::{Namer, ident};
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
    let (mut signature, _) = forwarded(method, &guarded_name(method).to_string());
    if !method.evaluates() {
        let guard = guard(method);
        return quote!(#[inline(never)] pub(crate) #signature { #guard #body });
    }
    signature.output = syn::parse_quote!(-> ::std::option::Option<Val>);
    quote! {
        #[inline(never)]
        pub(crate) #signature {
            rt::internal::go_round(rt::internal::guard())?;
            rt::internal::go_round(#body)
        }
    }
}

/// The method's result, from `call` of a function that [`guarded`] made.
pub(super) fn rejoined(method: &Method, call: TokenStream) -> TokenStream {
    if method.evaluates() { quote!(rt::internal::rejoin(#call)) } else { call }
}

/// If so, the signature would mean something else in the `impl` of one case.
pub(super) fn mentions_self_type(method: &Method) -> bool {
    method.types().iter().any(|ty| ty.split(|c: char| !c.is_alphanumeric()).any(|word| word == "Self"))
}

pub(super) fn placed(method: &Method, call: TokenStream, span: TokenStream) -> TokenStream {
    match method.can_fail() {
        true => quote!(match #call { Ok(result) => Ok(result), Err(error) => Err(error.at(#span)) }),
        false => call,
    }
}

impl Emitter<'_> {
    /// Whether the dispatch runs an alternative itself. It does so for literals and variables, and
    /// for all alternatives if, like primitives, none has parts: those are cheaper to run than to call.
    fn is_inlined(&self, production: ProductionId, alternatives: &[ProductionId]) -> bool {
        self.is_one_token(production) || self.are_primitives(alternatives)
    }

    pub(super) fn are_primitives(&self, alternatives: &[ProductionId]) -> bool {
        alternatives.iter().all(|&it| self.has_no_parts(it))
    }

    pub(super) fn is_one_token(&self, production: ProductionId) -> bool {
        matches!(&self.grammar.productions[production].items[..], [only] if only.field.is_some())
            && self.has_no_parts(production)
    }

    fn has_no_parts(&self, production: ProductionId) -> bool {
        self.grammar.productions[production].items.iter().all(|item| matches!(item.symbol, Symbol::Token(_)))
    }

    /// Gives nothing for a method that no alternative defines, which is then an ordinary one.
    pub(super) fn node_dispatch(&self, class: &Class, method: &Method) -> Option<(TokenStream, Place)> {
        let Role::Choice(nonterminal) = class.role else { return None };
        let (name, productions) = (&method.name.text, &self.grammar.nonterminals[nonterminal].productions);
        let own = |production: ProductionId| {
            self.semantics.method(&self.grammar.productions[production].class, name)
        };
        let prints = |production: ProductionId| {
            name == "to_string" && self.prints_itself(&self.grammar.productions[production].class)
        };
        let defining: Vec<ProductionId> =
            productions.iter().copied().filter(|&it| own(it).is_some() || prints(it)).collect();
        if defining.is_empty() || !method.takes_self() {
            return None;
        }
        let (signature, arguments) = forwarded(method, name);
        let default = ident(&default_name(method));
        let guard = guard(method);
        let callee_name = guarded_name(method);
        let is_shaped = self.shaped_method(nonterminal).is_some_and(|it| std::ptr::eq(it, method));
        let (mut arms, mut callees) = (Vec::new(), Vec::new());
        for &production in &defining {
            let ty = self.names.ty(&self.grammar.productions[production].class);
            let is_inlined = match is_shaped {
                true => self.inlined_leaves(nonterminal).contains(&production),
                false => self.is_inlined(production, &defining) || mentions_self_type(method),
            };
            let own_name = &signature.ident;
            let call = |node: TokenStream| quote!(#ty::#own_name(#node, #(#arguments),*));
            if is_inlined {
                let call = placed(method, call(quote!(node)), quote!(self.span()));
                let guard = mentions_self_type(method).then_some(&guard);
                arms.push(quote!(Self::#ty(node) => { #guard #call }));
            } else if !is_shaped {
                let call = rejoined(method, quote!(#ty::#callee_name(node, #(#arguments),*)));
                arms.push(quote!(Self::#ty(node) => #call,));
            }
            if is_shaped || !is_inlined {
                // In the alternative's own `impl`, it is compiled again only when that changes.
                let callee = guarded(method, placed(method, call(quote!(self)), quote!(self.span)));
                callees.push(quote!(impl #ty { #callee }));
            }
        }
        if is_shaped {
            arms.push(quote!(_ => rt::internal::rejoin(self.by_shape_(#(#arguments),*)),));
            callees.push(self.shape_table(nonterminal, method));
        }
        let mut for_others = None;
        if method.has_body {
            let mut call = placed(method, quote!(self.#default(#(#arguments),*)), quote!(self.span()));
            if !self.is_inlined_default(class, method) {
                for_others = Some(guarded(method, call));
                call = rejoined(method, quote!(self.#callee_name(#(#arguments),*)));
            }
            arms.push(quote!(_ => #call,));
        }
        let mut body = quote!(match self { #(#arms)* });
        if let Some(operands) = self.operands_of_primitive(nonterminal, method) {
            body = quote! {
                if let Some(small_) = rt::internal::SmallOperands::of(#operands) {
                    let #operands = small_.as_slice();
                    return #body;
                }
                #body
            };
        }
        let (base, inline) = (self.names.ty(&class.name.text), self.always_inline());
        let methods = quote! {
            impl #base {
                #inline
                #[allow(unreachable_patterns)]
                pub #signature { #body }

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
