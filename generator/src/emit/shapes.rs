//! Prints the copies of the evaluating method, one for each shape of a node. `plan/shapes.rs` says what
//! a shape is.

use super::Emitter;
use super::forward::{self, with_error_span};
use crate::names::ident;
use crate::plan::{Dispatch, Plan, Route, ShapeFact};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

impl Emitter<'_> {
    /// For each alternative, the method that `by_shape_` calls. Then the macro call that defines
    /// `by_shape_`.
    pub(super) fn shapes(&self, dispatch: &Dispatch) -> TokenStream {
        let method = dispatch.declared;
        let base = self.names.ty(&dispatch.base.name.text);
        let name = format_ident!("{}_shaped_", ident(&method.name.text));
        let arguments = forward::arguments(method);
        let types = method.written_parameters().map(|written| &written.ty);
        let parameters: Vec<_> = arguments.iter().zip(types).map(|(name, ty)| quote!(#name: #ty)).collect();
        let mut copies = Vec::new();
        let mut shape_lists = Vec::new();
        for case in dispatch.cases.iter().filter(|case| case.route == Route::ByShape) {
            let ty = self.names.ty(case.class);
            let (call, tests) = match self.plan.shaped_body(case).map(ident) {
                Some(body) => {
                    let tests = case.shapes.iter().map(|facts| shape_test(self.plan, facts));
                    (quote!(self.#body::<S_>(#(#arguments),*)), quote!(#(#tests),*))
                }
                None => (self.call_case(dispatch, case, quote!(self)), quote!(true)),
            };
            let call = with_error_span(method, call, quote!(self.span));
            shape_lists.push(quote!(#ty(node) => [#tests];));
            copies.push(quote! {
                impl #ty {
                    /// Is compiled once for each shape `S_`. An error is stashed for `unstash_error`.
                    fn #name<S_: rt::internal::Shape<Self>>(&self, #(#parameters,)* _: &#base) -> ::std::option::Option<Val> {
                        rt::internal::stash_error(#call)
                    }
                }
            });
        }
        let variants = dispatch.cases.iter().map(|case| self.names.ty(case.class));
        quote! {
            #(#copies)*

            /// Lists the shapes of each alternative. `by_shape_` calls the copy for the first that a node fits.
            const _: () = {
                rt::shapes! { unsafe #base { #(#variants)* } #name(#(#parameters),*) -> ::std::option::Option<Val>; #(#shape_lists)* }
            };
        }
    }
}

/// An expression that is true if all the facts hold for the generated variable `node`.
fn shape_test(plan: &Plan, facts: &[ShapeFact]) -> TokenStream {
    let tests = facts.iter().map(|fact| fact_test(plan, fact));
    if facts.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
}

fn fact_test(plan: &Plan, fact: &ShapeFact) -> TokenStream {
    let part =
        |path: &str| format!("node.{path}").parse::<TokenStream>().expect("a path is made of Rust names");
    match fact {
        ShapeFact::Is { path, alternative } => {
            let grammar = &plan.language.grammar;
            let production = &grammar.productions[*alternative];
            let ty = plan.names.ty(&grammar.nonterminals[production.owner].class);
            let part = part(path);
            let variant = plan.names.ty(&production.class);
            quote!(matches!(#part, #ty::#variant(_)))
        }
        ShapeFact::HasLength { path, length } => {
            let part = part(path);
            let length = Literal::usize_unsuffixed(*length);
            quote!(#part.len() == #length)
        }
        ShapeFact::Not(fact) => {
            let fact = fact_test(plan, fact);
            quote!(!(#fact))
        }
    }
}
