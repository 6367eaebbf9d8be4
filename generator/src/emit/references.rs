//! Prints the support for a language whose variables denote references. See
//! [`crate::plan::references`].

use super::{Emitter, Profile};
use crate::plan::references;
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// Items for the root module.
    pub(super) fn reference_items(&self) -> Option<TokenStream> {
        if !references::are_used(self.semantics) {
            return None;
        }
        let module = match self.plan.profile {
            Profile::Traced => quote!(::plcc_runtime::internal::record::references),
            _ => quote!(::plcc_runtime::references),
        };
        let import = match &self.plan.references {
            Some(references) if references.is_read_observable => quote! {
                /// The runtime's, except that each read goes through the variable's reference.
                mod references {
                    use super::{Env, IS_REF_, NEW_REF_, rt};
                    pub use #module::denoted;

                    pub fn read(env: &Env, id: impl rt::Name, de_ref: fn(&rt::Val) -> rt::Result<rt::Val>) -> rt::Result<rt::Val> {
                        de_ref(&denoted(env, id, IS_REF_, NEW_REF_)?)
                    }
                }
            },
            _ => quote!(use #module;),
        };
        let reference_for = self.plan.references.as_ref().map(|references| {
            let path = |function: references::BlockFunction| {
                self.function_path(function.class, &function.method.signature.ident)
            };
            let is_ref = path(references.is_ref);
            let new_ref = path(references.new_ref);
            quote! {
                const IS_REF_: fn(&rt::Val) -> bool = #is_ref;
                const NEW_REF_: fn(rt::Val) -> rt::Val = #new_ref;

                /// What a name denotes when it is bound to `val`.
                fn reference_for_(val: rt::Val) -> rt::Val {
                    if IS_REF_(&val) { val } else { NEW_REF_(val) }
                }
            }
        });
        let store = self.plan.scope.is_taken("Env").then(|| {
            quote! {
                /// Lets `references` work on this language's representation.
                impl rt::references::Store for Env {
                    fn load(env: &Env, id: impl rt::Name) -> rt::Result<Val> { Env::apply_env(env, id) }
                    fn store(env: &Env, id: impl rt::Name, val: Val) -> rt::Result<()> { Env::update(env, id, val) }
                }
            }
        });
        Some(quote!(#import #reference_for #store))
    }

    /// The field `make_reference` of the runtime's `Language`.
    pub(super) fn make_reference(&self) -> TokenStream {
        let reference = quote!(reference_for_(binding.val.clone()));
        match self.plan.profile {
            _ if self.plan.references.is_none() || self.plan.scope.is_taken("Env") => quote!(None),
            Profile::Traced => {
                quote!(Some(|env, binding| rt::internal::record::references::record_new_reference(env, binding, #reference)))
            }
            _ => quote!(Some(|_, binding| #reference)),
        }
    }
}
