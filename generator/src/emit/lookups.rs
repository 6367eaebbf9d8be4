//! The methods that lookups are routed through. [`crate::plan::lookups`] says why.

use super::{Emitter, Profile, forward};
use crate::names::ident;
use crate::plan::lookups::{self, OVERRIDE, ROUTED, Route, Target};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Emitter<'_> {
    /// Items for the root module.
    pub(super) fn lookup_items(&self) -> TokenStream {
        let (signatures, bodies): (Vec<_>, Vec<_>) =
            self.plan.lookups.iter().map(|it| self.routed(it)).unzip();
        let routed = (!signatures.is_empty()).then(|| {
            quote! {
                /// What the spec's lookups call. Rust would pick the representation's method over the `Env` block's.
                trait Lookups_ { #(#signatures;)* }
                impl Lookups_ for Env { #(#[inline(always)] #signatures { #bodies })* }
            }
        });
        let references = lookups::uses_references(self.semantics).then(|| self.references());
        quote!(#routed #references)
    }

    /// The signature and the body.
    fn routed(&self, route: &Route) -> (syn::Signature, TokenStream) {
        let (name, routed) = (ident(route.name), format_ident!("{}{ROUTED}", route.name));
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
        let record = arguments.first().filter(|_| route.is_recorded).map(
            |id| quote!(rt::internal::record::looked_up(|| rt::part_of!(self), rt::Name::symbol(&#id));),
        );
        let (extension, renamed) = (format_ident!("EnvMethods_"), format_ident!("{name}{OVERRIDE}"));
        let target = match route.target {
            Target::Inherent => quote!(Env::#name),
            Target::Extension => quote!(#extension::#name),
            Target::Renamed => quote!(Env::#renamed),
        };
        (signature, quote!(#record #target(self #(, #arguments)*)))
    }

    fn references(&self) -> TokenStream {
        let import = match self.plan.profile {
            Profile::Traced => quote!(
                use ::plcc_runtime::internal::record::references;
            ),
            _ => quote!(
                use ::plcc_runtime::references;
            ),
        };
        let store = self.plan.scope.is_taken("Env").then(|| {
            quote! {
                /// Lets `references` work on this language's representation.
                impl rt::references::Store for Env {
                    fn load(env: &Env, id: impl rt::Name) -> rt::Result<Val> { Env::apply_env(env, id) }
                    fn store(env: &Env, id: impl rt::Name, val: Val) -> rt::Result<()> { Env::update(env, id, val) }
                }
            }
        });
        quote!(#import #store)
    }
}
