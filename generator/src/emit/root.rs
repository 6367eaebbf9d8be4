//! The root module: what every block can see, and how the runtime gets at the language.

use super::{Emitter, HEADER, Module, Profile};
use crate::grammar::{Form, START};
use crate::names::ident;
use crate::semantics::{Class, EVERY_CLASS, Hook, MemberKind, Role};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::HashSet;

/// What semantics can use without an import, unless the spec has something of the same name.
const PRELUDE: [&str; 20] = [
    "BigInt",
    "BigRational",
    "Binding",
    "Bindings",
    "Env",
    "Error",
    "Int",
    "Name",
    "Node",
    "Result",
    "Shared",
    "Span",
    "Symbol",
    "Token",
    "Val",
    "Vals",
    "Var",
    "exit",
    "join",
    "read_byte",
];

/// They take the place of the standard macros, so that a host can capture what a program prints.
const PRINT_MACROS: &str = r#"
macro_rules! print {
    ($($text:tt)*) => { ::plcc_runtime::internal::print(::std::format_args!($($text)*)) };
}
macro_rules! println {
    () => { print!("\n") };
    ($($text:tt)*) => { print!("{}\n", ::std::format_args!($($text)*)) };
}
"#;

impl Emitter<'_> {
    pub(super) fn root(&self, classes: &[&Class], module_names: &[String]) -> Module {
        let mut root = Module::new("mod.rs", &format!("{HEADER}{PRINT_MACROS}"));
        for member in self.semantics.classes.get(EVERY_CLASS).iter().flat_map(|class| &class.members) {
            if matches!(member.hook, Hook::Import | Hook::Top) {
                self.copy_member(&mut root, member, Vec::new());
            }
        }
        let modules = module_names.iter().map(|name| ident(name));
        let exported: Vec<Vec<String>> = classes.iter().map(|class| self.exported_names(class)).collect();
        let types = self.grammar.class_names().map(|class| self.names.type_name(class));
        let taken: HashSet<&str> = exported.iter().flatten().map(String::as_str).chain(types).collect();
        let prelude = PRELUDE.iter().filter(|name| !taken.contains(*name)).map(|name| ident(name));
        let (init_env, tracing) = (self.init_env(taken.contains("Env")), self.tracing_imports());
        let items = quote! {
            mod ast;
            mod parser;
            mod semantics { #(pub mod #modules;)* }
            mod tables;

            use ::plcc_runtime as rt;
            use ::plcc_runtime::{Name as _, fail};
            pub use ::plcc_runtime::{#(#prelude),*};
            pub use self::ast::*;
            #init_env
            #tracing
        };
        root.scaffold(items, self.whole_spec());
        for ((class, module), names) in
            classes.iter().zip(module_names).zip(&exported).filter(|(_, names)| !names.is_empty())
        {
            root.frame(
                &format!("pub use self::semantics::{module}::{{{}}};\n", names.join(", ")),
                class.name.place,
            );
        }
        self.definition(&mut root, !taken.contains("Env"));
        root
    }

    fn exported_names(&self, class: &Class) -> Vec<String> {
        let own = match class.role {
            Role::Node(_) | Role::Choice(_) => Some(self.names.type_name(&class.name.text).to_owned()),
            Role::Extension => Some(super::value::trait_name(class)),
            Role::Type | Role::Module => None,
        };
        own.into_iter().chain(class.exports().map(|name| name.text.clone())).collect()
    }

    fn init_env(&self, has_own_env: bool) -> TokenStream {
        let block = self
            .semantics
            .classes
            .get("Env")
            .filter(|class| matches!(class.role, Role::Extension | Role::Type));
        let defines = |name: &str| self.semantics.has_function(self.files, name);
        if block.is_some_and(|class| class.method("init_env").is_some()) || has_own_env && defines("init_env")
        {
            return quote!();
        }
        let default = (has_own_env && defines("empty") && defines("extend_env")).then(|| {
            quote! {
                impl rt::InitEnv for Env {
                    fn init_env() -> Env { Env::empty().extend_env(Bindings::new()) }
                }
            }
        });
        quote! { pub use ::plcc_runtime::InitEnv as _; #default }
    }

    fn tracing_imports(&self) -> Option<TokenStream> {
        let inspector = (self.profile == Profile::Traced).then(|| self.inspector())?;
        Some(quote! {
            use ::plcc_runtime::internal::record::{AsNothing as _, AsParts as _, AsText as _, TracedLookup as _};
            #inspector
        })
    }

    fn definition(&self, root: &mut Module, uses_runtime_env: bool) {
        let start = &self.grammar.nonterminals[START];
        let ty: TokenStream = self.names.holder(start).parse().unwrap_or_default();
        let parse = self.names.parser(&start.class);
        let run = self.run();
        let top_env = self.top_env().filter(|_| uses_runtime_env).unwrap_or(quote!(None));
        let items = quote! {
            /// Makes an interpreter with its own definitions and its own captured output.
            pub fn interpreter() -> rt::Interpreter<#ty> {
                rt::Interpreter::new(definition_())
            }

            #[doc(hidden)]
            #[allow(unreachable_patterns)]
            pub fn definition_() -> rt::internal::Language<#ty> {
                rt::internal::Language {
                    syntax: tables::syntax,
                    parse: parser::#parse,
                    run: |program| #run,
                    top_env: || #top_env,
                }
            }
        };
        root.scaffold(items, start.place);
    }

    /// Calls `run` where the start symbol or its alternative has one, and else prints the tree.
    fn run(&self) -> TokenStream {
        let start = &self.grammar.nonterminals[START];
        let call = |class: &str, receiver: TokenStream| {
            let (ty, method) = (self.names.ty(class), self.semantics.method(class, "run")?);
            Some(if method.can_fail() {
                quote!(#ty::run(#receiver))
            } else {
                quote!({ #ty::run(#receiver); Ok(()) })
            })
        };
        let mut classes =
            start.productions.iter().map(|&it| &self.grammar.productions[it].class).chain([&start.class]);
        let format = if classes.any(|class| self.prints_itself(class)) { "{program}" } else { "{program:?}" };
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
                    let (variant, call) = (self.names.ty(class), call(class, quote!(node))?);
                    Some(quote!(#base::#variant(node) => #call,))
                });
            quote!(match program { #(#arms)* _ => #print_tree })
        })
    }

    /// The first `static` of type `Env`, looking in the start symbol first.
    fn top_env(&self) -> Option<TokenStream> {
        let start = self.semantics.classes.get(&self.grammar.nonterminals[START].class);
        start.into_iter().chain(self.semantics.classes.values()).find_map(|class| {
            let name = class.members.iter().find_map(|member| match &member.kind {
                MemberKind::State(state) if self.files.text(state.ty) == "Env" => {
                    Some(ident(&state.name.text))
                }
                _ => None,
            })?;
            let owner = (class.role != Role::Module).then(|| self.names.ty(&class.name.text)).into_iter();
            Some(quote!(Some(Env::clone(&#(#owner::)* #name()))))
        })
    }
}
