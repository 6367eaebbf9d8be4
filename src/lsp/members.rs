//! The fields and methods of a type, from the grammar, the blocks and the runtime.
//!
//! A type goes by its name in Rust, so the class `Box` is `Box_` here.

use super::analysis::SpecModel;
use super::words::{self, WordKind};
use crate::reference::{self, Definition};
use plcc_generator::files::Place;
use plcc_generator::grammar::{Form, Nonterminal, ProductionId};
use plcc_generator::semantics::{self, Class, ClassRole, EVERY_CLASS};
use plcc_generator::spec::Word;

/// The owner of the functions and constants that belong to no type.
pub const NO_OWNER: &str = "";
const RUNTIME: &str = "the runtime";

#[derive(Clone, Copy, PartialEq)]
pub enum TypeMemberKind {
    Field,
    /// A function that takes `self`.
    Method,
    Function,
    Constant,
    /// A variant of an enum that the author wrote.
    Variant,
    /// A variant of a nonterminal's enum. Its name is also the name of a class.
    Alternative,
}

#[derive(Clone)]
pub struct TypeMember {
    pub name: String,
    pub kind: TypeMemberKind,
    /// Such as `exp: Exp`, or `fn eval(&self, env: &Env) -> Result<Val>`.
    pub signature: String,
    /// The type of the field, or the function's return type.
    pub ty: String,
    pub docs: String,
    /// The name of the language that defines the member, or "the runtime".
    pub source: String,
    pub place: Option<Place>,
}

/// The parameters of a function's signature, as they are written.
pub fn parameters(signature: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut start = None;
    let mut depth = 0;
    for word in words::scan(signature) {
        match (word.text, depth, start) {
            ("(", 0, None) => start = Some(word.end()),
            ("," | ")", 0, Some(from)) => {
                found.push(signature[from..word.start].trim());
                start = Some(word.end());
                if word.text == ")" {
                    break;
                }
            }
            ("(" | "[" | "<", ..) => depth += 1,
            (")" | "]" | ">", ..) => depth -= 1,
            _ => {}
        }
    }
    found.retain(|parameter| !parameter.is_empty());
    found
}

pub fn is_receiver(parameter: &str) -> bool {
    words::scan(parameter).any(|word| word.text == "self")
}

impl TypeMember {
    /// Works out the member's kind and type from its signature.
    fn new(name: &str, signature: &str) -> TypeMember {
        let after = |mark: &str| signature.rsplit_once(mark).map_or("", |(_, ty)| ty.trim());
        let (kind, ty) = match signature.strip_prefix(name).and_then(|rest| rest.strip_prefix(':')) {
            Some(ty) => (TypeMemberKind::Field, ty.trim()),
            None if parameters(signature).first().is_some_and(|it| is_receiver(it)) => {
                (TypeMemberKind::Method, after("->"))
            }
            None => (TypeMemberKind::Function, after("->")),
        };
        TypeMember {
            name: name.to_owned(),
            kind,
            signature: signature.to_owned(),
            ty: ty.to_owned(),
            docs: String::new(),
            source: RUNTIME.to_owned(),
            place: None,
        }
    }

    fn of_runtime(definition: &Definition) -> TypeMember {
        TypeMember {
            docs: definition.docs.clone(),
            ..TypeMember::new(&definition.name, &definition.signature)
        }
    }

    pub fn is_field(&self) -> bool {
        self.kind == TypeMemberKind::Field
    }
}

fn is_function(definition: &Definition) -> bool {
    definition.name.starts_with(char::is_lowercase)
}

impl<'a> SpecModel<'a> {
    pub fn production_of(&self, ty: &str) -> Option<ProductionId> {
        self.language.grammar.productions.position(|it| self.names.type_name(&it.class) == ty)
    }

