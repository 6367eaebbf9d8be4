//! What the types in signatures mean, once aliases and `use` lines are followed.
//!
//! After `type Outcome = Result<Val>;`, the type `Outcome` is `Result<Val>`. But `std::io::Result<Val>`
//! is `Unknown`, and so is `Result<Val>` in a block that has `use std::io::Result;`.

use super::{Class, EVERY_CLASS, Hook, MemberKind, Method};
use crate::grammar::Grammar;
use indexmap::IndexMap;
use std::collections::{HashMap, HashSet};

/// Aliases that go deeper than this are taken to be circular.
const MAX_DEPTH: usize = 8;
/// The types of the runtime and the standard library that are recognised by name.
const WELL_KNOWN: &str = "Val Vals Env Binding Bindings Token Int Symbol Node Var Shared Error String Vec \
    Option Box bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

/// A resolved type. Any type that cannot be identified for certain is `Unknown`.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Type {
    /// The runtime's `Result`, whose `?` takes the runtime's errors.
    Result(Box<Type>),
    /// A type whose identity is certain, with its arguments.
    Named(String, Vec<Type>),
    Reference(Box<Type>),
    Slice(Box<Type>),
    Tuple(Vec<Type>),
    #[default]
    Unknown,
}

impl Type {
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Type::Named(own, _) if own == name)
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Type::Tuple(parts) if parts.is_empty())
    }

    /// The `T` of `Result<T>`. Any other type gives itself.
    pub fn on_success(&self) -> &Type {
        if let Type::Result(value) = self { value } else { self }
    }

    /// The `T` of `&T`. Any other type gives itself.
    pub fn referent(&self) -> &Type {
        if let Type::Reference(target) = self { target } else { self }
    }

    /// Whether it is `&[Val]`.
    pub fn is_val_slice(&self) -> bool {
        matches!(self.referent(), Type::Slice(item) if item.is("Val"))
    }

    /// Whether the two types are certainly incompatible. Two references never clash, since Rust may
    /// coerce between them.
    pub fn clashes_with(&self, other: &Type) -> bool {
        let any_clashes =
            |ours: &[Type], theirs: &[Type]| ours.iter().zip(theirs).any(|(a, b)| a.clashes_with(b));
        match (self, other) {
            (Type::Unknown, _) | (_, Type::Unknown) => false,
            (Type::Reference(_), Type::Reference(_)) | (Type::Slice(_), Type::Slice(_)) => false,
            (Type::Result(a), Type::Result(b)) => a.clashes_with(b),
            (Type::Named(a, ours), Type::Named(b, theirs)) => a != b || any_clashes(ours, theirs),
            (Type::Tuple(ours), Type::Tuple(theirs)) => {
                ours.len() != theirs.len() || any_clashes(ours, theirs)
            }
            _ => true,
        }
    }
}

/// What a name that the author defined stands for.
#[derive(Clone)]
pub enum TypeDefinition {
    /// `use a::b;`
    Import(Vec<String>),
    /// `type Name<PARAMETERS> = TYPE;`
    Alias(Vec<String>, Box<syn::Type>),
    /// A struct or an enum.
    Declared,
}

/// The names of types that each block can see.
#[derive(Default)]
struct Scopes {
    /// The names that each block defines or imports, by block and name.
    local: HashMap<(String, String), TypeDefinition>,
    /// The names that all blocks see, each with the block that defines it.
    shared: HashMap<String, (String, TypeDefinition)>,
}

/// Where a type is written.
struct TypeContext<'a> {
    block: &'a str,
    /// The type parameters in scope, and what they stand for.
    parameters: HashMap<String, Type>,
    /// How many aliases have been followed to get here.
    depth: usize,
}

/// Fills in the types of every function and `static`.
pub(super) fn resolve(classes: &mut IndexMap<String, Class>, grammar: &Grammar) {
    let scopes = Scopes::new(classes, grammar);
    for (block, class) in classes {
        for member in &mut class.members {
            if let MemberKind::Static(state) = &mut member.kind {
                let context = TypeContext { block, parameters: HashMap::new(), depth: 0 };
                state.resolved = scopes.resolve(&state.syntax, &context);
            }
            member.each_function_mut(&mut |function| scopes.resolve_signature(function, block));
        }
    }
}

impl Scopes {
    fn new(classes: &IndexMap<String, Class>, grammar: &Grammar) -> Scopes {
        let mut scopes = Scopes::default();
        let reserved = HashSet::from(crate::names::RESERVED_TYPES);
        for class in grammar.class_names().filter(|class| !reserved.contains(class)) {
            scopes.shared.insert(class.to_owned(), (class.to_owned(), TypeDefinition::Declared));
        }
        for (block, class) in classes {
            for member in &class.members {
                for (name, definition) in member.item().into_iter().flat_map(|item| &item.defines) {
                    let is_import = matches!(definition, TypeDefinition::Import(_));
                    if block == EVERY_CLASS || member.hook == Hook::Body && !is_import {
                        scopes.shared.insert(name.clone(), (block.clone(), definition.clone()));
                    }
                    scopes.local.insert((block.clone(), name.clone()), definition.clone());
                }
            }
        }
        scopes
    }

