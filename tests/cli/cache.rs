//! What a cached build must notice, and what of the user's set-up it must not.

use crate::support::{Folder, assert_has};

fn spec(body: &str) -> String {
    format!("skip NL '\\n'\ntoken A 'a'\n%\n<s> ::= A\n%\nS\n%%%\nfn run(&self) {{ {body} }}\n%%%\n")
}

#[test]
fn a_warning_shows_on_every_run_until_it_is_mended() {
    let folder = Folder::with("grammar", spec("let unused = 1;"));
    folder.write("tests/a.input", "a");
    folder.write("tests/a.expected", "");
    for verb in ["run", "rep", "test", "build", "trace"] {
        folder.feed(&[verb, "--deny-warnings"], "a").fails_with("makes this warning an error");
        let ran = folder.feed(&[verb], "a");
        assert_has(&ran.err, "warning: unused variable");
        ran.ok();
    }
    folder.write("grammar", spec(""));
    assert_eq!(folder.feed(&["run", "--deny-warnings"], "a").err, "");
}

#[test]
fn a_crate_by_path_is_found_from_the_spec_and_built_our_way() {
    let body = r#"println!("{} {}", words::WORD, words::is_debug());"#;
    let folder =
        Folder::with("lang/grammar", format!("%crate words = {{ path = '../words' }}\n{}", spec(body)));
    folder.write("words/Cargo.toml", "[package]\nname = 'words'\nedition = '2021'\n[workspace]\n");
    for word in ["old", "new"] {
        let code = format!(
            "pub const WORD: &str = {word:?};\npub fn is_debug() -> bool {{ cfg!(debug_assertions) }}"
        );
        folder.write("words/src/lib.rs", code);
        let mut run = folder.command(&["run", "lang", "-e", "a"]);
        run.env("CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS", "true");
        assert_eq!(crate::support::Outcome::of(run, "").ok(), format!("{word} false\n"));
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_gets_one_line() {
    let folder = Folder::with("grammar", spec(""));
    folder.run(&["build", "V1"]).ok();
    let rustc =
        "#!/bin/sh\ncase $1 in src/*) echo 'No space left on device' >&2; exit 1;; esac\nexec rustc \"$@\"\n";
    folder.write("full", rustc);
    let built = folder.shell("chmod +x full; RUSTC=$PWD/full plcc-rs build").fails_with("`plcc-rs clean`");
    assert_eq!(built.err.lines().count(), 1, "{}", built.err);
}
