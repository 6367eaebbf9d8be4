//! `new`, `test` and `list`.

use crate::support::{Folder, assert_has, is_full_sweep};

#[test]
fn a_new_language_passes_its_test() {
    let folder = Folder::new();
    folder.run(&["new", "calc"]).ok();
    assert_has(&folder.run(&["test", "calc"]).ok(), "1 passed, 0 failed");
}

/// Makes a variant of `parent` in the folder `name`, and uncomments its worked example.
fn new_with_example(folder: &Folder, name: &str, parent: &str) {
    folder.run(&["new", name, "--from", parent]).ok();
    let mut is_hint = false;
    let uncomment = |line: &str| {
        let text = line.strip_prefix("# ").filter(|_| is_hint).unwrap_or(line);
        is_hint = line.ends_with("uncomment this:") || is_hint && !line.is_empty();
        format!("{text}\n")
    };
    let grammar = format!("{name}/grammar");
    folder.write(&grammar, folder.read(&grammar).lines().map(uncomment).collect::<String>());
}

#[test]
fn the_example_in_a_new_variant_builds_for_every_parent() {
    let folder = Folder::new();
    let bundled = plcc_rs::BUNDLE.iter().filter_map(|(path, _)| path.strip_suffix("/grammar"));
    for parent in bundled.filter(|name| is_full_sweep() || ["LOX", "REFCONT"].contains(name)) {
        let name = format!("of-{parent}");
        new_with_example(&folder, &name, parent);
        let has_rules = !folder.run(&["check", parent]).ok().contains(" 0 rules");
        folder.run(&["check", "--deny-warnings", &name, if has_rules { "--rust" } else { "--sets" }]).ok();
    }
}

#[test]
fn the_hints_in_a_new_variant_work() {
    let folder = Folder::new();
    new_with_example(&folder, "mine", "V6");
    folder.run(&["new", "more/deep", "--from", "mine"]).ok();
    assert_eq!(folder.eval("more/deep", "same add1(1)").ok(), "2\n");
    folder.run(&["test", "more/deep"]).ok();
}

#[test]
fn a_copy_passes_the_tests_that_it_inherits() {
    let folder = Folder::new();
    folder.run(&["new", "handout", "--from", "NEED", "--copy"]).ok();
    assert_has(&folder.run(&["test", "handout"]).ok(), "at-most-once");
}

#[test]
fn new_overwrites_nothing() {
    let folder = Folder::with("calc/code", "mine");
    folder.run(&["new", "calc"]).fails_with("exists already");
    assert_eq!(folder.read("calc/code"), "mine");
    assert!(!folder.0.join("calc/grammar").exists());
}

#[test]
fn test_shows_a_diff_and_blesses() {
    let folder = Folder::with("grammar", "%extends V1\n");
    folder.write("tests/deep/sum.input", "+(1, 2) oops");
    folder.write("tests/deep/sum.expected", "4\n");
    let failed = folder.run(&["test"]);
    assert_eq!(failed.status, Some(1));
    ["FAILED", "-4", "+3"].iter().for_each(|part| assert_has(&failed.out, part));
    folder.run(&["test", "--bless"]).ok();
    assert_eq!(folder.read("tests/deep/sum.expected"), "3\n%%% Runtime error: no binding for oops\n");
    folder.run(&["test"]).ok();
}

#[test]
fn a_case_that_never_ends_fails_and_is_not_blessed() {
    let folder = Folder::with("cases/spin.input", "+[] [END]");
    let tested = folder.run(&["test", "BF", "--cases", "cases", "--time-limit", "0.2", "--bless"]);
    assert_has(&tested.out, "time limit of 0.2 s exceeded");
    assert!(tested.status == Some(1) && !folder.0.join("cases/spin.expected").exists());
}

#[test]
fn list_shows_the_family_tree() {
    let list = Folder::new().run(&["list"]).ok();
    assert_has(&list, "\n└ V2 ");
    assert_has(&list, "\n  └ V3 ");
}
