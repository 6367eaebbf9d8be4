//! The semantics section: its Rust is parsed, merged across layers, and checked against the grammar.

mod block;
mod check;
mod foreign;
mod lineage;
mod merge;
mod method;
mod syntax_error;

pub(crate) use lineage::lineage;
pub(crate) use method::{is_named, returned_value};

use crate::diagnostic::Diagnostics;
use crate::files::{Files, Place};
use crate::grammar::{Grammar, NonterminalId, ProductionId};
use crate::spec::{Spec, Word};
use indexmap::IndexMap;

/// The runtime's types that a block can add methods to.
pub const EXTENSIBLE: [&str; 7] = ["Val", "Env", "Binding", "Bindings", "Vals", "Int", "Token"];
/// The block name that stands for every class of the grammar.
pub const EVERY_CLASS: &str = "*";

#[derive(Default)]
pub struct Semantics {
    /// The language that the blocks are in, if it is not Rust. Then there are no classes.
    pub foreign: Option<String>,
    /// By block name.
    pub classes: IndexMap<String, Class>,
}

/// All the blocks of one name.
pub struct Class {
    pub name: Word,
    pub role: Role,
    /// The `#` comments above its blocks.
    pub comments: Vec<Place>,
    pub members: Vec<Member>,
    /// Whether a block could not be parsed, so that members may be missing.
    damaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hook {
    Body,
    Init,
    Import,
    Top,
    Class,
}

#[derive(Clone)]
pub struct Member {
    pub hook: Hook,
    /// With the comments that lead up to it.
    pub text: Place,
    /// Where its visibility stands, or would.
    pub visibility: Place,
    pub layer: usize,
    pub kind: MemberKind,
}

#[derive(Clone)]
pub enum MemberKind {
    Method(Box<Method>),
    /// `let name: Type = value;`
    Field(Variable),
    /// `static name: Type = value;`
    State(Variable),
    Const(Word),
    /// The arguments of `display!`.
    Display(Place),
    Item(Item),
    /// The whole of an `init` or a `class` hook.
    Verbatim,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Word,
    pub ty: Place,
    pub value: Place,
}

#[derive(Clone)]
pub struct Method {
    pub name: Word,
    pub signature: syn::Signature,
    pub signature_place: Place,
    pub has_body: bool,
    /// The name of each function or method that it calls.
    pub calls: Vec<String>,
    /// Just inside the `{` of its body, if it calls itself directly.
    pub recursion: Option<Place>,
    /// Just inside the `{` of each loop that could run for ever.
    pub loops: Vec<Place>,
    /// The start of each statement of its body, without those of inner blocks.
    pub statements: Vec<Place>,
    /// The start of each closure that is given to `Vals::try_map`.
    pub mappers: Vec<Place>,
    /// Each `.apply_env` and `.try_apply_env`.
    pub lookups: Vec<Place>,
    /// Each `super_NAME`, and the inherited method that it means.
    pub super_calls: Vec<Place>,
    pub inherited: Option<Member>,
}

/// Anything that stands at the level of a module.
#[derive(Clone, Default)]
pub struct Item {
    pub name: Option<Word>,
    /// Where `pub` must be added.
    pub private: Vec<Place>,
    /// For an `impl` of a trait: the last names of the trait and of the type.
    pub implements: Option<(String, String)>,
    /// For a struct or an enum without generics.
    pub variants: Option<Vec<Variant>>,
    /// Its `#[value]`.
    pub value_mark: Option<Place>,
    pub is_type: bool,
}

/// A struct, or one variant of an enum.
#[derive(Clone)]
pub struct Variant {
    pub name: Option<String>,
    pub fields: Vec<syn::Member>,
}

pub(crate) fn analyse(
    spec: &Spec,
    grammar: &Grammar,
    files: &Files,
    diagnostics: &mut Diagnostics,
) -> Semantics {
    if let Some(language) = foreign::language(spec, files) {
        return Semantics { foreign: Some(language), classes: IndexMap::new() };
    }
    let semantics = Semantics { foreign: None, classes: merge::classes(spec, grammar, files, diagnostics) };
    check::all(&semantics, grammar, files, diagnostics);
    semantics
}

impl Member {
    /// What a later layer replaces it by.
    pub fn key(&self) -> Option<String> {
        match &self.kind {
            MemberKind::Method(method) => Some(method.name.text.clone()),
            MemberKind::Field(variable) => Some(format!("let {}", variable.name.text)),
            MemberKind::State(Variable { name, .. }) | MemberKind::Const(name) => Some(name.text.clone()),
            MemberKind::Display(_) => Some("display".to_owned()),
            MemberKind::Item(Item { name: Some(name), .. }) => Some(name.text.clone()),
            MemberKind::Item(item) => {
                item.implements.as_ref().map(|(name, ty)| format!("impl {name} for {ty}"))
            }
            MemberKind::Verbatim => None,
        }
    }

    /// Where to point at it.
    pub fn place(&self) -> Place {
        match &self.kind {
            MemberKind::Method(method) => method.name.place,
            MemberKind::Field(variable) | MemberKind::State(variable) => variable.name.place,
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

    /// The names that every other block can use.
    pub fn exports(&self) -> impl Iterator<Item = &Word> {
        let in_module = self.role == Role::Module;
        self.members.iter().filter(|member| member.hook == Hook::Body).filter_map(move |member| match &member
            .kind
        {
            MemberKind::Item(item) => item.name.as_ref(),
            MemberKind::Method(method) if in_module => Some(&method.name),
            MemberKind::State(variable) if in_module => Some(&variable.name),
            MemberKind::Const(name) if in_module || self.role == Role::Extension => Some(name),
            _ => None,
        })
    }
}

impl Semantics {
    pub fn method(&self, class: &str, name: &str) -> Option<&Method> {
        self.classes.get(class)?.method(name)
    }

    /// Those of every block.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.classes.values().flat_map(|class| &class.members)
    }

    /// Whether any block has a function of this name, even inside an `impl` of the author's own.
    pub fn has_function(&self, files: &Files, name: &str) -> bool {
        let opening = format!("fn {name}(");
        self.members().any(|member| files.text(member.text).contains(&opening))
    }

    /// The blocks that declare a kind of value under their own name.
    pub fn kinds(&self) -> impl Iterator<Item = &Class> {
        self.classes.values().filter(|class| class.own_type().is_some_and(|item| item.value_mark.is_some()))
    }
}
