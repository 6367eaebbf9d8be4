//! Reads `derive` attributes and *marks*. A mark is an attribute for the generator, such as
//! `#[required]`, which must be removed before the compiler sees the code.

use super::Required;
use super::block::Block;
use crate::files::Place;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;

const MARKS: [&str; 2] = ["required", "trace"];

impl Block<'_> {
    /// The place of each mark in `tokens`, at any depth, including the whitespace after it.
    pub fn marks(self, tokens: TokenStream) -> Vec<Place> {
        let mut found = Vec::new();
        // The previous token's span, if that token was a `#`.
        let mut hash = None;
        for token in tokens {
            if let TokenTree::Group(group) = &token {
                let first = group.stream().into_iter().next();
                let is_mark =
                    matches!(first, Some(TokenTree::Ident(name)) if MARKS.iter().any(|it| name == it));
                match hash {
                    Some(hash) if is_mark => {
                        found.push(self.with_space_after(self.at(hash).through(self.at(group.span()))))
                    }
                    _ => found.extend(self.marks(group.stream())),
                }
            }
            hash = matches!(&token, TokenTree::Punct(it) if it.as_char() == '#').then(|| token.span());
        }
        found
    }

    fn with_space_after(self, place: Place) -> Place {
        let rest = &self.text[place.end - self.place.start..];
        Place { end: place.end + rest.len() - rest.trim_start().len(), ..place }
    }

    /// Parses the `#[required]` among a method's attributes, if there is any.
    pub fn required(self, attributes: &[syn::Attribute]) -> syn::Result<Option<Required>> {
        let Some(attribute) = attributes.iter().find(|it| it.path().is_ident("required")) else {
            return Ok(None);
        };
        let (mut except, mut or) = (Vec::new(), Vec::new());
        if !matches!(attribute.meta, syn::Meta::Path(_)) {
            let usage_error = || {
                syn::Error::new(
                    attribute.span(),
                    "write `#[required]`, `#[required(except(Class, ..))]` or `#[required(or(method, ..))]`",
                )
            };
            let read = attribute.parse_nested_meta(|list| {
                let names = match list.path.require_ident()?.to_string().as_str() {
                    "except" => &mut except,
                    "or" => &mut or,
                    _ => return Err(usage_error()),
                };
                list.parse_nested_meta(|name| name.path.require_ident().map(|it| names.push(self.word(it))))
            });
            read.map_err(|_| usage_error())?;
        }
        Ok(Some(Required { place: self.at(attribute.span()), except, or }))
    }
}

/// Whether an attribute derives the trait, even inside a `cfg_attr`.
pub(super) fn derives(attribute: &syn::Attribute, wanted: &str) -> bool {
    fn search(tokens: TokenStream, wanted: &str, in_derive: bool) -> bool {
        let mut after_derive = false;
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => search(group.stream(), wanted, after_derive),
            TokenTree::Ident(name) => {
                after_derive = name == "derive";
                in_derive && name == wanted
            }
            _ => false,
        })
    }
    search(attribute.meta.to_token_stream(), wanted, false)
}
