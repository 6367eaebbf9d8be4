//! Applies rules to a copy of a block, and turns the changes into edits of the spec.

use super::code::TokenizedCode;
use super::pattern::{Captures, PatternMatch, fill};
use super::site::{KnownNames, Site};
use super::table::{AdviceRule, FollowUp, RULES, Rewrite};
use crate::files::{Edit, Place};
use crate::spec::BlockDef;
use std::ops::Range;

/// No rule is applied more often than this, so that one that matches its own result still ends.
const MAX_REWRITES: usize = 60;

/// A block, with the changes that have been made so far.
#[derive(Clone)]
pub(super) struct BlockDraft<'a> {
    known: &'a KnownNames<'a>,
    pub block: &'a BlockDef,
    error_text: &'a str,
    pub code: TokenizedCode,
    /// How many bytes at the start and at the end of the block are left alone. Unlike a range, these stay
    /// right when the text between them changes length.
    margins: (usize, usize),
}

impl<'a> BlockDraft<'a> {
    pub fn new(known: &'a KnownNames, block: &'a BlockDef, error_text: &'a str) -> BlockDraft<'a> {
        BlockDraft::of_text(known, block, known.model.files.text(block.code), error_text)
    }

    /// A draft of some `text` that is to be read as if it stood in `block`.
    pub fn of_text(
        known: &'a KnownNames,
        block: &'a BlockDef,
        text: &str,
        error_text: &'a str,
    ) -> BlockDraft<'a> {
        BlockDraft { known, block, error_text, code: TokenizedCode::new(text), margins: (0, 0) }
    }

    pub fn site<'s>(&'s self, error_tokens: Option<&'s Range<usize>>) -> Site<'s> {
        Site {
            known: self.known,
            class: &self.block.name.text,
            code: &self.code,
            error_tokens,
            error_text: self.error_text,
        }
    }

    /// Keeps later changes within these tokens.
    pub fn confine(&mut self, tokens: Range<usize>) {
        let bytes = self.code.bytes(tokens);
        self.margins = (bytes.start, self.code.text.len() - bytes.end);
    }

    fn editable_tokens(&self) -> Range<usize> {
        self.code.tokens_in(self.margins.0..self.code.text.len().saturating_sub(self.margins.1))
    }

    /// Replaces a match by the filled-in template. Returns the offset at which the new text ends, or
    /// `None` if the text is unchanged.
    pub fn replace(&mut self, found: &PatternMatch, template: &str) -> Option<usize> {
        let newline = format!("\n{}", self.code.indent(found.tokens.start));
        let new = fill(&template.replace("\\n", &newline), &found.captures);
        let mut text = self.code.text.clone();
        let mut bytes = self.code.bytes(found.tokens.clone());
        if new.is_empty() {
            bytes.end = text.len() - text[bytes.end..].trim_start().len();
        }
        if text[bytes.clone()] == new {
            return None;
        }
        text.replace_range(bytes.clone(), &new);
        self.code = TokenizedCode::new(text);
        Some(bytes.start + new.len())
    }

    /// Rewrites each match that `is_wanted` accepts, including nested matches. The holes in `bound` must
    /// match the same text again. Returns the captures of the first match that changed the text.
    fn rewrite_all(
        &mut self,
        rewrite: &Rewrite,
        bound: &Captures,
        max_rewrites: usize,
        is_wanted: impl Fn(&TokenizedCode, usize) -> bool,
    ) -> Option<Captures> {
        let mut first = None;
        let mut from = 0;
        for _ in 0..max_rewrites {
            let editable = self.editable_tokens();
            let mut matches =
                rewrite.pattern.matches(self.site(None), editable.start.max(from)..editable.end, bound);
            let Some(found) = matches.find(|it| is_wanted(&self.code, it.tokens.start)) else { break };
            drop(matches);
            let is_changed = rewrite.template.and_then(|template| self.replace(&found, template)).is_some();
            // After a change, search again from the same token, since the new text may hold another match.
            from = found.tokens.start + usize::from(!is_changed);
            if is_changed {
                first.get_or_insert(found.captures);
            }
        }
        first
    }

