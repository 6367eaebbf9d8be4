//! The methods that lookups are routed through. [`crate::plan::lookups`] says why.

use super::{Emitter, forward};
use crate::names::ident;
use crate::plan::lookups::{LookupTarget, Namesake, OVERRIDE_SUFFIX, ROUTED_SUFFIX, RoutedLookup};
use crate::semantics::Class;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Emitter<'_> {
    /// Items for the root module.
    pub(super) fn lookup_items(&self) -> TokenStream {
        let (signatures, bodies): (Vec<_>, Vec<_>) =
            self.plan.lookups.iter().map(|it| self.routing_method(it)).unzip();
        if signatures.is_empty() {
            return TokenStream::new();
        }
        quote! {
            /// What the spec's lookups call. Rust would pick the representation's method over the `Env` block's.
            trait Lookups_ { #(#signatures;)* }
            impl Lookups_ for Env { #(#[inline(always)] #signatures { #bodies })* }
        }
    }

    /// A forwarding method for each other type in this block that has a method named like a lookup.
    /// Calls on those types are renamed too, so they need a method of the new name.
    pub(super) fn routes_to_namesakes(&self, class: &Class) -> TokenStream {
        let namesakes = self.plan.lookups.iter().flat_map(|route| &route.namesakes);
        let route = |&Namesake { owner, method, .. }: &Namesake| {
            let ty = self.names.ty(owner);
            let name = &method.signature.ident;
            let mut signature = forward::signature(method, &format!("{name}{ROUTED_SUFFIX}"));
            if let Some(syn::FnArg::Receiver(receiver)) = signature.inputs.first_mut() {
                receiver.mutability = None;
            }
            let receiver = method.takes_self().then(|| quote!(self));
            let arguments =
                receiver.into_iter().chain(forward::arguments(method).into_iter().map(|it| quote!(#it)));
            let generics = forward::turbofish(method);
            quote!(impl #ty { pub #signature { Self::#name #generics(#(#arguments),*) } })
        };
        namesakes.filter(|namesake| std::ptr::eq(namesake.class, class)).map(route).collect()
    }

    /// The signature and the body of the method of `Env` that a routed lookup calls.
    fn routing_method(&self, route: &RoutedLookup) -> (syn::Signature, TokenStream) {
        let name = ident(route.name);
        let routed = format_ident!("{}{ROUTED_SUFFIX}", route.name);
        let (signature, arguments): (syn::Signature, _) = match route.method {
            Some(method) => (forward::signature(method, &routed.to_string()), forward::arguments(method)),
            None if route.name == "apply_env" => (
                syn::parse_quote!(fn #routed(&self, id: impl rt::Name) -> rt::Result<rt::Val>),
                vec![ident("id")],
            ),
            None => (
                syn::parse_quote!(fn #routed(&self, id: impl rt::Name) -> Option<rt::Val>),
                vec![ident("id")],
            ),
        };
        let record = arguments
            .first()
            .filter(|_| route.is_recorded)
            .map(|id| quote!(rt::internal::record::looked_up(|| rt::part_of!(self), &#id);));
        let extension = format_ident!("EnvMethods_");
        let renamed = format_ident!("{name}{OVERRIDE_SUFFIX}");
        let target = match route.target {
            LookupTarget::Inherent => quote!(Env::#name),
            LookupTarget::Extension => quote!(#extension::#name),
            LookupTarget::Renamed => quote!(Env::#renamed),
        };
        (signature, quote!(#record #target(self #(, #arguments)*)))
    }
}
