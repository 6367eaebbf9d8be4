//! Builds the tree from pest's pairs. The grammar decides their shape, so none can be missing.

use crate::ast::{Exp, Program};
use pest::Parser;
use pest::iterators::{Pair, Pairs};

#[derive(pest_derive::Parser)]
#[grammar = "v6.pest"]
struct V6;

fn next<'a>(parts: &mut Pairs<'a, Rule>) -> Pair<'a, Rule> {
    parts.next().expect("the rule has this part")
}

fn decls(pair: Pair<'_, Rule>) -> Vec<(&str, Exp<'_>)> {
    let mut parts = pair.into_inner();
    std::iter::from_fn(|| Some((parts.next()?.as_str(), exp(parts.next()?)))).collect()
}

fn exp(pair: Pair<'_, Rule>) -> Exp<'_> {
    let (rule, text, parts) = (pair.as_rule(), pair.as_str(), &mut pair.into_inner());
    match rule {
        Rule::lit => Exp::Lit(text.parse().unwrap_or(i64::MAX)),
        Rule::primapp => Exp::Primapp(next(parts).as_str(), parts.map(exp).collect()),
        Rule::branch => Exp::If(Box::new(std::array::from_fn(|_| exp(next(parts))))),
        Rule::bind => Exp::Let(decls(next(parts)), exp(next(parts)).into()),
        Rule::letrec => Exp::Letrec(decls(next(parts)), exp(next(parts)).into()),
        Rule::closure => {
            Exp::Proc(next(parts).into_inner().map(|var| var.as_str()).collect(), exp(next(parts)).into())
        }
        Rule::app => Exp::App(exp(next(parts)).into(), parts.map(exp).collect()),
        Rule::seq => Exp::Seq(parts.map(exp).collect()),
        _ => Exp::Var(text),
    }
}

pub fn parse(text: &str) -> Vec<Program<'_>> {
    let programs =
        V6::parse(Rule::programs, text).into_iter().flatten().filter_map(|pair| match pair.as_rule() {
            Rule::EOI => None,
            Rule::define => {
                let parts = &mut pair.into_inner();
                Some(Program::Define(next(parts).as_str(), exp(next(parts))))
            }
            _ => Some(Program::Eval(exp(pair))),
        });
    programs.collect()
}
