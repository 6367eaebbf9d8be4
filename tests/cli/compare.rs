//! `compare`. To save builds, one variant of V4 has every fault, and the variable FAULT chooses one.

use crate::support::{Folder, Outcome, assert_has, is_full_sweep};

const FAULTY: &str = r#"# A procedure runs in its caller's environment.
%extends V4
%
%
Faults
%%%
fn has(fault: &str) -> bool {
    std::env::var("FAULT").is_ok_and(|it| it == fault)
}

fn waste(steps: u32) -> Result<()> {
    if steps > 0 { waste(steps - 1) } else { Ok(()) }
}
%%%

AppExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    let operator = self.exp.eval(env)?;
    let args = self.rands.eval_args(env)?;
    let ProcVal { formals, body, env: captured } = operator.closure()?;
    if has("harmless") {
        waste(20_000)?;
        eprintln!("calling");
    }
    let env = if has("dynamic") { env } else { captured }.clone();
    let result = ProcVal { formals: formals.clone(), body: body.clone(), env }.apply(args);
    if has("harmless") { result.or_else(|_| fail!("other words")) } else { result }
}
%%%

DivPrim
%%%
fn apply(&self, args: &[Val]) -> Result<Val> {
    let result = self.super_apply(args);
    if has("panic") && result.is_err() {
        panic!("oops");
    }
    result
}
%%%

LitExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    match self.lit.text() {
        "9" if has("abort") => std::process::abort(),
        "9" if has("endless") => return self.eval(env),
        "9" if has("stuck") => std::thread::sleep(std::time::Duration::MAX),
        _ => {}
    }
    self.super_eval(env)
}
%%%
"#;

fn compare(folder: &Folder, fault: &str, arguments: &[&str]) -> Outcome {
    let mut command = folder.command(&["compare", "--budget", "120"]);
    command.args(arguments).env("FAULT", fault);
    Outcome::of(command, "")
}

#[track_caller]
fn found(outcome: Outcome) -> String {
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    assert!(outcome.out.starts_with("The program:"), "{outcome:?}");
    outcome.out
}

#[test]
fn every_fault_is_found_and_harmless_changes_are_not() {
    let folder = Folder::with("mine/grammar", FAULTY);
    let search = |fault: &str, more: &[&str]| compare(&folder, fault, &[&["V4", "mine"], more].concat());

    let report = found(search("dynamic", &["--save", "cases/scope.input"]));
    if is_full_sweep() {
        assert_eq!(report, found(search("dynamic", &[])));
    }
    assert!(!report.contains("%%%"), "both languages should give values:\n{report}");
    assert!(folder.run(&["scan", "V4", "cases/scope.input"]).ok().lines().count() <= 24, "{report}");
    folder.run(&["test", "V4", "--cases", "cases"]).ok();
    let mut test = folder.command(&["test", "mine", "--cases", "cases"]);
    test.env("FAULT", "dynamic");
    assert_has(&Outcome::of(test, "").out, "0 passed, 1 failed");

    let kept = folder.read("cases/scope.input");
    let crash = search("abort", &["--save", "cases/scope.input"]).fails_with("exists already");
    assert_has(&crash.out, "The program:\n    9\nIn V4:\n    9\nIn mine:\n    the interpreter ended with");
    assert_eq!(folder.read("cases/scope.input"), kept);

    assert_has(&found(search("panic", &["--tries", "1000"])), "the semantics panicked: oops");
    // These two wait for several time limits to pass.
    if is_full_sweep() {
        assert_has(&found(search("endless", &["--tries", "500"])), "The program:\n    9\n");
        assert_has(&found(search("stuck", &[])), "In mine:\n    (does not finish)\n");
    }

    let report = search("harmless", &["--tries", "1000"]).ok();
    assert_has(&report, "No difference found in 1000 programs");
    assert_has(&report, "Every rule was reached.");

    folder.write("known/dynamic/grammar", FAULTY);
    folder.write("known/of-another-language/grammar", "# Never built.\n%extends V3\n");
    assert_has(
        &found(search("dynamic", &["--like", "known", "--tries", "1000"])),
        "It behaves as dynamic does: A procedure runs in its caller's environment.\n",
    );
}

