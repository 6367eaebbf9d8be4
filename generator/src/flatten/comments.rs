//! Carries comments into a copy, without the sentences about things that the copy does not have.

use crate::Language;
use crate::files::{Files, Place, SPEC_NAMES};
use crate::semantics::Member;
use std::collections::HashSet;

/// A paragraph that has lost a sentence is wrapped again, to this many columns.
const WIDTH: usize = 100;

pub(super) struct Comments<'a> {
    files: &'a Files,
    /// The names that the copy lacks: other languages, and the tokens, classes and methods that a layer
    /// removed. A sentence that mentions one of them is dropped.
    absent: HashSet<String>,
}

impl<'a> Comments<'a> {
    pub fn keeping_all(files: &'a Files) -> Comments<'a> {
        Comments { files, absent: HashSet::new() }
    }

    pub fn of(language: &Language, files: &'a Files) -> Comments<'a> {
        let spec = &language.spec;
        let bundled = files.bundle.iter().filter_map(|(path, _)| path.split_once('/'));
        let bundled = bundled.filter(|(_, file)| SPEC_NAMES.contains(file)).map(|(name, _)| name.to_owned());
        let ancestors = spec.layers.iter().map(|layer| layer.origin.language_name());
        let targets = spec.layers.iter().flat_map(|layer| &layer.removals);
        let removed = targets.filter(|it| !it.text.contains(':')).filter_map(|it| words(&it.text).last());
        let dropped = spec.dropped_classes.iter().map(|(_, class)| class.clone());
        let mut absent: HashSet<String> =
            bundled.chain(ancestors).chain(removed.map(str::to_owned)).chain(dropped).collect();

        let tokens = spec.tokens.iter().map(|token| token.name.text.clone());
        let rules =
            spec.rules.iter().flat_map(|rule| [rule.left.name.text.clone(), rule.base_class(), rule.class()]);
        let members = language.semantics.members().filter_map(Member::key);
        for present in tokens.chain(rules).chain(members).chain(language.semantics.classes.keys().cloned()) {
            absent.remove(&present);
        }
        absent.remove(&spec.name());
        Comments { files, absent }
    }

    /// The comment at the top of the spec. Its first line is the title, and always stays.
    pub fn header(&self, lines: &[Place]) -> String {
        let Some((&title, rest)) = lines.split_first() else { return String::new() };
        let rest: Vec<&str> = rest.iter().map(|&line| self.files.text(line)).collect();
        format!("{}\n{}\n", self.files.text(title), self.filtered(&rest, "#"))
    }

    /// The filtered comment as `#` lines, to stand above a token, a rule or a block.
    pub fn above(&self, lines: &[Place]) -> String {
        self.filtered(&lines.iter().map(|&line| self.files.text(line)).collect::<Vec<_>>(), "#")
    }

    /// The filtered comment as `//` lines, to stand inside a block.
    pub fn inside(&self, lines: &[Place]) -> String {
        self.above(lines)
            .lines()
            .map(|line| format!("// {}", line.trim_start_matches('#').trim()).trim_end().to_owned() + "\n")
            .collect()
    }

    /// The code of a member, with the `//` lines at its start filtered.
    pub fn leading(&self, code: &str) -> String {
        let lines: Vec<&str> = code.lines().collect();
        let count = lines.iter().take_while(|line| **line == "//" || line.starts_with("// ")).count();
        (self.filtered(&lines[..count], "//") + &lines[count..].join("\n")).trim_end().to_owned()
    }

    /// The comment without its stale sentences. `mark` starts each line, and is `#` or `//`.
    fn filtered(&self, lines: &[&str], mark: &str) -> String {
        let is_blank = |line: &&str| line.trim_start_matches(mark).trim().is_empty();
        // An indented line is part of a table or a sample, and stands alone.
        let is_prose = |line: &&str| !is_blank(line) && !line.trim_start_matches(mark).starts_with("  ");
        let mut kept: Vec<String> = Vec::new();
        for paragraph in lines.chunk_by(|a, b| is_prose(a) && is_prose(b)) {
            let prose: Vec<&str> =
                paragraph.iter().map(|line| line.trim_start_matches(mark).trim()).collect();
            let prose = prose.join(" ");
            let sentences = || prose.split_inclusive(". ");
            if sentences().any(|it| self.is_stale(it)) {
                kept.extend(wrap_lines(
                    &sentences().filter(|it| !self.is_stale(it)).collect::<String>(),
                    mark,
                ));
            } else {
                kept.extend(paragraph.iter().map(|&line| line.to_owned()));
            }
        }
        kept.dedup_by(|a, b| a == mark && b == mark);
        while kept.last().is_some_and(|line| is_blank(&line.as_str())) {
            kept.pop();
        }
        kept.into_iter().map(|line| line + "\n").collect()
    }

    /// Whether a sentence mentions an absent name. A name that could be an ordinary word, such as
    /// `base` or `Print`, counts only between backticks.
    fn is_stale(&self, sentence: &str) -> bool {
        sentence.split('`').enumerate().any(|(index, part)| {
            let is_in_backticks = index % 2 == 1;
            let is_name = |word: &str| is_in_backticks || !word.chars().skip(1).all(char::is_lowercase);
            words(part).any(|word| is_name(word) && self.absent.contains(word))
        })
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn wrap_lines(prose: &str, mark: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{mark} {word}")),
        }
    }
    lines
}
