//! Removes calls of `super_NAME`, which make no sense in a language with no parent.
//!
//! The inherited method is inlined into its caller where that surely means the same:
//!
//! ```text
//! fn run(&self) -> Result<()> {              fn run(&self) -> Result<()> {
//!     self.check()?;                             self.check()?;
//!     self.super_run()                =>         println!("{}", self.exp.eval()?);
//! }                                              Ok(())
//!                                            }
//! ```
//!
//! Otherwise it stays a method, named `basic_NAME`.

use crate::Language;
use crate::files::Files;
use crate::names::NameAllocator;
use crate::semantics::Member;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashSet;
use std::ops::Range;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, ImplItemFn, Stmt};

/// Rewrites `text`, the source of `member`, without `super_NAME`. Returns the new text, followed by
/// each inherited method that could not be inlined.
pub(super) fn without_super_calls(
    text: String,
    member: &Member,
    language: &Language,
    files: &Files,
    namer: &mut NameAllocator,
) -> Vec<String> {
    let Some(method) = member.method() else { return vec![text] };
    let Some(parent) = method.inherited.as_ref() else { return vec![text] };
    let name = &method.name.text;
    let call = format!("super_{name}");
    // Claimed first, so that the nearest ancestor gets the plainest name.
    let wanted = format!("basic_{}", name.trim_start_matches("r#"));
    let mut new_name = namer.claim(&wanted, &[]);
    while language.semantics.has_function(&new_name) {
        new_name = namer.claim(&wanted, &[]);
    }
    // Rewrite the parent first, which puts its text in `methods[0]`. Below, the child either replaces it (if
    // the parent is inlined) or is inserted before it.
    let mut methods = without_super_calls(files.text(parent.text).to_owned(), parent, language, files, namer);
    let (Ok(child), Ok(parent)) =
        (syn::parse_str::<ImplItemFn>(&text), syn::parse_str::<ImplItemFn>(&methods[0]))
    else {
        unreachable!("both were parsed when the spec was read");
    };
    let calls = mentions(child.block.to_token_stream(), &call);
    let inliner =
        SuperCallInliner { child: &child, parent: &parent, parent_text: &methods[0], call: &call, language };
    match inliner.edit().filter(|_| calls.len() == 1) {
        Some(edit) => methods[0] = edited(&text, vec![edit]),
        None => {
            // `#[required]` and `#[trace]` belong to the method with the original name, so the renamed
            // parent loses them.
            let attributes = parent.attrs.iter().filter(|attribute| {
                attribute.path().is_ident("required") || attribute.path().is_ident("trace")
            });
            let mut edits: Vec<TextEdit> =
                attributes.map(|it| (it.span().byte_range(), String::new())).collect();
            edits.push((parent.sig.ident.span().byte_range(), new_name.clone()));
            methods[0] = edited(&methods[0], edits).replace("\n\nfn ", "\nfn ").trim_start().to_owned();
            methods.insert(0, edited(&text, calls.into_iter().map(|it| (it, new_name.clone())).collect()));
        }
    }
    methods
}

/// Text to put in the place of a range of bytes.
pub(super) type TextEdit = (Range<usize>, String);

/// `text` with the edits applied. They must not overlap.
pub(super) fn edited(text: &str, mut edits: Vec<TextEdit>) -> String {
    let mut text = text.to_owned();
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    for (range, replacement) in edits {
        text.replace_range(range, &replacement);
    }
    text
}

/// Every token but the brackets, even inside macro calls.
fn leaf_tokens(tokens: TokenStream) -> Vec<TokenTree> {
    let flatten_token = |token| match token {
        TokenTree::Group(group) => leaf_tokens(group.stream()),
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(flatten_token).collect()
}

/// The byte range of each identifier `name` in the tokens.
fn mentions(tokens: TokenStream, name: &str) -> Vec<Range<usize>> {
    let is_name = |token: &TokenTree| matches!(token, TokenTree::Ident(it) if it == name);
    leaf_tokens(tokens).into_iter().filter(is_name).map(|token| token.span().byte_range()).collect()
}

/// Tries to inline the inherited method, `parent`, into the method that overrides it, `child`.
struct SuperCallInliner<'a> {
    child: &'a ImplItemFn,
    parent: &'a ImplItemFn,
    parent_text: &'a str,
    /// `super_NAME`.
    call: &'a str,
    language: &'a Language,
}

