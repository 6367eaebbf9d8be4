//! What is known where a rule is tried: the block's text, the fault, and the language.

use super::AnalysedSpec;
use super::code::Code;
use crate::names::Names;
use crate::semantics::{Class, ClassRole, MemberKind};
use std::collections::HashMap;
use std::ops::Range;

/// The runtime's methods that a Java programmer is likely to call, as far as advice needs them.
const RUNTIME: &str = "fn int() -> Result<Int>; fn divide(by: Int) -> Result<Int>; fn to() -> Result<T>; \
    fn remainder(by: Int) -> Result<Int>; fn parse_int(digits: &str) -> Result<Val>; fn is_int() -> bool; \
    fn apply_env(id: Name) -> Result<Val>; fn extend_env(bindings: Bindings) -> Env; fn init_env() -> Env; \
    fn from_lists(ids: &[Name], vals: Vals) -> Result<Bindings>; fn to_string() -> String; \
    fn check_duplicates(ids: &[Name], context: &str) -> Result<()>; fn is_empty() -> bool; \
    fn starts_with(start: Text) -> bool; fn ends_with(end: Text) -> bool; fn contains_key(key: &K) -> bool; \
    fn parse() -> Result<T>; fn try_map(items: &[T], make: F) -> Result<Vals>; fn read_byte() -> Result<Option<u8>>;";

/// A function's heading, as text.
#[derive(Clone)]
pub(super) struct Signature {
    pub name: String,
    pub takes_self: bool,
    /// The name and the type of each, after `self`.
    pub parameters: Vec<(String, String)>,
    /// Empty if there is no `->`.
    pub result: String,
}

impl Signature {
    /// The one whose `fn` is at `at`.
    pub fn read(code: &Code, at: usize) -> Option<Signature> {
        let open = code.after_generics(at + 2);
        (code.is(at, "fn") && code.is(open, "(")).then_some(())?;
        let (inputs, arrow) = (code.arguments(open), code.after(open));
        let typed = inputs.iter().filter_map(|input| code.slice(input.clone()).split_once(':'));
        let result = if code.is(arrow, "->") { code.slice(arrow + 1..code.until(arrow, "{ ;")) } else { "" };
        Some(Signature {
            name: code.at(at + 1).to_owned(),
            takes_self: inputs.first().is_some_and(|first| code.follows(first.end, "self")),
            parameters: typed.map(|(name, ty)| (name.trim().to_owned(), ty.trim().to_owned())).collect(),
            result: result.to_owned(),
        })
    }

    fn all(code: &Code) -> impl Iterator<Item = Signature> {
        (0..code.len()).filter_map(|at| Signature::read(code, at))
    }

    pub fn can_fail(&self) -> bool {
        self.result.starts_with("Result<")
    }
}

/// The names of a language, gathered once.
pub(super) struct Known<'a> {
    pub model: AnalysedSpec<'a>,
    /// Each function with its class, which is empty for the runtime's.
    pub functions: Vec<(&'a str, Signature)>,
    /// By class, in order.
    pub fields: HashMap<&'a str, Vec<String>>,
    /// The class and the name of each `static`.
    pub statics: Vec<(&'a Class, &'a str)>,
}

