//! The methods that pass a call on a nonterminal to its alternative, and one on a `Val` to its kind.

use super::forward::{self, always_inline, call_outlined, outlined, placed};
use super::{Emitter, shapes};
use crate::names::ident;
use crate::plan::{Case, Dispatch, Route};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The call of one case's own method.
    fn call_case(&self, dispatch: &Dispatch, case: &Case, receiver: TokenStream) -> TokenStream {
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
        let arguments = forward::arguments(method);
        let (mut arms, mut callees) = (Vec::new(), Vec::new());
        for case in &dispatch.cases {
            let ty = self.names.ty(case.class);
            let call = match case.route {
                Route::Inline => {
                    Some(placed(method, self.call_case(dispatch, case, quote!(node)), quote!(self.span())))
                }
                Route::Outlined => Some(call_outlined(method, &ty, quote!(node))),
                Route::ByShape => None,
            };
            arms.extend(call.map(|call| quote!(Self::#ty(node) => #call,)));
            // The table of shapes needs a function for every case.
            if case.route != Route::Inline || dispatch.shapes.is_some() {
                // In the alternative's own `impl`, it is compiled again only when that changes.
                let callee = outlined(
                    method,
                    placed(method, self.call_case(dispatch, case, quote!(self)), quote!(self.span)),
                );
                callees.push(quote!(impl #ty { #callee }));
            }
        }
        if let Some(table) = shapes::table(self.plan, dispatch) {
            arms.push(quote!(_ => rt::internal::rejoin(self.by_shape_(#(#arguments),*)),));
            callees.push(table);
        }
        if let Some(default) = &dispatch.default {
            let mut call =
                placed(method, self.call_case(dispatch, default, quote!(self)), quote!(self.span()));
            if default.route != Route::Inline {
                let callee = outlined(method, call);
                callees.push(quote!(impl #base { #callee }));
                call = call_outlined(method, &base, quote!(self));
            }
            arms.push(quote!(_ => #call,));
        }
        let mut body = quote!(match self { #(#arms)* });
        let mut doc = vec![" Passes the call to the alternative that this is."];
        if let Some(operands) = dispatch.small_operands.map(|parameter| &arguments[parameter]) {
            doc.push(" The first copy of the `match` is for small integers, which need no further tests.");
            body = quote! {
                if let Some(small_) = rt::internal::SmallOperands::of(#operands) {
                    let #operands = small_.as_slice();
                    return #body;
                }
                #body
            };
        }
        let (signature, inline) =
            (forward::signature(method, &method.name.text), always_inline(self.plan.profile));
        quote! {
            impl #base {
                #(#[doc = #doc])*
                #inline
                #[allow(unreachable_patterns)]
                pub #signature { #body }
            }

            #(#callees)*
        }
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
            (forward::signature(method, &method.name.text), always_inline(self.plan.profile));
        let method = quote! {
            /// Passes the call to this value's kind, if that overrides the method.
            #inline
            #signature { #(#tests)* #otherwise }
        };
        (method, quote!(#(#callees)*))
    }
}
