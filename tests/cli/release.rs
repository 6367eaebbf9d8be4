//! A node runs the copy of the evaluating method for its shape, and a release build has many more of
//! those than a default one. Nothing may show it.

use crate::support::{Folder, Outcome, assert_has, use_optimised_builds};

/// Runs the programs in both builds, which must print the same.
fn run_both(folder: &Folder, language: &str, programs: &str) -> Outcome {
    let default = folder.feed(&["run", language, "--keep-going"], programs);
    let release = folder.feed(&["run", language, "--keep-going", "--release"], programs);
    let without_progress =
        |err: &str| err.lines().filter(|line| !line.starts_with("Compiling")).collect::<Vec<_>>().join("\n");
    assert_eq!(release.out, default.out);
    assert_eq!(without_progress(&release.err), without_progress(&default.err));
    release
}

#[test]
fn every_shape_gives_the_same_answers_and_errors() {
    use_optimised_builds();
    let operands = ["0", "7", "n", "big", "f", "unbound", "add1(n)", "/(1, 0)", "4611686018427387903"];
    let mut lists = vec![String::new(), "1, n, 3".to_owned()];
    for first in operands {
        lists.push(first.to_owned());
        lists.extend(operands.map(|second| format!("{first}, {second}")));
    }
    let mut programs =
        "define n = -(0, 2)\ndefine big = 99999999999999999999\ndefine f = proc(x) x\n".to_owned();
    for list in &lists {
        for operator in ["+", "-", "*", "/", "add1", "sub1", "zero?", ".f", ".1", ".proc(a, b) b "] {
            programs += &format!("{operator}({list})\n");
        }
        programs += &format!("{{ {} }}\n", format!("1, {list}").trim_end_matches(", ").replace(',', ";"));
    }
    for test in operands {
        programs.extend(operands.map(|branch| format!("if {test} then {branch} else n\n")));
    }
    let ran = run_both(&Folder::new(), "NEED", &programs);
    assert_has(&ran.out, "\n9223372036854775806\n");
    assert_has(&ran.err, "no binding for unbound");
}

#[test]
fn recursion_goes_as_deep() {
    let programs = "define count = proc(n) if n then add1(.count(sub1(n))) else 0 .count(1000000)\n\
                    define loop = proc(f) .f(f) .loop(loop)";
    let ran = Folder::new().feed(&["run", "NEED", "--release"], programs);
    assert_eq!(ran.fails_with("recursion too deep").out, "count\n1000000\nloop\n");
}

#[test]
fn any_names_signatures_and_hand_made_nodes_will_do() {
    use_optimised_builds();
    let spec = r#"skip SPACE '\s+'
token NUM '\d+'
token PLUS '\+'
token TWICE 'twice'
token OOPS 'oops'
token END ';'
%
<line> ::= <term>
<term>:Entry ::= <NUM>
<term>:Column ::= PLUS <terms> END
<term>:ShapeTable ::= TWICE <term>
<term>:Oops ::= OOPS
<terms> **= <term>
%
Line %%% fn run(&self) -> Result<()> { println!("{}", self.term.total(1, String::new())?); Ok(()) } %%%
Term %%% fn total(&self, column: i64, copy: String) -> Result<Val>; %%%
Entry %%% fn total(&self, node: i64, _: String) -> Result<Val> { Ok(Val::from(node * self.num.parse::<i64>()?)) } %%%
Column
%%%
fn total(&self, scale: i64, mut path: String) -> Result<Val> {
    #![allow(unused_parens)]
    use std::fmt::Write;
    _ = write!(path, "+");
    let mut sum = (Int::from(0));
    for term in &self.terms.term_list {
        sum = sum + term.total(scale, path.clone())?.int()?;
    }
    Ok(Val::from(sum))
}
%%%
ShapeTable
%%%
fn total<'a>(&'a self, scale: i64, path: String) -> Result<Val> {
    let terms = Node::new(Terms { term_list: vec![self.term.clone(); 2], span: self.span });
    Term::Column(Node::new(Column { terms, span: self.span })).total(scale, path)
}
%%%
Oops %%% fn total(&self, _: i64, path: String) -> Result<Val> { let _ = 1; panic!("at {path}") } %%%
"#;
    let ran = run_both(&Folder::with("grammar", spec), ".", "+; + 1; + 1 twice + 2 3 4;; + + oops;;");
    assert_eq!(ran.fails_with("grammar:38:76").out, "0\n1\n19\n");
}

#[test]
fn a_compiler_error_has_the_same_place() {
    let spec = "%extends V1\n%\n%\nLitExp\n%%%\n\
                fn eval(&self, _env: &Env) -> Result<Val> { let one = 1; Ok(uno) }\n%%%\n";
    run_both(&Folder::with("grammar", spec), ".", "1").fails_with("grammar:6:61");
}

/// A copy for a shape takes operands in a form of its own, which must fit any signature.
#[test]
fn an_evaluator_with_more_parameters_runs_by_shape() {
    use_optimised_builds();
    let spec = r#"skip SPACE '\s+'
token NUM '\d+'
token SUM '\+'
token OPEN '\('
token CLOSE '\)'
%
<line> ::= <exp>
<exp>:Lit ::= <NUM>
<exp>:Call ::= OPEN <op> <exps> CLOSE
<exps> **= <exp>
<op>:Sum ::= SUM
%
Line
%%%
fn run(&self) -> Result<()> {
    let mut log = String::new();
    let val = self.exp.eval(&mut log, &Env::empty(), "-".into())?;
    println!("{val} {log}");
    Ok(())
}
%%%
Exp %%% fn eval(&self, log: &mut String, env: &Env, mark: String) -> Result<Val>; %%%
Lit
%%%
fn eval(&self, log: &mut String, _: &Env, mark: String) -> Result<Val> {
    *log += &mark;
    Val::parse_int(&self.num)
}
%%%
Call
%%%
fn eval(&self, log: &mut String, env: &Env, mark: String) -> Result<Val> {
    let args = Vals::try_map(&self.exps.exp_list, |exp| exp.eval(log, env, mark.clone()))?;
    self.op.apply(&args, log, mark)
}
%%%
Op %%% fn apply(&self, args: &[Val], log: &mut String, mark: String) -> Result<Val>; %%%
Sum
%%%
fn apply(&self, args: &[Val], log: &mut String, mark: String) -> Result<Val> {
    *log += &mark.replace('-', "+");
    args.iter().try_fold(Int::from(0), |sum, it| Ok(sum + it.int()?)).map(Val::from)
}
%%%
"#;
    let ran =
        Folder::with("grammar", spec).eval(".", "(+) (+ 1) (+ 1 99999999999999999999) (+ 1 2 3 (+ 4 5))");
    assert_eq!(ran.ok(), "0 +\n1 -+\n100000000000000000000 --+\n15 -----++\n");
}

#[test]
fn primitives_need_not_do_arithmetic() {
    let spec = "skip SPACE '\\s+'\ntoken COUNT 'count'\ntoken OTHER 'other'\n%\n<op>:Count ::= COUNT\n<op>:Other ::= OTHER\n%
Op
%%%
fn run(&self) -> Result<()> { println!(\"{}\", self.apply(&[Val::from(7)])?); Ok(()) }
fn apply(&self, args: &[Val]) -> Result<Val> { Ok(args[0].clone()) }
%%%
Count %%% fn apply(&self, args: &[Val]) -> Result<Val> { Ok(Val::from(args.len())) } %%%";
    let ran = Folder::with("grammar", spec).eval(".", "count other");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    assert_eq!(ran.ok(), "1\n7\n");
}
