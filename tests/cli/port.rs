//! `port` keeps the translations that build, and they mean what the Java meant.

use crate::support::{Folder, Outcome, assert_has};

const GREETING: &str = "token A 'a'\nskip NL '\\n'\n%\n<s> ::= <A>\n%\nS\n%%%\n\
    public void $run() {\n    System.out.println(a + \"!\"); /* \"} */\n}\n\
    public int odd() {\n    return new java.util.Random().nextInt();\n}\n%%%\n";

#[test]
fn a_java_spec_parses_and_its_port_runs() {
    let folder = Folder::with("java/grammar", GREETING);
    assert_eq!(folder.feed(&["parse", "java"], "a").ok(), "OK\n");
    folder.run(&["build", "java"]).fails_with("the semantics of java are in Java");
    assert_has(&folder.run(&["port", "java", "rust"]).ok(), "1 of 2 methods translated. 1 place is marked");
    assert_has(&folder.read("rust/code"), "//     System.out.println(a + \"!\");");
    assert_has(&folder.read("rust/code"), "fail!(\"S.odd is not ported yet\")");
    assert_eq!(folder.eval("rust", "a").ok(), "a!\n");
}

#[test]
fn without_a_compiler_every_method_is_a_gap() {
    let folder = Folder::with("java/grammar", GREETING);
    let mut port = folder.command(&["port", "java", "rust"]);
    port.env("RUSTC", "absent");
    assert_has(&Outcome::of(port, "").ok(), "0 of 2 methods translated");
    folder.eval("rust", "a").fails_with("is not ported yet");
}

/// The Java does again what V4 does in Rust, so `compare` is the judge.
#[test]
fn a_variant_in_java_is_ported_and_agrees_with_its_parent() {
    let java = r#"%extends V4
%
%
IfExp
%%%
    public Val eval(Env scope) {
        Exp chosen = testExp.eval(scope).isTrue() ? trueExp : falseExp;
        return chosen.eval(scope);
    }
%%%
DivPrim
%%%
    public Val apply(Val[] operands) {
        if (operands.length != 2) throw new PLCCException("two arguments expected");
        int topNumber = operands[0].intVal().val;
        return new IntVal(topNumber / operands[1].intVal().val);
    }
%%%
SeqExp
%%%
    public Val eval(Env env) {
        Val last = exp.eval(env);
        for (int i = 0; i < seqExps.expList.size(); i++) {
            last = seqExps.expList.get(i).eval(env);
        }
        return last;
    }
%%%
Help %%% fn kept() -> u8 { 1 } %%%
"#;
    let folder = Folder::with("java/grammar", java);
    assert_has(&folder.run(&["port", "java", "rust"]).ok(), "3 of 3 methods translated. 0 places");
    assert_has(&folder.read("rust/grammar"), "%extends V4\n");
    assert_has(&folder.read("rust/code"), "fn kept() -> u8 { 1 }");
    folder.run(&["check", "--rust", "--deny-warnings", "rust"]).ok();
    assert_has(&folder.run(&["compare", "V4", "rust", "--tries", "300"]).ok(), "No difference found");
}