    /// The nonterminal with alternatives whose enum is named `ty`.
    pub fn choice_of(&self, ty: &str) -> Option<&'a Nonterminal> {
        let mut nonterminals = self.language.grammar.nonterminals.iter();
        nonterminals.find(|it| it.form == Form::Choice && self.names.type_name(&it.class) == ty)
    }

    /// The member of a block that declares this struct, enum or alias.
    pub fn declaration_of(&self, ty: &str) -> Option<&'a semantics::Member> {
        let declares =
            |item: &semantics::Item| item.is_type && item.name.as_ref().is_some_and(|it| it.text == ty);
        self.language.semantics.members().find(|member| member.item().is_some_and(declares))
    }

    /// The runtime's type of this name, unless the spec hides it with one of its own.
    pub fn runtime_type(&self, ty: &str) -> Option<&'static Definition> {
        let is_own = self.production_of(ty).is_some()
            || self.choice_of(ty).is_some()
            || self.declaration_of(ty).is_some();
        if is_own {
            return None;
        }
        reference::runtime().iter().find(|definition| definition.name == ty && !is_function(definition))
    }

    /// The names of all types, maybe with repeats. Classes that a variant has removed are included.
    pub fn type_names(&self) -> Vec<String> {
        let classes = self.rules().flat_map(|rule| [rule.base_class(), rule.class()]);
        let items = self.language.semantics.members().filter_map(semantics::Member::item);
        let declared =
            items.filter(|item| item.is_type).filter_map(|item| Some(item.name.as_ref()?.text.clone()));
        let of_runtime = reference::runtime().iter().filter(|it| !is_function(it)).map(|it| it.name.clone());
        classes
            .map(|class| self.names.type_name(&class).to_owned())
            .chain(declared)
            .chain(of_runtime)
            .collect()
    }

    pub fn is_type(&self, name: &str) -> bool {
        self.types.get_or_init(|| self.type_names().into_iter().collect()).contains(name)
    }

    /// The type whose methods `ty` overrides: its nonterminal, or `Val` for a kind of value.
    pub fn base_of(&self, ty: &str) -> Option<&str> {
        let grammar = &self.language.grammar;
        let Some(production) = self.production_of(ty) else {
            return self.declaration_of(ty)?.item()?.value_mark.map(|_| "Val");
        };
        let owner = &grammar.nonterminals[grammar.productions[production].owner];
        (owner.form == Form::Choice).then(|| self.names.type_name(&owner.class))
    }

    /// The blocks that hold a type's members.
    pub fn classes_of(&self, ty: &str) -> Vec<&'a Class> {
        let belongs = |class: &&Class| match class.role {
            _ if class.name.text == EVERY_CLASS => self.production_of(ty).is_some(),
            ClassRole::Module => ty == NO_OWNER,
            _ => self.names.type_name(&class.name.text) == ty,
        };
        self.language.semantics.classes.values().filter(belongs).collect()
    }

    pub fn member(&self, ty: &str, name: &str, is_field: bool) -> Option<TypeMember> {
        self.members(ty).into_iter().find(|it| it.name == name && it.is_field() == is_field)
    }

    /// All members of a type. A member that the spec defines hides the runtime's member of the same name.
    pub fn members(&self, ty: &str) -> Vec<TypeMember> {
        let mut members = self.generated_members(ty);
        members.extend(self.declaration_of(ty).into_iter().flat_map(|it| self.declared_members(it)));
        let written = self.classes_of(ty).into_iter().flat_map(|class| &class.members);
        members.extend(written.filter_map(|member| self.written_member(member)));
        let free = reference::runtime().iter().filter(|it| ty == NO_OWNER && is_function(it));
        let of_runtime = self.runtime_type(ty).into_iter().flat_map(|it| &it.members).chain(free);
        for member in of_runtime.map(TypeMember::of_runtime) {
            if !members.iter().any(|known| known.name == member.name && known.is_field() == member.is_field())
            {
                members.push(member);
            }
        }
        members
    }

    /// A member that the spec defines at `place`.
    fn member_at(&self, name: &str, signature: &str, place: Place, layer: usize) -> TypeMember {
        TypeMember { source: self.layer_name(layer), place: Some(place), ..TypeMember::new(name, signature) }
    }

    /// The members that come from the grammar: a class's fields or a nonterminal's alternatives, and
    /// `span`.
    fn generated_members(&self, ty: &str) -> Vec<TypeMember> {
        let grammar = &self.language.grammar;
        let span = |signature: &str| TypeMember {
            docs: "Where this node stands in the program.".to_owned(),
            ..TypeMember::new("span", signature)
        };
        if let Some(index) = self.production_of(ty) {
            let layer = grammar.productions[index].layer;
            let fields = self.names.typed_fields(grammar, index).map(|(item, name, ty)| {
                self.member_at(name, &format!("{name}: {}", ty.replace("rt::", "")), item.place, layer)
            });
            return fields.chain([span("span: Span")]).collect();
        }
        let Some(choice) = self.choice_of(ty) else { return Vec::new() };
        let alternatives = choice.productions.iter().map(|&index| {
            let production = &grammar.productions[index];
            let name = self.names.type_name(&production.class);
            let member =
                self.member_at(name, &format!("{name}(Node<{name}>)"), production.place, production.layer);
            TypeMember { kind: TypeMemberKind::Alternative, ..member }
        });
        alternatives.chain([span("fn span(&self) -> Span")]).collect()
    }

    /// The named fields of a struct, or the variants of an enum.
    pub fn declared_members(&self, declaration: &semantics::Member) -> Vec<TypeMember> {
        let text = self.files.text(declaration.text);
        let words = words::split(text);
        let Some(brace) = words.iter().position(|it| it.text == "{" && it.parent.is_none()) else {
            return vec![];
        };
        let is_enum = words[..brace].iter().any(|word| word.text == "enum");
        let inside: Vec<_> = words.iter().filter(|word| word.parent == Some(brace)).collect();
        let starts_member = |pair: &&[&words::RustWord]| {
            let (name, next) = (pair[0], pair[1].text);
            name.kind == WordKind::Name
                && if is_enum { [",", "(", "{", "=", "}"].contains(&next) } else { next == ":" }
        };
        let member = |pair: &[&words::RustWord]| {
            let name = pair[0];
            // Put this field and the later ones in parentheses, so that `parameters` can split them. The
            // first piece is then this field's `name: Type`.
            let listed = format!("({})", &text[name.start..text.rfind('}')?]);
            let place = declaration.text.part(name.start..name.end());
            let member = self.member_at(
                name.text,
                if is_enum { name.text } else { parameters(&listed).first()? },
                place,
                declaration.layer,
            );
            Some(TypeMember {
                kind: if is_enum { TypeMemberKind::Variant } else { TypeMemberKind::Field },
                ..member
            })
        };
        inside.windows(2).filter(starts_member).filter_map(member).collect()
    }

    /// Describes a method, field, static or constant that is written in a block.
    pub fn written_member(&self, member: &semantics::Member) -> Option<TypeMember> {
        let text = |place: Place| self.files.text(place);
        let member_at =
            |name: &Word, signature: &str| self.member_at(&name.text, signature, name.place, member.layer);
        let found = match &member.kind {
            semantics::MemberKind::Method(method) => member_at(&method.name, text(method.signature_place)),
            semantics::MemberKind::Field(field) => {
                member_at(&field.name, &format!("{}: {}", field.name.text, text(field.ty)))
            }
            semantics::MemberKind::Static(state) => {
                member_at(&state.name, &format!("fn {}() -> Node<{}>", state.name.text, text(state.ty)))
            }
            semantics::MemberKind::Const(name) => TypeMember {
                kind: TypeMemberKind::Constant,
                ..member_at(name, &format!("const {}", name.text))
            },
            _ => return None,
        };
        Some(TypeMember { docs: self.comments_above(member), ..found })
    }

    pub fn comments_above(&self, member: &semantics::Member) -> String {
        let comments = self.files.text(member.text).lines().map_while(|line| line.trim().strip_prefix("//"));
        comments.map(|line| line.trim_start_matches('/').trim()).collect::<Vec<_>>().join("\n")
    }

    /// What a name could mean when its owner is unknown: each member of that name, with its owner.
    /// Methods that override another are left out.
    pub fn candidates(&self, name: &str, is_field: bool) -> Vec<(String, TypeMember)> {
        let mut owners = self.type_names();
        owners.sort();
        owners.dedup();
        let overrides = |owner: &str| {
            !is_field && self.base_of(owner).is_some_and(|base| self.member(base, name, false).is_some())
        };
        let found =
            owners.into_iter().filter_map(|owner| Some((self.member(&owner, name, is_field)?, owner)));
        found.filter(|(_, owner)| !overrides(owner)).map(|(member, owner)| (owner, member)).collect()
    }
}
