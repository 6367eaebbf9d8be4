//! Starts a Rust spec from one whose semantics are in Java or Python.
//!
//! The grammar is kept. Each method of a grammar class becomes a Rust method that compiles and
//! fails when called, under the original as a comment. Nothing is translated but signatures.

mod signature;

use crate::Language;
use crate::files::Files;
use crate::flatten::syntax_sections;
use crate::grammar::{Form, NonterminalId, START};
use crate::names::{NameAllocator, Names};
use crate::spec::BlockDef;
use heck::ToSnakeCase;
use signature::ForeignMethod;
use std::collections::HashMap;

/// What marks each place that needs work.
pub const MARK: &str = "TODO(port)";

/// The files of the new spec, by name.
pub fn files(language: &Language, files: &Files) -> Vec<(&'static str, String)> {
    let grammar = syntax_sections(&language.spec, files);
    if language.grammar.nonterminals.is_empty() {
        return vec![("grammar", grammar)];
    }
    let mut porter = Porter {
        language,
        names: Names::new(&language.grammar),
        methods: HashMap::new(),
        namers: HashMap::new(),
    };
    let blocks = language.spec.layers.iter().flat_map(|layer| &layer.blocks);
    let code: String = blocks.map(|block| porter.block(block, files.text(block.code))).collect();
    let advice = format!("# Each {MARK} marks code to rewrite in Rust. The original stands above it.\n");
    vec![("grammar", grammar + "%\n#include code\n"), ("code", advice + &code)]
}

/// `text` as a comment: without its common indentation, and with `mark` before each line.
fn commented_out(text: &str, mark: &str) -> String {
    let lines = || text.lines().skip_while(|line| line.trim().is_empty());
    let indent = lines()
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.len() - line.trim_start_matches([' ', '\t']).len());
    let indent = indent.min().unwrap_or(0);
    let commented: String = lines()
        .map(|line| format!("{mark} {}", line.get(indent..).unwrap_or("")).trim_end().to_owned() + "\n")
        .collect();
    commented.trim_end_matches([mark, "\n"].concat().as_str()).to_owned()
}

fn is_to_string(method: &ForeignMethod) -> bool {
    ["toString", "__str__"].contains(&method.name.as_str())
        && method.parameters.is_empty()
        && !method.is_static
}

struct Porter<'a> {
    language: &'a Language,
    names: Names,
    /// The Rust signature of each method, and the classes that have a stub for it so far. The key is
    /// the class of the nonterminal and the original signature, so that a nonterminal and its
    /// alternatives all get the same Rust signature.
    methods: HashMap<(String, String), (String, Vec<String>)>,
    /// Hands out the method names of each nonterminal and its alternatives.
    namers: HashMap<String, NameAllocator>,
}

