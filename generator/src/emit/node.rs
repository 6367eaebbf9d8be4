//! Prints the types of the syntax tree: a struct for each production, and an enum for each nonterminal
//! with alternatives.

use super::display::display_impl;
use super::forward::guard;
use super::{Emitter, HEADER, Module};
use crate::grammar::{Form, NonterminalId, ProductionId};
use crate::names::ident;
use crate::plan::Printing;
use crate::semantics::{Hook, Member, MemberKind};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The module `ast.rs`, with the types of the classes that have no block.
    pub(super) fn ast_module(&self) -> Module {
        let mut module = self.new_module("ast.rs", &format!("{HEADER}\nuse super::*;\n"));
        let has_block = |class: &String| self.semantics.classes.contains_key(class);
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            if nonterminal.form == Form::Choice && !has_block(&nonterminal.class) {
                self.choice(&mut module, index);
            }
            for &production in &nonterminal.productions {
                if !has_block(&self.grammar.productions[production].class) {
                    self.node(&mut module, production);
                }
            }
        }
        module
    }

    /// What runs when a node has been parsed: its extra fields, and then its `init` hooks.
    pub(super) fn initialisers(&self, class: &str) -> impl Iterator<Item = &Member> {
        let fields =
            self.semantics.members_of(class).filter(|member| matches!(member.kind, MemberKind::Field(_)));
        fields.chain(self.semantics.members_of(class).filter(|member| member.hook == Hook::Init))
    }

    fn class_hooks(&self, module: &mut Module, class: &str) {
        for hook in self.semantics.members_of(class).filter(|member| member.hook == Hook::Class) {
            self.copy_lines(module, hook.text, 0);
        }
    }

    /// Adds the struct of a production, with its `impl`s.
    pub(super) fn node(&self, module: &mut Module, index: ProductionId) {
        let production = &self.grammar.productions[index];
        let class = &production.class;
        let ty = self.names.ty(class);
        self.class_hooks(module, class);
        // The author's fields go between the generated ones, so this struct is written as text.
        let doc = super::layout::wrapped(&format!("/// `{}`\n", production.text));
        module.add_generated(&format!("\n{doc}pub struct {ty} {{\n"), production.place);
        for (item, field, field_type) in self.names.typed_fields(self.grammar, index) {
            module.add_generated(&format!("    pub {field}: {field_type},\n"), item.place);
        }
        for member in self.semantics.members_of(class) {
            if let MemberKind::Field(field) = &member.kind {
                module.add_generated(&format!("    pub {}: ", field.name.text), field.name.place);
                self.copy(module, field.ty);
                module.add_generated(",\n", field.name.place);
            }
        }
        module.add_generated("    pub span: rt::Span,\n}\n", production.place);
        self.init(module, class);
        let labels: Vec<String> = self.names.fields(index).iter().flatten().cloned().collect();
        let fields = labels.iter().map(|field| ident(field));
        let name = ty.to_string();
        let debug = quote!(rt::internal::debug_node(f, #name, &[#((#labels, &self.#fields)),*]));
        self.custom_display(module, class, labels, quote!());
        if self.plan.scope.printing(class) == Printing::Default {
            let body = quote!(::std::fmt::Display::fmt(&self.span, f));
            module.add_items(display_impl(&ty, "Prints as its source text.", body), production.place);
        }
        self.node_traits(module, class, quote!(self.span), debug);
    }

    /// Adds the method `init_`, if the class has extra fields or `init` hooks.
    fn init(&self, module: &mut Module, class: &str) {
        let Some(first) = self.initialisers(class).next() else { return };
        let opening = format!(
            "\nimpl {} {{\n    /// The parser calls this on each new node, for its extra fields and its `init` hooks.\n    \
             pub fn init_(&mut self) -> rt::Result<()> {{\n",
            self.names.ty(class)
        );
        module.add_generated(&opening, first.place());
        for member in self.initialisers(class) {
            if let MemberKind::Field(field) = &member.kind {
                module.add_generated(&format!("        self.{} = ", field.name.text), member.place());
                self.copy(module, field.value);
                module.add_generated(";\n", member.place());
            } else {
                module.add_generated("        {", member.place());
                self.copy_lines(module, member.text, 3);
                module.add_generated("        }\n", member.place());
            }
        }
        module.add_generated("        #[allow(unreachable_code)]\n        Ok(())\n    }\n}\n", first.place());
    }

    /// Adds the enum of a nonterminal with alternatives, with its `impl`s.
    pub(super) fn choice(&self, module: &mut Module, index: NonterminalId) {
        let nonterminal = &self.grammar.nonterminals[index];
        let class = &nonterminal.class;
        let ty = self.names.ty(class);
        let place = nonterminal.place;
        let classes: Vec<&String> =
            nonterminal.productions.iter().map(|&it| &self.grammar.productions[it].class).collect();
        let variants: Vec<_> = classes.iter().map(|class| self.names.ty(class)).collect();
        self.class_hooks(module, class);
        let doc = format!(" One of the alternatives of `<{}>`. A clone shares the node.", nonterminal.name);
        let derive_clone =
            (!self.plan.scope.implements(class, "Clone")).then(|| quote!(#[derive(::std::clone::Clone)]));
        let items = quote! {
            #[doc = #doc]
            #derive_clone
            pub enum #ty { #(#variants(rt::Node<#variants>)),* }

            impl #ty {
                /// Where this node stands in the program.
                #[inline(never)]
                pub fn span(&self) -> rt::Span {
                    match self { #(Self::#variants(node) => node.span),* }
                }
            }
        };
        module.add_items(items, place);
        let remark = "Nodes hold no cycles, but the collector must be able to pass a list of them.";
        module.add_commented_items(remark, quote!(rt::untraced!(#ty);), place);
        let printing = classes.iter().filter(|class| self.plan.scope.printing(class) != Printing::Default);
        let printing = printing.map(|class| self.names.ty(class));
        let print_alternative = quote!(match self { #(Self::#printing(node) => return ::std::fmt::Display::fmt(node, f),)* _ => {} });
        if self.plan.scope.printing(class) == Printing::Default {
            let guard = guard(false);
            let body = quote!(#guard #print_alternative ::std::fmt::Display::fmt(&self.span(), f));
            module.add_items(
                display_impl(&ty, "Prints as its alternative says, or else as its source text.", body),
                place,
            );
        }
        self.custom_display(module, class, Vec::new(), print_alternative);
        let debug = quote!(match self { #(Self::#variants(node) => ::std::fmt::Debug::fmt(node, f)),* });
        self.node_traits(module, class, quote!(self.span()), debug);
    }

    /// Adds `Debug` unless the author did, and in a traced build also `Inspect`.
    fn node_traits(&self, module: &mut Module, class: &str, span: TokenStream, debug: TokenStream) {
        let ty = self.names.ty(class);
        let debug = (!self.plan.scope.implements(class, "Debug")).then(|| {
            quote! {
                /// `{:?}` prints the tree.
                impl ::std::fmt::Debug for #ty {
                    fn fmt(&self, f: &mut ::std::fmt::Formatter) -> ::std::fmt::Result { #debug }
                }
            }
        });
        let tracing = self.tracing_of_node(&ty, span);
        module.add_items(quote!(#debug #tracing), self.whole_spec());
    }
}
