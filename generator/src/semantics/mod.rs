//! The semantics section: its Rust is parsed, merged across layers, and checked against the grammar.
//!
//! For example, `LitExp %%% fn eval(&self, env: &Env) -> Result<Val> { self.lookup(env) } %%%` becomes the
//! [`Class`] `LitExp`. Its one [`Member`] is a [`Method`], which is known to return `Result<Val>` and to call
//! `lookup` on `self`. Later passes read these facts, and never search the text.
//!
//! A *kind* is a kind of value of the interpreted language: a struct or enum marked `#[value]`. A *layer*
//! is one spec in a chain of `%extends`, and a later layer can replace the members of an earlier layer.

mod block;
mod body;
mod call;
mod check;
pub(crate) mod foreign;
mod inner;
mod item;
mod lost_changes;
mod marks;
mod merge;
mod method;
mod never_called;
mod overrides;
mod runtime_methods;
mod signature;
mod syntax_error;
mod types;

pub use block::is_one_function;
pub use body::{Body, InsertionPoint, Loop};
pub use call::{Call, Receiver};
pub use item::{Item, TraitImpl, Variant};
pub use method::{Container, Method, Required};
pub use types::Type;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{Files, Place};
use crate::grammar::{Grammar, NonterminalId, ProductionId};
use crate::spec::{Spec, Word};
use indexmap::IndexMap;

/// The runtime's types that a block can add methods to.
pub const EXTENSIBLE: [&str; 7] = ["Val", "Env", "Binding", "Bindings", "Vals", "Int", "Token"];
/// The block name that stands for every class of the grammar.
pub const EVERY_CLASS: &str = "*";

/// The code of a language: its blocks, parsed and merged.
#[derive(Default)]
pub struct Semantics {
    /// The language that the blocks are in, if it is not Rust. Then there are no classes.
    pub foreign: Option<String>,
    /// By block name.
    pub classes: IndexMap<String, Class>,
}

/// A spec with its grammar and its semantics, as the checks and the advice read it.
#[derive(Clone, Copy)]
pub struct AnalysedSpec<'a> {
    pub spec: &'a Spec,
    pub grammar: &'a Grammar,
    pub semantics: &'a Semantics,
    pub files: &'a Files,
}

/// All the blocks that have the same name, merged.
pub struct Class {
    pub name: Word,
    pub role: ClassRole,
    /// The `#` comments above its blocks.
    pub comments: Vec<Place>,
    pub members: Vec<Member>,
    /// Whether a block could not be parsed, so that members may be missing.
    damaged: bool,
}

/// What a block's name refers to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClassRole {
    /// The struct of this production.
    Node(ProductionId),
    /// The enum of this nonterminal.
    Choice(NonterminalId),
    /// A struct or enum that the block itself declares.
    Type,
    /// One of the runtime's types.
    Extension,
    /// Free functions and other items.
    Module,
}

/// The part after the colon in a block's name, as in `LitExp:init`. It says where the code goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hook {
    /// No hook, or `:replace`: the class's ordinary members.
    Body,
    /// Statements that run when a node has been parsed.
    Init,
    /// `use` lines for the class's module.
    Import,
    /// Items for the top of the class's module.
    Top,
    /// Attributes for the class's type.
    Class,
}

/// A top-level piece of a block, such as a method, a field or a struct.
#[derive(Clone)]
pub struct Member {
    pub hook: Hook,
    /// Its source text, including the comments above it.
    pub text: Place,
    /// Its `pub`, or the empty place where a `pub` would go.
    pub visibility: Place,
    pub layer: usize,
    pub kind: MemberKind,
    pub attributes: Vec<syn::Attribute>,
    /// The generator's own attributes in it, such as `#[required]`. They are left out of generated code.
    pub marks: Vec<Place>,
    /// The functions nested in it, such as the methods of an `impl`.
    pub inner: Vec<Method>,
    /// The calls outside any function, as in a field's value or a `display!`. A function's calls are in
    /// its `Body`.
    pub calls: Vec<Call>,
}

#[derive(Clone)]
pub enum MemberKind {
    Method(Box<Method>),
    /// `let name: Type = value;`
    Field(Variable),
    /// `static name: Type = value;`, with a lower-case name: state of which each interpreter has its own
    /// copy. A `static` in capitals is an ordinary `Item`.
    Static(Variable),
    Const(Word),
    /// The arguments of `display!`.
    Display(Place),
    Item(Item),
    /// The whole of an `init` or a `class` hook.
    Verbatim,
}

