//! The context in which a pattern is matched: the block's text, the error, and the names that the
//! language defines. There is no type information, so many answers here are guesses from the tokens.

use super::AnalysedSpec;
use super::code::TokenizedCode;
use crate::names::Names;
use crate::semantics::{Class, ClassRole, MemberKind};
use std::collections::HashMap;
use std::ops::Range;

/// The runtime's methods that a Java programmer is likely to call, as far as advice needs them.
const RUNTIME_SIGNATURES: &str = "fn int() -> Result<Int>; fn divide(by: Int) -> Result<Int>; fn to() -> Result<T>; \
    fn remainder(by: Int) -> Result<Int>; fn parse_int(digits: &str) -> Result<Val>; fn is_int() -> bool; \
    fn apply_env(id: Name) -> Result<Val>; fn extend_env(bindings: Bindings) -> Env; fn init_env() -> Env; \
    fn from_lists(ids: &[Name], vals: Vals) -> Result<Bindings>; fn to_string() -> String; \
    fn check_duplicates(ids: &[Name], context: &str) -> Result<()>; fn is_empty() -> bool; \
    fn starts_with(start: Text) -> bool; fn ends_with(end: Text) -> bool; fn contains_key(key: &K) -> bool; \
    fn parse() -> Result<T>; fn try_map(items: &[T], make: F) -> Result<Vals>; fn read_byte() -> Result<Option<u8>>;";

/// A function's signature, with its types as text.
#[derive(Clone)]
pub(super) struct TextSignature {
    pub name: String,
    pub takes_self: bool,
    /// The name and the type of each parameter other than `self`.
    pub parameters: Vec<(String, String)>,
    /// The return type, or empty if there is no `->`.
    pub result: String,
}

impl TextSignature {
    /// Reads the signature whose `fn` is the token at `at`.
    pub fn read(code: &TokenizedCode, at: usize) -> Option<TextSignature> {
        let open = code.after_generics(at + 2);
        if !code.is(at, "fn") || !code.is(open, "(") {
            return None;
        }
        let inputs = code.arguments(open);
        let arrow = code.after(open);
        let typed = inputs.iter().filter_map(|input| code.slice(input.clone()).split_once(':'));
        let result = if code.is(arrow, "->") { code.slice(arrow + 1..code.until(arrow, "{ ;")) } else { "" };
        Some(TextSignature {
            name: code.at(at + 1).to_owned(),
            takes_self: inputs.first().is_some_and(|first| code.follows(first.end, "self")),
            parameters: typed.map(|(name, ty)| (name.trim().to_owned(), ty.trim().to_owned())).collect(),
            result: result.to_owned(),
        })
    }

    fn all(code: &TokenizedCode) -> impl Iterator<Item = TextSignature> {
        (0..code.len()).filter_map(|at| TextSignature::read(code, at))
    }

    pub fn can_fail(&self) -> bool {
        self.result.starts_with("Result<")
    }
}

/// The functions, fields and `static`s that a language defines, gathered once for all errors.
pub(super) struct KnownNames<'a> {
    pub model: AnalysedSpec<'a>,
    /// Each function with the name of its class. The name is empty for the runtime's functions.
    pub functions: Vec<(&'a str, TextSignature)>,
    /// The names of each class's fields, in order.
    pub fields: HashMap<&'a str, Vec<String>>,
    /// The class and the name of each `static`.
    pub statics: Vec<(&'a Class, &'a str)>,
}

impl<'a> KnownNames<'a> {
    pub fn new(model: AnalysedSpec<'a>) -> KnownNames<'a> {
        let functions =
            TextSignature::all(&TokenizedCode::new(RUNTIME_SIGNATURES)).map(|it| ("", it)).collect();
        let mut known = KnownNames { model, functions, fields: HashMap::new(), statics: Vec::new() };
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
                    MemberKind::Static(state) => known.statics.push((class, &state.name.text)),
                    MemberKind::Method(method) => {
                        let code = TokenizedCode::new(model.files.text(method.signature_place));
                        known.functions.extend(TextSignature::all(&code).map(|it| (name.as_str(), it)));
                    }
                    _ => {}
                }
            }
        }
        known
    }
}

/// Everything that a hole can look at to decide whether it matches.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub known: &'a KnownNames<'a>,
    /// The name of the block.
    pub class: &'a str,
    /// The block, with the changes that have been made so far.
    pub code: &'a TokenizedCode,
    /// The tokens that the error points at. `None` while the block is being rewritten, since tokens then
    /// move.
    pub error_tokens: Option<&'a Range<usize>>,
    /// The error's text: a line for its message, and a line for each label.
    pub error_text: &'a str,
}

