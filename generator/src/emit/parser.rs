//! The recursive-descent parser: a function for each class.
//!
//! A nonterminal with operators also gets a loop, which climbs the levels of precedence:
//!
//! ```text
//! fn above_parse_exp(input, floor) {
//!     let operand = input.operand()?;
//!     let mut left = match input.peek()? { NUM => Exp::Num(parse_num(input)?), ... };
//!     loop {
//!         left = match input.peek()? {
//!             PLUS if input.binds(2, floor)? => Exp::Add(parse_add(input, operand, left, 3)?),
//!             _ => return Ok(left),
//!         };
//!     }
//! }
//! ```

use super::{Emitter, HEADER, Module};
use crate::grammar::{Form, Grip, Item, NonterminalId, ProductionId, Symbol};
use crate::names::{Namer, ident};
use crate::semantics::MemberKind;
use plcc_runtime::internal::{END, TokenId};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

impl Emitter<'_> {
    pub(super) fn parser(&self) -> Module {
        let imports = "\nuse super::tables::{rule, token};\nuse super::*;\n";
        let mut module = Module::new("parser.rs", &format!("{HEADER}{imports}"));
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            if nonterminal.form == Form::Choice {
                module.scaffold(self.parse_choice(index), nonterminal.place);
            }
            module.scaffold(self.parse_impl(nonterminal), nonterminal.place);
            for &production in &nonterminal.productions {
                module
                    .scaffold(self.parse_production(production), self.grammar.productions[production].place);
            }
        }
        module
    }

    /// The tokens as a pattern, unless there are none.
    fn one_of(&self, tokens: &[TokenId]) -> Option<TokenStream> {
        let tokens: Vec<TokenStream> = tokens.iter().map(|&token| self.token(token)).collect();
        (!tokens.is_empty()).then(|| quote!(#(#tokens)|*))
    }

    fn is_next(&self, tokens: &[TokenId]) -> TokenStream {
        self.one_of(tokens).map_or(quote!(false), |tokens| quote!(matches!(input.peek()?, #tokens)))
    }

    /// The function that parses an expression, and stops at an operator that is not above a floor.
    fn climber(&self, index: NonterminalId) -> Ident {
        format_ident!("above_{}", self.names.parser(&self.grammar.nonterminals[index].class))
    }

    /// The arm of a `match` that chooses an alternative, at one of its levels if it is an operator.
    fn arm(&self, index: ProductionId, grip: Option<&Grip>) -> Option<TokenStream> {
        let production = &self.grammar.productions[index];
        let tokens = self.one_of(grip.map_or(self.grammar.predict(index), |grip| &grip.tokens))?;
        let (ty, rule) = (
            self.names.ty(&self.grammar.nonterminals[production.owner].class),
            self.names.rule(production.owner),
        );
        let (variant, parse) = (self.names.ty(&production.class), self.names.parser(&production.class));
        let power = grip.filter(|_| production.takes_left()).map(|grip| Literal::u32_unsuffixed(grip.power));
        let floor = grip
            .filter(|_| production.takes_right())
            .map(|grip| Literal::u32_unsuffixed(grip.floor))
            .into_iter();
        let (guard, left) =
            power.map(|power| (quote!(if input.binds(#power, floor)?), quote!(, operand, left))).unzip();
        let node = quote!(#ty::#variant(#parse(input #left #(, #floor)*)?));
        Some(match self.grammar.may_be_empty(index) {
            true => quote!(#tokens #guard => { input.pass_rule(rule::#rule); #node }),
            false => quote!(#tokens #guard => #node,),
        })
    }

    /// Text for `parse_as` can end where no program does. This arm then takes the empty alternative.
    fn arm_for_fragment_end(&self, index: NonterminalId) -> Option<TokenStream> {
        let nonterminal = &self.grammar.nonterminals[index];
        let &empty = nonterminal.productions.iter().find(|&&it| self.grammar.may_be_empty(it))?;
        if self.grammar.predict(empty).contains(&END) {
            return None;
        }
        let class = &self.grammar.productions[empty].class;
        let (ty, variant, parse) =
            (self.names.ty(&nonterminal.class), self.names.ty(class), self.names.parser(class));
        let rule = self.names.rule(index);
        Some(quote! {
            rt::internal::END if input.is_fragment() => {
                input.pass_rule(rule::#rule);
                #ty::#variant(#parse(input)?)
            }
        })
    }

    fn parse_choice(&self, index: NonterminalId) -> TokenStream {
        let nonterminal = &self.grammar.nonterminals[index];
        let (ty, function, rule) = (
            self.names.ty(&nonterminal.class),
            self.names.parser(&nonterminal.class),
            self.names.rule(index),
        );
        let (mut beginnings, mut operators) = (TokenStream::new(), TokenStream::new());
        for &alternative in &nonterminal.productions {
            let production = &self.grammar.productions[alternative];
            let arms = if production.takes_left() { &mut operators } else { &mut beginnings };
            match &production.operator {
                Some(operator) => {
                    arms.extend(operator.grips.iter().filter_map(|grip| self.arm(alternative, Some(grip))))
                }
                None => arms.extend(self.arm(alternative, None)),
            }
        }
        let at_fragment_end = self.arm_for_fragment_end(index);
        let first = quote! {
            match input.peek()? {
                #beginnings
                #at_fragment_end
                _ => return Err(input.cannot_begin(rule::#rule)),
            }
        };
        let head = quote!(pub fn #function(input: &mut rt::internal::Cursor) -> rt::Result<#ty>);
        let Some(helper) = self.grammar.operator_helper(index).map(|it| Literal::u32_unsuffixed(it.raw()))
        else {
            return quote!(#[allow(unreachable_code)] #head { Ok(#first) });
        };
        let climber = self.climber(index);
        quote! {
            #head { #climber(input, 0) }

            #[allow(unreachable_code, unused_variables, unused_mut)]
            fn #climber(input: &mut rt::internal::Cursor, floor: u32) -> rt::Result<#ty> {
                let operand = input.operand()?;
                let mut left = #first;
                loop {
                    left = match input.peek()? {
                        #operators
                        _ => {
                            input.pass_rule(#helper);
                            return Ok(left);
                        }
                    };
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

    /// The statements for each part of a production. `keep` makes the one that keeps a field's value.
    fn parse_parts(
        &self,
        index: ProductionId,
        locals: &[Option<Ident>],
        keep: impl Fn(&Ident, TokenStream) -> TokenStream,
    ) -> Vec<TokenStream> {
        let production = &self.grammar.productions[index];
        let step = |item: usize, value: TokenStream| match &locals[item] {
            Some(local) => keep(local, value),
            None => quote!(#value;),
        };
        let part = |(optional, items): (Option<usize>, std::ops::Range<usize>)| match optional {
            None if items.start == 0 && production.takes_left() => step(0, quote!(left_)),
            None if items.end == locals.len() && production.takes_right() => {
                let climber = self.climber(production.owner);
                step(items.start, quote!(#climber(input, floor_)?))
            }
            None => step(items.start, self.parse_item(&production.items[items.start])),
            Some(part) => {
                let helper = self.grammar.optional_helper(index, part);
                let (is_there, helper) =
                    (self.is_next(&self.grammar.first(helper)), Literal::u32_unsuffixed(helper.raw()));
                let steps = items.map(|item| match self.parse_item(&production.items[item]) {
                    parse if locals[item].is_some() => {
                        step(item, quote!(if present_ { Some(#parse) } else { None }))
                    }
                    parse => quote!(if present_ { #parse; }),
                });
                quote! {
                    let present_ = #is_there;
                    if !present_ { input.pass_rule(#helper); }
                    #(#steps)*
                }
            }
        };
        production.parts().map(part).collect()
    }

    fn parse_production(&self, index: ProductionId) -> TokenStream {
        let production = &self.grammar.productions[index];
        let (ty, function) = (self.names.ty(&production.class), self.names.parser(&production.class));
        // A local must not hide the function's own variables, or another parser.
        let mut namer = Namer::default();
        let mut local = |field: &String| {
            let safe = if field.starts_with("parse_") || field.starts_with("above_parse_") {
                format!("the_{field}")
            } else {
                field.clone()
            };
            ident(&namer.claim(&safe, &["input", "start", "node"]))
        };
        let locals: Vec<Option<Ident>> =
            self.names.fields(index).iter().map(|field| field.as_ref().map(&mut local)).collect();
        let body = match self.grammar.nonterminals[production.owner].form {
            Form::Repeat { separator } => self.parse_list(index, separator, &locals),
            _ => self.parse_sequence(index, &locals),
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
        let owner = self.names.ty(&self.grammar.nonterminals[production.owner].class);
        let left = production.takes_left().then(|| quote!(, operand_: rt::internal::Operand, left_: #owner));
        let floor = production.takes_right().then(|| quote!(, floor_: u32));
        let enter = match production.takes_left() {
            true => quote!(let start = input.enter_around(#label, operand_)?;),
            false => quote!(input.enter(#label)?;),
        };
        quote! {
            #[doc = #doc]
            pub fn #function(input: &mut rt::internal::Cursor #left #floor) -> rt::Result<rt::Node<#ty>> {
                #enter
                #body
                #finish
            }
        }
    }

    fn parse_sequence(&self, index: ProductionId, locals: &[Option<Ident>]) -> TokenStream {
        let production = &self.grammar.productions[index];
        let mut steps = self.parse_parts(index, locals, |local, value| quote!(let #local = #value;));
        let items = &production.items;
        // No optional part comes before this item, so its index is also that of its step.
        match items.iter().position(|item| item.optional.is_some() || self.grammar.takes_tokens(item.symbol))
        {
            _ if production.takes_left() => {}
            Some(first) => match (items[first].symbol, &locals[first]) {
                // Looking ahead before that rule is entered would change the line in its trace.
                (Symbol::Nonterminal(part), Some(local))
                    if self.grammar.nonterminals[part].form != Form::Choice
                        && items[first].optional.is_none() =>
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
        let steps = self.parse_parts(index, locals, |list, value| quote!(#list.push(#value);));
        let goes_on = self.is_next(self.grammar.predict(index));
        let (lists, rule) = (locals.iter().flatten(), self.names.rule(production.owner));
        let separated = |token: u16| {
            let separator = self.token(token);
            quote!(loop { #(#steps)* if !input.separator(#separator)? { break; } })
        };
        let pass = quote!(input.pass_rule(rule::#rule););
        let rounds = match (separator.map(separated), production.one_or_more) {
            (Some(rounds), true) => rounds,
            (Some(rounds), false) => quote!(if #goes_on { #rounds } else { #pass }),
            (None, true) => quote!(loop { #(#steps)* if !#goes_on { break; } } #pass),
            (None, false) => quote!(while #goes_on { #(#steps)* } #pass),
        };
        quote! {
            let start = input.start()?;
            #(let mut #lists = Vec::new();)*
            #rounds
        }
    }
}
