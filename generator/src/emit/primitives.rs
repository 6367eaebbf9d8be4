//! The dispatch on a primitive. Arithmetic on one or two small integers runs inline, where it needs
//! no further tests. Anything else goes through `apply_any_` to the primitive's own function.

use super::Emitter;
use super::forward::{self, outlined_name, placed};
use crate::names::ident;
use crate::plan::{Dispatch, FastPath};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

fn name_for_any(dispatch: &Dispatch) -> Ident {
    format_ident!("{}_any_", ident(&dispatch.declared.name.text))
}

impl Emitter<'_> {
    /// The body of the dispatch.
    pub(super) fn small_operands_first(&self, dispatch: &Dispatch, fast_path: FastPath) -> TokenStream {
        let (method, for_any) = (dispatch.declared, name_for_any(dispatch));
        let arms = dispatch.inline_cases().map(|case| {
            let (pattern, node) = self.pattern(dispatch, case);
            let call = self.call_case(dispatch, case, node);
            quote!(#pattern => #call,)
        });
        let inline = placed(method, quote!(match self { #(#arms)* _ => break 'small_ }), quote!(self.span()));
        let outlined = forward::call(method, quote!(Self::#for_any), quote!(self));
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
            rt::internal::unstash_error(#outlined)
        }
    }

    /// The method `apply_any_`.
    pub(super) fn for_any_operands(&self, dispatch: &Dispatch, fast_path: FastPath) -> TokenStream {
        let (method, callee) = (dispatch.declared, outlined_name(dispatch.declared));
        let arms = dispatch.all_cases().map(|case| {
            let (ty, (pattern, node)) = (self.names.ty(case.class), self.pattern(dispatch, case));
            let call = forward::call(method, quote!(#ty::#callee), node);
            quote!(#pattern => #call,)
        });
        let mut signature = forward::signature(method, &name_for_any(dispatch).to_string());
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
