//! Sorts the compiler's own advice into what is worth trying, what is a guess, and what would mislead.

use crate::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use crate::files::{Edit, Files};
use crate::lexer::{self, CodeLanguage, TokenKind};
use crate::spelling::is_slip;

/// Advice that contains any of these hides an error, has blanks in it, or is about the runtime's insides.
const MISLEADING: &str = "&mut self|let _ =|.expect(|.unwrap(|.ok()|is_ok|implement trait|implements trait|\
    items from traits|traits define an item|{:?}|/* |`Kind`|SliceIndex|foreign item type|cargo add|unstable";
/// Adding or removing one of these words changes how a value is held, and not which value it is.
const NEUTRAL_WORDS: &str = "let mut ref move self Self return as binding value Ok Some clone cloned copied \
    iter into_iter collect into to_string to_owned to_vec as_str as_ref is_some usize i64 i32 String";

/// These suggestions bring in a name, but keep the value.
const TRUSTED: [&str; 2] = ["a field of the same name", "a positional formatting argument"];

fn is_sound(text: &str) -> bool {
    MISLEADING.split('|').all(|phrase| !text.contains(phrase))
}

/// Drops the misleading notes and helps, and holds the other helps back as explanations.
pub(super) fn without_bad_advice(message: &Diagnostic) -> Diagnostic {
    let mut sound = message.clone();
    sound.notes.retain(|note| is_sound(note));
    sound.explanations = std::mem::take(&mut sound.helps);
    sound.explanations.retain(|help| is_sound(help) && message.severity == Severity::Error);
    sound
}

/// The names, numbers and strings in some code, apart from the neutral words.
fn meaningful_words(code: &str) -> impl Iterator<Item = &str> {
    let tokens = lexer::tokens(code, CodeLanguage::Rust);
    let words = tokens.filter(|it| it.kind != TokenKind::Other || it.text.starts_with(char::is_numeric));
    words.map(|it| it.text).filter(|word| !NEUTRAL_WORDS.split(' ').any(|neutral| neutral == *word))
}

/// A suggestion that only adds neutral words, or corrects a slip, is trusted. One that brings in another
/// name is a guess. One that drops a value is not proposed.
pub(super) fn proposals(suggestions: &[(String, Vec<Edit>)], files: &Files) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    for (help, edits) in suggestions {
        let before: Vec<&str> =
            edits.iter().flat_map(|(place, _)| meaningful_words(files.text(*place))).collect();
        let after: Vec<&str> = edits.iter().flat_map(|(_, text)| meaningful_words(text)).collect();
        let removed: Vec<&str> = before.iter().copied().filter(|word| !after.contains(word)).collect();
        let added: Vec<&str> = after.iter().copied().filter(|word| !before.contains(word)).collect();
        let is_the_only_one = suggestions.iter().filter(|(other, _)| other == help).count() == 1;
        let basis = match (&removed[..], &added[..]) {
            _ if !is_sound(help) || edits.iter().any(|(_, text)| !is_sound(text) || text == ";") => continue,
            ([_, ..], []) => continue,
            ([], []) => Basis::Diagnosis,
            ([typed], [meant]) if is_slip(typed, meant) => Basis::Diagnosis,
            _ if is_the_only_one && TRUSTED.iter().any(|it| help.contains(it)) => Basis::Diagnosis,
            _ => Basis::Guess,
        };
        proposals.push(Proposal::new(basis, help, edits.iter().map(|it| reindented(it, files)).collect()));
    }
    // A guess must not keep a sure cure from being found.
    proposals.sort_by_key(|proposal| proposal.basis == Basis::Guess);
    proposals
}

/// The compiler indents a new line as the generated code is indented. This indents it as the spec is.
fn reindented((place, text): &Edit, files: &Files) -> Edit {
    let indent = |line: &str| format!("\n{}", &line[..line.len() - line.trim_start().len()]);
    let Some((_, last_line)) = text.rsplit_once('\n') else { return (*place, text.clone()) };
    (*place, text.replace(&indent(last_line), &indent(files.text(files.lines_of(*place)))))
}
