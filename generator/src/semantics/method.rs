//! What the generator needs to know about a method.

use super::Method;
use super::block::Block;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

/// The `new` of one of these is not the spec's own.
const LIBRARY_TYPES: [&str; 6] = ["Val", "Var", "Shared", "Binding", "Bindings", "Vec"];

pub(super) fn read(block: Block, function: syn::TraitItemFn) -> Method {
    let mut method = Method {
        name: block.word(&function.sig.ident),
        signature_place: block.at(function.sig.span()),
        signature: function.sig,
        has_body: function.default.is_some(),
        calls: Vec::new(),
        recursion: None,
        loops: Vec::new(),
        statements: Vec::new(),
        mappers: Vec::new(),
        lookups: Vec::new(),
        super_calls: Vec::new(),
        inherited: None,
    };
    if let Some(body) = &function.default {
        note_calls(&mut method, block, body.to_token_stream());
        method.statements = body.stmts.iter().map(|it| block.at(it.span()).at_start()).collect();
        let mut self_calls = SelfCalls { name: &method.signature.ident, found: false };
        self_calls.visit_block(body);
        let recurses = self_calls.found && method.signature.constness.is_none();
        method.recursion = recurses.then(|| block.at(body.brace_token.span.open()).at_end());
        if method.can_fail() {
            Finder { block, method: &mut method }.visit_block(body);
        }
    }
    method
}

/// Works on tokens, so that it sees into macro calls too.
fn note_calls(method: &mut Method, block: Block, tokens: TokenStream) {
    let (mut after_dot, mut tokens) = (false, tokens.into_iter().peekable());
    let mut after_library_type = false;
    while let Some(token) = tokens.next() {
        if let (TokenTree::Ident(name), Some(TokenTree::Group(_))) = (&token, tokens.peek())
            && !(after_library_type && name == "new")
        {
            method.calls.push(name.to_string().trim_start_matches("super_").to_owned());
        }
        match &token {
            TokenTree::Group(group) => note_calls(method, block, group.stream()),
            TokenTree::Ident(name) if after_dot && (name == "apply_env" || name == "try_apply_env") => {
                method.lookups.push(block.at(name.span()));
            }
            TokenTree::Ident(name) if name.to_string().strip_prefix("super_") == Some(&method.name.text) => {
                method.super_calls.push(block.at(name.span()));
            }
            _ => {}
        }
        after_library_type = match &token {
            TokenTree::Ident(name) => LIBRARY_TYPES.iter().any(|ty| name == ty),
            TokenTree::Punct(mark) => after_library_type && mark.as_char() == ':',
            _ => false,
        };
        after_dot = matches!(token, TokenTree::Punct(mark) if mark.as_char() == '.');
    }
}

/// Finds a method's loops, and the closures that it gives to `try_map`.
struct Finder<'a> {
    block: Block<'a>,
    method: &'a mut Method,
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast syn::Expr) {
        let body = match expr {
            // In these, `?` would not leave the method.
            syn::Expr::Closure(_) | syn::Expr::Async(_) | syn::Expr::Const(_) => return,
            syn::Expr::Loop(it) => Some(&it.body),
            syn::Expr::While(it) => Some(&it.body),
            syn::Expr::ForLoop(it) if matches!(*it.expr, syn::Expr::Range(_)) => Some(&it.body),
            _ => None,
        };
        self.method.loops.extend(body.map(|body| self.block.at(body.brace_token.span.open()).at_end()));
        visit::visit_expr(self, expr);
    }

    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        if let (syn::Expr::Path(function), Some(syn::Expr::Closure(closure))) =
            (&*call.func, call.args.last())
            && function.path.segments.last().is_some_and(|name| name.ident == "try_map")
        {
            self.method.mappers.push(self.block.at(closure.span()).at_start());
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

/// Looks for `self.name(..)`, `Self::name(..)` and `name(..)`.
struct SelfCalls<'a> {
    name: &'a syn::Ident,
    found: bool,
}

impl<'ast> Visit<'ast> for SelfCalls<'_> {
    fn visit_expr(&mut self, expr: &'ast syn::Expr) {
        let is_path = |expr: &syn::Expr, wanted: &str| matches!(expr, syn::Expr::Path(path) if path.to_token_stream().to_string().trim_start_matches("Self :: ") == wanted);
        self.found |= match expr {
            syn::Expr::MethodCall(call) => call.method == *self.name && is_path(&call.receiver, "self"),
            syn::Expr::Call(call) => is_path(&call.func, &self.name.to_string()),
            _ => false,
        };
        visit::visit_expr(self, expr);
    }
}

fn last_segment(ty: &syn::Type) -> Option<&syn::PathSegment> {
    match ty {
        syn::Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

pub(crate) fn is_named(ty: &syn::Type, name: &str) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name)
}

/// The `T` of a return type `Result<T>`, and whether it was wrapped like that.
pub(crate) fn returned_value(signature: &syn::Signature) -> Option<(&syn::Type, bool)> {
    let syn::ReturnType::Type(_, ty) = &signature.output else {
        return None;
    };
    if let Some(segment) = last_segment(ty).filter(|segment| segment.ident == "Result")
        && let syn::PathArguments::AngleBracketed(arguments) = &segment.arguments
        && let [syn::GenericArgument::Type(value)] = Vec::from_iter(&arguments.args)[..]
    {
        return Some((value, true));
    }
    Some((ty, false))
}

impl Method {
    pub fn takes_self(&self) -> bool {
        self.signature.receiver().is_some()
    }

    /// Whether it returns the runtime's `Result`.
    pub fn can_fail(&self) -> bool {
        returned_value(&self.signature).is_some_and(|(_, wrapped)| wrapped)
    }

    /// Whether it returns `Result<Val>`.
    pub fn evaluates(&self) -> bool {
        returned_value(&self.signature).is_some_and(|(ty, wrapped)| wrapped && is_named(ty, "Val"))
    }

    /// Whether it takes or gives a list of values.
    pub fn passes_operands(&self) -> bool {
        self.types().iter().any(|ty| ty.contains("[Val]") || ty.split(' ').any(|word| word == "Vals"))
    }

    /// The types of the parameters and of the result, as text.
    pub fn types(&self) -> Vec<String> {
        let parameters = self.signature.inputs.iter().map(|input| match input {
            syn::FnArg::Receiver(receiver) => receiver.to_token_stream(),
            syn::FnArg::Typed(parameter) => parameter.ty.to_token_stream(),
        });
        parameters.chain([self.signature.output.to_token_stream()]).map(|tokens| tokens.to_string()).collect()
    }
}