    /// Applies every rule about Java, in the table's order. Returns each rule that applied, with its
    /// `say` line. Unless `is_all_java`, members in which no rule finds Java are left alone.
    pub fn translate_java(&mut self, is_all_java: bool) -> Vec<(&'static AdviceRule, String)> {
        let original = self.known.model.files.text(self.block.code);
        let is_changed =
            |code: &TokenizedCode, at: usize| !original.lines().any(|line| *line == code.text[code.line(at)]);
        // A member counts as Java once a rule has changed any of its lines.
        let is_java = |code: &TokenizedCode, at: usize| code.member(at).any(|token| is_changed(code, token));
        let mut sentences = Vec::new();
        for rule in RULES.iter().filter(|rule| rule.is_java || rule.is_in_java) {
            let is_wanted =
                |code: &TokenizedCode, at: usize| rule.is_java || is_all_java || is_java(code, at);
            let applied: Vec<Captures> = rule
                .forms
                .iter()
                .filter_map(|form| self.rewrite_all(form, &Vec::new(), MAX_REWRITES, is_wanted))
                .collect();
            sentences.extend(applied.first().map(|captures| (rule, fill(rule.sentence, captures))));
        }
        sentences
    }

    /// Makes a rule's follow-up changes, and returns all the edits. Returns `None` if an `and` or an
    /// `anywhere` change matches nowhere.
    pub fn finish(mut self, rule: &AdviceRule, mut captures: Captures) -> Option<Vec<Edit>> {
        let mut edits = Vec::new();
        for (follow_up, rewrite) in &rule.follow_ups {
            let max_rewrites = if *follow_up == FollowUp::Also { MAX_REWRITES } else { 1 };
            let apply =
                |draft: &mut BlockDraft| draft.rewrite_all(rewrite, &captures, max_rewrites, |_, _| true);
            if *follow_up == FollowUp::Anywhere {
                self.margins = (0, 0);
            }
            let found = apply(&mut self);
            if *follow_up == FollowUp::Also {
                continue;
            }
            captures = match found {
                Some(captures) => captures,
                None if *follow_up == FollowUp::Anywhere => {
                    self.other_editable_blocks().into_iter().find_map(|block| {
                        let mut other = BlockDraft::new(self.known, block, self.error_text);
                        let captures = apply(&mut other)?;
                        edits.extend(other.edits());
                        Some(captures)
                    })?
                }
                None => return None,
            };
        }
        edits.extend(self.edits());
        Some(edits)
    }

    /// The other blocks in files on disk: first the blocks with this block's name, and later layers first.
    fn other_editable_blocks(&self) -> Vec<&'a BlockDef> {
        let model = self.known.model;
        let blocks = model.spec.layers.iter().rev().flat_map(|layer| &layer.blocks);
        let mut others: Vec<&BlockDef> = blocks
            .filter(|block| !model.files.is_bundled(block.code) && block.code != self.block.code)
            .collect();
        others.sort_by_key(|block| block.name.text != self.block.name.text);
        others
    }

    /// The edits that turn the original block into this draft: an edit for each changed line, or a
    /// single edit if the number of lines changed. A block that was on one line stays on one line.
    pub fn edits(&self) -> Vec<Edit> {
        let place = self.block.code;
        let new = self.code.text.as_str();
        let old = self.known.model.files.text(place);
        if !old.contains('\n') {
            let line = new
                .split('\n')
                .map(str::to_owned)
                .reduce(|line, next| format!("{line} {}", next.trim_start()));
            return Vec::from_iter(difference(place, old, &line.unwrap_or_default()));
        }
        if old.split('\n').count() != new.split('\n').count() {
            return Vec::from_iter(difference(place, old, new));
        }
        let mut edits = Vec::new();
        let mut start = 0;
        for (old_line, new_line) in old.split('\n').zip(new.split('\n')) {
            let end = start + old_line.len();
            edits.extend(difference(place.part(start..end), old_line, new_line));
            start = end + 1;
        }
        edits
    }
}

/// The smallest single edit that turns `old`, the text at `place`, into `new`.
fn difference(place: Place, old: &str, new: &str) -> Option<Edit> {
    fn common_prefix_bytes(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
    }
    let start = common_prefix_bytes(old.chars(), new.chars());
    let end = common_prefix_bytes(old[start..].chars().rev(), new[start..].chars().rev());
    (old != new).then(|| (place.part(start..old.len() - end), new[start..new.len() - end].to_owned()))
}