impl SuperCallInliner<'_> {
    /// The edit that replaces the call by the parent's body, if that is safe.
    fn edit(&self) -> Option<TextEdit> {
        let child = BodySummary::of(self.child, self.call);
        let parent = BodySummary::of(self.parent, self.call);
        let call = child.call?;
        if !self.passes_own_parameters(call) {
            return None;
        }
        let has_attributes = self.parent.attrs.iter().any(|it| !it.path().is_ident("required"));
        if has_attributes || child.has_items || parent.has_items || self.could_capture(&child.bound) {
            return None;
        }
        let is_last =
            matches!(self.child.block.stmts.last(), Some(Stmt::Expr(last, None)) if std::ptr::eq(last, call));
        let replacement = match &self.parent.block.stmts[..] {
            [Stmt::Expr(only, None)] if !parent.may_return_early && self.has_known_type(only) => {
                &self.parent_text[only.span().byte_range()]
            }
            // At the end, `?` and `return` leave the caller just as they left the parent.
            _ if is_last => {
                let braces = self.parent.block.span().byte_range();
                let statements = self.parent_text[braces.start + 1..braces.end - 1].trim();
                // A comment on the last line would swallow whatever follows the call on its line.
                if statements.lines().last().unwrap_or("").contains("//") {
                    return None;
                }
                statements
            }
            _ => return None,
        };
        Some((call.span().byte_range(), replacement.to_owned()))
    }

    /// Whether child and parent have the same signature, and the call passes on each parameter
    /// unchanged.
    fn passes_own_parameters(&self, call: &Expr) -> bool {
        let text = |it: &dyn ToTokens| it.to_token_stream().to_string();
        let arguments: Vec<String> = match call {
            Expr::MethodCall(call) => {
                std::iter::once(&*call.receiver).chain(&call.args).map(|argument| text(argument)).collect()
            }
            Expr::Call(call) => call.args.iter().map(|argument| text(argument)).collect(),
            _ => return false,
        };
        let parameters = self.child.sig.inputs.iter().map(|input| match input {
            FnArg::Receiver(_) => "self".to_owned(),
            FnArg::Typed(parameter) => text(&parameter.pat),
        });
        text(&self.child.sig) == text(&self.parent.sig) && parameters.eq(arguments)
    }

    /// Whether a variable of the caller's would hide something that the parent's body names.
    fn could_capture(&self, bound: &HashSet<String>) -> bool {
        let parameters = leaf_tokens(self.parent.sig.inputs.to_token_stream());
        let body = leaf_tokens(self.parent.block.to_token_stream());
        let mut after_dot = false;
        parameters.iter().chain(&body).any(|token| {
            let is_field = after_dot;
            // A second dot makes a `..`, after which a name is not a field.
            after_dot = !after_dot && matches!(token, TokenTree::Punct(it) if it.as_char() == '.');
            !is_field && bound.contains(&token.to_string())
        })
    }

    /// Whether the expression surely has the parent's return type wherever it stands. A call of one of
    /// the spec's own methods can, but the type of `Ok(..)` depends on its context.
    fn has_known_type(&self, expr: &Expr) -> bool {
        let name = match expr {
            Expr::MethodCall(it) => it.method.to_string(),
            Expr::Call(it) => it.func.to_token_stream().to_string(),
            _ => return false,
        };
        let methods = self.language.semantics.members().filter_map(Member::method);
        let mut named = methods.filter(|it| it.name.text == name).peekable();
        named.peek().is_some()
            && named.all(|method| {
                method.signature.generics.params.is_empty()
                    && method.signature.output.to_token_stream().to_string()
                        == self.parent.sig.output.to_token_stream().to_string()
            })
    }
}

/// What inlining needs to know about the body of a method.
#[derive(Default)]
struct BodySummary<'a> {
    wanted: &'a str,
    /// The call of `wanted`, unless it is inside a macro call.
    call: Option<&'a Expr>,
    /// The variables that the body binds.
    bound: HashSet<String>,
    has_items: bool,
    /// Whether it has `?`, `return`, or a macro call, which could hide either.
    may_return_early: bool,
}

impl<'a> BodySummary<'a> {
    fn of(method: &'a ImplItemFn, wanted: &'a str) -> BodySummary<'a> {
        let mut body = BodySummary { wanted, ..BodySummary::default() };
        body.visit_block(&method.block);
        body
    }
}

impl<'a> Visit<'a> for BodySummary<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::MethodCall(it) if it.method == self.wanted => self.call = Some(expr),
            Expr::Call(it)
                if !mentions(it.func.to_token_stream(), self.wanted).is_empty()
                    && matches!(*it.func, Expr::Path(_)) =>
            {
                self.call = Some(expr)
            }
            Expr::Try(_) | Expr::Return(_) => self.may_return_early = true,
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, _: &'a syn::Macro) {
        self.may_return_early = true;
    }

    fn visit_item(&mut self, _: &'a syn::Item) {
        self.has_items = true;
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        // A pattern such as `None` binds nothing.
        let name = pattern.ident.to_string();
        if !name.starts_with(char::is_uppercase) {
            self.bound.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }
}
