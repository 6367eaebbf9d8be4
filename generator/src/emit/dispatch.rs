//! Prints the methods that pass a call on a nonterminal to its alternative, and a call on a `Val` to
//! its kind.

use super::Emitter;
use super::forward::{self, always_inline, call_outlined, outlined, with_error_span};
use crate::names::ident;
use crate::plan::{Case, Dispatch, Route};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The call of one case's own method.
    pub(super) fn call_case(&self, dispatch: &Dispatch, case: &Case, receiver: TokenStream) -> TokenStream {
        let declared = dispatch.declared;
        let ty = self.names.ty(case.class);
        let copy = case.method.and_then(|method| self.plan.method_copy(method));
        let name = ident(copy.map_or(&declared.name.text, |copy| &copy.name));
        let generics = |method: &crate::semantics::Method| method.signature.generics.type_params().count();
        if case.method.is_some_and(|method| generics(method) == generics(declared)) {
            forward::call(declared, quote!(#ty::#name), receiver)
        } else {
            forward::call_inferring(declared, quote!(#ty::#name), receiver)
        }
    }

    /// The `impl` with a nonterminal's dispatching method, and the functions that the method calls.
    pub(super) fn node_dispatch(&self, dispatch: &Dispatch) -> TokenStream {
        let method = dispatch.declared;
        let base = self.names.ty(&dispatch.base.name.text);
        let (body, fallback_method) = match dispatch.fast_path {
            Some(fast_path) => {
                (self.fast_path_body(dispatch, fast_path), self.fallback_method(dispatch, fast_path))
            }
            None => (self.node_match(dispatch), quote!()),
        };
        let callees = dispatch.outlined_cases().map(|case| self.outlined_case(dispatch, case));
        let shapes = dispatch.is_by_shape().then(|| self.shapes(dispatch));
        let signature = forward::signature(method, &method.name.text);
        let inline = always_inline(dispatch.is_inlined);
        quote! {
            impl #base {
                /// Passes the call to the alternative that this is.
                #inline
                #[allow(unreachable_patterns)]
                pub #signature { #body }

                #fallback_method
            }

            #(#callees)*
            #shapes
        }
    }

    /// The outlined function of one case. It goes in the alternative's own `impl`, so an incremental
    /// build recompiles it only when that alternative changes.
    fn outlined_case(&self, dispatch: &Dispatch, case: &Case) -> TokenStream {
        let span = if dispatch.is_default(case) { quote!(self.span()) } else { quote!(self.span) };
        let call = with_error_span(dispatch.declared, self.call_case(dispatch, case, quote!(self)), span);
        let ty = self.names.ty(case.class);
        let function = outlined(dispatch.declared, call);
        quote!(impl #ty { #function })
    }

    /// The pattern that matches a case, and the receiver for the case's method.
    pub(super) fn pattern(&self, dispatch: &Dispatch, case: &Case) -> (TokenStream, TokenStream) {
        let ty = self.names.ty(case.class);
        if dispatch.is_default(case) {
            (quote!(_), quote!(self))
        } else {
            (quote!(Self::#ty(node)), quote!(node))
        }
    }

    /// The body of a dispatch without a fast path: a `match` on the alternative.
    fn node_match(&self, dispatch: &Dispatch) -> TokenStream {
        let method = dispatch.declared;
        let arguments = forward::arguments(method);
        let arms = dispatch.all_cases().filter_map(|case| {
            let (pattern, node) = self.pattern(dispatch, case);
            let call = match case.route {
                Route::Inline => {
                    with_error_span(method, self.call_case(dispatch, case, node), quote!(self.span()))
                }
                Route::Outlined => call_outlined(method, &self.names.ty(case.class), node),
                Route::ByShape => return None,
            };
            Some(quote!(#pattern => #call,))
        });
        let by_shape = dispatch
            .is_by_shape()
            .then(|| quote!(_ => rt::internal::unstash_error(self.by_shape_(#(#arguments),*)),));
        quote!(match self { #(#arms)* #by_shape })
    }

    /// The dispatching method of `Val`, which tests for each kind, and the `impl`s with the outlined
    /// functions that it calls.
    pub(super) fn kind_dispatch(&self, dispatch: &Dispatch) -> (TokenStream, TokenStream) {
        let method = dispatch.declared;
        let mut tests = Vec::new();
        let mut callees = Vec::new();
        for case in &dispatch.cases {
            let ty = self.names.ty(case.class);
            let mut call = self.call_case(dispatch, case, quote!(kind));
            if case.route != Route::Inline {
                let callee = outlined(method, self.call_case(dispatch, case, quote!(self)));
                callees.push(quote!(impl #ty { #callee }));
                call = call_outlined(method, &ty, quote!(kind));
            }
            tests.push(quote!(if let Some(kind) = self.get::<#ty>() { return #call; }));
        }
        let otherwise =
            dispatch.default.as_ref().map(|default| self.call_case(dispatch, default, quote!(self)));
        let signature = forward::signature(method, &method.name.text);
        let inline = always_inline(dispatch.is_inlined);
        let method = quote! {
            /// Passes the call to this value's kind, if that overrides the method.
            #inline
            #signature { #(#tests)* #otherwise }
        };
        (method, quote!(#(#callees)*))
    }
}
