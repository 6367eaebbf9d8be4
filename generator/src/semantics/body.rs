//! The facts about a function's body that the plan needs: what it calls, and where code can be added.

use super::block::Block;
use super::call::{Call, note_calls};
use crate::files::Place;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

#[derive(Clone, Default)]
pub struct Body {
    /// The whole body, including its braces.
    pub place: Place,
    /// Where a statement can be put before all the others.
    pub opening: Place,
    /// The length in tokens, so that comments and long names do not count.
    pub size: usize,
    /// Each name in the body that could refer to a function.
    pub calls: Vec<Call>,
    /// The start of each top-level statement.
    pub statements: Vec<Place>,
    /// The loops that could run for ever.
    pub loops: Vec<Loop>,
    /// Each arm of an `if` or a `match`, and each loop body: where to insert a statement, and its whole
    /// text.
    pub branches: Vec<(InsertionPoint, Place)>,
    /// The body of each closure that is put in a `Box` or an `Rc`, and so can be called from anywhere.
    pub stored_closures: Vec<InsertionPoint>,
    /// The start of each closure that is given to `Vals::try_map`, where the plan adds `#[inline(always)]`.
    pub try_map_closures: Vec<Place>,
    /// Each returned expression that may need wrapping in `Ok`: anything but an `Ok`, an `Err` or a
    /// macro such as `fail!`. If the expression is a method call, the method's name comes with it.
    pub unwrapped_results: Vec<(Place, Option<String>)>,
    /// If the body calls `references::denoted`, the arguments `is_ref` and `new_ref` of that call.
    pub reference_functions: Option<Box<[syn::Expr; 2]>>,
}

#[derive(Clone, Copy)]
pub struct Loop {
    /// Where a statement can be inserted at the start of the loop's body.
    pub opening: Place,
    /// Whether the loop is in a closure, where a `?` would not leave the function.
    pub in_closure: bool,
}

/// An insertion point: code before which the plan can insert a statement.
#[derive(Clone, Copy)]
pub enum InsertionPoint {
    /// The opening of a block.
    Block(Place),
    /// A bare expression, which then needs braces.
    Expression(Place),
}

pub(super) fn read(block: Block, body: &syn::Block) -> Body {
    read_statements(block, body, block.at(body.brace_token.span.join()), opening(block, body))
}

/// Like `read`, but the caller supplies the places, since an `init` hook has no braces to take them
/// from.
pub(super) fn read_statements(block: Block, body: &syn::Block, place: Place, opening: Place) -> Body {
    let mut visitor = BodyVisitor { block, body: Body::default(), in_closure: false };
    visitor.visit_block(body);
    visitor.note_result_of(body);
    let statements: Vec<Place> = body.stmts.iter().map(|it| block.at(it.span()).at_start()).collect();
    let mut facts = Body { place, opening, statements, ..visitor.body };
    note_calls(&mut facts, block, body.to_token_stream());
    facts
}

/// Walks a function's body to fill in a `Body`. It skips nested items.
struct BodyVisitor<'a> {
    block: Block<'a>,
    body: Body,
    in_closure: bool,
}

/// Where a first statement can be inserted: just after the `{`, or after any inner attributes such as
/// `#![allow(..)]`, which must stay first.
fn opening(block: Block, body: &syn::Block) -> Place {
    let (open, close) = (body.brace_token.span.open(), body.brace_token.span.close());
    let next = block.at(body.stmts.first().map_or(close, Spanned::span)).at_start();
    let between = block.at(open).at_end().through(next);
    if block.has_tokens(between) { next } else { between.at_start() }
}

