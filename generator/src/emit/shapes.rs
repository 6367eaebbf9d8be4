//! The table of a method's copies for the usual shapes of a node, in a release build.

use super::forward::{self, outlined_name, placed};
use crate::names::ident;
use crate::plan::{Dispatch, Fact, Plan};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub(super) fn table(plan: &Plan, dispatch: &Dispatch) -> Option<TokenStream> {
    let method = dispatch.declared;
    let (arguments, general) = (forward::arguments(method), outlined_name(method));
    let columns = dispatch.cases.iter().zip(dispatch.shapes.as_ref()?).map(|(case, shapes)| {
        let wrapper = case.method.and_then(|method| plan.copy(method)?.wrapper.as_ref());
        let shapes = shapes.iter().filter(|_| wrapper.is_some());
        let copy = match wrapper.map(|wrapper| ident(&wrapper.inner)) {
            Some(body) => placed(method, quote!(node.#body::<Shape_>(#(#arguments),*)), quote!(node.span)),
            None => quote!(unreachable!()),
        };
        let (ty, tests) = (plan.names.ty(case.class), shapes.map(|facts| test(plan, facts)));
        quote!(#ty(node) => node.#general(#(#arguments),*), rt::internal::go_round(#copy), [#(#tests),*];)
    });
    let (ty, signature) =
        (plan.names.ty(&dispatch.base.name.text), forward::signature(method, &method.name.text));
    let parameters = signature.inputs.iter().skip(1);
    Some(quote! {
        /// Compiles each alternative's method once for each listed shape of its node. `shaped_` notes
        /// the shape when a node is parsed, and `by_shape_` calls the copy for it.
        const _: () = { rt::shapes! { #ty(#(#parameters),*) -> ::std::option::Option<Val>; #(#columns)* } };
    })
}

/// Whether all the facts hold for `node`.
fn test(plan: &Plan, facts: &[Fact]) -> TokenStream {
    let part =
        |path: &str| format!("node.{path}").parse::<TokenStream>().expect("a path is made of Rust names");
    let grammar = &plan.language.grammar;
    let is = |path: &str, alternative: crate::grammar::ProductionId| {
        let production = &grammar.productions[alternative];
        let (ty, variant) =
            (plan.names.ty(&grammar.nonterminals[production.owner].class), plan.names.ty(&production.class));
        let part = part(path);
        quote!(matches!(#part, #ty::#variant(_)))
    };
    let tests = facts.iter().map(|fact| match fact {
        Fact::Is { path, alternative } => is(path, *alternative),
        Fact::IsNot { path, alternative } => TokenStream::from_iter([quote!(!), is(path, *alternative)]),
        Fact::HasLength { path, length } => {
            let (part, length) = (part(path), Literal::usize_unsuffixed(*length));
            quote!(#part.len() == #length)
        }
    });
    if facts.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
}
