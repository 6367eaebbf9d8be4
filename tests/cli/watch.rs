//! `--watch`.

use crate::support::{Folder, PATIENCE};
use rexpect::session::{PtySession, spawn_command};

fn watch(folder: &Folder, arguments: &[&str]) -> impl FnMut(&str) + use<> {
    folder.run(&["build"]).ok();
    let mut session: PtySession =
        spawn_command(folder.command(arguments), Some(PATIENCE.as_millis() as u64 / 5)).unwrap();
    move |text| {
        session.exp_string(text).unwrap();
        session.exp_string("waiting for a change").unwrap();
    }
}

#[test]
fn run_goes_again_when_the_program_or_an_include_changes() {
    let folder = Folder::with("grammar", "%extends V1\n#include tokens\n");
    folder.write("tokens", "");
    folder.write("prog", "+(100, 11)");
    let mut sees = watch(&folder, &["run", "--watch", ".", "prog"]);
    sees("111");
    folder.write("prog", "plus(200, 22)");
    sees("no binding for plus");
    folder.write("tokens", "token ADDOP");
    sees("needs a pattern");
    folder.write("tokens", "token ADDOP 'plus'");
    sees("222");
}

#[test]
fn test_goes_again_when_a_case_changes() {
    let folder = Folder::with("grammar", "%extends V1\n");
    folder.write("tests/one.input", "1");
    let mut sees = watch(&folder, &["test", "--watch"]);
    sees("0 passed, 1 failed");
    folder.write("tests/one.expected", "1");
    sees("1 passed, 0 failed");
}

#[test]
fn a_change_ends_a_case_that_still_runs() {
    let semantics = r#"fn run(&self) { std::fs::write("pid", std::process::id().to_string()).unwrap(); loop { std::thread::park() } }"#;
    let folder = Folder::with("grammar", format!("token A 'a'\n%\n<s> ::= A\n%\nS\n%%%\n{semantics}\n%%%\n"));
    folder.write("tests/one.input", "a");
    let mut sees = watch(&folder, &["test", "--watch", "--time-limit", "100"]);
    let started = std::time::Instant::now();
    while !folder.0.join("pid").metadata().is_ok_and(|it| it.len() > 0) && started.elapsed() < PATIENCE {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    folder.write("tests/one.input", "");
    sees("0 passed, 1 failed");
    // It is gone, or dead and not yet collected.
    let state = folder.shell("ps -o stat= -p $(cat pid)");
    assert!(state.err.is_empty() && state.out.trim().chars().next().is_none_or(|it| it == 'Z'), "{state:?}");
}
