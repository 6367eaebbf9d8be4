//! `%extends` and `%remove`.

use crate::support::Folder;

#[test]
fn a_new_keyword_beats_the_inherited_identifier() {
    let scanned = Folder::with("grammar", "%extends V1\ntoken NEG 'neg'\n").feed(&["scan"], "neg negate");
    assert_eq!(scanned.ok(), "   1: NEG 'neg'\n   1: VAR 'negate'\n");
}

#[test]
fn tokens_rules_and_methods_are_replaced() {
    let spec = "%extends V2\ntoken ADDOP 'plus'\n%\n\
                <exp>:IfExp ::= IF <exp>testExp <exp>trueExp <exp>falseExp\n%\n\
                LitExp\n%%%\nfn eval(&self, env: &Env) -> Result<Val> {\n\
                Ok(Val::from(self.super_eval(env)?.int()? * 2))\n}\n%%%\n";
    assert_eq!(Folder::with("grammar", spec).eval(".", "if 1 plus(x, 3) 0").ok(), "16\n");
}

#[test]
fn what_is_removed_is_gone() {
    let folder = Folder::with("grammar", "%extends V4\n%remove IF IfExp Formals:init\n");
    assert_eq!(folder.eval(".", "let if = 2 in .proc(a, a) if(0, 0)").ok(), "2\n");
}

#[test]
fn a_shared_ancestor_counts_once() {
    let folder = Folder::with("grammar", "%extends REF\n%extends LIST\n");
    assert_eq!(folder.eval(".", "let a = [] in {.proc(p) set p = add(1, p)(a); a}").ok(), "[1]\n");
}

#[test]
fn from_set_on_a_lookup_gives_the_value_in_any_representation() {
    let spec = r#"%extends REF
token PEEK 'peek'
%
<exp>:PeekExp ::= PEEK <VAR>
%
PeekExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    let tried = env.try_apply_env(self.var.text()).unwrap_or_default();
    Ok(Val::from(env.apply_env(self.var)?.int()? + env.value_of("a")?.int()? + tried.int()?))
}
%%%
"#;
    let folder = Folder::new();
    for representation in ["linked", "datatype"] {
        folder.write(representation, format!("{spec}#include Env/{representation}\n"));
        let program = "let a = 1 in peek a  let a = 1 in {.proc(p) .proc(q) set q = 2(p)(a); peek a}";
        assert_eq!(folder.eval(representation, program).ok(), "3\n6\n");
    }
}
