//! The facts about a function's body that the plan needs: what it calls, and where code can be added.

use super::block::Block;
use crate::files::Place;
use crate::spec::Word;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

#[derive(Clone, Default)]
pub struct Body {
    /// With its braces.
    pub place: Place,
    /// Where a statement can be put before all the others.
    pub opening: Place,
    /// In tokens, so that comments and long names do not count.
    pub size: usize,
    /// Each name that could be that of a function.
    pub calls: Vec<Call>,
    /// The start of each statement, without those of inner blocks.
    pub statements: Vec<Place>,
    /// The loops that could run for ever.
    pub loops: Vec<Loop>,
    /// Each arm of an `if` or a `match`, and the body of each loop, with all of its code.
    pub branches: Vec<(Spot, Place)>,
    /// The body of each closure that is put in a `Box` or an `Rc`, and so can be called from anywhere.
    pub stored_closures: Vec<Spot>,
    /// The start of each closure that is given to `Vals::try_map`.
    pub mappers: Vec<Place>,
}

#[derive(Clone)]
pub struct Call {
    /// That of a macro ends with `!`.
    pub name: Word,
    pub on: Receiver,
}

/// What stands before the name in a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Receiver {
    /// `name`
    Nothing,
    /// `self.name` or `Self::name`
    Own,
    /// `Type::name`. The text is empty if the type is more than a name.
    Path(String),
    /// `anything.name`
    Value,
}

#[derive(Clone, Copy)]
pub struct Loop {
    pub opening: Place,
    /// If so, a `?` here would not leave the function.
    pub in_closure: bool,
}

/// Code that a statement can be put before.
#[derive(Clone, Copy)]
pub enum Spot {
    /// The opening of a block.
    Block(Place),
    /// A bare expression, which then needs braces.
    Expression(Place),
}

pub(super) fn read(block: Block, body: &syn::Block) -> Body {
    read_statements(block, body, block.at(body.brace_token.span.join()), opening(block, body))
}

/// Does not look at the braces, which an `init` hook lacks.
pub(super) fn read_statements(block: Block, body: &syn::Block, place: Place, opening: Place) -> Body {
    let mut finder = Finder { block, body: Body::default(), in_closure: false };
    finder.visit_block(body);
    let statements: Vec<Place> = body.stmts.iter().map(|it| block.at(it.span()).at_start()).collect();
    let mut facts = Body { place, opening, statements, ..finder.body };
    note_calls(&mut facts, block, body.to_token_stream());
    facts
}

/// Works on tokens, so that it sees into macro calls too.
pub(super) fn note_calls(body: &mut Body, block: Block, tokens: TokenStream) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    body.size += tokens.len();
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => note_calls(body, block, group.stream()),
            TokenTree::Ident(name) => {
                body.calls.extend(call(block.word(name), &tokens[..index], &tokens[index + 1..]))
            }
            _ => {}
        }
    }
}

fn call(mut name: Word, before: &[TokenTree], after: &[TokenTree]) -> Option<Call> {
    let is = |token: &TokenTree, mark: char| matches!(token, TokenTree::Punct(it) if it.as_char() == mark);
    let word =
        |token: &TokenTree| if let TokenTree::Ident(it) = token { it.to_string() } else { String::new() };
    let has_arguments = match after {
        [TokenTree::Group(group), ..] => group.delimiter() == Delimiter::Parenthesis,
        [first, second, ..] => is(first, ':') && is(second, ':'),
        _ => false,
    };
    let on = match before {
        _ if matches!(after, [bang, TokenTree::Group(_), ..] if is(bang, '!')) => {
            name.text.push('!');
            Receiver::Nothing
        }
        [.., owner, first, second] if is(first, ':') && is(second, ':') => match word(owner) {
            owner if owner == "Self" => Receiver::Own,
            owner => Receiver::Path(owner),
        },
        [.., owner, dot] if is(dot, '.') && !is(owner, '.') => match word(owner) {
            _ if !has_arguments => return None,
            owner if owner == "self" => Receiver::Own,
            _ => Receiver::Value,
        },
        // Even with no arguments, since a function can be passed by name.
        _ => Receiver::Nothing,
    };
    Some(Call { name, on })
}

struct Finder<'a> {
    block: Block<'a>,
    body: Body,
    in_closure: bool,
}

