//! Finds every rule that matches at an error, and turns each match into a proposal.

use super::draft::BlockDraft;
use super::pattern::{PatternMatch, fill};
use super::table::{AdviceRule, RULES, Rewrite};
use crate::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use std::ops::Range;

/// After a syntax error, a block is translated from Java whole, unless it is longer than this.
const MAX_TRANSLATED_BYTES: usize = 3000;
/// A form may match at an error several times, as in `f(a + b) + c`.
const MAX_MATCHES: usize = 3;

/// Adds the proposals of all the rules to `error`, whose place is `tokens` in `draft`. The first rule that
/// matches also rewords it.
pub(super) fn apply_rules(
    error: &Diagnostic,
    draft: &BlockDraft,
    tokens: &Range<usize>,
    is_syntax: bool,
) -> Diagnostic {
    let code = &draft.code;
    let site = draft.site(Some(tokens));
    let member = code.member(tokens.start);
    // A parser notices a mistake only some way into it, or just after it.
    let first = if is_syntax { tokens.start.saturating_sub(1) } else { tokens.start };
    let line = code.tokens_in(code.line(first).start..code.line(tokens.start).end);
    // Try every rule at the error itself and then, for a syntax error, anywhere in its line.
    let targets = if is_syntax { vec![tokens, &line] } else { vec![tokens] };
    let scope =
        if is_syntax && code.text.len() <= MAX_TRANSLATED_BYTES { 0..code.len() } else { member.clone() };
    let no_captures = Vec::new();
    let mut reworded = None;
    let mut proposals: Vec<Proposal> = Vec::new();
    // Every rule about Java proposes the same translation, so only the first is applied.
    let mut may_be_java = error.severity == Severity::Error;
    for (target, rule) in targets.into_iter().flat_map(|it| RULES.iter().map(move |rule| (it, rule))) {
        let target = if rule.is_nearby { &line } else { target };
        for form in &rule.forms {
            if !(rule.is_java && may_be_java || rule.is_triggered_by(site.error_text)) {
                break;
            }
            let matches = form.pattern.matches(site, member.start..target.end, &no_captures);
            for found in matches.filter(|it| it.tokens.end > target.start).take(MAX_MATCHES) {
                let mut copy = draft.clone();
                copy.confine(if rule.is_java { scope.clone() } else { member.clone() });
                let Some(proposal) = proposal(copy, rule, form, &found) else { continue };
                may_be_java &= !rule.is_java;
                reworded.get_or_insert_with(|| reword(error, draft, rule, &found, is_syntax));
                if !proposal.edits.is_empty() && proposals.iter().all(|it| it.edits != proposal.edits) {
                    proposals.push(proposal);
                }
            }
        }
    }
    let mut advised = reworded.unwrap_or_else(|| error.clone());
    advised.proposals.extend(proposals);
    advised
}

/// Applies a form that matched. A form that only explains gives a proposal with no edits. Returns `None`
/// if a follow-up change that the rule needs does not match, or if nothing changes.
fn proposal(
    mut draft: BlockDraft,
    rule: &AdviceRule,
    form: &Rewrite,
    found: &PatternMatch,
) -> Option<Proposal> {
    let mut advice = vec![fill(rule.sentence, &found.captures)];
    let mut is_guess = rule.is_guess;
    if form.template.is_none() && rule.follow_ups.is_empty() {
        return Some(Proposal { advice, edits: Vec::new(), basis: Basis::Guess });
    }
    if rule.is_java {
        for (applied, sentence) in draft.translate_java(false) {
            is_guess |= applied.is_guess;
            if !advice.contains(&sentence) {
                advice.push(sentence);
            }
        }
    } else if let Some(template) = form.template {
        draft.replace(found, template);
    }
    let edits = draft.finish(rule, found.captures.clone())?;
    let basis = if is_guess { Basis::Guess } else { Basis::Diagnosis };
    (!edits.is_empty()).then_some(Proposal { advice, edits, basis })
}

/// The error in the words of a rule.
fn reword(
    error: &Diagnostic,
    draft: &BlockDraft,
    rule: &AdviceRule,
    found: &PatternMatch,
    is_syntax: bool,
) -> Diagnostic {
    let sentence = fill(rule.sentence, &found.captures);
    let (message, help) = sentence.split_once("; ").unwrap_or((&sentence, ""));
    let reworded = Diagnostic {
        severity: error.severity,
        code: error.code.clone(),
        explanations: vec![help.to_owned()],
        ..Diagnostic::error(message)
    };
    if is_syntax || rule.is_java {
        let bytes = draft.code.bytes(found.tokens.clone());
        let line_end = draft.code.line(found.tokens.start).end;
        return reworded.at(draft.block.code.part(bytes.start..bytes.end.min(line_end)));
    }
    let (place, label) = &error.labels[0];
    reworded.label(*place, if label.starts_with("expected `") { label } else { "" })
}
