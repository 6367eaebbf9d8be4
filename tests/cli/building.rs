//! The cache, the toolchain, and what `build` writes.

use crate::support::{Folder, Outcome, assert_has};
use std::process::Stdio;

fn printing(text: &str) -> String {
    format!("S\n%%%\nfn run(&self) {{ println!(\"{text}\"); }}\n%%%\n")
}

fn small_language() -> Folder {
    let folder = Folder::with("lang/grammar", "token A 'a'\nskip NL '\\n'\n%\n<s> ::= A\n%\n#include code\n");
    folder.write("lang/code", printing("one"));
    folder
}

#[test]
fn a_build_is_reused_until_an_include_changes() {
    let folder = small_language();
    let built_at =
        || std::fs::metadata(folder.run(&["build", "lang"]).ok().trim_end()).unwrap().modified().unwrap();
    assert_eq!(built_at(), built_at());
    assert_eq!(folder.eval("lang", "a").ok(), "one\n");
    folder.write("lang/code", printing("two"));
    assert_eq!(folder.eval("lang", "a").ok(), "two\n");
    assert_eq!(folder.0.join("lang").read_dir().unwrap().count(), 2);
}

#[test]
fn builds_at_once_are_safe() {
    let folder = small_language();
    folder.write("lang/code", printing(&std::process::id().to_string()));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(folder.eval("lang", "a").ok(), format!("{}\n", std::process::id())));
        }
    });
}

#[test]
fn an_interrupted_build_does_no_harm() {
    let folder = small_language();
    folder.run(&["build", "lang"]).ok();
    for pause in [10, 40, 90, 160] {
        folder.write("lang/code", printing(&format!("interrupted {pause}")));
        let mut build = folder.command(&["build", "lang"]).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(pause));
        build.kill().unwrap();
        build.wait().unwrap();
        folder.write("lang/code", printing(&pause.to_string()));
        assert_eq!(folder.eval("lang", "a").ok(), format!("{pause}\n"));
    }
}

#[test]
fn output_never_replaces_a_users_file() {
    let folder = small_language();
    folder.run(&["build", "lang", "-o", "lang/code"]).fails_with("left alone");
    assert_eq!(folder.read("lang/code"), printing("one"));
    folder.write("project/Cargo.toml", "mine");
    folder.run(&["build", "lang", "--emit", "project"]).fails_with("exists already");
    assert_eq!(folder.read("project/Cargo.toml"), "mine");
}

#[test]
fn the_emitted_project_is_plain_and_keeps_the_authors_comments() {
    let folder = Folder::new();
    for _ in 0..2 {
        folder.run(&["build", "V1", "--emit", "project"]).ok();
    }
    assert_has(&folder.read("project/src/language/semantics/val.rs"), "// There are no booleans");
    assert_has(&folder.read("project/src/language/parser.rs"), "pub fn parse_primapp_exp(");
    for file in walkdir::WalkDir::new(folder.0.join("project/src")).into_iter().flatten() {
        let text = std::fs::read_to_string(file.path()).unwrap_or_default();
        assert!(!text.contains("S_::holds") && !text.contains("match match"), "{}", file.path().display());
    }
}

#[test]
fn a_missing_toolchain_gets_advice() {
    let folder = small_language();
    let without_rust = |verb: &str| {
        let mut command = folder.command(&[verb, "lang"]);
        command.env("PATH", "").env("CARGO_HOME", &folder.0).env_remove("RUSTC");
        Outcome::of(command, "a")
    };
    without_rust("run").fails_with("install Rust from https://rustup.rs");
    assert_eq!(without_rust("parse").ok(), "OK\n");
}

#[cfg(unix)]
#[test]
fn rust_is_found_in_cargos_folder_when_the_path_lacks_it() {
    let folder = small_language();
    folder.write("home/bin/rustc", "#!/bin/sh\necho 'rustc 1.61.0 (fe5b13d68 2022-05-18)'\n");
    let ran = folder.shell("chmod +x home/bin/rustc; unset RUSTC; tool=$(command -v plcc-rs); CARGO_HOME=$PWD/home PATH= $tool build lang");
    ran.fails_with("this is Rust 1.61.0");
}

#[cfg(unix)]
#[test]
fn an_old_toolchain_gets_advice() {
    let folder = small_language();
    folder.write("bin/rustc", "#!/bin/sh\necho 'rustc 1.60.0 (7737e0b5c 2022-04-04)'\n");
    let ran = folder.shell("chmod +x bin/rustc; unset RUSTC; plcc-rs build lang");
    assert_has(&ran.fails_with("this is Rust 1.60.0").err, "rustup update");
}

#[test]
fn clean_removes_only_what_the_tool_made() {
    let folder = Folder::with("cache/language-0123456789abcdef/stamp", "old");
    folder.write("cache/notes", "mine");
    let mut clean = folder.command(&["clean"]);
    clean.env("PLCC_RS_CACHE", "cache");
    Outcome::of(clean, "").ok();
    assert!(!folder.0.join("cache/language-0123456789abcdef").exists());
    assert_eq!(folder.read("cache/notes"), "mine");
}

#[test]
fn a_spec_can_name_a_crate() {
    let folder = small_language();
    folder.edit("lang/grammar", "token A", "%crate heck = \"0.5\"\ntoken A");
    let code = "S\n%%%\nuse heck::ToSnakeCase;\nfn run(&self) { println!(\"{}\", \"LitExp\".to_snake_case()); }\n%%%\n";
    folder.write("lang/code", code);
    assert_eq!(folder.eval("lang", "a").ok(), "lit_exp\n");
}
