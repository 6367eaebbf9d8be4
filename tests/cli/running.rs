//! `run`, `rep`, `parse` and `scan`: sources, flags, errors and exit statuses.

use crate::support::{Folder, Outcome, assert_has};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

#[test]
fn run_reads_files_or_else_standard_input() {
    let folder = Folder::with("defs", "define n = 4");
    assert_eq!(folder.feed(&["run", "V6", "defs", "-e", "-(n, 9)"], "1").ok(), "n\n-5\n");
    assert_eq!(folder.feed(&["run", "V6"], "1").ok(), "1\n");
}

#[test]
fn rep_reads_files_and_then_standard_input() {
    let folder = Folder::with("defs", "define n = 4");
    assert_eq!(folder.feed(&["rep", "V6", "defs"], "n").ok(), "n\n4\n");
    assert_eq!(folder.feed(&["rep", "V6", "-v", "defs"], "n").ok(), "[defs]n\n[stdin]4\n");
}

#[test]
fn an_error_has_a_place_and_ends_its_source() {
    let ran = Folder::with("prog", "1\n+(2,\n  oops)\n3\n").run(&["run", "V6", "prog", "-e", "4"]);
    let report = "%%% Runtime error: no binding for oops\n --> prog:3:3\n  |\n3 |   oops)\n  |   ^^^^\n";
    assert_eq!(ran.fails_with(report).out, "1\n4\n");
}

#[test]
fn keep_going_passes_over_errors() {
    let ran = Folder::new().feed(&["rep", "V6", "--keep-going"], "oops 1\n+(, 5\n2\n");
    assert_eq!(ran.fails_with("Parse error").out, "1\n2\n");
}

#[test]
fn a_finished_program_is_answered_before_more_input_comes() {
    let mut command = Folder::new().command(&["run", "V6"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "+(1, 2)").unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(answer, "3");
    assert!(child.wait().unwrap().success());
}

#[test]
fn scan_and_parse_print_plccs_forms() {
    let folder = Folder::new();
    assert_eq!(
        folder.feed(&["scan", "LON"], "(1\n?").ok(),
        "   1: LPAREN '('\n   1: NUM '1'\n   2: !ERROR(\"?\")\n"
    );
    let parsed = folder.feed(&["parse", "LON2", "-t"], "(1)");
    assert_eq!(
        parsed.err,
        "   1: <lon>\n   1: | LPAREN \"(\"\n   1: | <nums>\n   1: | | NUM \"1\"\n   1: | RPAREN \")\"\n"
    );
    assert_eq!(parsed.ok(), "OK\n");
}

#[test]
fn json_ast_has_plccs_keys() {
    let out = Folder::new().feed(&["parse", "V1", "--json_ast"], "add1(x)").ok();
    let tree: serde_json::Value = serde_json::from_str(out.strip_prefix("OK\n").unwrap()).unwrap();
    assert_eq!(tree["Program"]["exp"]["$type"], "PrimappExp");
    assert_eq!(tree["Program"]["exp"]["rands"]["expList"][1][0]["var"]["str"], "x");
}

#[test]
fn a_wrong_name_gets_advice() {
    let folder = Folder::new();
    folder.run(&["run", "v6"]).fails_with("did you mean the bundled `V6`");
    folder.run(&["run"]).fails_with("this folder has no `grammar`");
    folder.run(&["run", "V6", "absent"]).fails_with("cannot read absent");
}

#[test]
fn the_command_line_keeps_the_conventions() {
    let folder = Folder::new();
    assert_eq!(folder.run(&["run", "--frobnicate"]).status, Some(2));
    assert_has(&folder.run(&["--version"]).ok(), env!("CARGO_PKG_VERSION"));
    assert_has(&folder.run(&["trace", "--help"]).ok(), "Examples:");
    assert_has(&folder.run(&["completions", "bash"]).ok(), "--keep-going");
}

#[test]
fn a_stand_alone_interpreter_takes_the_same_flags() {
    let folder = Folder::with("defs", "define n = 4");
    let path = folder.run(&["build", "V6", "--release", "-o", "out/v6"]).ok();
    let mut interpreter = folder.program(path.trim_end());
    interpreter.args(["defs", "--keep-going", "--time-limit", "60", "-e", "oops n"]);
    assert_eq!(Outcome::of(interpreter, "").fails_with("no binding for oops").out, "n\n4\n");
}

#[cfg(unix)]
#[test]
fn shims_run_a_course_script() {
    let folder = Folder::with("grammar", "%extends V6\n");
    folder.write("prog", "+(1, 2)\n");
    folder.run(&["shims", "bin"]).ok();
    assert_eq!(folder.shell("plccmk -c grammar && rep -n < prog && parse -n < prog").ok(), "3\nOK\n");
    assert_eq!(folder.shell("rep < prog").ok(), "--> 3\n--> ");
    assert_has(&folder.shell("scan < prog").ok(), "   1: ADDOP '+'\n");
    folder.write("other/rep", "mine");
    folder.run(&["shims", "other"]).fails_with("is not a shim");
    assert_eq!(folder.read("other/rep"), "mine");
}
