//! Advice on mistakes in Rust, for someone who knows Java.
//!
//! `rules.txt` lists the mistakes that are recognised. A rule has patterns of tokens with replacements,
//! so the advice is the author's own line, corrected:
//!
//! ```text
//! return new IntVal(-n);    becomes    return Ok(Val::from(-n));
//! ```
//!
//! `table` parses the rules. `code` splits a block into tokens, and `pattern` matches a rule against
//! them. A pattern's placeholders, such as `$expr`, are called *holes*, and `holes` defines them.
//! `draft` applies the replacements to a copy of the block, and turns the differences into edits.
//!
//! To add a rule, add it to `rules.txt`, and add a mistake that it corrects to `tests/advice`.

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
use draft::BlockDraft;
use pattern::{PatternMatch, fill};
use site::KnownNames;
use std::cmp::Reverse;
use std::ops::Range;
use table::{AdviceRule, RULES, Rewrite};

/// A longer member or block gets no advice, since matching takes more than linear time.
const MAX_TOKENS: usize = 800;
const MAX_BLOCK_BYTES: usize = 32 << 10;
/// Java is translated a whole block at a time if the block is no longer than this. Otherwise only the
/// member with the error is translated or, if that is too long as well, only the line.
const MAX_TRANSLATED_BYTES: usize = 1300;
/// The most notes to show about the other changes that a translation from Java makes.
const MAX_NOTES: usize = 5;
/// Only this many of the compiler's messages get advice. No more than that are ever shown.
const MAX_ADVISED: usize = 100;
/// The compiler's helps and notes that contain any of these are dropped: they are bad advice in a spec.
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

/// Rewords a block's syntax error and adds the corrected lines, if a rule explains the error.
pub fn on_syntax_error(error: Diagnostic, model: AnalysedSpec) -> Diagnostic {
    match advise(&error, &KnownNames::new(model), true) {
        Some(advised) => with_cure(advised.clone(), advised.fix, model.files),
        None => error,
    }
}

/// Rewords the compiler's messages by the rules, and drops duplicates and follow-on errors. A message
/// that no rule explains keeps the compiler's own advice, unless that is misleading.
pub fn on_compiler_messages(messages: Vec<Message>, model: AnalysedSpec) -> Vec<Diagnostic> {
    if messages.is_empty() {
        return Vec::new();
    }
    let known = KnownNames::new(model);
    let mut advised: Vec<Diagnostic> = Vec::new();
    let mut others: Vec<Message> = Vec::new();
    for (index, message) in messages.into_iter().enumerate() {
        if index < MAX_ADVISED
            && let Some(diagnostic) = advise(&message.diagnostic, &known, false)
        {
            advised.push(diagnostic);
        } else {
            others.push(message);
        }
    }
    let edits = drop_overlapping_fixes(&mut advised);
    // An error in text that is to be changed anyway most likely follows from the same mistake.
    let is_edited = |place: Place| edits.iter().any(|edit| overlap(edit.0, place));
    others.retain(|message| message.diagnostic.labels.first().is_none_or(|(place, _)| !is_edited(*place)));
    let ours = advised.into_iter().map(|diagnostic| with_corrected_lines(diagnostic, &edits, model.files));
    ours.chain(others.into_iter().map(|message| with_compiler_advice(message, model.files))).collect()
}

/// Where two fixes overlap, keeps only the diagnostic with the larger fix, since both errors most likely
/// come from the same mistake. Returns the edits of all the diagnostics that are kept.
fn drop_overlapping_fixes(advised: &mut Vec<Diagnostic>) -> Vec<Edit> {
    let fix_size = |diagnostic: &Diagnostic| {
        diagnostic.fix.iter().map(|(place, text)| place.end - place.start + text.len()).sum::<usize>()
    };
    advised.sort_by_key(|diagnostic| (Reverse(fix_size(diagnostic)), diagnostic.labels[0].0));
    let mut edits: Vec<Edit> = Vec::new();
    advised.retain(|diagnostic| {
        let is_new =
            diagnostic.fix.iter().all(|(own, _)| edits.iter().all(|(other, _)| !overlap(*own, *other)));
        if is_new {
            edits.extend(diagnostic.fix.iter().cloned());
        }
        is_new
    });
    edits
}

