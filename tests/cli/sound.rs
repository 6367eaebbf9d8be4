//! Valid Rust that the generator must leave valid, and mistakes that must not pass in silence.

use crate::support::{Folder, assert_has, use_optimised_builds};
use plcc_generator::emit::{self, Profile};
use plcc_generator::files::{Files, Origin};
use plcc_generator::{Language, Project};

/// Each block has Rust that once was refused, crashed or was misread. They share one build.
const AWKWARD: &str = r##"skip SPACE '\s+'
token NUM '\d+'
token WORD '[a-z]+'
token OPEN '\('
token CLOSE '\)'
%
<line> ::= <term>
<term>:Number ::= <NUM>
<term>:Word ::= <WORD>
<term>:Group ::= OPEN <pair> CLOSE
<pair> ::= <term>left <term>right
%
Term:class
%%%
/// Clone it, or Debug it.
%%%

Names
%%%
type Outcome = Result<Val>;
struct Field { owner: Val }
struct Tracer<T>(Field, T);
impl<Error> Tracer<Error> { fn spin(&self) -> Result<u8, Error> { loop { return Ok(1) } } }
fn interpreter() -> u8 { 1 }
const fn three() -> Result<u32> { let mut n = 0; while n < 3 { n += 1 } Ok(n) }
macro_rules! twice { ($n:expr) => { 2 * $n }; }
fn ping(n: u64) -> Result<u64> { pong(n + 1) }
fn pong(n: u64) -> Result<u64> { ping(n + 1) }
%%%

Input:import %%% use std::io::Result; %%%
Input %%% fn spin() -> Result<u8> { loop { return Ok(1) } } %%%

Line
%%%
fn run(&self) -> Result<()> {
    println!("{}", self.term.clone().eval()?);
    Ok(())
}
%%%

Term
%%%
fn eval(&self) -> Outcome;
fn is_a<T: 'static>(&self) -> Result<bool> { Ok(size_of::<T>() == 1) }
fn size(&self) -> usize { 1 }
fn size_default(&self) -> usize { 7 }
%%%

Number
%%%
fn eval(&self) -> Outcome {
    let table: HashMap<u8, &str> = HashMap::from([(1, "a
 b")]);
    assert_eq!(table[&interpreter()], "a\n b");
    Ok(Val::from(twice!(self.num.parse::<i64>()?)))
}
%%%

Word
%%%
fn eval(&self) -> Outcome {
    match self.var() {
        "ping" => Ok(Val::from(ping(0)? as i64)),
        _ => Term::Word(Node::new(Word { word: self.word, span: self.span })).eval(),
    }
}
fn var(&self) -> &str { &self.word }
%%%

Group
%%%
fn eval(&self) -> Outcome { self.pair.quotient() }
fn size(&self) -> usize { self.pair.left.size_default() }
%%%

Pair
%%%
fn quotient(&self) -> Outcome {
    assert!(self.left.is_a::<u8>()?);
    Ok(Val::from(self.left.eval()?.int()?.divide(self.right.eval()?.int()?)?))
}
%%%
"##;

#[test]
fn awkward_rust_builds_and_means_what_it_says() {
    use_optimised_builds();
    let folder = Folder::with("grammar", AWKWARD);
    for flags in [&[][..], &["--release"]] {
        let arguments = [&["run", ".", "--keep-going", "--memory-limit=4000"], flags].concat();
        let ran = folder.feed(&arguments, "(8 2)\n(1 (4 0))\n  again\nping\n3");
        assert_eq!(ran.out, "4\n6\n", "{}", ran.err);
        assert_has(&ran.err, "2 | (1 (4 0))\n  |     ^^^\n");
        assert_has(&ran.err, "recursion too deep; is it endless?\n --> <stdin>:3:3");
        assert_has(&ran.err, "recursion too deep; is it endless?\n --> <stdin>:4:1");
        assert!(!ran.err.contains("warning"), "{}", ran.err);
    }
}

fn bundled(name: &str) -> (Project, Option<Language>) {
    let origin = Origin::find(name.as_ref(), plcc_rs::BUNDLE).unwrap();
    let mut project = Project::load(origin, Files::new(plcc_rs::BUNDLE));
    let language = project.runnable();
    (project, language)
}

#[test]
fn emitted_code_is_fit_to_read() {
    for (name, profile) in [("PROP", Profile::Release), ("TYPE1", Profile::Default), ("BF", Profile::Default)]
    {
        let (project, language) = bundled(name);
        for module in emit::modules(&language.unwrap(), &project.files, profile) {
            let lines: Vec<&str> = module.text.lines().collect();
            assert_eq!(lines.iter().find(|line| line.chars().count() > 160), None, "{}", module.path);
            let empty = lines.iter().find(|line| line.starts_with("impl") && line.ends_with("{}"));
            assert_eq!(empty, None, "{}", module.path);
        }
    }
    let (project, language) = bundled("V2");
    let modules = emit::modules(&language.unwrap(), &project.files, Profile::Default);
    let text = &modules.iter().find(|module| module.path == "semantics/if_exp.rs").unwrap().text;
    assert!(text.find("\n    pub fn eval(").unwrap() < text.find("pub struct IfExp").unwrap(), "{text}");
}

#[test]
fn embedded_code_names_its_line_in_the_spec() {
    let folder = Folder::with("grammar", AWKWARD);
    let mut project = Project::load(Origin::Disk(folder.0.join("grammar")), Files::new(&[]));
    let modules = emit::modules(&project.runnable().unwrap(), &project.files, Profile::Default);
    let number = modules.iter().find(|module| module.path == "semantics/number.rs").unwrap();
    let text = number.with_spec_lines(&project.files);
    let line = AWKWARD.lines().position(|line| line.contains("twice!(self")).unwrap() + 1;
    assert!(
        text.lines().any(|it| it.contains("twice!(self") && it.ends_with(&format!("grammar:{line}"))),
        "{text}"
    );
    assert_has(&text, "\"a\n b\"");
}

#[test]
fn a_required_default_is_not_inherited_in_silence() {
    let parent = "token A 'a'\ntoken B 'b'\n%\n<s>:Old ::= A\n%\n";
    let folder = Folder::with("parent/grammar", parent);
    folder.write(
        "typed/grammar",
        "%extends ../parent\n%\n%\nS %%% #[required(or(b))] fn a(&self) {} fn b(&self) {} %%%\n",
    );
    assert_eq!(folder.run(&["check", "typed"]).err, "");
    folder.write("grammar", "%extends typed\n%\n<s>:New ::= B\n%\n");
    assert_has(&folder.run(&["check"]).err, "warning: `New` should define `a` or `b`");
    folder.run(&["check", "--deny-warnings"]).fails_with("error: `New` should define");
    folder.write("grammar", folder.read("grammar") + "New %%% fn b(&self) {} %%%\n");
    assert_eq!(folder.run(&["check"]).err, "");
}
