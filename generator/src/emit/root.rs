//! Prints the root module: the names that every block can use, and the entry points that the runtime
//! calls.

use super::{Emitter, HEADER, Module};
use crate::grammar::{Form, START};
use crate::names::ident;
use crate::plan::Printing;
use crate::semantics::{Class, ClassRole, EVERY_CLASS, Hook};
use proc_macro2::TokenStream;
use quote::quote;

const MACROS: &str = r#"
// These take the place of the standard macros, so that a host can capture what a program prints.
macro_rules! print {
    ($($text:tt)*) => { ::plcc_runtime::internal::print(::std::format_args!($($text)*)) };
}
macro_rules! println {
    () => { print!("\n") };
    ($($text:tt)*) => { print!("{}\n", ::std::format_args!($($text)*)) };
}

// Checks the stack, Ctrl-C and the limits. It starts each loop, and one function in each cycle of calls.
// With `?` it returns an error, and else it panics. `KeepFrame` keeps a last call from becoming a jump,
// with which endless recursion would never run out of stack.
macro_rules! guard_ {
    (?) => {
        ::plcc_runtime::internal::guard()?;
        let _frame = ::plcc_runtime::internal::KeepFrame;
    };
    () => {
        ::plcc_runtime::internal::guard_or_panic();
        let _frame = ::plcc_runtime::internal::KeepFrame;
    };
}
"#;

impl Emitter<'_> {
    pub(super) fn root_module(&self, classes: &[&Class], module_names: &[String]) -> Module {
        let scope = &self.plan.scope;
        let mut root = self.new_module("mod.rs", &format!("{HEADER}{MACROS}{}", self.tracing_macros()));
        let for_every_class =
            self.semantics.classes.get(EVERY_CLASS).into_iter().flat_map(|class| &class.members);
        for member in for_every_class
            .filter(|it| matches!(it.hook, Hook::Import | Hook::Top))
            .chain(scope.shared_macros.clone())
        {
            self.copy_lines(&mut root, member.text, 0);
        }
        let modules = module_names.iter().map(|name| ident(name));
        let from_runtime = scope.runtime_names().map(ident);
        let collections = scope.collection_names().map(ident);
        let init_env = self.init_env();
        let tracing = self.tracing_items();
        let lookups = self.lookup_items();
        let references = self.reference_items();
        let parse_text = self.parse_text_functions();
        let items = quote! {
            /// The types of the classes that have no block.
            mod ast;
            /// A function for each class, which parses it.
            mod parser;
            /// A module for each block name: the spec's code, and then what was generated for it.
            mod semantics { #(pub mod #modules;)* }
            /// The scanner's tables, and the names of tokens and rules.
            mod tables;

            use ::plcc_runtime as rt;
            use ::plcc_runtime::{Name as _, fail};
            use ::std::collections::{#(#collections),*};
            pub use ::plcc_runtime::{#(#from_runtime),*};
            pub use self::ast::*;
            #init_env
            #lookups
            #references
            #parse_text
            #tracing
        };
        root.add_items(items, self.whole_spec());
        root.add_generated("\n// Each block sees what the others define.", self.whole_spec());
        for (class, module) in classes.iter().zip(module_names) {
            let module = ident(module);
            let names = self.exported_names(class);
            let names: Vec<_> = names.iter().map(|name| ident(name)).collect();
            if !names.is_empty() {
                let line = super::layout::formatted(quote!(pub use self::semantics::#module::{#(#names),*};));
                root.add_generated(&format!("\n{}", line.trim_end()), class.name.place);
            }
        }
        root.add_generated("\n", self.whole_spec());
        self.definition(&mut root);
        root
    }

    fn exported_names(&self, class: &Class) -> Vec<String> {
        let own = match class.role {
            ClassRole::Node(_) | ClassRole::Choice(_) => {
                Some(self.names.type_name(&class.name.text).to_owned())
            }
            ClassRole::Extension => Some(super::extension::trait_name(class)),
            ClassRole::Type | ClassRole::Module => None,
        };
        own.into_iter().chain(class.exports().map(|name| name.text.clone())).collect()
    }

    /// Brings a default `Env::init_env` into scope, unless the spec defines its own.
    fn init_env(&self) -> Option<TokenStream> {
        if self.plan.scope.has_init_env() {
            return None;
        }
        let default = self.plan.scope.can_make_own_env().then(|| {
            quote! {
                /// The top-level environment starts as one empty frame.
                impl rt::InitEnv for Env {
                    fn init_env() -> Env { Env::empty().extend_env(Bindings::new()) }
                }
            }
        });
        Some(quote! { pub use ::plcc_runtime::InitEnv as _; #default })
    }

    /// Adds the functions `interpreter` and `definition_`.
    fn definition(&self, root: &mut Module) {
        let start = &self.grammar.nonterminals[START];
        let ty = self.names.handle_type(start);
        let parse = self.names.parser(&start.class);
        let run = self.run_program();
        let top_env = self.top_env();
        let make_reference = self.make_reference();
        let interpreter =
            ident(if self.plan.scope.is_taken("interpreter") { "interpreter_" } else { "interpreter" });
        let items = quote! {
            /// Makes an interpreter with its own definitions and its own captured output.
            pub fn #interpreter() -> rt::Interpreter<#ty> {
                rt::Interpreter::new(definition_())
            }

            /// What the runtime needs in order to read and run programs.
            #[doc(hidden)]
            #[allow(unreachable_patterns)]
            pub fn definition_() -> rt::internal::Language<#ty> {
                rt::internal::Language {
                    syntax: tables::syntax,
                    parse: parser::#parse,
                    run: |program| #run,
                    top_env: || #top_env,
                    make_reference: #make_reference,
                }
            }
        };
        root.add_items(items, start.place);
    }

    /// The code that runs a parsed program. It calls `run` if the start symbol or its alternative has
    /// that method, and otherwise prints the tree.
    fn run_program(&self) -> TokenStream {
        let start = &self.grammar.nonterminals[START];
        let call = |class: &str, receiver: TokenStream| {
            let ty = self.names.ty(class);
            let method = self.semantics.method(class, "run")?;
            Some(if method.can_fail() {
                quote!(#ty::run(#receiver))
            } else {
                quote!({ #ty::run(#receiver); Ok(()) })
            })
        };
        let mut classes =
            start.productions.iter().map(|&it| &self.grammar.productions[it].class).chain([&start.class]);
        let format = if classes.any(|class| self.plan.scope.printing(class) != Printing::Default) {
            "{program}"
        } else {
            "{program:?}"
        };
        let print_tree = quote!({
            println!(#format);
            Ok(())
        });
        call(&start.class, quote!(program)).unwrap_or_else(|| {
            if start.form != Form::Choice {
                return print_tree;
            }
            let base = self.names.ty(&start.class);
            let arms =
                start.productions.iter().map(|&it| &self.grammar.productions[it].class).filter_map(|class| {
                    let variant = self.names.ty(class);
                    let call = call(class, quote!(node))?;
                    Some(quote!(#base::#variant(node) => #call,))
                });
            quote!(match program { #(#arms)* _ => #print_tree })
        })
    }

    fn top_env(&self) -> TokenStream {
        let Some((class, state)) = self.plan.scope.top_env() else { return quote!(None) };
        let accessor = self.function_path(class, &ident(&state.name.text));
        quote!(Some(Env::clone(&#accessor())))
    }
}
