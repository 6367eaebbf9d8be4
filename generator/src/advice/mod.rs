//! Advice on mistakes in Rust, for someone who knows Java.
//!
//! `rules.txt` is the table of what is recognised and what is advised. A rule is a pattern of
//! tokens with a replacement, so the advice is the author's own line, mended:
//!
//! ```text
//! return new IntVal(-n);    becomes    return Ok(Val::from(-n));
//! ```
//!
//! To add a rule, add it to the table, and a mistake that it mends to `tests/advice`.

pub mod api;
mod code;
mod draft;
mod holes;
mod pasted;
mod pattern;
mod site;
mod table;

use crate::cure::{lines_to_type, overlap, with_cure};
use crate::diagnostic::{Diagnostic, Severity};
use crate::files::{Edit, Files, Place};
use crate::semantics::AnalysedSpec;
use crate::spec::BlockDef;
use draft::Draft;
use pattern::{Match, fill};
use site::Known;
use std::cmp::Reverse;
use std::ops::Range;
use table::{RULES, Rewrite, Rule};

/// A longer member or block gets no advice, since matching takes more than linear time.
const MAX_TOKENS: usize = 800;
const MAX_BLOCK_BYTES: usize = 32 << 10;
/// A whole block is translated at once if it is no longer than this, and else one member or line.
const MAX_TRANSLATED_BYTES: usize = 1300;
/// Of the reasons for the other changes in a translation, no more are given.
const MAX_NOTES: usize = 5;
/// Later errors are not shown, so they need no advice.
const MAX_ADVISED: usize = 100;
/// The compiler's helps and notes that hold these words lead the wrong way here.
const MISLEADING: [&str; 13] = [
    "&mut self",
    "let _ =",
    ".expect(",
    ".unwrap(",
    "implement trait",
    "implements trait",
    "items from traits",
    "traits define an item",
    "{:?}",
    "/* ",
    "`Kind`",
    "foreign item type",
    "cargo add",
];

/// One of the compiler's errors or warnings, placed in the spec.
pub struct Message {
    pub diagnostic: Diagnostic,
    /// Each of its helps that comes with edits.
    pub suggestions: Vec<(String, Vec<Edit>)>,
}

/// Adds advice to the error in a block that is not Rust.
pub fn on_syntax_error(error: Diagnostic, model: AnalysedSpec) -> Diagnostic {
    match advise(&error, &Known::new(model), true) {
        Some(advised) => with_cure(advised.clone(), advised.fix, model.files),
        None => error,
    }
}

/// The compiler's messages with our advice, or else with its own where that holds here.
pub fn on_compiler_messages(messages: Vec<Message>, model: AnalysedSpec) -> Vec<Diagnostic> {
    if messages.is_empty() {
        return Vec::new();
    }
    let (known, files) = (Known::new(model), model.files);
    let (mut advised, mut others): (Vec<Diagnostic>, Vec<Message>) = (Vec::new(), Vec::new());
    for (index, message) in messages.into_iter().enumerate() {
        match (index < MAX_ADVISED).then(|| advise(&message.diagnostic, &known, false)).flatten() {
            Some(new) => advised.push(new),
            None => others.push(message),
        }
    }
    // Of two cures for the same text, the larger is kept: the other's error is most likely its echo.
    let size = |it: &Diagnostic| {
        it.fix.iter().map(|(place, text)| place.end - place.start + text.len()).sum::<usize>()
    };
    advised.sort_by_key(|it| (Reverse(size(it)), it.labels[0].0));
    let mut edits: Vec<Edit> = Vec::new();
    advised.retain(|it| {
        let is_new = it.fix.iter().all(|(own, _)| edits.iter().all(|(other, _)| !overlap(*own, *other)));
        edits.extend(it.fix.iter().filter(|_| is_new).cloned());
        is_new
    });
    // An error in text that is to be changed anyway most likely follows from the same mistake.
    others.retain(|it| {
        it.diagnostic.labels.first().is_none_or(|(at, _)| edits.iter().all(|edit| !overlap(edit.0, *at)))
    });
    let ours = advised.into_iter().map(|diagnostic| {
        // A line is shown with every change that it needs, whichever error it is shown for.
        let mut shown = diagnostic.fix.clone();
        for edit in &edits {
            let shares_line = diagnostic.fix.iter().any(|own| overlap(files.lines_of(own.0), edit.0));
            if shares_line && shown.iter().all(|other| !overlap(other.0, edit.0)) {
                shown.push(edit.clone());
            }
        }
        lines_to_type(&diagnostic, shown, files).into_iter().fold(diagnostic, Diagnostic::help)
    });
    ours.chain(others.into_iter().map(|message| with_own_advice(message, files))).collect()
}

fn with_own_advice(Message { mut diagnostic, suggestions }: Message, files: &Files) -> Diagnostic {
    let is_sound = |text: &String| MISLEADING.iter().all(|words| !text.contains(words));
    diagnostic.helps.retain(is_sound);
    diagnostic.notes.retain(is_sound);
    let is_usable =
        |(help, edits): &(String, Vec<Edit>)| is_sound(help) && edits.iter().all(|(_, text)| is_sound(text));
    match suggestions.into_iter().find(is_usable) {
        Some((help, edits)) => with_cure(diagnostic.help(help), edits, files),
        None => diagnostic,
    }
}

