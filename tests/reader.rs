//! No text makes the generator panic: it gives modules or diagnostics.

use plcc_generator::emit::{self, Profile};
use plcc_generator::files::{Files, Origin};
use plcc_generator::{Depth, Project, describe_sets, flatten, port};
use plcc_rs::BUNDLE;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const PIECES: &[&str] = &[
    "\n",
    "\n%\n",
    "\n%%%\n",
    "%%{",
    "%%}",
    " ",
    "\t",
    "\r",
    "#",
    "'",
    "\"",
    "<",
    ">",
    ":",
    "::=",
    "**=",
    "+",
    "$",
    "é",
    "‘",
    "\u{feff}",
    "😀",
    "\\",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "|",
    "*",
    "?",
    "^",
    "(?",
    "\\p{",
    "\\Q",
    "&&",
    "token ",
    "skip ",
    "%remove ",
    "%start ",
    "%extends V1",
    "#include Env/flat",
    "<exp>",
    "<>",
    "LIT",
    "Exp",
    "Self",
    "_",
    "1",
    "fn ",
    "let ",
    "static ",
    "display!",
    "#[value]",
    "&self",
    ";",
    ":init",
    "//",
    "r#",
    "++=",
    "]!",
    "\n%left ",
    "\n%nonassoc Add",
    " like ",
    " from ",
    " to ",
    "\u{200b}",
];

/// Runs every stage, and says whether the spec was accepted.
fn generate(spec: &[u8]) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, spec).unwrap();
    let mut project = Project::load(Origin::Disk(file.path().to_owned()), Files::new(BUNDLE));
    project.spec().map(describe_sets);
    let language = project.checked(Depth::Everything);
    let Project { files, diagnostics, .. } = project;
    let report = diagnostics.render(&files, false);
    let Some(language) = language else {
        assert!(report.contains("error"), "a refusal must say why");
        return false;
    };
    assert!(!port::Port::new(&language, &files, &[]).code(true).0.is_empty());
    if language.why_not_runnable().is_none() {
        assert!(!flatten::files(&language, &files, &Default::default()).is_empty());
        assert!(!emit::executable(&language, &files, Profile::Traced, emit::Audience::People).is_empty());
    }
    true
}

fn bundled(path: &str) -> String {
    String::from_utf8_lossy(BUNDLE.iter().find(|(name, _)| *name == path).unwrap().1).replace("../", "")
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_bytes_are_refused(bytes in vec(any::<u8>(), 20..200)) {
        prop_assert!(!generate(&bytes));
    }

    #[test]
    fn random_notation_is_read_or_refused(pieces in vec(select(PIECES), 0..40)) {
        generate(pieces.concat().as_bytes());
    }

    #[test]
    fn random_patterns_are_read_or_refused(pieces in vec(select(&PIECES[4..37]), 1..8)) {
        generate(format!("token A '{}'\n%\n<s> ::= A\n", pieces.concat()).as_bytes());
    }

    #[test]
    fn damaged_languages_are_read_or_refused(
        name in select(&["V0", "BF", "V2", "LONN", "LAMBDAQ", "GINGER", "", ""][..]),
        edits in vec((any::<Index>(), 0..4_usize, select(PIECES)), 1..3),
    ) {
        let notation = || include_str!("saved/notation-1.plcc").split("Program\n").next().unwrap().to_owned();
        let text = if name.is_empty() { notation() } else { bundled(&format!("{name}/grammar")) };
        let mut text: Vec<char> = text.chars().collect();
        for (place, removed, piece) in edits {
            let start = place.index(text.len() - removed);
            text.splice(start..start + removed, piece.chars());
        }
        generate(String::from_iter(text).as_bytes());
    }
}
