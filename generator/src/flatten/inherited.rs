//! Does away with `super_NAME`, which makes no sense in a language with no parent.
//!
//! The inherited method is folded into its caller where that surely means the same:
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
use crate::names::Namer;
use crate::semantics::Member;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashSet;
use std::ops::Range;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, ImplItemFn, Stmt};

/// `text` is that of `member`. Gives it without `super_NAME`, and then the methods that it needs.
pub(super) fn resolved(
    text: String,
    member: &Member,
    language: &Language,
    files: &Files,
    names: &mut Namer,
) -> Vec<String> {
    let Some((method, parent)) = member.method().and_then(|it| Some((it, it.inherited.as_ref()?))) else {
        return vec![text];
    };
    let (name, call) = (&method.name.text, format!("super_{}", method.name.text));
    // Claimed first, so that the nearest ancestor gets the plainest name.
    let wanted = format!("basic_{}", name.trim_start_matches("r#"));
    let mut new_name = names.claim(&wanted, &[]);
    while language.semantics.has_function(&new_name) {
        new_name = names.claim(&wanted, &[]);
    }
    let mut methods = resolved(files.text(parent.text).to_owned(), parent, language, files, names);
    let (Ok(child), Ok(parent)) =
        (syn::parse_str::<ImplItemFn>(&text), syn::parse_str::<ImplItemFn>(&methods[0]))
    else {
        unreachable!("both were parsed when the spec was read");
    };
    let calls = mentions(child.block.to_token_stream(), &call);
    let fold = Fold { child: &child, parent: &parent, parent_text: &methods[0], call: &call, language };
    match fold.edit().filter(|_| calls.len() == 1) {
        Some(edit) => methods[0] = edited(&text, vec![edit]),
        None => {
            // The attributes were about the method that it was, which the caller now is.
            let attributes = parent
                .attrs
                .iter()
                .filter(|it| it.path().is_ident("required") || it.path().is_ident("trace"));
            let mut edits: Vec<Edit> = attributes.map(|it| (it.span().byte_range(), String::new())).collect();
            edits.push((parent.sig.ident.span().byte_range(), new_name.clone()));
            methods[0] = edited(&methods[0], edits).replace("\n\nfn ", "\nfn ").trim_start().to_owned();
            methods.insert(0, edited(&text, calls.into_iter().map(|it| (it, new_name.clone())).collect()));
        }
    }
    methods
}

/// Text to put in the place of a range of bytes.
pub(super) type Edit = (Range<usize>, String);

pub(super) fn edited(text: &str, mut edits: Vec<Edit>) -> String {
    let mut text = text.to_owned();
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    edits.into_iter().for_each(|(range, replacement)| text.replace_range(range, &replacement));
    text
}

/// Every token but the brackets, even inside macro calls.
fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let leaves_of = |token| match token {
        TokenTree::Group(group) => leaves(group.stream()),
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(leaves_of).collect()
}

fn mentions(tokens: TokenStream, name: &str) -> Vec<Range<usize>> {
    let is_name = |token: &TokenTree| matches!(token, TokenTree::Ident(it) if it == name);
    leaves(tokens).into_iter().filter(is_name).map(|token| token.span().byte_range()).collect()
}

struct Fold<'a> {
    child: &'a ImplItemFn,
    parent: &'a ImplItemFn,
    parent_text: &'a str,
    /// `super_NAME`.
    call: &'a str,
    language: &'a Language,
}

