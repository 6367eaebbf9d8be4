//! V6's tokens.

use logos::Logos;

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0B\f\r]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
enum Token {
    #[regex("[0-9]+")] Lit,
    #[regex("[A-Za-z][A-Za-z0-9_?]*", priority = 1)] Var,
    #[token("(")] LParen,
    #[token(")")] RParen,
    #[token("{")] LBrace,
    #[token("}")] RBrace,
    #[token(",")] Comma,
    #[token(";")] Semi,
    #[token(".")] Dot,
    #[token("=")] Equals,
    #[token("+")] Add,
    #[token("-")] Sub,
    #[token("*")] Mul,
    #[token("/")] Div,
    #[token("add1")] Add1,
    #[token("sub1")] Sub1,
    #[token("zero?")] Zerop,
    #[token("if")] If,
    #[token("then")] Then,
    #[token("else")] Else,
    #[token("let")] Let,
    #[token("letrec")] Letrec,
    #[token("in")] In,
    #[token("proc")] Proc,
    #[token("define")] Define,
}

pub fn count(text: &str) -> Option<usize> {
    Token::lexer(text).try_fold(0, |count, token| std::hint::black_box(token).ok().map(|_| count + 1))
}
