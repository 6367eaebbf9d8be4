//! The methods that pass a call on a nonterminal to its alternative, and one on a `Val` to its kind.

use super::Emitter;
use super::forward::{self, always_inline, call_outlined, outlined, placed};
use crate::names::ident;
use crate::plan::{Case, Dispatch, Route};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The call of one case's own method.
    pub(super) fn call_case(&self, dispatch: &Dispatch, case: &Case, receiver: TokenStream) -> TokenStream {
        let (declared, ty) = (dispatch.declared, self.names.ty(case.class));
        let copy = case.method.and_then(|method| self.plan.copy(method));
        let name = ident(copy.map_or(&declared.name.text, |copy| &copy.name));
        let generics = |method: &crate::semantics::Method| method.signature.generics.type_params().count();
        match case.method.is_some_and(|method| generics(method) == generics(declared)) {
            true => forward::call(declared, quote!(#ty::#name), receiver),
            false => forward::call_inferring(declared, quote!(#ty::#name), receiver),
        }
    }

    /// Whole items: the method, and the functions that it calls.
    pub(super) fn node_dispatch(&self, dispatch: &Dispatch) -> TokenStream {
        let (method, base) = (dispatch.declared, self.names.ty(&dispatch.base.name.text));
        let (body, for_any_operands) = match dispatch.fast_path {
            Some(fast_path) => {
                (self.small_operands_first(dispatch, fast_path), self.for_any_operands(dispatch, fast_path))
            }
            None => (self.node_match(dispatch), quote!()),
        };
        let callees = dispatch.outlined_cases().map(|case| self.callee(dispatch, case));
        let shapes = dispatch.is_by_shape().then(|| self.shapes(dispatch));
        let (signature, inline) =
            (forward::signature(method, &method.name.text), always_inline(dispatch.is_inlined));
        quote! {
            impl #base {
                /// Passes the call to the alternative that this is.
                #inline
                #[allow(unreachable_patterns)]
                pub #signature { #body }

                #for_any_operands
            }

            #(#callees)*
            #shapes
        }
    }

    /// In the alternative's own `impl`, its function is compiled again only when that changes.
    fn callee(&self, dispatch: &Dispatch, case: &Case) -> TokenStream {
        let span = if dispatch.is_default(case) { quote!(self.span()) } else { quote!(self.span) };
        let call = placed(dispatch.declared, self.call_case(dispatch, case, quote!(self)), span);
        let (ty, function) = (self.names.ty(case.class), outlined(dispatch.declared, call));
        quote!(impl #ty { #function })
    }

    /// What matches a case, and then what its method is called on.
    pub(super) fn pattern(&self, dispatch: &Dispatch, case: &Case) -> (TokenStream, TokenStream) {
        let ty = self.names.ty(case.class);
        if dispatch.is_default(case) {
            (quote!(_), quote!(self))
        } else {
            (quote!(Self::#ty(node)), quote!(node))
        }
    }

    fn node_match(&self, dispatch: &Dispatch) -> TokenStream {
        let (method, arguments) = (dispatch.declared, forward::arguments(dispatch.declared));
        let arms = dispatch.all_cases().filter_map(|case| {
            let (pattern, node) = self.pattern(dispatch, case);
            let call = match case.route {
                Route::Inline => placed(method, self.call_case(dispatch, case, node), quote!(self.span())),
                Route::Outlined => call_outlined(method, &self.names.ty(case.class), node),
                Route::ByShape => return None,
            };
            Some(quote!(#pattern => #call,))
        });
        let arguments =
            arguments.iter().enumerate().map(|(index, name)| match dispatch.lent_env == Some(index) {
                true => quote!(rt::internal::Lent::from(#name)),
                false => quote!(#name),
            });
        let by_shape = dispatch
            .is_by_shape()
            .then(|| quote!(_ => rt::internal::unstash_error(self.by_shape_(#(#arguments),*)),));
        quote!(match self { #(#arms)* #by_shape })
    }

    /// The method that tests for each kind, and then whole items: the functions that it calls.
    pub(super) fn kind_dispatch(&self, dispatch: &Dispatch) -> (TokenStream, TokenStream) {
        let method = dispatch.declared;
        let (mut tests, mut callees) = (Vec::new(), Vec::new());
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
        let (signature, inline) =
            (forward::signature(method, &method.name.text), always_inline(dispatch.is_inlined));
        let method = quote! {
            /// Passes the call to this value's kind, if that overrides the method.
            #inline
            #signature { #(#tests)* #otherwise }
        };
        (method, quote!(#(#callees)*))
    }
}