impl<'a> Known<'a> {
    pub fn new(model: AnalysedSpec<'a>) -> Known<'a> {
        let functions = Signature::all(&Code::new(RUNTIME)).map(|it| ("", it)).collect();
        let mut known = Known { model, functions, fields: HashMap::new(), statics: Vec::new() };
        let names = Names::new(model.grammar);
        for (index, production) in model.grammar.productions.iter_enumerated() {
            known.fields.insert(&production.class, names.fields(index).iter().flatten().cloned().collect());
        }
        for (name, class) in &model.semantics.classes {
            let fields = known.fields.entry(name).or_default();
            let variants = class.own_type().into_iter().flat_map(|it| it.variants.iter().flatten());
            let declared = variants.filter(|it| it.name.is_none()).flat_map(|it| &it.fields);
            fields.extend(declared.map(|field| quote::quote!(#field).to_string()));
            for member in &class.members {
                match &member.kind {
                    MemberKind::Field(field) => fields.push(field.name.text.clone()),
                    MemberKind::State(state) => known.statics.push((class, &state.name.text)),
                    MemberKind::Method(method) => {
                        let code = Code::new(model.files.text(method.signature_place));
                        known.functions.extend(Signature::all(&code).map(|it| (name.as_str(), it)));
                    }
                    _ => {}
                }
            }
        }
        known
    }
}

#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub known: &'a Known<'a>,
    /// The name of the block.
    pub class: &'a str,
    /// The block, with the changes that have been made so far.
    pub code: &'a Code,
    /// The tokens that the error points at, until the block is changed.
    pub fault: Option<&'a Range<usize>>,
    /// The error's own words, a line for its message and for each label.
    pub words: &'a str,
}

impl<'a> Site<'a> {
    /// Each function of this name. A block with a syntax error is not in the model, so it is read too.
    pub fn functions(self, name: &str) -> Vec<(&'a str, Signature)> {
        let own = self.positions(name).filter_map(|at| Signature::read(self.code, at.checked_sub(1)?));
        let others = self.known.functions.iter().filter(|(_, it)| it.name == name).cloned();
        own.map(|it| (self.class, it)).chain(others).collect()
    }

    pub fn fields(self, class: &str) -> Vec<String> {
        let code = self.code;
        let mut fields = self.known.fields.get(class).cloned().unwrap_or_default();
        let declared = self.positions(class).find(|&at| code.follows(at, "struct") && code.is(at + 1, "{"));
        if let Some(at) = declared.filter(|_| fields.is_empty()) {
            fields.extend(code.arguments(at + 1).into_iter().map(|field| code.at(field.start).to_owned()));
        }
        let extra = code.level(0).filter(|&at| class == self.class && code.is(at, "let"));
        fields.extend(extra.map(|at| code.at(at + 1).to_owned()));
        fields
    }

    fn positions(self, token: &str) -> impl Iterator<Item = usize> {
        (0..self.code.len()).filter(move |&at| self.code.at(at) == token)
    }

    /// Whether the language or the runtime gives this name a meaning.
    pub fn is_defined(self, name: &str) -> bool {
        let Known { model, fields, statics, .. } = self.known;
        let mut items = model.semantics.classes.values().flat_map(Class::items);
        items.any(|item| item.name.as_ref().is_some_and(|it| it.text == name))
            || model.grammar.class_names().any(|class| class == name)
            || fields.values().flatten().any(|field| field == name)
            || statics.iter().any(|(_, it)| *it == name)
            || !self.functions(name).is_empty()
    }

    pub fn is_kind(self, name: &str) -> bool {
        let mut items = self.known.model.semantics.classes.values().flat_map(Class::items);
        items.any(|item| item.value_mark.is_some() && item.name.as_ref().is_some_and(|it| it.text == name))
            || name == self.class && self.code.text.contains("#[value]")
    }

    /// The nonterminal that `class` is an alternative of.
    pub fn base(self, class: &str) -> Option<&'a str> {
        let grammar = self.known.model.grammar;
        let production = grammar.productions.iter().find(|it| it.class == class)?;
        Some(grammar.nonterminals[production.owner].class.as_str()).filter(|base| *base != class)
    }

    /// Whether the block's functions are free ones, with no `self`.
    pub fn is_module(self) -> bool {
        let class = self.known.model.semantics.classes.get(self.class);
        class.is_some_and(|it| it.role == ClassRole::Module)
            && self.fields(self.class).is_empty()
            && !self.is_kind(self.class)
    }

    /// The signature of the function that holds a token.
    pub fn function_at(self, at: usize) -> Option<Signature> {
        self.code.member(at).find_map(|at| Signature::read(self.code, at))
    }

    /// The positions in the same member that have the same token, other than as a field.
    pub fn uses(self, at: usize) -> impl Iterator<Item = usize> {
        let code = self.code;
        code.member(at).filter(move |&other| code.at(other) == code.at(at) && !code.follows(other, ". ::"))
    }

    /// Whether a parameter, a `let`, a `for` or a pattern seems to bind the name at `at`.
    pub fn is_local(self, at: usize) -> bool {
        let code = self.code;
        let is_parameter = |it: &Signature| it.parameters.iter().any(|(name, _)| name.ends_with(code.at(at)));
        let binds = |other: usize| {
            let mut earlier =
                (0..other).rev().skip_while(|&it| code.is_name(it) || code.is(it, "( , & :: mut ref"));
            let mut later = (other..code.len()).skip_while(|&it| code.is_name(it) || code.is(it, ") ] ,"));
            earlier.next().is_some_and(|it| code.is(it, "let for")) && code.member(at).start + 1 < other
                || later.next().is_some_and(|it| code.is(it, "| =>"))
        };
        self.function_at(at).as_ref().is_some_and(is_parameter) || self.uses(at).any(binds)
    }
}
