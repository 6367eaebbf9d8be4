//! Every folder under `languages/` passes its own tests. The build script lists them.

use crate::support::{Folder, ROOT};
use serde_json::Value;

fn passes_its_tests(name: &str) {
    let (folder, language) = (Folder::new(), format!("{ROOT}/languages/{name}"));
    assert_eq!(folder.run(&["check", &language]).err, "");
    let tested = folder.run(&["test", &language]);
    assert!(!tested.err.contains("warning"), "{}", tested.err);
    tested.ok();
    let examples = format!("{language}/examples");
    if std::path::Path::new(&examples).exists() {
        folder.run(&["test", &language, "--cases", &examples]).ok();
    }
}

/// A traced run prints all that a plain one does, and its first steps are as in the snapshot. Each
/// language needs a build of its own, so only a sample is tried unless `PLCC_RS_FULL_SWEEP` is set.
#[test]
fn every_language_can_be_traced() {
    let is_example = |path: &str| path.contains("/examples/") && path.ends_with(".input");
    let mut examples: Vec<_> = plcc_rs::BUNDLE.iter().filter(|(path, _)| is_example(path)).collect();
    examples.dedup_by_key(|(path, _)| path.split('/').next());
    if !crate::support::is_full_sweep() {
        fastrand::Rng::with_seed(1).shuffle(&mut examples);
        examples.truncate(4);
    }
    let folder = Folder::new();
    for (path, program) in examples {
        let name = path.split('/').next().unwrap();
        if !folder.run(&["check", name]).ok().contains(" 0 rules") {
            let trace: Value =
                serde_json::from_str(&folder.feed(&["trace", name, "--json"], program).ok()).unwrap();
            let steps = trace["steps"].as_array().unwrap();
            let printed: String =
                steps.iter().chain([&trace]).filter_map(|it| it["printed"].as_str()).collect();
            let expected = folder.read(&format!("{ROOT}/languages/{}", path.replace(".input", ".expected")));
            assert_eq!(printed.trim_end(), expected.trim_end(), "{path}");
            let shown = folder.feed(&["trace", name, "--max-steps", "30"], program).ok();
            insta::assert_snapshot!(format!("trace_of_{name}"), shown, path);
        }
    }
}

include!(concat!(env!("OUT_DIR"), "/language_tests.rs"));

#[test]
fn a_tail_call_with_continuations_takes_no_space() {
    let program = "define down = proc(n) if n then .down(sub1(n)) else 7 .down(100000)";
    for name in ["REFCONT", "RANDSCONT", "HANDLER", "THREADCONT"] {
        let language = format!("{ROOT}/languages/{name}");
        let ran = Folder::new().run(&["run", &language, "--memory-limit", "1", "-e", program]);
        assert_eq!(ran.ok(), "down\n7\n");
    }
}

#[test]
fn an_error_leaves_the_symbol_table_clean() {
    let spec = "%extends SYMTAB\ntoken OOPS 'oops'\n%\n<atom>:Oops ::= OOPS\n%\nOops\n%%%\n\
                fn eval(&self, _env: &Env) -> Result<Val> { fail!(\"oops\") }\n%%%\n";
    let ran = Folder::with("grammar", spec).feed(&["run", ".", "--keep-going"], "let a = 1 in oops;\na;\n");
    assert_eq!(ran.fails_with("oops").out, "extend(a,1): {} => {a=[1]}\nretract(a): {a=[1]} => {}\n0\n");
}

#[test]
fn abc_goes_on_without_a_rule_that_it_refused() {
    let program = "n(a).\np(X) :- n(X), not q(X).\nq(X) :- p(X).\np(X)?\n";
    let ran = Folder::new().feed(&["run", &format!("{ROOT}/languages/ABC"), "--keep-going"], program);
    assert_eq!(ran.fails_with("not stratified").out, "\n\n1 match:\np(a)\n\n");
}
