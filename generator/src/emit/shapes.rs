//! The copies of the evaluating method for the shapes of a node.

use super::Emitter;
use super::forward::{self, placed};
use crate::names::ident;
use crate::plan::{Dispatch, Fact, Plan, Route};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

impl Emitter<'_> {
    /// Whole items: the method of each alternative that `by_shape_` calls, and `by_shape_` itself.
    pub(super) fn shapes(&self, dispatch: &Dispatch) -> TokenStream {
        let (method, base) = (dispatch.declared, self.names.ty(&dispatch.base.name.text));
        let name = format_ident!("{}_shaped_", ident(&method.name.text));
        let (arguments, mut parameters) = (forward::arguments(method), Vec::new());
        for (index, (name, written)) in arguments.iter().zip(method.written_parameters()).enumerate() {
            let ty = &written.ty;
            parameters.push(match dispatch.lent_env == Some(index) {
                true => quote!(#name: rt::internal::Lent<'_, rt::Env>),
                false => quote!(#name: #ty),
            });
        }
        let borrow = dispatch.lent_env.map(|index| &arguments[index]).map(|env| quote!(let #env = &*#env;));
        let (mut copies, mut lists) = (Vec::new(), Vec::new());
        for case in dispatch.cases.iter().filter(|case| case.route == Route::ByShape) {
            let (ty, body) = (self.names.ty(case.class), self.plan.shaped_body(case).map(ident));
            let (call, tests) = match body {
                Some(body) => {
                    let tests = case.shapes.iter().map(|facts| test(self.plan, facts));
                    (quote!(self.#body::<S_>(#(#arguments),*)), quote!(#(#tests),*))
                }
                None => (self.call_case(dispatch, case, quote!(self)), quote!(true)),
            };
            let call = placed(method, call, quote!(self.span));
            lists.push(quote!(#ty(node) => [#tests];));
            copies.push(quote! {
                impl #ty {
                    /// Is compiled once for each shape `S_`. An error is put aside until `unstash_error` fetches it.
                    fn #name<S_: rt::internal::Shape<Self>>(&self, #(#parameters,)* _: &#base) -> ::std::option::Option<Val> {
                        #borrow
                        rt::internal::stash_error(#call)
                    }
                }
            });
        }
        let every = dispatch.cases.iter().map(|case| self.names.ty(case.class));
        quote! {
            #(#copies)*

            /// Lists the shapes of each alternative. `by_shape_` calls the copy for the first that a node fits.
            const _: () = {
                rt::shapes! { unsafe #base { #(#every)* } #name(#(#parameters),*) -> ::std::option::Option<Val>; #(#lists)* }
            };
        }
    }
}

/// Whether all the facts hold for `node`.
fn test(plan: &Plan, facts: &[Fact]) -> TokenStream {
    let tests = facts.iter().map(|fact| holds(plan, fact));
    if facts.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
}

fn holds(plan: &Plan, fact: &Fact) -> TokenStream {
    let part =
        |path: &str| format!("node.{path}").parse::<TokenStream>().expect("a path is made of Rust names");
    match fact {
        Fact::Is { path, alternative } => {
            let grammar = &plan.language.grammar;
            let production = &grammar.productions[*alternative];
            let ty = plan.names.ty(&grammar.nonterminals[production.owner].class);
            let (part, variant) = (part(path), plan.names.ty(&production.class));
            quote!(matches!(#part, #ty::#variant(_)))
        }
        Fact::HasLength { path, length } => {
            let (part, length) = (part(path), Literal::usize_unsuffixed(*length));
            quote!(#part.len() == #length)
        }
        Fact::Not(fact) => {
            let fact = holds(plan, fact);
            quote!(!(#fact))
        }
    }
}
