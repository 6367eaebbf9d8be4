//! Recognises semantics that were written for PLCC or plcc-ng in another language.

use crate::files::Files;
use crate::spec::Spec;

/// A line that starts with any of these is taken to be Java.
const JAVA_STARTS: [&str; 13] = [
    "public ",
    "private ",
    "protected ",
    "abstract ",
    "import java",
    "import static",
    "@Override",
    "System.out",
    "void ",
    "int ",
    "boolean ",
    "String ",
    "implements ",
];

/// Whether a block is plainly in another language, and has no Rust function in it.
pub(crate) fn is_foreign(code: &str) -> bool {
    guess(code).is_some() && !looks_like_rust(code)
}

pub(crate) fn looks_like_rust(code: &str) -> bool {
    let mut words = code.split_whitespace().peekable();
    while let Some(word) = words.next() {
        let names_function =
            |next: &&str| next.starts_with(|c: char| c.is_alphabetic()) && next.contains(['(', '<']);
        if word.starts_with("display!") || word == "fn" && words.peek().is_some_and(names_function) {
            return true;
        }
    }
    false
}

/// The language of one block, if it is plainly not Rust.
pub(crate) fn guess(code: &str) -> Option<&'static str> {
    let has_line = |test: fn(&str) -> bool| code.lines().map(str::trim).any(test);
    if has_line(|line| line.starts_with("def ") && line.contains("):")) {
        Some("Python")
    } else if has_line(|line| JAVA_STARTS.iter().any(|start| line.starts_with(start))) {
        Some("Java")
    } else {
        None
    }
}

/// The language of the spec's blocks, unless it is Rust. If no layer declares a language, it is guessed.
pub(super) fn language(spec: &Spec, files: &Files) -> Option<String> {
    if let Some(declared) = spec.layers.iter().find_map(|layer| layer.language.as_ref()) {
        let name = crate::spec::class_name(&declared.text);
        return if name.eq_ignore_ascii_case("rust") { None } else { Some(name) };
    }
    let blocks = || spec.layers.iter().flat_map(|layer| &layer.blocks).map(|block| files.text(block.code));
    let guessed = blocks().find_map(guess)?;
    if blocks().any(looks_like_rust) { None } else { Some(guessed.to_owned()) }
}
