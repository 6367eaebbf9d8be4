//! Rust names for everything that a spec names.

use crate::grammar::{Form, Grammar, Item, Nonterminal, NonterminalId, Production, ProductionId, Symbol};
use heck::{ToShoutySnakeCase, ToSnakeCase};
use index_vec::IndexVec;
use indexmap::IndexMap;
use proc_macro2::{Ident, Span};
use std::collections::HashSet;

/// Semantic code needs these names, so a grammar class with one of them gets a trailing `_`.
pub const RESERVED_TYPES: [&str; 16] = [
    "Self", "Env", "Val", "Vals", "Binding", "Bindings", "Token", "Result", "Ok", "Err", "Option", "Some",
    "None", "Box", "Vec", "String",
];
/// Windows refuses files of these names.
const RESERVED_FILES: [&str; 4] = ["con", "prn", "aux", "nul"];

pub fn ident(name: &str) -> Ident {
    match name.strip_prefix("r#") {
        Some(raw) => Ident::new_raw(raw, Span::call_site()),
        None => Ident::new(name, Span::call_site()),
    }
}

fn is_keyword(name: &str) -> bool {
    // `gen` is reserved since edition 2024, but syn accepts it.
    syn::parse_str::<Ident>(name).is_err() || name == "gen"
}

/// Hands out names that are valid Rust and differ from each other.
#[derive(Default)]
pub struct NameAllocator(HashSet<String>);

impl NameAllocator {
    /// Returns an unused name like `wanted`. A keyword or a name in `reserved` gets a trailing `_`, and
    /// a name that was already handed out gets a number, as in `exp_2`.
    pub fn claim(&mut self, wanted: &str, reserved: &[&str]) -> String {
        let mut name = wanted.replace('$', "_");
        if name.is_empty() || name.starts_with(|c: char| c.is_numeric()) {
            name.insert(0, '_');
        }
        if is_keyword(&name) || reserved.contains(&name.as_str()) {
            name.push('_');
        }
        let numbered = (2..).map(|number: usize| format!("{}_{number}", name.trim_end_matches('_')));
        let free = std::iter::once(name.clone())
            .chain(numbered)
            .find(|name| !self.0.contains(name))
            .unwrap_or_default();
        self.0.insert(free.clone());
        free
    }

    /// A name for a module and its file.
    pub fn claim_module(&mut self, name: &str) -> String {
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_snake_case();
        // Windows also refuses `com1`, `lpt1` and the like.
        let is_device_name = name.len() == 4 && (name.starts_with("com") || name.starts_with("lpt"));
        let reserved: &[&str] = if is_device_name { &[&name] } else { &RESERVED_FILES };
        self.claim(&name, reserved)
    }
}

/// The Rust names of a grammar's classes, fields, tokens and rules.
pub struct Names {
    /// The type and the parser function, by the spec's name for the class.
    types: IndexMap<String, (String, String)>,
    /// The field name of each item of a production, or `None` if the item is not captured.
    fields: IndexVec<ProductionId, Vec<Option<String>>>,
    tokens: Vec<String>,
    /// The name of each nonterminal's constant in the generated module `tables::rule`.
    rules: IndexVec<NonterminalId, String>,
}

impl Names {
    pub fn new(grammar: &Grammar) -> Names {
        let mut types = IndexMap::new();
        let mut type_namer = NameAllocator::default();
        let mut parser_namer = NameAllocator::default();
        let bases = grammar.nonterminals.iter().map(|it| &it.class);
        for class in bases.chain(grammar.productions.iter().map(|it| &it.class)) {
            types.entry(class.clone()).or_insert_with(|| {
                let parser = parser_namer.claim(&format!("parse_{}", class.to_snake_case()), &[]);
                (type_namer.claim(class, &RESERVED_TYPES), parser)
            });
        }
        let fields_of = |production: &Production| {
            let mut namer = NameAllocator::default();
            let fields = production.items.iter().map(|item| item.field.as_ref());
            fields.map(|field| Some(namer.claim(&field?.to_snake_case(), &["span"]))).collect()
        };
        let mut token_namer = NameAllocator::default();
        let mut rule_namer = NameAllocator::default();
        Names {
            types,
            fields: grammar.productions.iter().map(fields_of).collect(),
            tokens: grammar.token_names.iter().map(|name| token_namer.claim(name, &[])).collect(),
            rules: grammar
                .nonterminals
                .iter()
                .map(|nonterminal| rule_namer.claim(&nonterminal.name.to_shouty_snake_case(), &[]))
                .collect(),
        }
    }

    /// The Rust name of a class of the grammar. Any other name is returned unchanged.
    pub fn type_name<'a>(&'a self, class: &'a str) -> &'a str {
        self.types.get(class).map_or(class, |(name, _)| name)
    }

    pub(crate) fn ty(&self, class: &str) -> Ident {
        ident(self.type_name(class))
    }

    pub(crate) fn parser(&self, class: &str) -> Ident {
        ident(&self.types[class].1)
    }

    /// The field name of each item of a production, or `None` if the item is not captured.
    pub fn fields(&self, production: ProductionId) -> &[Option<String>] {
        &self.fields[production]
    }

    /// The type of a field that holds a nonterminal: its enum, or `rt::Node<..>` of its struct.
    pub(crate) fn handle_type_name(&self, nonterminal: &Nonterminal) -> String {
        let name = self.type_name(&nonterminal.class);
        if nonterminal.form == Form::Choice { name.to_owned() } else { format!("rt::Node<{name}>") }
    }

    /// [`Self::handle_type_name`] as tokens.
    pub(crate) fn handle_type(&self, nonterminal: &Nonterminal) -> proc_macro2::TokenStream {
        self.handle_type_name(nonterminal).parse().unwrap_or_default()
    }

    /// Each captured item of a production, with the name and the type of its field.
    pub fn typed_fields<'a>(
        &'a self,
        grammar: &'a Grammar,
        index: ProductionId,
    ) -> impl Iterator<Item = (&'a Item, &'a str, String)> {
        let production = &grammar.productions[index];
        let is_list = matches!(grammar.nonterminals[production.owner].form, Form::Repeat { .. });
        production.items.iter().zip(self.fields(index)).filter_map(move |(item, field)| {
            let item_type = match item.symbol {
                Symbol::Token(_) => "Token".to_owned(),
                Symbol::Nonterminal(held) => self.handle_type_name(&grammar.nonterminals[held]),
            };
            let item_type = if item.optional.is_some() { format!("Option<{item_type}>") } else { item_type };
            Some((item, field.as_deref()?, if is_list { format!("Vec<{item_type}>") } else { item_type }))
        })
    }

    /// The name of a token's constant in `tables::token`. The runtime's own tokens, such as `END`, have none.
    pub(crate) fn token(&self, token: usize) -> Option<Ident> {
        self.tokens.get(token).map(|name| ident(name))
    }

    pub(crate) fn rule(&self, nonterminal: NonterminalId) -> Ident {
        ident(&self.rules[nonterminal])
    }
}
