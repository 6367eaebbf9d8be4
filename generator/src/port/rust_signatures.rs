//! Chooses the Rust signature of each Java or Python method.

use super::signature::ForeignMethod;
use crate::Language;
use crate::files::Files;
use crate::grammar::{Form, NonterminalId, START};
use crate::lexer::{self, CodeLanguage};
use crate::names::{NameAllocator, Names};
use heck::ToSnakeCase;
use std::collections::{HashMap, HashSet};
use syn::spanned::Spanned;

/// A *family* is a nonterminal with its alternatives, or `Val` with its kinds. A method has the same name
/// and types throughout its family.
pub(super) struct RustSignatures<'a> {
    language: &'a Language,
    files: &'a Files,
    names: Names,
    /// The Rust name of each method, by its family and its original signature.
    method_names: HashMap<(String, String), String>,
    /// Hands out the method names of each family.
    namers: HashMap<String, NameAllocator>,
    /// Each class and method name that has been given out.
    claimed: HashSet<(String, String)>,
}

impl<'a> RustSignatures<'a> {
    pub fn new(language: &'a Language, files: &'a Files) -> RustSignatures<'a> {
        let names = Names::new(&language.grammar);
        RustSignatures {
            language,
            files,
            names,
            method_names: HashMap::new(),
            namers: HashMap::new(),
            claimed: HashSet::new(),
        }
    }

    /// The nonterminal that a class is, or is an alternative of.
    fn nonterminal(&self, class: &str) -> Option<NonterminalId> {
        let grammar = &self.language.grammar;
        let production = grammar.productions.iter().find(|it| it.class == class).map(|it| it.owner);
        production.or_else(|| grammar.nonterminals.position(|it| it.class == class))
    }

    pub fn is_of_grammar(&self, class: &str) -> bool {
        self.nonterminal(class).is_some()
    }

    pub fn has_alternatives(&self, class: &str) -> bool {
        self.language.grammar.nonterminals.iter().any(|it| it.class == class && it.form == Form::Choice)
    }

    /// The method's Rust name, and the rest of its signature. Returns `None` if the class has it already.
    pub fn claim(&mut self, class: &str, method: &ForeignMethod) -> Option<(String, String)> {
        let nonterminal = self.nonterminal(class);
        let family = nonterminal.map_or("Val", |it| &self.language.grammar.nonterminals[it].class);
        let is_entry = nonterminal == Some(START)
            && ["$run", "_run"].contains(&&*method.name)
            && method.parameters.is_empty();
        let (name, result) = if is_entry {
            ("run".to_owned(), " -> Result<()>".to_owned())
        } else if method.is_to_string() {
            ("to_string".to_owned(), " -> String".to_owned())
        } else {
            let types: Vec<&str> = method.parameters.iter().map(|(ty, _)| ty.as_str()).collect();
            let original = format!("{}({}){}", method.name, types.join(","), method.is_static);
            // Only the start symbol's `run` is the entry point.
            let reserved: &[&str] = if nonterminal == Some(START) {
                &["run", "span", "to_string", "clone"]
            } else {
                &["span", "to_string", "clone"]
            };
            let namer = self.namers.entry(family.to_owned()).or_default();
            let name = self.method_names.entry((family.to_owned(), original));
            let name = name.or_insert_with(|| namer.claim(&method.name.to_snake_case(), reserved)).clone();
            (name, format!(" -> Result<{}>", self.rust_type(&method.returns)))
        };
        if !self.claimed.insert((class.to_owned(), name.clone())) {
            return None;
        }
        let types = method.parameters.iter().map(|(ty, name)| self.parameter_type(ty, name)).collect();
        let (types, result) = self.inherited([class, family], &name, method).unwrap_or((types, result));
        let mut locals = NameAllocator::default();
        let parameters = method.parameters.iter().zip(types);
        let parameters =
            parameters.map(|((_, name), ty)| format!("{}: {ty}", locals.claim(&name.to_snake_case(), &[])));
        let receiver = (!method.is_static).then(|| "&self".to_owned());
        Some((
            name,
            format!("({}){result}", Vec::from_iter(receiver.into_iter().chain(parameters)).join(", ")),
        ))
    }

    /// The types of the parameters and the result that a Rust parent gives the method in one of `classes`.
    fn inherited(
        &self,
        classes: [&str; 2],
        name: &str,
        method: &ForeignMethod,
    ) -> Option<(Vec<String>, String)> {
        let declared = classes.iter().find_map(|class| self.language.semantics.method(class, name))?;
        if declared.parameters.len() != method.parameters.len() {
            return None;
        }
        // Spans count from the start of the block, and places from the start of the file.
        let start = declared.signature.span().byte_range().start;
        let text = |syntax: &dyn Spanned| {
            let bytes = syntax.span().byte_range();
            self.files.text(declared.signature_place.part(bytes.start - start..bytes.end - start)).to_owned()
        };
        let result = match &declared.signature.output {
            syn::ReturnType::Default => String::new(),
            syn::ReturnType::Type(_, ty) => format!(" -> {}", text(ty)),
        };
        Some((declared.written_parameters().map(|it| text(&it.ty)).collect(), result))
    }

    /// The Java names that stand for several methods of one family.
    pub fn overloaded_names(&self) -> HashSet<&str> {
        let mut seen = HashSet::new();
        let names = self
            .method_names
            .keys()
            .map(|(family, original)| (family, original.split('(').next().unwrap_or("")));
        names.filter(|name| !seen.insert(*name)).map(|(_, name)| name).collect()
    }

    /// A parameter borrows what is costly to copy.
    fn parameter_type(&self, java: &str, name: &str) -> String {
        let ty = self.rust_type(if java.is_empty() && name.ends_with("env") { "Env" } else { java });
        match ty.strip_prefix("Vec<").and_then(|rest| rest.strip_suffix('>')) {
            Some(item) => format!("&[{item}]"),
            None if ty == "String" => "&str".to_owned(),
            None if ty == "Env" => "&Env".to_owned(),
            None => ty,
        }
    }

    /// The Rust type for a Java type. An unknown type becomes `Val`.
    pub fn rust_type(&self, java: &str) -> String {
        let listed = ["List<", "ArrayList<", "LinkedList<"]
            .iter()
            .find_map(|list| java.strip_prefix(list)?.strip_suffix('>'));
        // The limit on the length bounds the recursion.
        if let Some(item) = listed.or(java.strip_suffix("[]"))
            && java.len() < 200
        {
            return format!("Vec<{}>", self.rust_type(item));
        }
        match java {
            _ if self.has_alternatives(java) => self.names.type_name(java).to_owned(),
            _ if self.is_of_grammar(java) => format!("Node<{}>", self.names.type_name(java)),
            "void" => "()".to_owned(),
            "int" | "long" | "short" | "byte" | "Integer" | "Long" => "i64".to_owned(),
            "double" | "float" | "Double" => "f64".to_owned(),
            "boolean" | "Boolean" => "bool".to_owned(),
            "char" | "String" | "Env" | "Token" | "Bindings" | "Binding" => java.to_owned(),
            _ => "Val".to_owned(),
        }
    }
}

/// A signature with a `_` before each parameter that `body` does not use, so that the compiler is quiet.
pub(super) fn with_unused_marked(signature: &str, body: &str) -> String {
    let tokens: Vec<_> = lexer::tokens(signature, CodeLanguage::Rust).collect();
    let mut marked = signature.to_owned();
    for pair in tokens.windows(2).rev().filter(|pair| pair[1].text == ":") {
        let name = pair[0].text;
        let is_used = lexer::tokens(body, CodeLanguage::Rust).any(|token| token.text == name);
        if !is_used && !body.contains(&format!("{{{name}}}")) {
            marked.insert(pair[0].start, '_');
        }
    }
    marked
}
