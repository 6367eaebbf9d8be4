//! `show` and `help`.

use crate::support::{Folder, ROOT, assert_has};

#[test]
fn a_class_has_its_rule_its_fields_and_each_method_with_its_language() {
    let folder = Folder::with(
        "grammar",
        "%extends REF\n%\n%\nIfExp %%% fn eval(&self, env: &Env) -> Result<Val> { self.super_eval(env) } %%%\n",
    );
    let shown = folder.run(&["show", "IfExp"]).ok();
    let parts = [
        "IfExp: an alternative of Exp",
        "// from V2\n<exp>:IfExp ::= IF",
        "test_exp: Exp,",
        "// from V2, which the one above calls as super_eval",
        "self.true_exp.eval(env)",
        "// from REF, inherited from Exp",
    ];
    parts.iter().for_each(|part| assert_has(&shown, part));
    assert_has(&folder.run(&["show", "V4", "ProcVal"]).ok(), "// from V1, inherited from Val\nfn is_true");
    assert_has(&folder.run(&["show", "V4", "<prim>"]).ok(), "AddPrim(Node<AddPrim>)");
}

#[test]
fn the_runtime_has_signatures_and_docs_and_nothing_hidden() {
    let folder = Folder::new();
    let env = folder.run(&["show", "V3", "Env"]).ok();
    ["fn extend_env(&self, bindings: Bindings) -> Env", "/// A new environment", "fn init_env()"]
        .iter()
        .for_each(|part| assert_has(&env, part));
    assert!(!env.contains("use plcc_runtime") && !env.contains("fn frames"), "{env}");
    let names = folder.run(&["show", "V3"]).ok();
    for name in
        ["Val", "Int", "Vals", "Var", "Binding", "Bindings", "Token", "Error", "fail", "join", "LetExp"]
    {
        assert_has(&names, &format!("\n{name} "));
    }
}

#[test]
fn a_member_is_found_with_or_without_its_class() {
    let folder = Folder::new();
    let divide = folder.run(&["show", "V1", "Int::divide"]).ok();
    assert!(divide.contains("fn divide") && !divide.contains("fn remainder"), "{divide}");
    assert_eq!(folder.run(&["show", "V1", "apply"]).ok().matches("fn apply(").count(), 8);
    folder.run(&["show", "V1", "varexp"]).fails_with("did you mean `VarExp`?");
    folder.run(&["show", "V1", "."]).fails_with("has nothing named");
}

#[test]
fn a_spec_with_errors_is_still_shown() {
    let shown = Folder::with("grammar", "%extends V1\n%\n%\nVarExp %%% fn ( %%%\n").run(&["show", "Exp"]);
    assert_has(&shown.err, "the spec has errors");
    assert_has(&shown.ok(), "fn eval(");
}

#[test]
fn help_prints_each_page_and_each_command() {
    let folder = Folder::new();
    let list = folder.run(&["help"]).ok();
    for entry in std::fs::read_dir(format!("{ROOT}/docs")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some(topic) = name.strip_suffix(".md") else { continue };
        assert_has(&list, &format!("\n  {topic} "));
        assert_has(&folder.run(&["help", topic]).ok(), "# ");
    }
    assert_has(&folder.run(&["help", "semantics"]).ok(), "(`plcc-rs help recipes`)");
    assert_eq!(folder.run(&["help", "run"]).ok(), folder.run(&["run", "--help"]).ok());
    let wrong = folder.run(&["help", "recipe"]);
    assert_eq!(wrong.status, Some(2));
    assert_has(&wrong.err, "did you mean `recipes`?");
}
