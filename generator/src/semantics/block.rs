//! Parses the Rust of one block into members. The text itself is never rewritten here.

use super::inner::InnerFunctions;
use super::{
    Body, Call, Container, Hook, Item, Member, MemberKind, Method, Receiver, Type, Variable, body, call,
};
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::spec::Word;
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use std::collections::HashSet;
use syn::buffer::Cursor;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Token, Visibility};

/// This limit and `MAX_NESTING` keep syn's recursive parser from overflowing the stack.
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
    /// The place in the spec of a span in this block.
    pub fn at(self, span: Span) -> Place {
        self.place.part(span.byte_range())
    }

    pub fn word(self, ident: &syn::Ident) -> Word {
        Word { text: ident.to_string(), place: self.at(ident.span()) }
    }

    /// Whether a part of the block holds more than space and plain comments.
    pub fn has_tokens(self, part: Place) -> bool {
        let text = &self.text[part.start - self.place.start..part.end - self.place.start];
        !text.trim().is_empty() && text.parse().is_ok_and(|tokens: TokenStream| !tokens.is_empty())
    }

    /// The block's members, and its first syntax error. After an error, the members are as many as could
    /// still be parsed.
    pub fn members(self) -> (Vec<Member>, Option<Diagnostic>) {
        let tokens = match self.tokens() {
            Ok(tokens) => tokens,
            Err(error) => return (Vec::new(), Some(error)),
        };
        let parsed = match self.hook {
            Hook::Init => syn::Block::parse_within.parse2(tokens.clone()).map(|it| vec![self.init_hook(it)]),
            Hook::Class => syn::Attribute::parse_outer
                .parse2(tokens.clone())
                .map(|attributes| vec![Member { attributes, ..self.verbatim() }]),
            _ => self.parse_members(tokens.clone(), 0).map(|members| self.with_trailing_comments(members)),
        };
        let (mut members, error) = match parsed {
            Ok(members) => (members, None),
            Err(error) => (
                self.recover_members(tokens.clone()),
                Some(self.syntax_error(error.span(), &error.to_string())),
            ),
        };
        for mark in self.marks(tokens) {
            let contains_mark =
                |member: &&mut Member| member.text.start <= mark.start && mark.end <= member.text.end;
            if let Some(member) = members.iter_mut().find(contains_mark) {
                member.marks.push(mark);
            }
        }
        (members, error)
    }

    /// Splits the block into tokens, and checks that it is within the limits on size and nesting.
    fn tokens(self) -> Result<TokenStream, Diagnostic> {
        if self.text.len() > MAX_BYTES {
            let error = Diagnostic::error(format!("a block may hold at most {} KiB", MAX_BYTES >> 10));
            return Err(error
                .at(self.place.at_start())
                .help("split it into several blocks of the same name"));
        }
        let tokens: TokenStream =
            self.text.parse().map_err(|error: proc_macro2::LexError| self.lex_error(error.span()))?;
        let mut open_groups = vec![tokens.clone().into_iter()];
        while let Some(level) = open_groups.last_mut() {
            match level.next() {
                Some(TokenTree::Group(group)) if open_groups.len() > MAX_NESTING => {
                    let message = format!("brackets nest more than {MAX_NESTING} deep");
                    return Err(Diagnostic::error(message).at(self.at(group.span_open())));
                }
                Some(TokenTree::Group(group)) => open_groups.push(group.stream().into_iter()),
                Some(_) => {}
                None => _ = open_groups.pop(),
            }
        }
        Ok(tokens)
    }

    /// The place of the bytes `start..end`, without leading blank lines or trailing whitespace.
    fn trimmed(self, start: usize, end: usize) -> Place {
        let text = &self.text[start..end];
        let blank = text.len() - text.trim_start().len();
        let from = start + text[..blank].rfind('\n').map_or(0, |newline| newline + 1);
        self.place.part(from..from.max(start + text.trim_end().len()))
    }

    fn member(self, text: Place, kind: MemberKind) -> Member {
        Member {
            hook: self.hook,
            layer: self.layer,
            text,
            visibility: text.at_start(),
            kind,
            attributes: vec![],
            marks: vec![],
            inner: vec![],
            calls: vec![],
        }
    }

    fn verbatim(self) -> Member {
        self.member(self.trimmed(0, self.text.len()), MemberKind::Verbatim)
    }

    /// The member for an `init` hook. Its statements are treated as the body of a function, so that
    /// their loops get guards (checks for Ctrl-C and the limits) too.
    fn init_hook(self, stmts: Vec<syn::Stmt>) -> Member {
        let mut member = self.verbatim();
        let code = syn::Block { brace_token: Default::default(), stmts };
        let mut function = Method::read(self, &syn::parse_quote!(fn init_() -> rt::Result<()>), None);
        // The plan identifies a function by the place of its name. This one has no name in the spec, so it
        // gets the empty place at the start of the hook.
        function.name.place = member.visibility;
        function.container = Container::Other;
        function.has_body = true;
        function.body = body::read_statements(self, &code, member.text, member.visibility);
        member.inner = InnerFunctions::find(self, |finder| finder.visit_block(&code));
        member.inner.push(function);
        member
    }

    /// Adds any comments after the last member as an empty item, so that they are not lost.
    fn with_trailing_comments(self, mut members: Vec<Member>) -> Vec<Member> {
        let last_end = members.last().map_or(0, |last| last.text.end - self.place.start);
        let tail = self.trimmed(last_end, self.text.len());
        if tail.start < tail.end {
            members.push(self.member(tail, MemberKind::Item(Item::default())));
        }
        members
    }

    /// Recovers from a syntax error by parsing each member separately. A function with an error in its
    /// body is kept, with an empty body. So a typo neither hides a class from the editor nor causes
    /// errors elsewhere.
    fn recover_members(self, tokens: TokenStream) -> Vec<Member> {
        if self.hook != Hook::Body {
            return Vec::new();
        }
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_braced =
            |token: &TokenTree| matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
        let ends_member = |token: &TokenTree| {
            is_braced(token) || matches!(token, TokenTree::Punct(it) if it.as_char() == ';')
        };
        let read = |piece: &[TokenTree]| {
            let start = piece.first()?.span().byte_range().start;
            let (last, head) = piece.split_last()?;
            let parse = |last: TokenTree| {
                self.parse_members(head.iter().cloned().chain([last]).collect(), start).ok()
            };
            let whole = parse(last.clone());
            if whole.is_some() || !is_braced(last) {
                return whole;
            }
            let mut empty_body = Group::new(Delimiter::Brace, TokenStream::new());
            empty_body.set_span(last.span());
            parse(empty_body.into())
        };
        tokens.split_inclusive(ends_member).filter_map(read).flatten().collect()
    }

    /// `start` is the offset in the block where the first member's text begins.
    fn parse_members(self, tokens: TokenStream, mut start: usize) -> syn::Result<Vec<Member>> {
        let parse = |input: ParseStream| {
            let mut members = Vec::new();
            while !input.is_empty() {
                let ahead = input.fork();
                let attributes = ahead.call(syn::Attribute::parse_outer)?;
                let next = self.at(ahead.span()).at_start();
                let visibility = match ahead.parse()? {
                    Visibility::Inherited => next,
                    written => self.at(written.span()),
                };
                let first_token = input.cursor();
                let (kind, inner, last) = self.parse_member(input, &ahead, visibility)?;
                let calls = match kind {
                    MemberKind::Method(_) => Vec::new(),
                    _ => self.calls_outside_functions(tokens_between(first_token, input.cursor()), &inner),
                };
                let end = self.after_line_comment(last.byte_range().end);
                members.push(Member {
                    visibility,
                    attributes,
                    inner,
                    calls,
                    ..self.member(self.trimmed(start, end), kind)
                });
                start = end;
            }
            Ok(members)
        };
        parse.parse2(tokens)
    }

    /// The calls in a member's `tokens` that are not in any of its nested `functions`.
    fn calls_outside_functions(self, tokens: TokenStream, functions: &[Method]) -> Vec<Call> {
        let mut body = Body::default();
        call::note_calls(&mut body, self, tokens);
        let in_functions: HashSet<Place> =
            functions.iter().flat_map(|function| &function.body.calls).map(|call| call.name.place).collect();
        // In an `impl` or a trait, a bare name may be the `f` of `fn f`, so it does not count.
        body.calls.retain(|call| {
            !in_functions.contains(&call.name.place) && (functions.is_empty() || call.on != Receiver::Nothing)
        });
        body.calls
    }

    /// The end of the line if only a `//` comment follows `offset` on it, and otherwise `offset`.
    fn after_line_comment(self, offset: usize) -> usize {
        let rest_of_line = self.text[offset..].split('\n').next().unwrap_or_default();
        let comment = rest_of_line.trim_start();
        if comment.starts_with("//") && !comment.starts_with("///") {
            offset + rest_of_line.len()
        } else {
            offset
        }
    }

    /// Parses the next member. `ahead` is a fork of `input` that is already past the attributes and the
    /// visibility. Also returns the functions nested in the member, and a span that ends where the
    /// member ends.
    fn parse_member(
        self,
        input: ParseStream,
        ahead: ParseStream,
        visibility: Place,
    ) -> syn::Result<(MemberKind, Vec<Method>, Span)> {
        let in_body = self.hook == Hook::Body;
        if in_body && ahead.peek(Token![let]) {
            input.call(syn::Attribute::parse_outer)?;
            input.parse::<Token![let]>()?;
            let name: syn::Ident = input.parse()?;
            if !input.peek(Token![:]) {
                return Err(input.error("a field needs a type: `let name: Type = value;`"));
            }
            input.parse::<Token![:]>()?;
            let ty: syn::Type = input.parse()?;
            input.parse::<Token![=]>()?;
            let value: syn::Expr = input.parse()?;
            let end: Token![;] = input.parse()?;
            return Ok((MemberKind::Field(self.variable(&name, &ty, &value)), Vec::new(), end.span));
        }
        if in_body && (ahead.peek(Token![fn]) || ahead.peek2(Token![fn])) {
            let required = self.required(&input.call(syn::Attribute::parse_outer)?)?;
            input.parse::<Visibility>()?;
            let function: syn::TraitItemFn = input.parse()?;
            let code = function.default.as_ref();
            let last = code.map_or_else(|| function.semi_token.span(), |body| body.brace_token.span.close());
            let inner = InnerFunctions::find(self, |finder| {
                if let Some(code) = code {
                    finder.visit_block(code);
                }
            });
            let method = Method { required, ..Method::read(self, &function.sig, code) };
            return Ok((MemberKind::Method(Box::new(method)), inner, last));
        }
        let item: syn::Item = input.parse()?;
        let kind = match &item {
            syn::Item::Static(state)
                if in_body && state.ident.to_string().starts_with(char::is_lowercase) =>
            {
                MemberKind::Static(self.variable(&state.ident, &state.ty, &state.expr))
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
        let is_item = matches!(kind, MemberKind::Item(_));
        let inner =
            if is_item { InnerFunctions::find(self, |finder| finder.visit_item(&item)) } else { Vec::new() };
        Ok((kind, inner, item.span()))
    }

    fn variable(self, name: &syn::Ident, ty: &syn::Type, value: &syn::Expr) -> Variable {
        Variable {
            name: self.word(name),
            ty: self.at(ty.span()),
            value: self.at(value.span()),
            syntax: Box::new(ty.clone()),
            resolved: Type::Unknown,
        }
    }
}

/// Whether `text` is a function with no syntax error, within the limits on a block.
pub fn is_one_function(text: &str) -> bool {
    let place = Place { end: text.len(), ..Place::default() };
    let (members, error) = Block { text, place, hook: Hook::Body, layer: 0 }.members();
    error.is_none() && matches!(&members[..], [member] if member.method().is_some())
}

fn tokens_between(start: Cursor, end: Cursor) -> TokenStream {
    let steps =
        std::iter::successors(start.token_tree(), |(_, next)| next.token_tree().filter(|_| *next != end));
    steps.map(|(token, _)| token).collect()
}