/// The declaration of a field or a `static`.
#[derive(Clone)]
pub struct Variable {
    pub name: Word,
    pub ty: Place,
    pub value: Place,
    syntax: Box<syn::Type>,
    /// What `ty` means. It is worked out only for a `static`.
    pub resolved: Type,
}

/// Parses, merges and checks the blocks. Each syntax error goes through `advise`, which may reword it.
pub(crate) fn analyse(
    spec: &Spec,
    grammar: &Grammar,
    files: &Files,
    advise: fn(Diagnostic, AnalysedSpec) -> Diagnostic,
    diagnostics: &mut Diagnostics,
) -> Semantics {
    if let Some(language) = foreign::language(spec, files) {
        return Semantics { foreign: Some(language), classes: IndexMap::new() };
    }
    let (mut classes, syntax_errors) = merge::classes(spec, grammar, files, diagnostics);
    types::resolve(&mut classes, grammar);
    let semantics = Semantics { foreign: None, classes };
    let model = AnalysedSpec { spec, grammar, semantics: &semantics, files };
    for error in syntax_errors {
        diagnostics.push(advise(error, model));
    }
    check::all(model, diagnostics);
    overrides::check(model, diagnostics);
    never_called::check(model, diagnostics);
    lost_changes::check(model, diagnostics);
    semantics
}

impl Member {
    /// The name that identifies it in its class. A later layer's member with the same key replaces it.
    pub fn key(&self) -> Option<String> {
        match &self.kind {
            MemberKind::Method(method) => Some(method.name.text.clone()),
            MemberKind::Field(variable) => Some(format!("let {}", variable.name.text)),
            MemberKind::Static(Variable { name, .. }) | MemberKind::Const(name) => Some(name.text.clone()),
            MemberKind::Display(_) => Some("display".to_owned()),
            MemberKind::Item(Item { name: Some(name), .. }) => Some(name.text.clone()),
            MemberKind::Item(item) => {
                item.implements.as_ref().map(|it| format!("impl {}{} for {}", it.name, it.arguments, it.ty))
            }
            MemberKind::Verbatim => None,
        }
    }

    /// Where a diagnostic about it should point: usually at its name.
    pub fn place(&self) -> Place {
        match &self.kind {
            MemberKind::Method(method) => method.name.place,
            MemberKind::Field(variable) | MemberKind::Static(variable) => variable.name.place,
            MemberKind::Const(name) | MemberKind::Item(Item { name: Some(name), .. }) => name.place,
            MemberKind::Display(arguments) => *arguments,
            _ => self.visibility,
        }
    }

    pub fn method(&self) -> Option<&Method> {
        match &self.kind {
            MemberKind::Method(method) => Some(method),
            _ => None,
        }
    }

    /// This member, then the inherited method that it calls as `super_NAME`, and so on up the layers.
    pub fn with_inherited(&self) -> impl Iterator<Item = &Member> {
        std::iter::successors(Some(self), |member| member.method()?.inherited.as_ref())
    }

    /// Every function in this member and in the methods that it inherits, including nested functions.
    pub fn functions(&self) -> impl Iterator<Item = &Method> {
        self.with_inherited().flat_map(|member| member.method().into_iter().chain(&member.inner))
    }

    fn each_function_mut(&mut self, work: &mut impl FnMut(&mut Method)) {
        self.inner.iter_mut().for_each(&mut *work);
        if let MemberKind::Method(method) = &mut self.kind {
            work(method);
            if let Some(inherited) = &mut method.inherited {
                inherited.each_function_mut(work);
            }
        }
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.attributes.iter().any(|attribute| attribute.path().is_ident(name))
    }

    pub fn item(&self) -> Option<&Item> {
        match &self.kind {
            MemberKind::Item(item) => Some(item),
            _ => None,
        }
    }
}

