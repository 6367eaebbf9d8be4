//! Applies rules to a copy of the author's blocks, and gives the changes as edits.

use super::code::Code;
use super::pattern::{Filled, Match, fill};
use super::site::{Known, Site};
use super::table::{RULES, Rewrite, Rule, Step};
use crate::files::{Edit, Origin, Place};
use crate::spec::BlockDef;
use std::ops::Range;

/// No rule is applied more often than this, so that one that matches its own result still ends.
const MAX_REWRITES: usize = 60;

/// A block, with the changes that have been made so far.
pub(super) struct Draft<'a> {
    known: &'a Known<'a>,
    block: &'a BlockDef,
    words: &'a str,
    pub code: Code,
    /// How many bytes at the start and at the end of the block are left alone.
    margins: (usize, usize),
}

impl<'a> Draft<'a> {
    pub fn new(known: &'a Known, block: &'a BlockDef, words: &'a str) -> Draft<'a> {
        Draft { known, block, words, code: Code::new(known.model.files.text(block.code)), margins: (0, 0) }
    }

    pub fn site<'s>(&'s self, fault: Option<&'s Range<usize>>) -> Site<'s> {
        Site { known: self.known, class: &self.block.name.text, code: &self.code, fault, words: self.words }
    }

    /// Keeps later changes within these tokens.
    pub fn confine(&mut self, tokens: Range<usize>) {
        let bytes = self.code.bytes(tokens);
        self.margins = (bytes.start, self.code.text.len() - bytes.end);
    }

    fn open_tokens(&self) -> Range<usize> {
        self.code.tokens_in(self.margins.0..self.code.text.len().saturating_sub(self.margins.1))
    }

    /// Gives the offset at which the new text ends, unless it is the same as the old.
    pub fn replace(&mut self, found: &Match, template: &str) -> Option<usize> {
        let newline = format!("\n{}", self.code.indent(found.tokens.start));
        let new = fill(&template.replace("\\n", &newline), &found.filled);
        let (mut text, mut bytes) = (self.code.text.clone(), self.code.bytes(found.tokens.clone()));
        if new.is_empty() {
            bytes.end = text.len() - text[bytes.end..].trim_start().len();
        }
        (text[bytes.clone()] != new).then_some(())?;
        text.replace_range(bytes.clone(), &new);
        self.code = Code::new(text);
        Some(bytes.start + new.len())
    }

    /// Rewrites each match that `is_wanted`, inner ones too. Gives the holes of the first.
    fn rewrite_all(
        &mut self,
        rewrite: &Rewrite,
        known: &Filled,
        most: usize,
        is_wanted: impl Fn(&Code, usize) -> bool,
    ) -> Option<Filled> {
        let (mut first, mut from) = (None, 0);
        for _ in 0..most {
            let open = self.open_tokens();
            let mut matches = rewrite.pattern.matches(self.site(None), open.start.max(from)..open.end, known);
            let Some(found) = matches.find(|it| is_wanted(&self.code, it.tokens.start)) else { break };
            drop(matches);
            let is_changed = rewrite.template.and_then(|template| self.replace(&found, template)).is_some();
            from = found.tokens.start + usize::from(!is_changed);
            if is_changed {
                first.get_or_insert(found.filled);
            }
        }
        first
    }

    /// Applies every rule about Java, in the table's order. Gives the sentences of those that applied.
    pub fn translate_java(&mut self) -> Vec<String> {
        let original = self.known.model.files.text(self.block.code);
        let is_changed =
            |code: &Code, at: usize| !original.lines().any(|line| *line == code.text[code.line(at)]);
        let is_java = |code: &Code, at: usize| code.member(at).any(|it| is_changed(code, it));
        let mut sentences = Vec::new();
        for rule in RULES.iter().filter(|rule| rule.is_java || rule.is_in_java) {
            let is_wanted = |code: &Code, at: usize| rule.is_java || is_java(code, at);
            let applied: Vec<Filled> = rule
                .forms
                .iter()
                .filter_map(|form| self.rewrite_all(form, &Vec::new(), MAX_REWRITES, is_wanted))
                .collect();
            sentences.extend(applied.first().map(|filled| fill(rule.sentence, filled)));
        }
        sentences
    }

    /// Takes a rule's further steps, and gives all the edits, unless a step that is needed does not fit.
    pub fn finish(mut self, rule: &Rule, mut filled: Filled) -> Option<Vec<Edit>> {
        let (model, mut edits) = (self.known.model, Vec::new());
        for (step, rewrite) in &rule.steps {
            let most = if *step == Step::Also { MAX_REWRITES } else { 1 };
            let apply = |draft: &mut Draft| draft.rewrite_all(rewrite, &filled, most, |_, _| true);
            if *step == Step::Anywhere {
                self.margins = (0, 0);
            }
            let found = apply(&mut self);
            if *step == Step::Also {
                continue;
            }
            let blocks = model.spec.layers.iter().rev().flat_map(|layer| &layer.blocks);
            let is_editable =
                |it: &&BlockDef| matches!(model.files.all()[it.code.file].origin, Origin::Disk(_));
            let mut others: Vec<&BlockDef> =
                blocks.filter(is_editable).filter(|it| it.code != self.block.code).collect();
            others.sort_by_key(|block| block.name.text != self.block.name.text);
            let elsewhere = |block| {
                let mut other = Draft::new(self.known, block, self.words);
                let found = apply(&mut other)?;
                edits.extend(other.edits());
                Some(found)
            };
            filled = found
                .or_else(|| others.into_iter().filter(|_| *step == Step::Anywhere).find_map(elsewhere))?;
        }
        edits.extend(self.edits());
        Some(edits)
    }

    /// An edit for each line that changed, or one for them all if their number did.
    pub fn edits(&self) -> Vec<Edit> {
        let (place, new) = (self.block.code, self.code.text.as_str());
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
        let mut start = 0;
        let lines = old.split('\n').zip(new.split('\n')).filter_map(|(old, new)| {
            start += old.len() + 1;
            difference(place.part(start - old.len() - 1..start - 1), old, new)
        });
        lines.collect()
    }
}

/// The one edit that turns `old`, which stands at `place`, into `new`.
fn difference(place: Place, old: &str, new: &str) -> Option<Edit> {
    fn shared(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
    }
    let start = shared(old.chars(), new.chars());
    let end = shared(old[start..].chars().rev(), new[start..].chars().rev());
    (old != new).then(|| (place.part(start..old.len() - end), new[start..new.len() - end].to_owned()))
}
