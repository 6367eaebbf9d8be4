//! The docs' examples work. Each page runs, top to bottom, in a folder of its own.
//!
//! A block marked `file=PATH` is written there, and one marked `from=PATH` must be part of that
//! file of the repository. In a `console` block each `$` line runs, and must print what follows it.
//! Its exit status must be 1 if that shows a failure, and otherwise 0.

use crate::support::{Folder, ROOT, assert_has, is_full_sweep};
use std::path::{Path, PathBuf};

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

fn pages() -> Vec<PathBuf> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([Path::new(ROOT).join("README.md")])
        .collect()
}

#[cfg(unix)]
fn expected_status(command: &str, output: &str) -> i32 {
    const FAILURES: [&str; 4] = ["%%% ", "error", "FAILED", "The program:"];
    let shows_failure = output.lines().any(|line| FAILURES.iter().any(|start| line.starts_with(start)));
    // A pipeline has the status of its last command, such as `grep`.
    let is_filtered = command.rsplit_once(" | ").is_some_and(|(_, last)| !last.starts_with("plcc-rs"));
    i32::from(shows_failure && !is_filtered)
}

#[cfg(unix)]
#[test]
fn every_example_prints_what_it_says() {
    let mut commands = 0;
    let is_in_sample =
        |page: &PathBuf| ["README.md", "tutorial.md", "commands.md"].iter().any(|it| page.ends_with(it));
    for page in pages().into_iter().filter(|page| is_full_sweep() || is_in_sample(page)) {
        let folder = Folder::new();
        // So that no example sees the runtime being compiled.
        folder.run(&["build", "V1"]).ok();
        for block in read(&page).split("```").skip(1).step_by(2) {
            let (info, text) = block.split_once('\n').unwrap();
            if let Some((_, path)) = info.split_once("file=") {
                folder.write(path, text);
            } else if let Some((_, path)) = info.split_once("from=") {
                assert_has(&read(path), text);
            } else if info == "console" {
                for example in format!("\n{text}").split("\n$ ").skip(1) {
                    let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                    let ran = folder.shell(&format!("exec 2>&1; set -e; {command}"));
                    let example = format!("{}: {command}", page.display());
                    assert_eq!(ran.out.trim_end(), expected.trim_end(), "{example}");
                    assert_eq!(ran.status, Some(expected_status(command, expected)), "{example}");
                    commands += 1;
                }
            }
        }
    }
    assert!(commands > if is_full_sweep() { 50 } else { 10 });
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        for target in read(&page).split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                target.starts_with("https:") || page.with_file_name(target).exists(),
                "{target} in {page:?}"
            );
        }
    }
}

#[test]
fn the_table_of_languages_is_current() {
    assert_has(&read("docs/languages.md"), &Folder::new().run(&["list", "--markdown"]).ok());
}

#[test]
fn the_pictures_are_current() {
    let derivation = Folder::new().run(&["trace", "INFER", "-e", ".proc(n) add1(n)(1)", "--derivation", "-"]);
    assert_eq!(derivation.ok(), read("docs/derivation.svg"));
    let program = format!("{ROOT}/languages/V4/examples/static-scope.input");
    assert_eq!(
        Folder::new().run(&["trace", "V4", &program, "--svg", "-"]).ok(),
        read("docs/static-scope.svg")
    );
}
