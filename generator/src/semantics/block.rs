//! Parses the Rust of one block into members. The text itself is never rewritten here.

use super::{Hook, Item, Member, MemberKind, Variable, Variant, method};
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::spec::Word;
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Token, Visibility};

/// These two keep the parser's recursion within the stack.
const MAX_BYTES: usize = 256 << 10;
const MAX_NESTING: usize = 200;

/// The code of a block, and where it is.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub text: &'a str,
    pub place: Place,
    pub hook: Hook,
    pub layer: usize,
}

impl Block<'_> {
    pub fn at(self, span: Span) -> Place {
        self.place.part(span.byte_range())
    }

    pub fn word(self, ident: &syn::Ident) -> Word {
        Word { text: ident.to_string(), place: self.at(ident.span()) }
    }

    pub fn members(self) -> Result<Vec<Member>, Diagnostic> {
        let tokens = self.tokens()?;
        let verbatim = || {
            let text = self.trimmed(0, self.text.len());
            vec![Member {
                hook: self.hook,
                text,
                visibility: text.at_start(),
                layer: self.layer,
                kind: MemberKind::Verbatim,
            }]
        };
        let parsed = match self.hook {
            Hook::Init => syn::Block::parse_within.parse2(tokens).map(|_| verbatim()),
            Hook::Class => syn::Attribute::parse_outer.parse2(tokens).map(|_| verbatim()),
            _ => (|input: ParseStream| self.parse_members(input)).parse2(tokens),
        };
        parsed.map_err(|error| self.syntax_error(error.span(), &error.to_string()))
    }

    fn tokens(self) -> Result<TokenStream, Diagnostic> {
        if self.text.len() > MAX_BYTES {
            let error = Diagnostic::error(format!("a block may hold at most {} KiB", MAX_BYTES >> 10));
            return Err(error
                .at(self.place.at_start())
                .help("split it into several blocks of the same name"));
        }
        let tokens: TokenStream =
            self.text.parse().map_err(|error: proc_macro2::LexError| self.lex_error(error.span()))?;
        let mut open = vec![tokens.clone().into_iter()];
        while let Some(level) = open.last_mut() {
            match level.next() {
                Some(TokenTree::Group(group)) if open.len() > MAX_NESTING => {
                    let message = format!("brackets nest more than {MAX_NESTING} deep");
                    return Err(Diagnostic::error(message).at(self.at(group.span_open())));
                }
                Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
                Some(_) => {}
                None => _ = open.pop(),
            }
        }
        Ok(tokens)
    }

    /// The range without blank lines before it or space after it.
    fn trimmed(self, start: usize, end: usize) -> Place {
        let text = &self.text[start..end];
        let blank = text.len() - text.trim_start().len();
        let from = start + text[..blank].rfind('\n').map_or(0, |newline| newline + 1);
        self.place.part(from..from.max(start + text.trim_end().len()))
    }

    fn parse_members(self, input: ParseStream) -> syn::Result<Vec<Member>> {
        let (mut members, mut start) = (Vec::new(), 0);
        while !input.is_empty() {
            let ahead = input.fork();
            ahead.call(syn::Attribute::parse_outer)?;
            let next = self.at(ahead.span()).at_start();
            let visibility = match ahead.parse()? {
                Visibility::Inherited => next,
                written => self.at(written.span()),
            };
            let (kind, last) = self.parse_member(input, &ahead, visibility)?;
            let mut end = last.byte_range().end;
            let rest_of_line = self.text[end..].split('\n').next().unwrap_or_default();
            if rest_of_line.trim_start().starts_with("//") && !rest_of_line.trim_start().starts_with("///") {
                end += rest_of_line.len();
            }
            members.push(Member {
                hook: self.hook,
                text: self.trimmed(start, end),
                visibility,
                layer: self.layer,
                kind,
            });
            start = end;
        }
        let tail = self.trimmed(start, self.text.len());
        if tail.start < tail.end {
            let comments = MemberKind::Item(Item::default());
            members.push(Member {
                hook: self.hook,
                text: tail,
                visibility: tail.at_start(),
                layer: self.layer,
                kind: comments,
            });
        }
        Ok(members)
    }

    /// `ahead` is past the attributes and the visibility. Also gives a span that ends with the member.
    fn parse_member(
        self,
        input: ParseStream,
        ahead: ParseStream,
        visibility: Place,
    ) -> syn::Result<(MemberKind, Span)> {
        let in_body = self.hook == Hook::Body;
        if in_body && ahead.peek(Token![let]) {
            input.call(syn::Attribute::parse_outer)?;
            let (_, name): (Token![let], syn::Ident) = (input.parse()?, input.parse()?);
            if !input.peek(Token![:]) {
                return Err(input.error("a field needs a type: `let name: Type = value;`"));
            }
            let (_, ty): (Token![:], syn::Type) = (input.parse()?, input.parse()?);
            let (_, value, end): (Token![=], syn::Expr, Token![;]) =
                (input.parse()?, input.parse()?, input.parse()?);
            return Ok((MemberKind::Field(self.variable(&name, &ty, &value)), end.span));
        }
        if in_body && (ahead.peek(Token![fn]) || ahead.peek2(Token![fn])) {
            input.call(syn::Attribute::parse_outer)?;
            input.parse::<Visibility>()?;
            let function: syn::TraitItemFn = input.parse()?;
            let last = function
                .default
                .as_ref()
                .map_or_else(|| function.semi_token.span(), |body| body.brace_token.span.close());
            return Ok((MemberKind::Method(Box::new(method::read(self, function))), last));
        }
        let item: syn::Item = input.parse()?;
        let kind = match &item {
            syn::Item::Static(state)
                if in_body && state.ident.to_string().starts_with(char::is_lowercase) =>
            {
                MemberKind::State(self.variable(&state.ident, &state.ty, &state.expr))
            }
            syn::Item::Const(constant) if in_body => MemberKind::Const(self.word(&constant.ident)),
            syn::Item::Macro(call) if in_body && call.mac.path.is_ident("display") => {
                let brackets = call.mac.delimiter.span();
                MemberKind::Display(
                    self.at(brackets.open()).at_end().through(self.at(brackets.close()).at_start()),
                )
            }
            _ => MemberKind::Item(self.item(&item, visibility)),
        };
        Ok((kind, item.span()))
    }

    fn variable(self, name: &syn::Ident, ty: &syn::Type, value: &syn::Expr) -> Variable {
        Variable { name: self.word(name), ty: self.at(ty.span()), value: self.at(value.span()) }
    }

    fn item(self, item: &syn::Item, visibility: Place) -> Item {
        let private = (visibility.start == visibility.end).then_some(visibility);
        let named = |name: &syn::Ident| Item {
            name: Some(self.word(name)),
            private: Vec::from_iter(private),
            ..Item::default()
        };
        let data = |name: &syn::Ident,
                    attributes: &[syn::Attribute],
                    generics: &syn::Generics,
                    variants: Vec<Variant>| Item {
            variants: generics.params.is_empty().then_some(variants),
            value_mark: attributes
                .iter()
                .find(|it| it.path().is_ident("value"))
                .map(|mark| self.at(mark.span())),
            is_type: true,
            ..named(name)
        };
        let variant = |name: Option<&syn::Ident>, fields: &syn::Fields| Variant {
            name: name.map(syn::Ident::to_string),
            fields: fields.members().collect(),
        };
        match item {
            syn::Item::Struct(it) => {
                let mut item = data(&it.ident, &it.attrs, &it.generics, vec![variant(None, &it.fields)]);
                let hidden = it.fields.iter().filter(|field| matches!(field.vis, Visibility::Inherited));
                let start = |field: &syn::Field| {
                    field.ident.as_ref().map_or_else(|| field.ty.span(), syn::Ident::span)
                };
                item.private.extend(hidden.map(|field| self.at(start(field)).at_start()));
                item
            }
            syn::Item::Enum(it) => {
                let variants = it.variants.iter().map(|case| variant(Some(&case.ident), &case.fields));
                data(&it.ident, &it.attrs, &it.generics, variants.collect())
            }
            syn::Item::Impl(it) => self.implementation(it),
            syn::Item::Fn(it) => named(&it.sig.ident),
            syn::Item::Type(it) => named(&it.ident),
            syn::Item::Trait(it) => named(&it.ident),
            syn::Item::Static(it) => named(&it.ident),
            syn::Item::Const(it) => named(&it.ident),
            _ => Item::default(),
        }
    }

    fn implementation(self, block: &syn::ItemImpl) -> Item {
        let Some((path, _)) = &block.trait_ else {
            let private = block.items.iter().filter_map(|item| match item {
                syn::ImplItem::Fn(it) if matches!(it.vis, Visibility::Inherited) => Some(it.sig.span()),
                syn::ImplItem::Const(it) if matches!(it.vis, Visibility::Inherited) => {
                    Some(it.const_token.span)
                }
                _ => None,
            });
            return Item {
                private: private.map(|span| self.at(span).at_start()).collect(),
                ..Item::default()
            };
        };
        let source = |span: Span| self.text[span.byte_range()].to_owned();
        let implements = path.segments.last().map(|name| (source(name.span()), source(block.self_ty.span())));
        Item { implements, ..Item::default() }
    }
}