impl BodyVisitor<'_> {
    fn start_of(&self, code: &syn::Expr) -> InsertionPoint {
        match code {
            syn::Expr::Block(it) => InsertionPoint::Block(opening(self.block, &it.block)),
            _ => InsertionPoint::Expression(self.block.at(code.span())),
        }
    }

    /// Records a branch, and returns its `opening`.
    fn note_branch(&mut self, code: &syn::Block) -> Place {
        let opening = opening(self.block, code);
        self.body
            .branches
            .push((InsertionPoint::Block(opening), self.block.at(code.brace_token.span.join())));
        opening
    }

    fn note_loop(&mut self, body: &syn::Block, may_be_endless: bool) {
        let opening = self.note_branch(body);
        if may_be_endless {
            self.body.loops.push(Loop { opening, in_closure: self.in_closure });
        }
    }

    fn note_result_of(&mut self, code: &syn::Block) {
        if let Some(syn::Stmt::Expr(last, None)) = code.stmts.last() {
            self.note_result(last);
        }
    }

    /// Adds a returned expression to `unwrapped_results`, looking inside blocks, `if`s and `match`es.
    fn note_result(&mut self, result: &syn::Expr) {
        let is_ok_or_err = |function: &syn::Expr| match function {
            syn::Expr::Path(name) => name.path.is_ident("Ok") || name.path.is_ident("Err"),
            _ => false,
        };
        let place = self.block.at(result.span());
        match result {
            syn::Expr::Block(it) => self.note_result_of(&it.block),
            syn::Expr::Match(it) => it.arms.iter().for_each(|arm| self.note_result(&arm.body)),
            syn::Expr::If(it) => {
                self.note_result_of(&it.then_branch);
                if let Some((_, otherwise)) = &it.else_branch {
                    self.note_result(otherwise);
                }
            }
            syn::Expr::Call(call) if is_ok_or_err(&call.func) => {}
            syn::Expr::Macro(it) if !it.mac.path.is_ident("format") && !it.mac.path.is_ident("vec") => {}
            syn::Expr::Return(_) | syn::Expr::Loop(_) => {}
            syn::Expr::MethodCall(call) => {
                self.body.unwrapped_results.push((place, Some(call.method.to_string())))
            }
            _ => self.body.unwrapped_results.push((place, None)),
        }
    }

    fn note_reference_functions(&mut self, call: &syn::ExprCall) {
        let syn::Expr::Path(function) = &*call.func else { return };
        let names: Vec<String> = function.path.segments.iter().map(|it| it.ident.to_string()).collect();
        if names.ends_with(&["references".to_owned(), "denoted".to_owned()]) && call.args.len() == 4 {
            self.body.reference_functions = Some(Box::new([call.args[2].clone(), call.args[3].clone()]));
        }
    }

    fn note_closure_argument(&mut self, call: &syn::ExprCall) {
        let syn::Expr::Path(function) = &*call.func else { return };
        let Some(syn::Expr::Closure(closure)) = call.args.last() else { return };
        let names: Vec<String> = function.path.segments.iter().map(|it| it.ident.to_string()).collect();
        match &names[..] {
            [.., name] if name == "try_map" && closure.attrs.is_empty() => {
                self.body.try_map_closures.push(self.block.at(closure.span()).at_start());
            }
            [.., owner, name] if name == "new" && (owner == "Box" || owner == "Rc") => {
                self.body.stored_closures.push(self.start_of(&closure.body));
            }
            _ => {}
        }
    }
}

/// Whether a `for` loop over `source` might not be bounded by the size of a collection. Any range counts,
/// since its end may be huge, and so does a function call, such as `repeat(x)`.
fn may_be_endless(source: &syn::Expr) -> bool {
    match source {
        syn::Expr::Range(_) => true,
        syn::Expr::Paren(inner) => may_be_endless(&inner.expr),
        syn::Expr::MethodCall(call) => call.method == "cycle" || may_be_endless(&call.receiver),
        syn::Expr::Call(_) => true,
        _ => false,
    }
}

impl<'ast> Visit<'ast> for BodyVisitor<'_> {
    fn visit_expr(&mut self, expr: &'ast syn::Expr) {
        let was_in_closure = self.in_closure;
        match expr {
            // Code that runs at compile time cannot take guards: a `const` block, or the `n` of `[x;
            // n]`.
            syn::Expr::Const(_) => return,
            syn::Expr::Repeat(array) => return self.visit_expr(&array.expr),
            syn::Expr::Closure(_) | syn::Expr::Async(_) => self.in_closure = true,
            syn::Expr::Loop(it) => self.note_loop(&it.body, true),
            syn::Expr::While(it) => self.note_loop(&it.body, true),
            syn::Expr::ForLoop(it) => self.note_loop(&it.body, may_be_endless(&it.expr)),
            syn::Expr::Call(call) => {
                self.note_closure_argument(call);
                self.note_reference_functions(call);
            }
            syn::Expr::Return(syn::ExprReturn { expr: Some(result), .. }) if !self.in_closure => {
                self.note_result(result)
            }
            syn::Expr::If(it) => {
                self.note_branch(&it.then_branch);
                if let Some(syn::Expr::Block(otherwise)) = it.else_branch.as_ref().map(|(_, code)| &**code) {
                    self.note_branch(&otherwise.block);
                }
            }
            syn::Expr::Match(it) => {
                for arm in &it.arms {
                    self.body.branches.push((self.start_of(&arm.body), self.block.at(arm.body.span())));
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
        self.in_closure = was_in_closure;
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_type(&mut self, _: &'ast syn::Type) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::analyse;

    fn body(code: &str) -> Body {
        let blocks = format!("Help\n%%%\nfn f() {{ {code} }}\n%%%");
        analyse(&blocks).language.semantics.method("Help", "f").unwrap().body.clone()
    }

    #[test]
    fn comments_add_nothing_to_the_size() {
        assert_eq!(body("g(1) // one, and a long remark\n").size, body("g(1)").size);
    }

    #[test]
    fn only_loops_that_could_be_endless_are_noted() {
        let loops = body("for x in &list {} for n in (0..).step_by(2) {} let f = || loop {};").loops;
        assert_eq!(Vec::from_iter(loops.iter().map(|it| it.in_closure)), [false, true]);
    }
}
