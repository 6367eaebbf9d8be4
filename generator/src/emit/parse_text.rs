//! `parse_as` and `parse_programs`, with which the semantics parse text while a program runs.

use super::Emitter;
use crate::grammar::{Nonterminal, START};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// For the parser's module: lets `parse_as` find the function that parses a nonterminal.
    pub(super) fn parse_impl(&self, nonterminal: &Nonterminal) -> TokenStream {
        let ty = self.names.ty(&nonterminal.class);
        let parse = self.names.parser(&nonterminal.class);
        let tree = self.names.handle_type(nonterminal);
        quote! {
            impl rt::internal::Parse for #ty {
                type Tree = #tree;
                fn parse_(input: &mut rt::internal::Cursor) -> rt::Result<#tree> { #parse(input) }
            }
        }
    }

    /// The two functions, for the root module. Each is left out if the spec already uses its name.
    pub(super) fn parse_text_functions(&self) -> TokenStream {
        let start = &self.grammar.nonterminals[START];
        let ty = self.names.ty(&start.class);
        let tree = self.names.handle_type(start);
        let parse_as = (!self.plan.scope.is_taken("parse_as")).then(|| {
            quote! {
                /// Parses all of `text` as one `T_`. Errors call the text `name`.
                fn parse_as<T_: rt::internal::Parse>(name: &str, text: &str) -> rt::Result<T_::Tree> {
                    rt::internal::parse_as::<T_>(syntax_(), name, text)
                }
            }
        });
        let parse_programs = (!self.plan.scope.is_taken("parse_programs")).then(|| {
            quote! {
                /// Parses all the programs in `text`. Errors call the text `name`.
                fn parse_programs(name: &str, text: &str) -> rt::Result<::std::vec::Vec<#tree>> {
                    rt::internal::parse_programs::<#ty>(syntax_(), name, text)
                }
            }
        });
        quote! {
            #parse_as
            #parse_programs

            /// The scanner's tables, which are unpacked only once.
            fn syntax_() -> ::std::rc::Rc<rt::internal::Syntax> {
                static KEY_: rt::internal::StaticKey = rt::internal::StaticKey::new();
                ::std::rc::Rc::clone(&rt::internal::state(&KEY_, || ::std::rc::Rc::new(tables::syntax())))
            }
        }
    }
}
