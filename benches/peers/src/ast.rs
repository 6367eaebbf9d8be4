//! V6's tree, as pest's and LALRPOP's users would write it. Names are borrowed from the input.

#[derive(PartialEq)]
pub enum Program<'a> {
    Define(&'a str, Exp<'a>),
    Eval(Exp<'a>),
}

#[derive(PartialEq)]
pub enum Exp<'a> {
    Lit(i64),
    Var(&'a str),
    Primapp(&'a str, Vec<Exp<'a>>),
    If(Box<[Exp<'a>; 3]>),
    Let(Vec<(&'a str, Exp<'a>)>, Box<Exp<'a>>),
    Letrec(Vec<(&'a str, Exp<'a>)>, Box<Exp<'a>>),
    Proc(Vec<&'a str>, Box<Exp<'a>>),
    App(Box<Exp<'a>>, Vec<Exp<'a>>),
    Seq(Vec<Exp<'a>>),
}