impl<'a> Site<'a> {
    /// Each function of this name, with its class. The current block's tokens are searched too, since a
    /// block with a syntax error may be missing from the model.
    pub fn functions(self, name: &str) -> Vec<(&'a str, TextSignature)> {
        let own = self.positions(name).filter_map(|at| TextSignature::read(self.code, at.checked_sub(1)?));
        let others = self.known.functions.iter().filter(|(_, it)| it.name == name).cloned();
        own.map(|it| (self.class, it)).chain(others).collect()
    }

    /// The fields of `class`, including any that the current block's tokens declare.
    pub fn fields(self, class: &str) -> Vec<String> {
        let code = self.code;
        let mut fields = self.known.fields.get(class).cloned().unwrap_or_default();
        let declared = self.positions(class).find(|&at| code.follows(at, "struct") && code.is(at + 1, "{"));
        if fields.is_empty()
            && let Some(at) = declared
        {
            fields.extend(code.arguments(at + 1).into_iter().map(|field| code.at(field.start).to_owned()));
        }
        if class == self.class {
            let lets = code.level(0).filter(|&at| code.is(at, "let"));
            fields.extend(lets.map(|at| code.at(at + 1).to_owned()));
        }
        fields
    }

    fn positions(self, token: &str) -> impl Iterator<Item = usize> {
        (0..self.code.len()).filter(move |&at| self.code.at(at) == token)
    }

    /// Whether the language or the runtime gives this name a meaning.
    pub fn is_defined(self, name: &str) -> bool {
        let KnownNames { model, fields, statics, .. } = self.known;
        let mut items = model.semantics.classes.values().flat_map(Class::items);
        items.any(|item| item.name.as_ref().is_some_and(|it| it.text == name))
            || model.grammar.class_names().any(|class| class == name)
            || fields.values().flatten().any(|field| field == name)
            || statics.iter().any(|(_, it)| *it == name)
            || !self.functions(name).is_empty()
    }

    /// Whether `name` is a kind of value: a type marked `#[value]`.
    pub fn is_kind(self, name: &str) -> bool {
        self.known.model.semantics.is_kind(name) || name == self.class && self.code.text.contains("#[value]")
    }

    /// The nonterminal that `class` is an alternative of.
    pub fn base(self, class: &str) -> Option<&'a str> {
        let grammar = self.known.model.grammar;
        let production = grammar.productions.iter().find(|it| it.class == class)?;
        let base = grammar.nonterminals[production.owner].class.as_str();
        (base != class).then_some(base)
    }

    /// Whether the block's functions are free ones, with no `self`.
    pub fn is_module(self) -> bool {
        let class = self.known.model.semantics.classes.get(self.class);
        class.is_some_and(|it| it.role == ClassRole::Module)
            && self.fields(self.class).is_empty()
            && !self.is_kind(self.class)
    }

    /// The signature of the function that holds a token.
    pub fn function_at(self, at: usize) -> Option<TextSignature> {
        self.code.member(at).find_map(|at| TextSignature::read(self.code, at))
    }

    /// The positions of the name at `at` throughout its member, except after a `.` or a `::`.
    pub fn uses(self, at: usize) -> impl Iterator<Item = usize> {
        let code = self.code;
        code.member(at).filter(move |&other| code.at(other) == code.at(at) && !code.follows(other, ". ::"))
    }

    /// Whether a parameter, a `let`, a `for` or a pattern seems to bind the name at `at`.
    pub fn is_local(self, at: usize) -> bool {
        let code = self.code;
        // A parameter's name may follow `mut` or `&`.
        let is_parameter = |function: &TextSignature| {
            function.parameters.iter().any(|(name, _)| name.rsplit([' ', '&']).next() == Some(code.at(at)))
        };
        // Look past the rest of a pattern for a `let` or a `for` before it, or for a closure's `|` or an
        // arm's `=>` after it. A `let` that starts the member declares a field, and does not count.
        let binds = |other: usize| {
            let mut earlier = (0..other)
                .rev()
                .skip_while(|&token| code.is_name(token) || code.is(token, "( , & :: mut ref"));
            let mut later =
                (other..code.len()).skip_while(|&token| code.is_name(token) || code.is(token, ") ] ,"));
            earlier.next().is_some_and(|token| code.is(token, "let for")) && code.member(at).start + 1 < other
                || later.next().is_some_and(|token| code.is(token, "| =>"))
        };
        self.function_at(at).as_ref().is_some_and(is_parameter) || self.uses(at).any(binds)
    }
}