/// Adds the lines to type. Each line is shown with every change that it needs from `all_edits`, including
/// the changes for other errors.
fn with_corrected_lines(diagnostic: Diagnostic, all_edits: &[Edit], files: &Files) -> Diagnostic {
    let mut shown = diagnostic.fix.clone();
    for edit in all_edits {
        let shares_line = diagnostic.fix.iter().any(|own| overlap(files.lines_of(own.0), edit.0));
        if shares_line && shown.iter().all(|other| !overlap(other.0, edit.0)) {
            shown.push(edit.clone());
        }
    }
    lines_to_type(&diagnostic, shown, files).into_iter().fold(diagnostic, Diagnostic::help)
}

/// Drops the compiler's misleading advice, and makes its first remaining suggestion the fix.
fn with_compiler_advice(Message { mut diagnostic, suggestions }: Message, files: &Files) -> Diagnostic {
    let is_sound = |text: &String| MISLEADING.iter().all(|phrase| !text.contains(phrase));
    diagnostic.helps.retain(is_sound);
    diagnostic.notes.retain(is_sound);
    let is_usable =
        |(help, edits): &(String, Vec<Edit>)| is_sound(help) && edits.iter().all(|(_, text)| is_sound(text));
    match suggestions.into_iter().find(is_usable) {
        Some((help, edits)) => with_cure(diagnostic.help(help), edits, files),
        None => diagnostic,
    }
}

/// Rewords an error by the first rule that explains it, with the rule's edits as the fix. `is_syntax` is
/// true for an error from parsing the block, and false for a message from the compiler.
fn advise(error: &Diagnostic, known: &KnownNames, is_syntax: bool) -> Option<Diagnostic> {
    let &(place, _) = error.labels.first()?;
    let mut blocks = known.model.spec.layers.iter().flat_map(|layer| &layer.blocks);
    let block = blocks.find(|block| overlap(block.code, place) && block.code.start <= place.start)?;
    if let Some(pasted) = pasted::advice(error, block.code, known.model.files) {
        return Some(pasted);
    }
    if block.code.end - block.code.start > MAX_BLOCK_BYTES {
        return None;
    }
    let labels = error.labels.iter().map(|(_, label)| format!("\n{label}"));
    let error_text = format!("{}{}", error.message, labels.collect::<String>());
    let draft = BlockDraft::new(known, block, &error_text);
    let code = &draft.code;
    let error_tokens = code.tokens_in(place.start - block.code.start..place.end - block.code.start);
    let member = code.member(error_tokens.start);
    if member.len() > MAX_TOKENS {
        return None;
    }
    // A parser notices a mistake only some way into it, or just after it.
    let first = if is_syntax { error_tokens.start.saturating_sub(1) } else { error_tokens.start };
    let line = code.tokens_in(code.line(first).start..code.line(error_tokens.start).end);
    // Try every rule at the error itself and then, for a syntax error, anywhere in its line.
    let targets = if is_syntax { vec![&error_tokens, &line] } else { vec![&error_tokens] };
    let no_captures = Vec::new();
    for (target, rule) in targets.into_iter().flat_map(|target| RULES.iter().map(move |rule| (target, rule)))
    {
        let target = if rule.is_nearby { &line } else { target };
        if !(rule.is_java && error.severity == Severity::Error || rule.is_triggered_by(&error_text)) {
            continue;
        }
        for form in &rule.forms {
            let mut matches =
                form.pattern.matches(draft.site(Some(&error_tokens)), member.start..target.end, &no_captures);
            let Some(found) = matches.find(|it| it.tokens.end > target.start) else { continue };
            let rule_match = RuleMatch {
                known,
                block,
                error_text: &error_text,
                rule,
                form,
                found,
                member: member.clone(),
            };
            if let Some(advised) = rule_match.advice(error, is_syntax) {
                return Some(advised);
            }
        }
    }
    None
}

