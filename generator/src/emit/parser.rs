//! The recursive-descent parser: a function for each class.
//!
//! A nonterminal with operators is parsed by precedence climbing. Its loop takes each operator whose
//! binding power is above `floor`:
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
//!
//! With `%lookahead`, a contested choice matches on `input.choose(RULE)?`, which gives the number of a way.

use super::{Emitter, HEADER, Module};
use crate::grammar::{BindingPower, Form, NonterminalId, ProductionId, Symbol};
use crate::names::{NameAllocator, ident};
use crate::semantics::MemberKind;
use plcc_runtime::internal::{END, TokenId};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

impl Emitter<'_> {
    pub(super) fn parser_module(&self) -> Module {
        let imports = "\nuse super::tables::{rule, token};\nuse super::*;\n";
        let mut module = self.new_module("parser.rs", &format!("{HEADER}{imports}"));
        for (index, nonterminal) in self.grammar.nonterminals.iter_enumerated() {
            if nonterminal.form == Form::Choice {
                module.add_items(self.parse_choice(index), nonterminal.place);
            }
            module.add_items(self.parse_impl(nonterminal), nonterminal.place);
            for &production in &nonterminal.productions {
                module
                    .add_items(self.parse_production(production), self.grammar.productions[production].place);
            }
        }
        module
    }

    /// The tokens as a pattern, unless there are none.
    fn one_of(&self, tokens: &[TokenId]) -> Option<TokenStream> {
        let tokens: Vec<TokenStream> = tokens.iter().map(|&token| self.token(token)).collect();
        (!tokens.is_empty()).then(|| quote!(#(#tokens)|*))
    }

    /// An expression that is true if the next token is one of `tokens`.
    fn is_next(&self, tokens: &[TokenId]) -> TokenStream {
        self.one_of(tokens).map_or(quote!(false), |tokens| quote!(matches!(input.peek()?, #tokens)))
    }

    /// An expression that is true if the list or optional part `rule` goes on. `tokens` can begin it.
    fn goes_on(&self, rule: NonterminalId, tokens: &[TokenId]) -> TokenStream {
        if self.grammar.contested_ways(rule).is_none() {
            return self.is_next(tokens);
        }
        let rule = Literal::u32_unsuffixed(rule.raw());
        quote!(matches!(input.choose(#rule)?, 0))
    }

    /// What to `match` on, and the arms, to choose among the alternatives or the operators of `owner`. `rule` is
    /// `owner` itself, or its operator helper.
    fn match_parts(&self, owner: NonterminalId, rule: NonterminalId) -> (TokenStream, TokenStream) {
        let mut arms = TokenStream::new();
        if let Some(ways) = self.grammar.contested_ways(rule) {
            for (number, way) in ways.iter().enumerate().filter(|(_, way)| !way.is_exit) {
                let number = Literal::usize_unsuffixed(number);
                arms.extend(self.arm(quote!(#number), way.production, way.binding_power.as_ref()));
            }
            let rule = Literal::u32_unsuffixed(rule.raw());
            return (quote!(input.choose(#rule)?), arms);
        }
        for &index in &self.grammar.nonterminals[owner].productions {
            let production = &self.grammar.productions[index];
            if production.takes_left() != (rule != owner) {
                continue;
            }
            let mut add = |tokens: &[TokenId], binding_power: Option<&BindingPower>| {
                arms.extend(self.one_of(tokens).map(|pattern| self.arm(pattern, index, binding_power)));
            };
            match &production.operator {
                Some(operator) => operator.binding_powers.iter().for_each(|it| add(&it.tokens, Some(it))),
                None => add(self.grammar.predict(index), None),
            }
        }
        if rule == owner {
            arms.extend(self.arm_for_fragment_end(owner));
        }
        (quote!(input.peek()?), arms)
    }

    /// The name of the function that parses an expression by precedence climbing, such as
    /// `above_parse_exp`.
    fn climbing_fn(&self, index: NonterminalId) -> Ident {
        format_ident!("above_{}", self.names.parser(&self.grammar.nonterminals[index].class))
    }

    /// The `match` arm that chooses an alternative. An operator has an arm for each of its precedence
    /// levels, and `binding_power` is the level.
    fn arm(
        &self,
        pattern: TokenStream,
        index: ProductionId,
        binding_power: Option<&BindingPower>,
    ) -> TokenStream {
        let production = &self.grammar.productions[index];
        let ty = self.names.ty(&self.grammar.nonterminals[production.owner].class);
        let rule = self.names.rule(production.owner);
        let variant = self.names.ty(&production.class);
        let parse = self.names.parser(&production.class);
        let power = binding_power
            .filter(|_| production.takes_left())
            .map(|binding_power| Literal::u32_unsuffixed(binding_power.power));
        let floor = binding_power
            .filter(|_| production.takes_right())
            .map(|binding_power| Literal::u32_unsuffixed(binding_power.floor))
            .into_iter();
        let left = power.is_some().then(|| quote!(, operand, left));
        let binds_test = power.map(|power| quote!(if input.binds(#power, floor)?));
        let node = quote!(#ty::#variant(#parse(input #left #(, #floor)*)?));
        if self.grammar.may_be_empty(index) {
            quote!(#pattern #binds_test => { input.pass_rule(rule::#rule); #node })
        } else {
            quote!(#pattern #binds_test => #node,)
        }
    }

    /// The arm that takes the empty alternative at the end of a text given to `parse_as`. Such a text
    /// can end where no whole program could.
    fn arm_for_fragment_end(&self, index: NonterminalId) -> Option<TokenStream> {
        let nonterminal = &self.grammar.nonterminals[index];
        let &empty = nonterminal.productions.iter().find(|&&it| self.grammar.may_be_empty(it))?;
        if self.grammar.predict(empty).contains(&END) {
            return None;
        }
        let class = &self.grammar.productions[empty].class;
        let ty = self.names.ty(&nonterminal.class);
        let variant = self.names.ty(class);
        let parse = self.names.parser(class);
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
        let ty = self.names.ty(&nonterminal.class);
        let function = self.names.parser(&nonterminal.class);
        let rule = self.names.rule(index);
        let (subject, arms) = self.match_parts(index, index);
        let first = quote! {
            match #subject {
                #arms
                _ => return Err(input.cannot_begin(rule::#rule)),
            }
        };
        let head = quote!(pub fn #function(input: &mut rt::internal::Cursor) -> rt::Result<#ty>);
        let Some(helper) = self.grammar.operator_helper(index) else {
            return quote!(#[allow(unreachable_code)] #head { Ok(#first) });
        };
        let climbing_fn = self.climbing_fn(index);
        let (subject, operator_arms) = self.match_parts(index, helper);
        let end = self.grammar.contested_ways(helper).map(|_| quote!(input.end_expression(floor);));
        let helper = Literal::u32_unsuffixed(helper.raw());
        quote! {
            #head { #climbing_fn(input, 0) }

            #[allow(unreachable_code, unused_variables, unused_mut)]
            fn #climbing_fn(input: &mut rt::internal::Cursor, floor: u32) -> rt::Result<#ty> {
                let operand = input.operand()?;
                let mut left = #first;
                loop {
                    left = match #subject {
                        #operator_arms
                        _ => {
                            #end
                            input.pass_rule(#helper);
                            return Ok(left);
                        }
                    };
                }
            }
        }
    }

    fn parse_item(&self, production: ProductionId, position: usize) -> TokenStream {
        let item = &self.grammar.productions[production].items[position];
        match item.symbol {
            Symbol::Token(token) => {
                let take = ident(if item.field.is_some() { "capture" } else { "expect" });
                let token = self.token(token);
                quote!(input.#take(#token)?)
            }
            Symbol::Nonterminal(index) => {
                let parse = self.names.parser(&self.grammar.nonterminals[index].class);
                match self.grammar.return_step_of_item(production, position) {
                    Some(step) => quote!(input.with_return_step(#step, #parse)?),
                    None => quote!(#parse(input)?),
                }
            }
        }
    }

    /// The statements that parse each part of a production. `keep` makes the statement that stores a
    /// parsed value in its local variable.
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
                let climbing_fn = self.climbing_fn(production.owner);
                step(items.start, quote!(#climbing_fn(input, floor_)?))
            }
            None => step(items.start, self.parse_item(index, items.start)),
            Some(part) => {
                let helper = self.grammar.optional_helper(index, part);
                let is_present = self.goes_on(helper, &self.grammar.first(helper));
                let return_step = self.grammar.return_step_of_part(index, part);
                let push = return_step.map(|step| quote!(input.push_return_step(#step);));
                let pop = return_step.map(|_| quote!(input.pop_return_step();));
                let helper = Literal::u32_unsuffixed(helper.raw());
                let steps = items.map(|item| match self.parse_item(index, item) {
                    parse if locals[item].is_some() => {
                        step(item, quote!(if present_ { Some(#parse) } else { None }))
                    }
                    parse => quote!(if present_ { #parse; }),
                });
                quote! {
                    #push
                    let present_ = #is_present;
                    if !present_ { input.pass_rule(#helper); }
                    #(#steps)*
                    #pop
                }
            }
        };
        production.parts().map(part).collect()
    }

    fn parse_production(&self, index: ProductionId) -> TokenStream {
        let production = &self.grammar.productions[index];
        let ty = self.names.ty(&production.class);
        let function = self.names.parser(&production.class);
        // A local must not hide the function's own variables, or another parser.
        let mut namer = NameAllocator::default();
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
        let doc = format!(" `{}`", production.text);
        let label = &production.label;
        let owner = self.names.ty(&self.grammar.nonterminals[production.owner].class);
        let left = production.takes_left().then(|| quote!(, operand_: rt::internal::Operand, left_: #owner));
        let floor = production.takes_right().then(|| quote!(, floor_: u32));
        let enter = if production.takes_left() {
            quote!(let start = input.enter_around(#label, operand_)?;)
        } else {
            quote!(input.enter(#label)?;)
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

    /// The statements that parse an ordinary rule, and set `start` to where its span begins.
    fn parse_sequence(&self, index: ProductionId, locals: &[Option<Ident>]) -> TokenStream {
        let production = &self.grammar.productions[index];
        let mut steps = self.parse_parts(index, locals, |local, value| quote!(let #local = #value;));
        let items = &production.items;
        // Find the first item that can read a token, where `start` is set. No optional part comes before
        // it, so its index is also that of its step.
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

    /// The loop that parses a repeating rule, into a `Vec` for each field.
    fn parse_list(
        &self,
        index: ProductionId,
        separator: Option<u16>,
        locals: &[Option<Ident>],
    ) -> TokenStream {
        let production = &self.grammar.productions[index];
        let steps = self.parse_parts(index, locals, |list, value| quote!(#list.push(#value);));
        let next_round = self.grammar.next_round_helper(index);
        let has_first = self.goes_on(production.owner, self.grammar.predict(index));
        let has_more = self.goes_on(next_round, self.grammar.predict(index));
        let lists = locals.iter().flatten();
        let rule = self.names.rule(production.owner);
        let separated = |token: u16| {
            let separator = self.token(token);
            let helper = Literal::u32_unsuffixed(next_round.raw());
            let exit = self
                .grammar
                .contested_ways(next_round)
                .map(|_| quote!(if !#has_more { input.pass_rule(#helper); break; }));
            quote!(loop { #(#steps)* #exit if !input.separator(#separator)? { break; } })
        };
        let pass = quote!(input.pass_rule(rule::#rule););
        let repetition = match (separator.map(separated), production.one_or_more) {
            (Some(repetition), true) => repetition,
            (Some(repetition), false) => quote!(if #has_first { #repetition } else { #pass }),
            (None, true) => quote!(loop { #(#steps)* if !#has_more { break; } } #pass),
            (None, false) => quote!(while #has_more { #(#steps)* } #pass),
        };
        quote! {
            let start = input.start()?;
            #(let mut #lists = Vec::new();)*
            #repetition
        }
    }
}
