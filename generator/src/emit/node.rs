//! The types of the syntax tree.

use super::{Emitter, HEADER, Module, Profile};
use crate::grammar::{Form, NonterminalId, ProductionId};
use crate::names::ident;
use crate::semantics::{EVERY_CLASS, Hook, Member, MemberKind};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The types of the classes that have no block.
    pub(super) fn plain_nodes(&self) -> Module {
        let mut module = Module::new("ast.rs", &format!("{HEADER}\nuse super::*;\n"));
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            let has_block = |class: &String| self.semantics.classes.contains_key(class);
            if nonterminal.form == Form::Choice && !has_block(&nonterminal.class) {
                self.choice(&mut module, index);
            }
            for &production in
                nonterminal.productions.iter().filter(|&&it| !has_block(&self.grammar.productions[it].class))
            {
                self.node(&mut module, production);
            }
        }
        module
    }

    /// The members of a class of the grammar, after those for every class.
    fn members_of(&self, class: &str) -> impl Iterator<Item = &Member> {
        [EVERY_CLASS, class]
            .map(|name| self.semantics.classes.get(name))
            .into_iter()
            .flatten()
            .flat_map(|class| &class.members)
    }

    /// What runs when a node has been parsed: its extra fields, and then its `init` hooks.
    pub(super) fn initialisers(&self, class: &str) -> impl Iterator<Item = &Member> {
        let fields = self.members_of(class).filter(|member| matches!(member.kind, MemberKind::Field(_)));
        fields.chain(self.members_of(class).filter(|member| member.hook == Hook::Init))
    }

    /// Copies the `class` hooks, and gives their text.
    fn attributes(&self, module: &mut Module, class: &str) -> String {
        let hooks: Vec<&Member> =
            self.members_of(class).filter(|member| member.hook == Hook::Class).collect();
        hooks.iter().for_each(|member| self.copy_member(module, member, Vec::new()));
        hooks.iter().map(|member| self.files.text(member.text)).collect()
    }

    pub(super) fn node(&self, module: &mut Module, index: ProductionId) {
        let production = &self.grammar.productions[index];
        let (class, ty) = (&production.class, self.names.ty(&production.class));
        let attributes = self.attributes(module, class);
        // The author's fields go between the generated ones, so this struct is written as text.
        module.frame(&format!("\n/// `{}`\npub struct {ty} {{\n", production.text), production.place);
        for (item, field, field_type) in self.names.typed_fields(self.grammar, index) {
            module.frame(&format!("    pub {field}: {field_type},\n"), item.place);
        }
        for member in self.members_of(class) {
            if let MemberKind::Field(field) = &member.kind {
                module.frame(&format!("    pub {}: ", field.name.text), field.name.place);
                module.copy(self.files, field.ty, Vec::new());
                module.frame(",\n", field.name.place);
            }
        }
        module.frame("    pub span: rt::Span,\n}\n", production.place);
        let labels: Vec<&String> = self.names.fields(index).iter().flatten().collect();
        let (fields, name) = (labels.iter().map(|field| ident(field)), ty.to_string());
        let debug = quote!(rt::internal::debug_node(f, #name, &[#((#labels, &self.#fields)),*]));
        self.node_traits(module, class, &attributes, quote!(self.span), debug);
        self.init(module, class);
        if !self.display(module, class, labels.iter().map(|label| label.to_string()).collect()) {
            module.scaffold(
                super::class::display_impl(&ty, quote!(::std::fmt::Display::fmt(&self.span, f))),
                production.place,
            );
        }
    }

    fn init(&self, module: &mut Module, class: &str) {
        let Some(first) = self.initialisers(class).next() else { return };
        let opening =
            format!("\nimpl {} {{\npub fn init_(&mut self) -> Result<()> {{\n", self.names.ty(class));
        module.frame(&opening, first.place());
        for member in self.initialisers(class) {
            let (before, code, after) = match &member.kind {
                MemberKind::Field(field) => (format!("self.{} = ", field.name.text), field.value, ";\n"),
                _ => ("{\n".to_owned(), member.text, "\n}\n"),
            };
            module.frame(&before, member.place());
            module.copy(self.files, code, Vec::new());
            module.frame(after, member.place());
        }
        module.frame("#[allow(unreachable_code)]\nOk(())\n}\n}\n", first.place());
    }

    pub(super) fn choice(&self, module: &mut Module, index: NonterminalId) {
        let nonterminal = &self.grammar.nonterminals[index];
        let (class, ty) = (&nonterminal.class, self.names.ty(&nonterminal.class));
        let classes: Vec<&String> =
            nonterminal.productions.iter().map(|&it| &self.grammar.productions[it].class).collect();
        let variants: Vec<_> = classes.iter().map(|class| self.names.ty(class)).collect();
        let attributes = self.attributes(module, class);
        let clone =
            (!attributes.contains("Clone")).then(|| quote!(rt::clone_choice!(#ty { #(#variants),* });));
        let doc = format!(" One of the alternatives of `<{}>`.", nonterminal.name);
        let items = quote! {
            #[doc = #doc]
            pub enum #ty { #(#variants(rt::Node<#variants>)),* }

            #clone

            impl #ty {
                /// Where this node stands in the program.
                #[inline(never)]
                pub fn span(&self) -> rt::Span {
                    match self { #(Self::#variants(node) => node.span),* }
                }
            }
        };
        module.scaffold(items, nonterminal.place);
        let debug = quote!(match self { #(Self::#variants(node) => ::std::fmt::Debug::fmt(node, f)),* });
        self.node_traits(module, class, &attributes, quote!(self.span()), debug);
        let printing: Vec<_> = classes
            .iter()
            .filter(|class| self.prints_itself(class))
            .map(|class| self.names.ty(class))
            .collect();
        let own = quote! {
            rt::internal::guard_or_panic();
            match self { #(Self::#printing(node) => return ::std::fmt::Display::fmt(node, f),)* _ => {} }
        };
        if !self.display_after(module, class, Vec::new(), Some(&own)) {
            let body = quote!(#own ::std::fmt::Display::fmt(&self.span(), f));
            module.scaffold(super::class::display_impl(&ty, body), nonterminal.place);
        }
        // Nodes hold no cycles, but the collector must be able to pass a list of them.
        module.scaffold(quote!(rt::traced!(#ty { _ => [] });), nonterminal.place);
    }

    fn node_traits(
        &self,
        module: &mut Module,
        class: &str,
        attributes: &str,
        span: TokenStream,
        debug: TokenStream,
    ) {
        let ty = self.names.ty(class);
        let mut items = TokenStream::new();
        if !attributes.contains("Debug") && !self.implements("Debug", class) {
            items.extend(quote! {
                impl ::std::fmt::Debug for #ty {
                    fn fmt(&self, f: &mut ::std::fmt::Formatter) -> ::std::fmt::Result { #debug }
                }
            });
        }
        if self.profile == Profile::Traced {
            items.extend(quote! {
                impl rt::internal::record::Inspect for #ty {
                    fn part(&self) -> rt::internal::record::Part { rt::internal::record::Inspect::part(&#span) }
                }
            });
        }
        module.scaffold(items, self.whole_spec());
    }
}
