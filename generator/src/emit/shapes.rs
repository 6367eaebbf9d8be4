//! Copies of the evaluating method for the usual shapes of a node, in a release build.
//!
//! In the copy for "the primitive is `+` and there are two operands", the compiler drops every test
//! of those facts, and the loop over the operands.

use super::dispatch::{forwarded, guarded_name, mentions_self_type, placed};
use super::{Emitter, Profile};
use crate::grammar::{Form, NonterminalId, ProductionId, Symbol};
use crate::names::ident;
use crate::semantics::{Class, Method, Role};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// Each copy takes time to compile.
const MOST_SHAPES: usize = 96;
const MOST_ALTERNATIVES: usize = 100;
const MOST_LEAVES: usize = 2;

/// Put after the name of the author's method, and before each of its statements.
pub(super) const SHAPED: &str = "_shaped_<S_: rt::internal::Shape<Self>>";
pub(super) const SHAPE_HOLDS: &str = "S_::holds(self); ";

/// The method under its own name, for a node of any shape.
pub(super) fn shapeless(method: &Method) -> TokenStream {
    let ((signature, arguments), shaped) = (forwarded(method, &method.name.text), shaped_name(method));
    quote!(#[inline(always)] pub #signature { self.#shaped::<()>(#(#arguments),*) })
}

fn shaped_name(method: &Method) -> Ident {
    format_ident!("{}_shaped_", ident(&method.name.text))
}

/// Facts about `node`, of which at most one holds.
type Cases = Vec<TokenStream>;

impl Emitter<'_> {
    /// The method of a nonterminal that is called by shape: the first abstract one that gives a value.
    pub(super) fn shaped_method(&self, nonterminal: NonterminalId) -> Option<&Method> {
        let nonterminal = &self.grammar.nonterminals[nonterminal];
        let alternatives = &nonterminal.productions;
        if self.profile != Profile::Release
            || alternatives.len() > MOST_ALTERNATIVES
            || self.are_primitives(alternatives)
        {
            return None;
        }
        let members = &self.semantics.classes.get(&nonterminal.class)?.members;
        let mut methods = members.iter().filter_map(|member| member.method());
        methods.find(|method| method.evaluates() && !method.has_body && fits_a_table(method))
    }

    pub(super) fn is_copied_by_shape(&self, class: &Class, method: &Method) -> bool {
        let Role::Node(production) = class.role else { return false };
        let shaped = self.shaped_method(self.grammar.productions[production].owner);
        shaped.is_some_and(|it| it.name.text == method.name.text) && fits_a_table(method)
    }

    /// The `&[Val]` parameter of a method whose alternatives have no parts.
    pub(super) fn operands_of_primitive(&self, nonterminal: NonterminalId, method: &Method) -> Option<Ident> {
        let alternatives = &self.grammar.nonterminals[nonterminal].productions;
        let is_primitive = method.evaluates() && self.are_primitives(alternatives);
        if self.profile != Profile::Release || !is_primitive {
            return None;
        }
        let place = method.types().iter().skip(1).position(|ty| ty == "& [Val]")?;
        forwarded(method, &method.name.text).1.into_iter().nth(place)
    }

    pub(super) fn shape_table(&self, nonterminal: NonterminalId, method: &Method) -> TokenStream {
        let nonterminal = &self.grammar.nonterminals[nonterminal];
        let (signature, arguments) = forwarded(method, &method.name.text);
        let (general, shaped) = (guarded_name(method), shaped_name(method));
        let copy = placed(method, quote!(node.#shaped::<Shape_>(#(#arguments),*)), quote!(node.span));
        let columns = nonterminal.productions.iter().map(|&production| {
            let class = &self.grammar.productions[production].class;
            let has_copies = self.semantics.method(class, &method.name.text).is_some_and(fits_a_table);
            let (ty, shapes) = (self.names.ty(class), if has_copies { self.shapes(production) } else { Vec::new() });
            quote!(#ty(node) => node.#general(#(#arguments),*), rt::internal::go_round(#copy), [#(#shapes),*];)
        });
        let (ty, parameters) = (self.names.ty(&nonterminal.class), signature.inputs.iter().skip(1));
        quote!(rt::shapes! { #ty(#(#parameters),*) -> ::std::option::Option<Val>; #(#columns)* })
    }

    /// A test for each combination of the cases of the parts, in as much detail as there is room for.
    fn shapes(&self, production: ProductionId) -> Vec<TokenStream> {
        let owner = self.grammar.productions[production].owner;
        let mut shapes = vec![quote!(true)];
        for (part, field) in self.parts(production) {
            let place = quote!(node.#field);
            let choices = [self.cases(part, &place, Some(owner)), self.cases(part, &place, None)];
            let fits = |cases: &&Cases| !cases.is_empty() && shapes.len() * cases.len() <= MOST_SHAPES;
            if let Some(cases) = choices.iter().find(fits) {
                let refine = |shape| cases.iter().map(move |case| quote!(#shape && #case));
                shapes = shapes.iter().flat_map(refine).collect();
            }
        }
        shapes
    }

    /// The nonterminal and the field of each part.
    fn parts(&self, production: ProductionId) -> impl Iterator<Item = (NonterminalId, Ident)> {
        let items = self.grammar.productions[production].items.iter().zip(self.names.fields(production));
        items.filter_map(|(item, field)| match item.symbol {
            Symbol::Nonterminal(part) => Some((part, ident(field.as_ref()?))),
            Symbol::Token(_) => None,
        })
    }

    /// The cases of the part at `place`. If it is an `expression`, they tell which leaf it is, if any.
    fn cases(&self, part: NonterminalId, place: &TokenStream, expression: Option<NonterminalId>) -> Cases {
        let nonterminal = &self.grammar.nonterminals[part];
        let ty = self.names.ty(&nonterminal.class);
        let is = |&production: &ProductionId| {
            let variant = self.names.ty(&self.grammar.productions[production].class);
            quote!(matches!(#place, #ty::#variant(_)))
        };
        match nonterminal.form {
            Form::Choice if expression == Some(part) => {
                let leaves: Cases = self.inlined_leaves(part).iter().map(is).collect();
                let other = quote!(true #(&& !#leaves)*);
                leaves.into_iter().chain([other]).collect()
            }
            Form::Choice if self.are_primitives(&nonterminal.productions) => {
                nonterminal.productions.iter().map(is).collect()
            }
            Form::Repeat { .. } => self.cases_of_list(nonterminal.productions[0], place, expression),
            _ => Vec::new(),
        }
    }

    /// By length and by the first item. What is known of a later item would be forgotten in time.
    fn cases_of_list(
        &self,
        production: ProductionId,
        place: &TokenStream,
        expression: Option<NonterminalId>,
    ) -> Cases {
        let columns: Vec<_> = self.names.fields(production).iter().flatten().map(|it| ident(it)).collect();
        let has_length = |length: usize| quote!(true #(&& #place.#columns.len() == #length)*);
        let firsts = match self.parts(production).find(|(part, _)| expression == Some(*part)) {
            Some((part, column)) => self.cases(part, &quote!(#place.#column[0]), expression),
            None => vec![quote!(true)],
        };
        let filled = [1, 2].map(has_length);
        let filled =
            filled.iter().flat_map(|length| firsts.iter().map(move |first| quote!(#length && #first)));
        filled.chain(expression.map(|_| has_length(0))).collect()
    }

    /// The alternatives that a call by shape runs in place, such as literals and variables.
    pub(super) fn inlined_leaves(&self, nonterminal: NonterminalId) -> Vec<ProductionId> {
        let alternatives = self.grammar.nonterminals[nonterminal].productions.iter().copied();
        alternatives.filter(|&it| self.is_one_token(it)).take(MOST_LEAVES).collect()
    }
}

/// Whether a plain function pointer can stand for the method.
fn fits_a_table(method: &Method) -> bool {
    let is_generic = |ty: &String| ty.split(' ').any(|word| word == "impl");
    method.signature.receiver().is_some_and(|receiver| quote!(#receiver).to_string() == "& self")
        && method.signature.generics.params.is_empty()
        && !mentions_self_type(method)
        && !method.types().iter().any(is_generic)
}
