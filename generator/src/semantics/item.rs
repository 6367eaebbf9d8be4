//! The members of a block that are ordinary Rust items: types, `impl`s, imports and the like.

use super::block::Block;
use super::inner::last_name;
use super::types::TypeDefinition;
use crate::files::Place;
use crate::spec::Word;
use proc_macro2::Span;
use quote::ToTokens;
use syn::Visibility;
use syn::spanned::Spanned;

#[derive(Clone, Default)]
pub struct Item {
    pub name: Option<Word>,
    /// Where `pub` must be added so that other blocks can use it: before the item, its fields and its
    /// methods, unless the author wrote a visibility.
    pub private: Vec<Place>,
    pub implements: Option<TraitImpl>,
    /// The variants of an enum, or a single variant for a struct. `None` for a generic type or another
    /// item.
    pub variants: Option<Vec<Variant>>,
    /// Its `#[value]`.
    pub value_mark: Option<Place>,
    /// Whether it is a struct or an enum.
    pub is_type: bool,
    /// For a `macro_rules!`: the macro's name.
    pub macro_name: Option<Word>,
    /// For a `use`: its tokens as text, which are compared to find duplicates.
    pub import: Option<String>,
    /// The names that it defines or imports and that could refer to types.
    pub(super) defines: Vec<(String, TypeDefinition)>,
}

/// `impl TRAIT<ARGUMENTS> for TYPE`
#[derive(Clone)]
pub struct TraitImpl {
    pub name: String,
    pub arguments: String,
    pub ty: String,
}

/// A struct, or one variant of an enum.
#[derive(Clone)]
pub struct Variant {
    pub name: Option<String>,
    pub attributes: Vec<syn::Attribute>,
    pub fields: Vec<syn::Member>,
    /// The same fields, with their attributes and types.
    pub written: syn::Fields,
}

impl Variant {
    fn new(name: Option<&syn::Ident>, attributes: &[syn::Attribute], fields: &syn::Fields) -> Variant {
        Variant {
            name: name.map(syn::Ident::to_string),
            attributes: attributes.to_vec(),
            fields: fields.members().collect(),
            written: fields.clone(),
        }
    }
}

impl Item {
    /// The names that it defines or imports.
    pub fn bound_names(&self) -> impl Iterator<Item = &str> {
        let own = self.name.iter().map(|name| name.text.as_str());
        own.chain(self.defines.iter().map(|(name, _)| name.as_str()))
    }
}

impl Block<'_> {
    pub fn item(self, item: &syn::Item, visibility: Place) -> Item {
        let private = (visibility.start == visibility.end).then_some(visibility);
        let named = |name: &syn::Ident| Item {
            name: Some(self.word(name)),
            private: Vec::from_iter(private),
            ..Item::default()
        };
        let struct_or_enum = |name: &syn::Ident,
                              attributes: &[syn::Attribute],
                              generics: &syn::Generics,
                              variants: Vec<Variant>| Item {
            variants: generics.params.is_empty().then_some(variants),
            value_mark: attributes
                .iter()
                .find(|it| it.path().is_ident("value"))
                .map(|mark| self.at(mark.span())),
            is_type: true,
            defines: vec![(name.to_string(), TypeDefinition::Declared)],
            ..named(name)
        };
        match item {
            syn::Item::Struct(it) => {
                let mut item = struct_or_enum(
                    &it.ident,
                    &it.attrs,
                    &it.generics,
                    vec![Variant::new(None, &it.attrs, &it.fields)],
                );
                let private_fields =
                    it.fields.iter().filter(|field| matches!(field.vis, Visibility::Inherited));
                let start = |field: &syn::Field| {
                    field.ident.as_ref().map_or_else(|| field.ty.span(), syn::Ident::span)
                };
                item.private.extend(private_fields.map(|field| self.at(start(field)).at_start()));
                item
            }
            syn::Item::Enum(it) => {
                let variants = it
                    .variants
                    .iter()
                    .map(|variant| Variant::new(Some(&variant.ident), &variant.attrs, &variant.fields));
                struct_or_enum(&it.ident, &it.attrs, &it.generics, variants.collect())
            }
            syn::Item::Type(it) => {
                let parameters =
                    it.generics.type_params().map(|parameter| parameter.ident.to_string()).collect();
                Item {
                    defines: vec![(it.ident.to_string(), TypeDefinition::Alias(parameters, it.ty.clone()))],
                    ..named(&it.ident)
                }
            }
            syn::Item::Use(it) => {
                let mut defines = Vec::new();
                note_imports(&it.tree, &[], &mut defines);
                Item { import: Some(it.tree.to_token_stream().to_string()), defines, ..Item::default() }
            }
            syn::Item::Macro(it) => {
                Item { macro_name: it.ident.as_ref().map(|name| self.word(name)), ..Item::default() }
            }
            syn::Item::Impl(it) => self.impl_item(it),
            syn::Item::Fn(it) => named(&it.sig.ident),
            syn::Item::Trait(it) => named(&it.ident),
            syn::Item::Static(it) => named(&it.ident),
            syn::Item::Const(it) => named(&it.ident),
            _ => Item::default(),
        }
    }

    fn impl_item(self, block: &syn::ItemImpl) -> Item {
        let Some((path, _)) = &block.trait_ else {
            let private = block.items.iter().filter_map(|item| match item {
                syn::ImplItem::Fn(it) if matches!(it.vis, Visibility::Inherited) => Some(it.sig.span()),
                syn::ImplItem::Const(it) if matches!(it.vis, Visibility::Inherited) => {
                    Some(it.const_token.span)
                }
                _ => None,
            });
            return Item {
                private: private.map(|span: Span| self.at(span).at_start()).collect(),
                ..Item::default()
            };
        };
        let arguments = path.segments.last().map(|last| last.arguments.to_token_stream().to_string());
        let ty = block.self_ty.to_token_stream().to_string();
        let implements = TraitImpl { name: last_name(path), arguments: arguments.unwrap_or_default(), ty };
        Item { implements: Some(implements), ..Item::default() }
    }
}

/// Adds each name that a `use` tree imports to `found`, with its full path. Globs are ignored.
fn note_imports(tree: &syn::UseTree, prefix: &[String], found: &mut Vec<(String, TypeDefinition)>) {
    let path = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
    match tree {
        syn::UseTree::Path(it) => note_imports(&it.tree, &path(&it.ident), found),
        syn::UseTree::Name(it) => found.push((it.ident.to_string(), TypeDefinition::Import(path(&it.ident)))),
        syn::UseTree::Rename(it) => {
            found.push((it.rename.to_string(), TypeDefinition::Import(path(&it.ident))))
        }
        syn::UseTree::Group(it) => it.items.iter().for_each(|tree| note_imports(tree, prefix, found)),
        syn::UseTree::Glob(_) => {}
    }
}