impl Fold<'_> {
    /// Puts the parent's body in the place of the call, if that is safe.
    fn edit(&self) -> Option<Edit> {
        let (child, parent) = (Body::of(self.child, self.call), Body::of(self.parent, self.call));
        let call = child.call.filter(|call| self.passes_own_parameters(call))?;
        let has_attributes = self.parent.attrs.iter().any(|it| !it.path().is_ident("required"));
        if has_attributes || child.has_items || parent.has_items || self.could_capture(&child.bound) {
            return None;
        }
        let is_last =
            matches!(self.child.block.stmts.last(), Some(Stmt::Expr(last, None)) if std::ptr::eq(last, call));
        let replacement = match &self.parent.block.stmts[..] {
            [Stmt::Expr(only, None)] if !parent.may_leave && self.has_known_type(only) => {
                &self.parent_text[only.span().byte_range()]
            }
            // At the end, `?` and `return` leave the caller just as they left the parent.
            _ if is_last => {
                let braces = self.parent.block.span().byte_range();
                Some(self.parent_text[braces.start + 1..braces.end - 1].trim())
                    .filter(|it| !it.lines().last().unwrap_or("").contains("//"))?
            }
            _ => return None,
        };
        Some((call.span().byte_range(), replacement.to_owned()))
    }

    /// Whether the two have the same signature, and the call hands on each parameter as it is.
    fn passes_own_parameters(&self, call: &Expr) -> bool {
        let text = |it: &dyn ToTokens| it.to_token_stream().to_string();
        let arguments: Vec<String> = match call {
            Expr::MethodCall(it) => {
                std::iter::once(&*it.receiver).chain(&it.args).map(|it| text(it)).collect()
            }
            Expr::Call(it) => it.args.iter().map(|it| text(it)).collect(),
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
        let parameters = leaves(self.parent.sig.inputs.to_token_stream());
        let (body, mut after_dot) = (leaves(self.parent.block.to_token_stream()), false);
        parameters.iter().chain(&body).any(|token| {
            let is_field = after_dot;
            after_dot = !after_dot && matches!(token, TokenTree::Punct(it) if it.as_char() == '.');
            !is_field && bound.contains(&token.to_string())
        })
    }

    /// A call of one of the spec's own methods has the same type wherever it stands. `Ok(..)` has not.
    fn has_known_type(&self, expr: &Expr) -> bool {
        let name = match expr {
            Expr::MethodCall(it) => it.method.to_string(),
            Expr::Call(it) => it.func.to_token_stream().to_string(),
            _ => return false,
        };
        let methods = self.language.semantics.members().filter_map(Member::method);
        let mut named = methods.filter(|it| it.name.text == name).peekable();
        named.peek().is_some()
            && named.all(|it| {
                it.signature.generics.params.is_empty()
                    && it.signature.output.to_token_stream().to_string()
                        == self.parent.sig.output.to_token_stream().to_string()
            })
    }
}

/// What folding needs to know about the body of a method.
#[derive(Default)]
struct Body<'a> {
    wanted: &'a str,
    /// The call of `wanted`, unless it is inside a macro call.
    call: Option<&'a Expr>,
    bound: HashSet<String>,
    has_items: bool,
    /// Whether it has `?`, `return`, or a macro call, which could hide either.
    may_leave: bool,
}

impl<'a> Body<'a> {
    fn of(method: &'a ImplItemFn, wanted: &'a str) -> Body<'a> {
        let mut body = Body { wanted, ..Body::default() };
        body.visit_block(&method.block);
        body
    }
}

impl<'a> Visit<'a> for Body<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::MethodCall(it) if it.method == self.wanted => self.call = Some(expr),
            Expr::Call(it)
                if !mentions(it.func.to_token_stream(), self.wanted).is_empty()
                    && matches!(*it.func, Expr::Path(_)) =>
            {
                self.call = Some(expr)
            }
            Expr::Try(_) | Expr::Return(_) => self.may_leave = true,
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, _: &'a syn::Macro) {
        self.may_leave = true;
    }

    fn visit_item(&mut self, _: &'a syn::Item) {
        self.has_items = true;
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        // A pattern such as `None` binds nothing.
        self.bound.extend(Some(pattern.ident.to_string()).filter(|it| !it.starts_with(char::is_uppercase)));
        visit::visit_pat_ident(self, pattern);
    }
}