/// The diagnostic in the words of the first rule that explains it, with the rule's edits as its fix.
fn advise(error: &Diagnostic, known: &Known, is_syntax: bool) -> Option<Diagnostic> {
    let &(place, _) = error.labels.first()?;
    let mut blocks = known.model.spec.layers.iter().flat_map(|layer| &layer.blocks);
    let block = blocks.find(|it| overlap(it.code, place) && it.code.start <= place.start)?;
    if let Some(pasted) = pasted::advice(error, block.code, known.model.files) {
        return Some(pasted);
    }
    (block.code.end - block.code.start <= MAX_BLOCK_BYTES).then_some(())?;
    let labels = error.labels.iter().map(|(_, label)| format!("\n{label}"));
    let words = format!("{}{}", error.message, labels.collect::<String>());
    let draft = Draft::new(known, block, &words);
    let code = &draft.code;
    let fault = code.tokens_in(place.start - block.code.start..place.end - block.code.start);
    let member = Some(code.member(fault.start)).filter(|it| it.len() <= MAX_TOKENS)?;
    // A parser notices a mistake only some way into it, or just after it.
    let first = if is_syntax { fault.start.saturating_sub(1) } else { fault.start };
    let line = code.tokens_in(code.line(first).start..code.line(fault.start).end);
    let targets = std::iter::once(&fault).chain(is_syntax.then_some(&line));
    let no_holes = Vec::new();
    for (target, rule) in targets.flat_map(|target| RULES.iter().map(move |rule| (target, rule))) {
        let target = if rule.is_nearby { &line } else { target };
        if !(rule.is_java && error.severity == Severity::Error || rule.is_signalled_by(&words)) {
            continue;
        }
        for form in &rule.forms {
            let mut matches =
                form.pattern.matches(draft.site(Some(&fault)), member.start..target.end, &no_holes);
            let Some(found) = matches.find(|it| it.tokens.end > target.start) else { continue };
            let case = Case { known, block, words: &words, rule, form, found, member: member.clone() };
            if let Some(advised) = case.advice(error, is_syntax) {
                return Some(advised);
            }
        }
    }
    None
}

/// A form of a rule, found where an error is.
struct Case<'a> {
    known: &'a Known<'a>,
    block: &'a BlockDef,
    words: &'a str,
    rule: &'a Rule,
    form: &'a Rewrite,
    found: Match,
    member: Range<usize>,
}

impl Case<'_> {
    fn advice(&self, error: &Diagnostic, is_syntax: bool) -> Option<Diagnostic> {
        let Case { rule, found, .. } = self;
        let mut draft = Draft::new(self.known, self.block, self.words);
        let (code, is_java) = (&draft.code, rule.is_java || rule.is_in_java);
        let (bytes, line) = (code.bytes(found.tokens.clone()), code.line(found.tokens.start));
        let is_short = |tokens: &Range<usize>| code.slice(tokens.clone()).len() <= MAX_TRANSLATED_BYTES;
        let scope = match is_java {
            true => [0..code.len(), self.member.clone()]
                .into_iter()
                .find(is_short)
                .unwrap_or(code.tokens_in(line.clone())),
            false => self.member.clone(),
        };
        draft.confine(scope);
        // A form of Java waits for its turn, since the table's order matters among those.
        if let Some(template) = self.form.template.filter(|_| !rule.is_java) {
            draft.replace(found, template);
        }
        let sentence = fill(rule.sentence, &found.filled);
        let mut notes = if is_java { draft.translate_java() } else { Vec::new() };
        notes.retain(|note| *note != sentence);
        notes.truncate(MAX_NOTES);
        let mut fix = draft.finish(rule, found.filled.clone())?;
        if self.form.template.is_none() && rule.steps.is_empty() {
            (fix, notes) = (Vec::new(), Vec::new());
        } else if fix.is_empty() {
            return None;
        }
        let (fault, cure) = sentence.split_once("; ").unwrap_or((&sentence, ""));
        let (place, label): (Place, &str) = match &error.labels[0] {
            _ if is_syntax || rule.is_java => {
                (self.block.code.part(bytes.start..bytes.end.min(line.end)), "")
            }
            (place, label) => (*place, if label.starts_with("expected `") { label } else { "" }),
        };
        let advised = Diagnostic { severity: error.severity, notes, fix, ..Diagnostic::error(fault) };
        Some(advised.label(place, label).help(cure))
    }
}

/// What each rule says, for the test that every rule is tried.
pub fn sentences() -> impl Iterator<Item = &'static str> {
    RULES.iter().map(|rule| rule.sentence)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_of_the_table_is_whole() {
        for rule in RULES.iter() {
            assert!(rule.is_java || rule.is_in_java || !rule.signs.is_empty(), "{}", rule.sentence);
            assert!(rule.sentence.contains("; "), "{}", rule.sentence);
            for form in &rule.forms {
                let mut filled = Vec::new();
                for rewrite in std::iter::once(form).chain(rule.steps.iter().map(|(_, step)| step)) {
                    for (name, exists) in rewrite.pattern.holes() {
                        assert!(exists, "${name}");
                        filled.push((name, String::new()));
                    }
                    let text = fill(rewrite.template.unwrap_or_default(), &filled);
                    assert!(!text.contains('$'), "{text}");
                }
                assert!(!fill(rule.sentence, &filled).contains('$'), "{}", rule.sentence);
            }
        }
    }
}
