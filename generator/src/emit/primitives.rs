//! Prints the dispatch on a primitive. Arithmetic on one or two small integers runs inline, where it
//! needs no further tests. Any other call goes through a fallback method (`apply_any_`, for `apply`) to
//! the primitive's own function.

use super::Emitter;
use super::forward::{self, outlined_name, with_error_span};
use crate::names::ident;
use crate::plan::{Dispatch, FastPath};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

fn fallback_name(dispatch: &Dispatch) -> Ident {
    format_ident!("{}_any_", ident(&dispatch.declared.name.text))
}

impl Emitter<'_> {
    /// The body of the dispatch: the fast path, and then the call of the fallback.
    pub(super) fn fast_path_body(&self, dispatch: &Dispatch, fast_path: FastPath) -> TokenStream {
        let method = dispatch.declared;
        let fallback = fallback_name(dispatch);
        let arms = dispatch.inline_cases().map(|case| {
            let (pattern, node) = self.pattern(dispatch, case);
            let call = self.call_case(dispatch, case, node);
            quote!(#pattern => #call,)
        });
        let inline =
            with_error_span(method, quote!(match self { #(#arms)* _ => break 'small_ }), quote!(self.span()));
        let call_fallback = forward::call(method, quote!(Self::#fallback), quote!(self));
        let operands = &forward::arguments(method)[fast_path.operands_parameter];
        quote! {
            #[allow(unreachable_code, unused_variables)]
            'small_: {
                if let Some(small_) = rt::internal::Operands::small(#operands) {
                    let #operands = small_.as_slice();
                    return #inline;
                }
            }
            let few_ = rt::internal::Operands::few(#operands);
            let #operands = match &few_ { Some(few_) => few_.as_slice(), None => #operands };
            rt::internal::unstash_error(#call_fallback)
        }
    }

    /// The fallback method, such as `apply_any_`.
    pub(super) fn fallback_method(&self, dispatch: &Dispatch, fast_path: FastPath) -> TokenStream {
        let method = dispatch.declared;
        let callee = outlined_name(method);
        let arms = dispatch.all_cases().map(|case| {
            let ty = self.names.ty(case.class);
            let (pattern, node) = self.pattern(dispatch, case);
            let call = forward::call(method, quote!(#ty::#callee), node);
            quote!(#pattern => #call,)
        });
        let mut signature = forward::signature(method, &fallback_name(dispatch).to_string());
        signature.output = syn::parse_quote!(-> ::std::option::Option<Val>);
        let inline = if fast_path.inlines_fallback { quote!(always) } else { quote!(never) };
        quote! {
            /// Calls the alternative's own function, for all but arithmetic on small integers.
            #[inline(#inline)]
            #[allow(unreachable_patterns)]
            #signature { match self { #(#arms)* } }
        }
    }
}
