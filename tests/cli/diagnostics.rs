//! Each spec in `tests/diagnostics` has one fault, and a snapshot of what `check` says of it.

use crate::support::{Folder, Outcome, ROOT, assert_has};

#[test]
fn each_fault_is_explained() {
    let (folder, specs) = (Folder::new(), format!("{ROOT}/tests/diagnostics"));
    // A cure is compiled, and no snapshot should see the runtime being compiled for that.
    folder.run(&["build", "V1"]).ok();
    let paths = std::fs::read_dir(&specs).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "plcc")) {
        let mut check = folder.command(&["check", path.file_name().unwrap().to_str().unwrap()]);
        check.current_dir(&specs);
        let Outcome { status, err, .. } = Outcome::of(check, "");
        assert_eq!(status, Some(err.lines().any(|line| line.starts_with("error")).into()), "{err}");
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({ snapshot_path => &specs, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, err);
        });
    }
}

fn with_run_method(body: &str) -> Folder {
    let folder =
        Folder::with("grammar", "token A 'a'\nskip NL '\\n'\n%\n<s> ::= <A>\n%\n#include parts/code\n");
    folder.write(
        "parts/code",
        format!("S\n%%%\nfn run(&self) -> Result<()> {{\n{body}\n    Ok(())\n}}\n%%%\n"),
    );
    folder
}

#[test]
fn compiler_errors_point_at_the_included_file() {
    let built = with_run_method("    let n: i32 = \"é\"; self.b;").run(&["build"]);
    let err = built.fails_with("parts/code:4:18").err;
    assert_has(&err, "parts/code:4:28");
    assert!(!err.contains(".rs"), "{err}");
}

#[test]
fn compiler_warnings_point_at_the_spec() {
    let ran = with_run_method("    while self.a.is_empty() { let unused = 1; }").eval(".", "a");
    assert_has(&ran.err, "warning: unused variable");
    assert_has(&ran.err, "parts/code:4:35");
    ran.ok();
}

#[test]
fn a_panic_points_at_the_spec() {
    let ran = with_run_method("    let _ = vec![1][self.a.len()];").eval(".", "a");
    assert_has(&ran.fails_with("the semantics panicked: index out of bounds").err, "code:4:20");
}

#[test]
fn an_override_with_another_type_is_blamed() {
    let spec =
        "%extends V1\n%\n%\nVarExp\n%%%\nfn eval(&self, _env: &Env) -> Result<bool> { Ok(true) }\n%%%\n";
    Folder::with("grammar", spec).run(&["build"]).fails_with("--> grammar:6:1");
}

#[test]
fn sets_are_printed() {
    insta::assert_snapshot!(Folder::new().run(&["check", "LON", "--sets"]).ok());
}

#[test]
fn a_parse_error_lists_what_was_possible() {
    insta::assert_snapshot!(Folder::new().feed(&["parse", "V3"], "let a = 1\n  )\n").fails_with("IN").err);
}