    fn resolve_signature(&self, function: &mut Method, block: &str) {
        let generics = function.signature.generics.type_params();
        let parameters = generics.map(|it| (it.ident.to_string(), Type::Unknown)).collect();
        // Nested scopes are not tracked. Starting beyond the maximum depth makes every type `Unknown`.
        let depth = if function.in_nested_scope { MAX_DEPTH + 1 } else { 0 };
        let context = TypeContext { block, parameters, depth };
        function.parameters =
            function.written_parameters().map(|it| self.resolve(&it.ty, &context)).collect();
        function.returns = match &function.signature.output {
            _ if function.signature.asyncness.is_some() => Type::Unknown,
            syn::ReturnType::Default => Type::Tuple(Vec::new()),
            syn::ReturnType::Type(_, ty) => self.resolve(ty, &context),
        };
    }

    fn resolve(&self, ty: &syn::Type, context: &TypeContext) -> Type {
        let resolve = |ty: &syn::Type| self.resolve(ty, context);
        match ty {
            _ if context.depth > MAX_DEPTH => Type::Unknown,
            syn::Type::Paren(inner) => resolve(&inner.elem),
            syn::Type::Reference(reference) => Type::Reference(resolve(&reference.elem).into()),
            syn::Type::Slice(slice) => Type::Slice(resolve(&slice.elem).into()),
            syn::Type::Tuple(tuple) => Type::Tuple(tuple.elems.iter().map(resolve).collect()),
            syn::Type::Path(syn::TypePath { qself: None, path, .. }) => {
                let names: Vec<String> = path.segments.iter().map(|it| it.ident.to_string()).collect();
                self.resolve_path(&names, type_arguments(path).map(resolve).collect(), context)
            }
            _ => Type::Unknown,
        }
    }

    fn resolve_path(&self, path: &[String], arguments: Vec<Type>, context: &TypeContext) -> Type {
        let [name] = path else { return library_type(path, arguments) };
        if let Some(argument) = context.parameters.get(name) {
            return argument.clone();
        }
        let local = self.local.get(&(context.block.to_owned(), name.clone()));
        let found = match local {
            Some(definition) => Some((context.block, definition)),
            None => self.shared.get(name).map(|(block, definition)| (block.as_str(), definition)),
        };
        match found {
            None => library_type(&["rt".to_owned(), name.clone()], arguments),
            Some((_, TypeDefinition::Import(path))) => library_type(path, arguments),
            // The author's type must not be mistaken for the well-known type of the same name. `Env` is
            // the exception, since a language may supply its own.
            Some((_, TypeDefinition::Declared)) if is_well_known(name) && name != "Env" => Type::Unknown,
            Some((_, TypeDefinition::Declared)) => Type::Named(name.clone(), arguments),
            Some((block, TypeDefinition::Alias(names, ty))) => {
                let given = arguments.into_iter().chain(std::iter::repeat(Type::Unknown));
                let parameters = names.iter().cloned().zip(given).collect();
                self.resolve(ty, &TypeContext { block, parameters, depth: context.depth + 1 })
            }
        }
    }
}

fn type_arguments(path: &syn::Path) -> impl Iterator<Item = &syn::Type> {
    let written = path.segments.last().and_then(|last| match &last.arguments {
        syn::PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    });
    written.into_iter().flatten().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}

fn is_well_known(name: &str) -> bool {
    WELL_KNOWN.split(' ').any(|known| known == name)
}

/// A type of the runtime or of the standard library, by its full path.
fn library_type(path: &[String], arguments: Vec<Type>) -> Type {
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    match (&path[..], &arguments[..]) {
        (["rt" | "plcc_runtime", "Result"], [value]) => Type::Result(value.clone().into()),
        (["rt" | "plcc_runtime", "Result"] | ["std" | "core", "result", "Result"], [value, error])
            if error.is("Error") =>
        {
            Type::Result(value.clone().into())
        }
        (["rt" | "plcc_runtime", name], _) if is_well_known(name) => {
            Type::Named((*name).to_owned(), arguments)
        }
        _ => Type::Unknown,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::analyse;

    fn can_fail(blocks: &str) -> bool {
        analyse(blocks).language.semantics.method("Help", "f").unwrap().can_fail()
    }

    #[test]
    fn our_result_is_known_by_any_name() {
        for (before, ty) in [
            ("", "Result<Val>"),
            ("", "rt::Result<()>"),
            ("", "std::result::Result<u8, Error>"),
            ("type Outcome = Result<Val>;", "Outcome"),
            ("type Of<T> = Result<T>; type Outcome = Of<Val>;", "Outcome"),
            ("use plcc_runtime::{Result as Fallible};", "Fallible<Val>"),
        ] {
            assert!(can_fail(&format!("Help %%% {before} fn f() -> {ty} {{ todo!() }} %%%")), "{ty}");
        }
    }

    #[test]
    fn another_result_is_not_ours() {
        for (before, ty) in [
            ("", "std::io::Result<Val>"),
            ("", "Result<Val, String>"),
            ("use std::io::Result;", "Result<Val>"),
            ("struct Error;", "Result<Val, Error>"),
            ("type Round = Round;", "Round"),
        ] {
            assert!(!can_fail(&format!("Help %%% {before} fn f() -> {ty} {{ todo!() }} %%%")), "{ty}");
        }
    }

    #[test]
    fn an_import_stays_in_its_block() {
        assert!(can_fail("Io %%% use std::io::Result; %%%\nHelp %%% fn f() -> Result<()> { Ok(()) } %%%"));
    }
}
