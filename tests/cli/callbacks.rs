//! Semantics that call back: they parse text while a program runs, and catch errors.

use crate::support::{Folder, assert_has};

const SPEC: &str = r#"%extends V6
token STRING '"[^"]*"'
token EVAL 'eval'
token LOAD 'load'
token QUOTE 'quote'
token TRY 'try'
token EXIT 'exit'
token BANG '!'
%
<exp>:EvalExp  ::= EVAL <STRING>
<exp>:LoadExp  ::= LOAD <STRING>
<exp>:QuoteExp ::= QUOTE <STRING>
<exp>:TryExp   ::= TRY <exp>
<exp>:ExitExp  ::= EXIT
<exp>:ShoutExp ::= BANG <shout> BANG
<shout>        ::= <VAR> <more>
<more>:Comma   ::= COMMA
<more>:Nothing ::=
%
Token %%% fn unquoted(&self) -> &str { self.trim_matches('"') } %%%

EvalExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    parse_as::<Exp>("<eval>", self.string.unquoted())?.eval(env)
}
%%%

LoadExp
%%%
fn eval(&self, _env: &Env) -> Result<Val> {
    let name = self.string.unquoted();
    for program in parse_programs(name, &std::fs::read_to_string(name)?)? {
        program.run()?;
    }
    Ok(Val::from(0))
}
%%%

QuoteExp
%%%
let shout: Option<Node<Shout>> = Some(parse_as::<Shout>("<quote>", self.string.unquoted())?);

fn eval(&self, _env: &Env) -> Result<Val> {
    println!("{}", self.shout.as_ref().unwrap().var);
    Ok(Val::from(0))
}
%%%

TryExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    match self.exp.eval(env) {
        Err(error) if error.is_catchable() => {
            println!("caught in `{}`: {}", self.exp, error.message());
            Ok(Val::from(0))
        }
        other => other,
    }
}
%%%

ExitExp  %%% fn eval(&self, _env: &Env) -> Result<Val> { exit() } %%%
ShoutExp %%% fn eval(&self, _env: &Env) -> Result<Val> { Ok(Val::from(0)) } %%%
"#;

#[test]
fn text_is_parsed_at_run_time_and_errors_are_caught() {
    let folder = Folder::with("grammar", SPEC);
    assert_eq!(folder.eval(".", r#"let x = 20 in eval "+(x, 1)""#).ok(), "21\n");
    assert_has(&folder.eval(".", r#"eval "+(1, y)""#).fails_with("no binding for y").err, "--> <eval>:1:6");
    assert_has(&folder.eval(".", r#"eval "1 2""#).fails_with("unexpected LIT").err, "--> <eval>:1:3");
    folder.eval(".", r#"eval """#).fails_with("Exp cannot begin with !EOF\n --> <eval>:1:1");
    // No program can end after a `<shout>`, and this text does.
    assert_eq!(folder.eval(".", r#"quote "hey""#).ok(), "hey\n0\n");

    folder.write("library", "define n = 6\ndefine f = proc() oops\n");
    let loaded = folder.eval(".", r#"load "library" n .f()"#).fails_with("--> library:2:19");
    assert_eq!(loaded.out, "n\nf\n0\n6\n");

    assert_eq!(folder.eval(".", r#"try eval "+(""#).ok().lines().count(), 2);
    assert_eq!(folder.eval(".", "try exit 5").ok(), "");
    let endless = "define f = proc() add1(.f()) try .f()";
    assert_eq!(folder.eval(".", endless).fails_with("recursion too deep").out, "f\n");
    let slow = "define f = proc(n) if n then +(.f(sub1(n)), .f(sub1(n))) else 0 try .f(99)";
    let stopped = folder.run(&["run", ".", "--time-limit", "0.1", "-e", slow]);
    assert_eq!(stopped.fails_with("time limit").out, "f\n");

    // However much text is parsed, the program's own can still be quoted.
    let many = r#"define f = proc(n) if n then { eval "0"; .f(sub1(n)) } else oops .f(100000)"#;
    folder.eval(".", many).fails_with("--> <stdin>:1:61");

    assert_has(&folder.run(&["trace", ".", "-e", r#"let x = 2 in eval "add1(x)""#]).ok(), "│ add1(x)  ⇒ 3");
}