impl Porter<'_> {
    /// The nonterminal that a class is, or is an alternative of.
    fn family(&self, class: &str) -> Option<NonterminalId> {
        let grammar = &self.language.grammar;
        let production = grammar.productions.iter().find(|it| it.class == class).map(|it| it.owner);
        production.or_else(|| grammar.nonterminals.position(|it| it.class == class))
    }

    /// The Rust version of a block. A hook, or a block that is no grammar class, is only commented out.
    fn block(&mut self, block: &BlockDef, code: &str) -> String {
        let name = &block.name.text;
        let (Some(family), None) = (self.family(name), &block.hook) else {
            let hook = block.hook.as_ref().map(|hook| format!(":{}", hook.text)).unwrap_or_default();
            if hook == ":import" {
                return String::new();
            }
            let advice = match name.as_str() {
                "Env" | "EnvNode" | "EnvNull" | "Binding" | "Bindings" | "IntVal" => {
                    "the runtime has this; keep only what you added"
                }
                _ => "write this as a block",
            };
            return format!("\n# {name}{hook}\n{}# {MARK}: {advice}\n", commented_out(code, "#  "));
        };
        let is_python = self.language.semantics.foreign.as_deref() == Some("Python");
        let members = if is_python { signature::python_members(code) } else { signature::java_members(code) };
        let members: Vec<String> = members
            .iter()
            .map(|(text, method)| commented_out(text, "//") + &self.stub(name, family, method.as_ref()))
            .collect();
        format!("\n{name}\n%%%\n{}%%%\n", members.join("\n"))
    }

    /// What goes under a commented-out member: a method that fails, or advice for a field or a
    /// constructor.
    fn stub(&mut self, class: &str, family: NonterminalId, method: Option<&ForeignMethod>) -> String {
        let Some(method) = method.filter(|method| method.name != class) else {
            return format!(
                "// {MARK}: write a field as `let name: Type = value;`, and shared state as `static name: Type = value;`\n"
            );
        };
        let base = &self.language.grammar.nonterminals[family];
        let types: Vec<&str> = method.parameters.iter().map(|(ty, _)| ty.as_str()).collect();
        let key = (base.class.clone(), format!("{}({}){}", method.name, types.join(","), method.is_static));
        if !self.methods.contains_key(&key) {
            let signature = self.rust_signature(method, family);
            self.methods.insert(key.clone(), (signature, Vec::new()));
        }
        let (signature, classes) = self.methods.get_mut(&key).expect("the method was added above");
        if classes.iter().any(|it| it == class) {
            return format!("// {MARK}: this repeats a method above\n");
        }
        classes.push(class.to_owned());
        let message = format!("{class}.{} is not ported yet", method.name);
        if is_to_string(method) {
            let advice = "or write `display!(\"...\");` in place of this method";
            return format!("{signature} {{\n    // {MARK}: {advice}\n    panic!({message:?})\n}}\n");
        }
        // An abstract method gets a body too, so that the spec builds even if an alternative lacked it.
        let advice = if method.is_abstract && base.form == Form::Choice {
            ": once every alternative has this, end it with `;`"
        } else {
            ""
        };
        format!("{signature} {{\n    // {MARK}{advice}\n    fail!({message:?})\n}}\n")
    }

    fn rust_signature(&mut self, method: &ForeignMethod, family: NonterminalId) -> String {
        let is_entry = family == START
            && ["$run", "_run"].contains(&method.name.as_str())
            && method.parameters.is_empty();
        if is_entry {
            return "fn run(&self) -> Result<()>".to_owned();
        }
        if is_to_string(method) {
            return "fn to_string(&self) -> String".to_owned();
        }
        let reserved: &[&str] = if family == START {
            &["run", "span", "to_string", "clone"]
        } else {
            &["span", "to_string", "clone"]
        };
        let namer = self.namers.entry(self.language.grammar.nonterminals[family].class.clone()).or_default();
        let name = namer.claim(&method.name.to_snake_case(), reserved);
        let mut locals = NameAllocator::default();
        let parameters = method.parameters.iter().map(|(ty, name)| {
            let ty = self.rust_type(if ty.is_empty() && name.ends_with("env") { "Env" } else { ty });
            let by_reference = if ty == "Env" { "&" } else { "" };
            format!("_{}: {by_reference}{ty}", locals.claim(&name.to_snake_case(), &[]))
        });
        let receiver = if method.is_static { None } else { Some("&self".to_owned()) };
        let parameters: Vec<String> = receiver.into_iter().chain(parameters).collect();
        format!("fn {name}({}) -> Result<{}>", parameters.join(", "), self.rust_type(&method.returns))
    }

    /// The Rust type for a Java type. An unknown type becomes `Val`.
    fn rust_type(&self, java: &str) -> String {
        let listed = ["List<", "ArrayList<", "LinkedList<"]
            .iter()
            .find_map(|list| java.strip_prefix(list)?.strip_suffix('>'));
        // The limit on the length bounds the recursion.
        if let Some(item) = listed.or(java.strip_suffix("[]"))
            && java.len() < 200
        {
            return format!("Vec<{}>", self.rust_type(item));
        }
        match (java, self.family(java).map(|family| &self.language.grammar.nonterminals[family])) {
            (_, Some(base)) if base.form == Form::Choice && base.class == java => {
                self.names.type_name(java).to_owned()
            }
            (_, Some(_)) => format!("rt::Node<{}>", self.names.type_name(java)),
            ("void", _) => "()".to_owned(),
            ("int" | "long" | "short" | "byte" | "Integer" | "Long", _) => "i64".to_owned(),
            ("double" | "float" | "Double", _) => "f64".to_owned(),
            ("boolean" | "Boolean", _) => "bool".to_owned(),
            ("char" | "String" | "Env" | "Token" | "Bindings" | "Binding", _) => java.to_owned(),
            _ => "Val".to_owned(),
        }
    }
}
