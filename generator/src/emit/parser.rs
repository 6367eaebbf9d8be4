//! The recursive-descent parser: a function for each class.

use super::{Emitter, HEADER, Module};
use crate::grammar::{Form, Item, NonterminalId, ProductionId, Symbol};
use crate::names::{Namer, ident};
use crate::semantics::MemberKind;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Emitter<'_> {
    pub(super) fn parser(&self) -> Module {
        let imports = "\nuse super::tables::{rule, token};\nuse super::*;\n";
        let mut module = Module::new("parser.rs", &format!("{HEADER}{imports}"));
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            if nonterminal.form == Form::Choice {
                module.scaffold(self.parse_choice(index), nonterminal.place);
            }
            for &production in &nonterminal.productions {
                module
                    .scaffold(self.parse_production(production), self.grammar.productions[production].place);
            }
        }
        module
    }

    /// The tokens that choose a production, as a pattern. It has none if nothing can choose it.
    fn chosen_by(&self, production: ProductionId) -> Option<TokenStream> {
        let tokens: Vec<TokenStream> =
            self.grammar.predict(production).iter().map(|&token| self.token(token)).collect();
        (!tokens.is_empty()).then(|| quote!(#(#tokens)|*))
    }

    fn parse_choice(&self, index: NonterminalId) -> TokenStream {
        let nonterminal = &self.grammar.nonterminals[index];
        let (ty, function, rule) = (
            self.names.ty(&nonterminal.class),
            self.names.parser(&nonterminal.class),
            self.names.rule(index),
        );
        let shaped = self.shaped_method(index).map(|_| quote!(.shaped_()));
        let arms = nonterminal.productions.iter().filter_map(|&production| {
            let (class, tokens) = (&self.grammar.productions[production].class, self.chosen_by(production)?);
            let (variant, parse) = (self.names.ty(class), self.names.parser(class));
            let node = quote!(Ok(#ty::#variant(#parse(input)?) #shaped));
            Some(match self.grammar.may_be_empty(production) {
                true => quote!(#tokens => { input.pass_rule(rule::#rule); #node }),
                false => quote!(#tokens => #node,),
            })
        });
        quote! {
            pub fn #function(input: &mut rt::internal::Cursor) -> Result<#ty> {
                match input.peek()? {
                    #(#arms)*
                    _ => Err(input.cannot_begin(rule::#rule)),
                }
            }
        }
    }

    fn parse_item(&self, item: &Item) -> TokenStream {
        match item.symbol {
            Symbol::Token(token) => {
                let (take, token) =
                    (ident(if item.field.is_some() { "capture" } else { "expect" }), self.token(token));
                quote!(input.#take(#token)?)
            }
            Symbol::Nonterminal(index) => {
                let parse = self.names.parser(&self.grammar.nonterminals[index].class);
                quote!(#parse(input)?)
            }
        }
    }

    fn parse_production(&self, index: ProductionId) -> TokenStream {
        let production = &self.grammar.productions[index];
        let (ty, function) = (self.names.ty(&production.class), self.names.parser(&production.class));
        // A local must not hide the function's own variables, or another parser.
        let mut namer = Namer::default();
        let mut local = |field: &String| {
            let safe = if field.starts_with("parse_") { format!("the_{field}") } else { field.clone() };
            ident(&namer.claim(&safe, &["input", "start", "node"]))
        };
        let locals: Vec<Option<Ident>> =
            self.names.fields(index).iter().map(|field| field.as_ref().map(&mut local)).collect();
        let body = match self.grammar.nonterminals[production.owner].form {
            Form::Repeat { separator } => self.parse_list(index, separator, &locals),
            _ => self.parse_sequence(&production.items, &locals),
        };
        let fields =
            self.names.fields(index).iter().flatten().zip(locals.iter().flatten()).map(|(field, local)| {
                let field = ident(field);
                if field == *local { quote!(#field) } else { quote!(#field: #local) }
            });
        let members =
            self.semantics.classes.get(&production.class).into_iter().flat_map(|class| &class.members);
        let extras = members.filter_map(|member| match &member.kind {
            MemberKind::Field(field) => Some(ident(&field.name.text)),
            _ => None,
        });
        let node = quote!(#ty { #(#fields,)* #(#extras: ::std::default::Default::default(),)* span: input.leave(start) });
        let finish = match self.initialisers(&production.class).next() {
            Some(_) => quote! {
                let mut node = #node;
                node.init_().map_err(|error| error.at(node.span))?;
                Ok(rt::Node::new(node))
            },
            None => quote!(Ok(rt::Node::new(#node))),
        };
        let (doc, label) = (format!(" `{}`", production.text), &production.label);
        quote! {
            #[doc = #doc]
            pub fn #function(input: &mut rt::internal::Cursor) -> Result<rt::Node<#ty>> {
                input.enter(#label)?;
                #body
                #finish
            }
        }
    }

    fn parse_sequence(&self, items: &[Item], locals: &[Option<Ident>]) -> TokenStream {
        let steps = items.iter().zip(locals).map(|(item, local)| {
            let (local, parse) = (local.iter(), self.parse_item(item));
            quote!(#(let #local =)* #parse;)
        });
        let mut steps: Vec<TokenStream> = steps.collect();
        match items.iter().position(|item| self.grammar.takes_tokens(item.symbol)) {
            Some(first) => match (items[first].symbol, &locals[first]) {
                // Looking ahead before that rule is entered would change the line in its trace.
                (Symbol::Nonterminal(part), Some(local))
                    if self.grammar.nonterminals[part].form != Form::Choice =>
                {
                    steps.insert(first + 1, quote!(let start = input.start_of(#local.span);))
                }
                _ => steps.insert(first, quote!(let start = input.start()?;)),
            },
            None => steps.push(quote!(let start = input.here();)),
        }
        quote!(#(#steps)*)
    }

    fn parse_list(
        &self,
        index: ProductionId,
        separator: Option<u16>,
        locals: &[Option<Ident>],
    ) -> TokenStream {
        let production = &self.grammar.productions[index];
        let steps = production.items.iter().zip(locals).map(|(item, local)| {
            let parse = self.parse_item(item);
            local.as_ref().map_or_else(|| quote!(#parse;), |list| quote!(#list.push(#parse);))
        });
        let goes_on =
            self.chosen_by(index).map_or(quote!(false), |tokens| quote!(matches!(input.peek()?, #tokens)));
        let (lists, rule) = (locals.iter().flatten(), self.names.rule(production.owner));
        let rounds = match separator.map(|token| self.token(token)) {
            Some(separator) => quote! {
                if #goes_on {
                    loop {
                        #(#steps)*
                        if !input.separator(#separator)? { break; }
                    }
                } else {
                    input.pass_rule(rule::#rule);
                }
            },
            None => quote! {
                while #goes_on { #(#steps)* }
                input.pass_rule(rule::#rule);
            },
        };
        quote! {
            let start = input.start()?;
            #(let mut #lists = Vec::new();)*
            #rounds
        }
    }
}
