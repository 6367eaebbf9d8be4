//! The notation of the semantics section.

use crate::support::Folder;

fn language(semantics: &str) -> Folder {
    let syntax = "skip SPACE '\\s+'\ntoken NUM '\\d+'\ntoken NEG '-'\n%\n\
                  <line> ::= <term>\n<term>:Plain ::= <NUM>\n<term>:Negated ::= NEG <term>\n%\n";
    Folder::with("grammar", format!("{syntax}{semantics}"))
}

#[test]
fn the_default_run_prints_the_tree() {
    assert_eq!(language("").eval(".", "-1").ok(), "Line { term: Negated { term: Plain { num: \"1\" } } }\n");
}

#[test]
fn an_alternative_overrides_a_default() {
    let folder = language(
        r#"Line %%% fn run(&self) { println!("{}", self.term.depth()); } %%%
Term %%% fn depth(&self) -> usize { 0 } %%%
Negated %%% fn depth(&self) -> usize { 1 + self.term.depth() } %%%
"#,
    );
    assert_eq!(folder.eval(".", "7 --7").ok(), "0\n2\n");
}

#[test]
fn a_method_can_give_a_node() {
    let folder = language(
        r#"Line %%% fn run(&self) { println!("{}", self.term.core()); } %%%
Term %%% fn core(&self) -> &Self { self } %%%
Negated %%% fn core(&self) -> &Term { self.term.core() } %%%
"#,
    );
    assert_eq!(folder.eval(".", "--7").ok(), "7\n");
}

#[test]
fn hooks_fields_and_statics() {
    let folder = language(
        r#"*:import %%% use std::collections::BTreeSet; %%%
Plain:class %%% #[derive(PartialEq)] %%%
Plain:top %%% const LARGEST: u32 = 99; %%%
Plain %%% let value: u32 = self.num.parse()?; %%%
Plain:init %%% if self.value > LARGEST { fail!("too large") } %%%
Line
%%%
static seen: Var<BTreeSet<u32>> = Var::default();

fn run(&self) {
    if let Term::Plain(plain) = &self.term {
        assert!(plain == plain);
        Line::seen().update(|seen| seen.insert(plain.value));
    }
    println!("{:?}", Line::seen());
}
%%%
"#,
    );
    assert_eq!(folder.eval(".", "2 1 100").fails_with("too large\n --> <stdin>:1:5").out, "{2}\n{1, 2}\n");
}

#[test]
fn text_in_a_spec_stays_text_in_rust() {
    let spec = "# */ \"} #\ntoken QUOTE '\"\\}\\\\' # */\nskip NL '\\n'\n%\n<s> ::= <QUOTE> # \"*/\n";
    let folder = Folder::with("it's {odd}/grammar", spec);
    assert_eq!(folder.eval("it's {odd}", "\"}\\").ok(), "S { quote: \"\\\"}\\\\\" }\n");
}