/// No examples, every form of the notation, a rule that cannot run, and a result that varies.
const CALCULATOR: &str = r#"%whole-file
skip SPACE '\s+'
token NUM '\d+'
token SHOW 'show'
token OR 'or'
token CLOCK 'clock'
token MINUS '-'
token SEMI ';'
token NEVER 'show'
%
<program>   ++= <stmt>
<stmt>      ::= SHOW <exp> [OR <exp>other] SEMI
<exp>:Num   ::= <NUM>
<exp>:Clock ::= CLOCK
<exp>:Never ::= NEVER
<exp>:Sub   ::= <exp>left MINUS <exp>right
%left Sub
%
Program
%%%
fn run(&self) -> Result<()> {
    for stmt in &self.stmt_list {
        let value = stmt.exp.value();
        println!("{}", stmt.other.as_ref().filter(|_| value == 0).map_or(value, Exp::value));
    }
    Ok(())
}
%%%
Exp   %%% fn value(&self) -> i64; %%%
Num   %%% fn value(&self) -> i64 { self.num.text().len() as i64 } %%%
Clock %%% fn value(&self) -> i64 { std::process::id().into() } %%%
Never %%% fn value(&self) -> i64 { 0 } %%%
Sub   %%% fn value(&self) -> i64 { self.left.value() - self.right.value() } %%%
"#;

#[test]
fn it_needs_only_the_spec_and_says_how_grammars_differ() {
    let folder = Folder::with("model/grammar", CALCULATOR);
    folder.write(
        "mine/grammar",
        CALCULATOR.replace("%left", "%right").replace("std::process::id().into()", "0"),
    );
    let report = compare(&folder, "", &["model", "mine"]);
    assert_has(&report.out, "Only in model:\n    %left Sub\nOnly in mine:\n    %right Sub\n");
    assert_has(&report.out, " - 1;\nIn model:\n    -1\nIn mine:\n    1\n");

    let report = compare(&folder, "", &["model", "model", "--tries", "200"]).ok();
    assert_has(&report, "No run reached these rules:\n    <exp>:Never ::= NEVER\n");
}

/// SET with a loop, and no example of it. `ROUNDS` is how often its body may run.
const REPEAT: &str = r#"%extends SET
token REPEAT 'repeat'
token UNTIL 'until'
%
<exp>:RepeatExp ::= REPEAT <exp>body UNTIL <exp>test
%
RepeatExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    let mut rounds = 0;
    loop {
        let last = self.body.eval(env)?;
        rounds += 1;
        if self.test.eval(env)?.is_true()? || rounds == ROUNDS {
            return Ok(last);
        }
    }
}
%%%
"#;

#[test]
fn every_new_loop_is_made_to_go_round_or_named_as_untested() {
    let folder = Folder::with("model/grammar", REPEAT.replace("ROUNDS", "-1"));
    folder.write("once/grammar", REPEAT.replace("ROUNDS", "1"));
    let report = compare(&folder, "", &["model", "once", "--tries", "1"]).ok();
    assert!(report.starts_with("The model's code that differs was not fully tested:\n"), "{report}");
    assert_has(&report, "RepeatExp.eval at model/grammar:11:10: this loop never went round twice");
    assert_has(&report, "An example that does this");
    if is_full_sweep() {
        let report = found(compare(&folder, "", &["model", "once"]));
        assert!(report.contains("repeat") && !report.contains("%%%"), "{report}");
    }
}

#[test]
fn a_long_finding_is_laid_out_on_several_lines() {
    // The fault needs twelve `let`s, one inside another.
    let spec = "%extends V3\n%\n%\nLetExp\n%%%\nfn eval(&self, env: &Env) -> Result<Val> {
    let mut depth = 1;
    let mut body = &self.exp;
    while let Exp::LetExp(inner) = body {
        depth += 1;
        body = &inner.exp;
    }
    if depth == 12 { Ok(Val::from(0)) } else { self.super_eval(env) }
}\n%%%\n";
    let folder = Folder::with("mine/grammar", spec);
    folder.write("model/grammar", "%extends V3\n");
    folder.write("model/tests/deep.input", format!("{}1", "let x = 1 in ".repeat(12)));
    let report = found(compare(&folder, "", &["model", "mine", "--save", "found"]));
    let program = folder.read("found");
    assert!(program.lines().nth(1).is_some_and(|line| line.starts_with("  in let")), "{report}");
    assert_eq!(folder.eval("mine", &program).ok(), "0\n");
}

#[test]
fn a_folder_with_no_variants_is_refused_before_any_build() {
    Folder::new().run(&["compare", "V4", "V4", "--like", "."]).fails_with("there is no variant in .");
}

#[test]
fn a_language_whose_programs_cannot_be_written_is_refused() {
    let folder = Folder::with("grammar", "token T '^^%'\n%\n<s> ::= T <>\n");
    folder.run(&["compare", ".", "."]).fails_with("cannot write programs in");
}
