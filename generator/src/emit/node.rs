//! The types of the syntax tree.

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
    /// The types of the classes that have no block.
    pub(super) fn plain_nodes(&self) -> Module {
        let mut module = Module::new("ast.rs", &format!("{HEADER}\nuse super::*;\n"));
        let has_block = |class: &String| self.semantics.classes.contains_key(class);
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            if nonterminal.form == Form::Choice && !has_block(&nonterminal.class) {
                self.choice(&mut module, index);
            }
            let plain =
                nonterminal.productions.iter().filter(|&&it| !has_block(&self.grammar.productions[it].class));
            plain.for_each(|&production| self.node(&mut module, production));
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
        let hooks = self.semantics.members_of(class).filter(|member| member.hook == Hook::Class);
        hooks.for_each(|member| self.copy_lines(module, member.text, 0));
    }

    pub(super) fn node(&self, module: &mut Module, index: ProductionId) {
        let production = &self.grammar.productions[index];
        let (class, ty) = (&production.class, self.names.ty(&production.class));
        self.class_hooks(module, class);
        // The author's fields go between the generated ones, so this struct is written as text.
        let doc = super::layout::wrapped(&format!("/// `{}`\n", production.text));
        module.frame(&format!("\n{doc}pub struct {ty} {{\n"), production.place);
        for (item, field, field_type) in self.names.typed_fields(self.grammar, index) {
            module.frame(&format!("    pub {field}: {field_type},\n"), item.place);
        }
        for member in self.semantics.members_of(class) {
            if let MemberKind::Field(field) = &member.kind {
                module.frame(&format!("    pub {}: ", field.name.text), field.name.place);
                self.copy(module, field.ty);
                module.frame(",\n", field.name.place);
            }
        }
        module.frame("    pub span: rt::Span,\n}\n", production.place);
        self.init(module, class);
        let labels: Vec<String> = self.names.fields(index).iter().flatten().cloned().collect();
        let (fields, name) = (labels.iter().map(|field| ident(field)), ty.to_string());
        let debug = quote!(rt::internal::debug_node(f, #name, &[#((#labels, &self.#fields)),*]));
        self.authors_display(module, class, labels, quote!());
        if self.plan.scope.printing(class) == Printing::Default {
            let body = quote!(::std::fmt::Display::fmt(&self.span, f));
            module.scaffold(display_impl(&ty, "Prints as its source text.", body), production.place);
        }
        self.node_traits(module, class, quote!(self.span), debug);
    }

    fn init(&self, module: &mut Module, class: &str) {
        let Some(first) = self.initialisers(class).next() else { return };
        let opening = format!(
            "\nimpl {} {{\n    /// The parser calls this on each new node, for its extra fields and its `init` hooks.\n    \
             pub fn init_(&mut self) -> rt::Result<()> {{\n",
            self.names.ty(class)
        );
        module.frame(&opening, first.place());
        for member in self.initialisers(class) {
            if let MemberKind::Field(field) = &member.kind {
                module.frame(&format!("        self.{} = ", field.name.text), member.place());
                self.copy(module, field.value);
                module.frame(";\n", member.place());
            } else {
                module.frame("        {", member.place());
                self.copy_lines(module, member.text, 3);
                module.frame("        }\n", member.place());
            }
        }
        module.frame("        #[allow(unreachable_code)]\n        Ok(())\n    }\n}\n", first.place());
    }

    pub(super) fn choice(&self, module: &mut Module, index: NonterminalId) {
        let nonterminal = &self.grammar.nonterminals[index];
        let (class, ty, place) = (&nonterminal.class, self.names.ty(&nonterminal.class), nonterminal.place);
        let classes: Vec<&String> =
            nonterminal.productions.iter().map(|&it| &self.grammar.productions[it].class).collect();
        let variants: Vec<_> = classes.iter().map(|class| self.names.ty(class)).collect();
        self.class_hooks(module, class);
        let doc = format!(" One of the alternatives of `<{}>`.", nonterminal.name);
        let items = quote! {
            #[doc = #doc]
            pub enum #ty { #(#variants(rt::Node<#variants>)),* }

            impl #ty {
                /// Where this node stands in the program.
                #[inline(never)]
                pub fn span(&self) -> rt::Span {
                    match self { #(Self::#variants(node) => node.span),* }
                }
            }
        };
        module.scaffold(items, place);
        if !self.plan.scope.implements(class, "Clone") {
            module.remarked(
                "A clone shares the node.",
                quote!(rt::clone_choice!(unsafe #ty { #(#variants),* });),
                place,
            );
        }
        let remark = "Nodes hold no cycles, but the collector must be able to pass a list of them.";
        module.remarked(remark, quote!(rt::untraced!(#ty);), place);
        let printing = classes.iter().filter(|class| self.plan.scope.printing(class) != Printing::Default);
        let printing = printing.map(|class| self.names.ty(class));
        let own = quote!(match self { #(Self::#printing(node) => return ::std::fmt::Display::fmt(node, f),)* _ => {} });
        if self.plan.scope.printing(class) == Printing::Default {
            let guard = guard(false);
            let body = quote!(#guard #own ::std::fmt::Display::fmt(&self.span(), f));
            module.scaffold(
                display_impl(&ty, "Prints as its alternative says, or else as its source text.", body),
                place,
            );
        }
        self.authors_display(module, class, Vec::new(), own);
        let debug = quote!(match self { #(Self::#variants(node) => ::std::fmt::Debug::fmt(node, f)),* });
        self.node_traits(module, class, quote!(self.span()), debug);
    }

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
        module.scaffold(quote!(#debug #tracing), self.whole_spec());
    }
}