/// Just inside the `{`, unless an attribute such as `#![allow(..)]` must stay first.
fn opening(block: Block, body: &syn::Block) -> Place {
    let (open, close) = (body.brace_token.span.open(), body.brace_token.span.close());
    let next = block.at(body.stmts.first().map_or(close, Spanned::span)).at_start();
    let between = block.at(open).at_end().through(next);
    if block.has_tokens(between) { next } else { between.at_start() }
}

impl Finder<'_> {
    fn spot(&self, code: &syn::Expr) -> Spot {
        match code {
            syn::Expr::Block(it) => Spot::Block(opening(self.block, &it.block)),
            _ => Spot::Expression(self.block.at(code.span())),
        }
    }

    /// Gives its opening.
    fn note_branch(&mut self, code: &syn::Block) -> Place {
        let opening = opening(self.block, code);
        self.body.branches.push((Spot::Block(opening), self.block.at(code.brace_token.span.join())));
        opening
    }

    fn note_loop(&mut self, body: &syn::Block, may_be_endless: bool) {
        let opening = self.note_branch(body);
        self.body.loops.extend(may_be_endless.then_some(Loop { opening, in_closure: self.in_closure }));
    }

    fn note_closure_argument(&mut self, call: &syn::ExprCall) {
        let (syn::Expr::Path(function), Some(syn::Expr::Closure(closure))) = (&*call.func, call.args.last())
        else {
            return;
        };
        let names: Vec<String> = function.path.segments.iter().map(|it| it.ident.to_string()).collect();
        match &names[..] {
            [.., name] if name == "try_map" && closure.attrs.is_empty() => {
                self.body.mappers.push(self.block.at(closure.span()).at_start());
            }
            [.., owner, name] if name == "new" && (owner == "Box" || owner == "Rc") => {
                self.body.stored_closures.push(self.spot(&closure.body));
            }
            _ => {}
        }
    }
}

/// Whether a `for` over this could go on for longer than any collection is.
fn may_be_endless(source: &syn::Expr) -> bool {
    match source {
        syn::Expr::Range(_) => true,
        syn::Expr::Paren(inner) => may_be_endless(&inner.expr),
        syn::Expr::MethodCall(call) => call.method == "cycle" || may_be_endless(&call.receiver),
        syn::Expr::Call(_) => true,
        _ => false,
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast syn::Expr) {
        let was_in_closure = self.in_closure;
        match expr {
            // Nothing can be added to code that the compiler runs.
            syn::Expr::Const(_) => return,
            syn::Expr::Repeat(array) => return self.visit_expr(&array.expr),
            syn::Expr::Closure(_) | syn::Expr::Async(_) => self.in_closure = true,
            syn::Expr::Loop(it) => self.note_loop(&it.body, true),
            syn::Expr::While(it) => self.note_loop(&it.body, true),
            syn::Expr::ForLoop(it) => self.note_loop(&it.body, may_be_endless(&it.expr)),
            syn::Expr::Call(call) => self.note_closure_argument(call),
            syn::Expr::If(it) => {
                self.note_branch(&it.then_branch);
                if let Some(syn::Expr::Block(otherwise)) = it.else_branch.as_ref().map(|(_, code)| &**code) {
                    self.note_branch(&otherwise.block);
                }
            }
            syn::Expr::Match(it) => {
                for arm in &it.arms {
                    self.body.branches.push((self.spot(&arm.body), self.block.at(arm.body.span())));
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
    fn a_call_knows_what_it_is_on() {
        let calls = body("self.a(); x.field.b::<u8>(); T::c; d!(0..e(1))").calls;
        let on = |name: &str| calls.iter().find(|call| call.name.text == name).map(|call| call.on.clone());
        assert_eq!(on("a"), Some(Receiver::Own));
        assert_eq!(on("b"), Some(Receiver::Value));
        assert_eq!(on("c"), Some(Receiver::Path("T".to_owned())));
        assert_eq!(
            [on("d!"), on("e"), on("field")],
            [Some(Receiver::Nothing), Some(Receiver::Nothing), None]
        );
    }

    #[test]
    fn only_loops_that_could_be_endless_are_noted() {
        let loops = body("for x in &list {} for n in (0..).step_by(2) {} let f = || loop {};").loops;
        assert_eq!(Vec::from_iter(loops.iter().map(|it| it.in_closure)), [false, true]);
    }
}