impl Class {
    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        self.members.iter().filter_map(Member::method)
    }

    pub fn method(&self, name: &str) -> Option<&Method> {
        self.methods().find(|method| method.name.text == name)
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.members.iter().filter_map(Member::item)
    }

    /// The struct or enum that has the block's own name.
    pub fn own_type(&self) -> Option<&Item> {
        self.items()
            .find(|item| item.is_type && item.name.as_ref().is_some_and(|name| name.text == self.name.text))
    }

    /// Whether `function`, which is in this class's blocks, belongs to no type or trait.
    pub fn is_free(&self, function: &Method) -> bool {
        match function.container {
            Container::Block => self.role == ClassRole::Module,
            Container::Other => !function.takes_self(),
            Container::Impl(_) | Container::Trait(_) => false,
        }
    }

    /// Whether it declares a kind of value under its own name.
    pub fn is_kind(&self) -> bool {
        self.own_type().is_some_and(|item| item.value_mark.is_some())
    }

    /// The arguments of its `display!`.
    pub fn display(&self) -> Option<Place> {
        self.members.iter().find_map(|member| match member.kind {
            MemberKind::Display(arguments) => Some(arguments),
            _ => None,
        })
    }

    /// The names that every other block can use.
    pub fn exports(&self) -> impl Iterator<Item = &Word> {
        let in_module = self.role == ClassRole::Module;
        let members = self.members.iter().filter(|member| member.hook == Hook::Body);
        members.filter_map(move |member| match &member.kind {
            MemberKind::Item(item) => item.name.as_ref(),
            MemberKind::Method(method) if in_module => Some(&method.name),
            MemberKind::Static(variable) if in_module => Some(&variable.name),
            MemberKind::Const(name) if in_module || self.role == ClassRole::Extension => Some(name),
            _ => None,
        })
    }
}

impl Semantics {
    pub fn method(&self, class: &str, name: &str) -> Option<&Method> {
        self.classes.get(class)?.method(name)
    }

    /// The members of all classes.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.classes.values().flat_map(|class| &class.members)
    }

    /// Whether any block has a function of this name, even inside an `impl` of the author's own.
    pub fn has_function(&self, name: &str) -> bool {
        self.members().flat_map(Member::functions).any(|function| function.name.text == name)
    }

    /// Whether any block has a function of this name that belongs to no type or trait.
    pub fn has_free_function(&self, name: &str) -> bool {
        self.classes.values().any(|class| {
            let mut functions = class.members.iter().flat_map(Member::functions);
            functions.any(|function| function.name.text == name && class.is_free(function))
        })
    }

    /// The members of the `*` blocks, followed by the members of `class`, which is a class of the
    /// grammar.
    pub fn members_of(&self, class: &str) -> impl Iterator<Item = &Member> {
        let classes = [EVERY_CLASS, class].map(|name| self.classes.get(name));
        classes.into_iter().flatten().flat_map(|class| &class.members)
    }

    /// Whether a `class` hook derives a trait for a class of the grammar.
    pub fn derives(&self, class: &str, wanted: &str) -> bool {
        let hooks = self.members_of(class).filter(|member| member.hook == Hook::Class);
        hooks.flat_map(|hook| &hook.attributes).any(|attribute| marks::derives(attribute, wanted))
    }

    /// The class whose methods `class` can override: the nonterminal of an alternative, or `Val` for a
    /// kind.
    pub fn base_of(&self, class: &Class, grammar: &Grammar) -> Option<&Class> {
        match class.role {
            ClassRole::Node(production) => {
                let owner = &grammar.nonterminals[grammar.productions[production].owner];
                self.classes.get(&owner.class).filter(|base| matches!(base.role, ClassRole::Choice(_)))
            }
            _ => self.classes.get("Val").filter(|base| base.role == ClassRole::Extension && class.is_kind()),
        }
    }

    /// The names of the classes that can override the methods of `base`, each with the place of its rule or
    /// its block.
    pub fn subclasses<'a>(&'a self, base: &Class, grammar: &'a Grammar) -> Vec<(&'a str, Place)> {
        match base.role {
            ClassRole::Choice(nonterminal) => {
                let alternatives = grammar.nonterminals[nonterminal].productions.iter();
                alternatives
                    .map(|&it| &grammar.productions[it])
                    .map(|it| (it.class.as_str(), it.place))
                    .collect()
            }
            ClassRole::Extension if base.name.text == "Val" => {
                self.kinds().map(|kind| (kind.name.text.as_str(), kind.name.place)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The subclasses of `base` that do not override `method`.
    pub fn users_of_default<'a>(
        &'a self,
        grammar: &'a Grammar,
        base: &Class,
        method: &Method,
    ) -> Vec<&'a str> {
        let names = self.subclasses(base, grammar).into_iter().map(|(name, _)| name);
        names.filter(|name| self.method(name, &method.name.text).is_none()).collect()
    }

    /// Whether `name` is a kind of value: a type marked `#[value]`, in any block.
    pub fn is_kind(&self, name: &str) -> bool {
        let mut items = self.classes.values().flat_map(Class::items);
        items.any(|item| item.value_mark.is_some() && item.name.as_ref().is_some_and(|it| it.text == name))
    }

    /// The blocks that declare a kind of value under their own name.
    pub fn kinds(&self) -> impl Iterator<Item = &Class> {
        self.classes.values().filter(|class| class.is_kind())
    }
}