/// A match of one of a rule's forms at an error.
struct RuleMatch<'a> {
    known: &'a KnownNames<'a>,
    block: &'a BlockDef,
    error_text: &'a str,
    rule: &'a AdviceRule,
    form: &'a Rewrite,
    found: PatternMatch,
    member: Range<usize>,
}

impl RuleMatch<'_> {
    /// Applies the rule, and returns the reworded error with its fix. Returns `None` if a follow-up
    /// change that the rule needs does not match, or if its replacement changes nothing.
    fn advice(&self, error: &Diagnostic, is_syntax: bool) -> Option<Diagnostic> {
        let RuleMatch { rule, found, .. } = self;
        let mut draft = BlockDraft::new(self.known, self.block, self.error_text);
        let code = &draft.code;
        let is_java = rule.is_java || rule.is_in_java;
        let bytes = code.bytes(found.tokens.clone());
        let line = code.line(found.tokens.start);
        let is_short = |tokens: Range<usize>| code.slice(tokens).len() <= MAX_TRANSLATED_BYTES;
        // The tokens that may be changed. For Java, that is as much as `MAX_TRANSLATED_BYTES` allows.
        let scope = if !is_java {
            self.member.clone()
        } else if is_short(0..code.len()) {
            0..code.len()
        } else if is_short(self.member.clone()) {
            self.member.clone()
        } else {
            code.tokens_in(line.clone())
        };
        draft.confine(scope);
        // A `when java` rule is left to `translate_java`, since such rules must be applied in the
        // table's order.
        if !rule.is_java
            && let Some(template) = self.form.template
        {
            draft.replace(found, template);
        }
        let sentence = fill(rule.sentence, &found.captures);
        let mut notes = if is_java { draft.translate_java() } else { Vec::new() };
        notes.retain(|note| *note != sentence);
        notes.truncate(MAX_NOTES);
        let mut fix = draft.finish(rule, found.captures.clone())?;
        if self.form.template.is_none() && rule.follow_ups.is_empty() {
            // This form only explains the error, and offers no fix.
            fix.clear();
            notes.clear();
        } else if fix.is_empty() {
            return None;
        }
        let (message, help) = sentence.split_once("; ").unwrap_or((&sentence, ""));
        let (place, label): (Place, &str) = match &error.labels[0] {
            _ if is_syntax || rule.is_java => {
                (self.block.code.part(bytes.start..bytes.end.min(line.end)), "")
            }
            (place, label) => (*place, if label.starts_with("expected `") { label } else { "" }),
        };
        let advised = Diagnostic { severity: error.severity, notes, fix, ..Diagnostic::error(message) };
        Some(advised.label(place, label).help(help))
    }
}

/// The `say` line of each rule. A test uses these to check that every rule is exercised.
pub fn sentences() -> impl Iterator<Item = &'static str> {
    RULES.iter().map(|rule| rule.sentence)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_of_the_table_is_whole() {
        for rule in RULES.iter() {
            assert!(rule.is_java || rule.is_in_java || !rule.triggers.is_empty(), "{}", rule.sentence);
            assert!(rule.sentence.contains("; "), "{}", rule.sentence);
            for form in &rule.forms {
                let mut captures = Vec::new();
                for rewrite in
                    std::iter::once(form).chain(rule.follow_ups.iter().map(|(_, follow_up)| follow_up))
                {
                    for (name, exists) in rewrite.pattern.holes() {
                        assert!(exists, "${name}");
                        captures.push((name, String::new()));
                    }
                    let text = fill(rewrite.template.unwrap_or_default(), &captures);
                    assert!(!text.contains('$'), "{text}");
                }
                assert!(!fill(rule.sentence, &captures).contains('$'), "{}", rule.sentence);
            }
        }
    }
}
