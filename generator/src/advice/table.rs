//! Reads `rules.txt`, whose first lines describe its form.

use super::pattern::Pattern;
use std::sync::LazyLock;

pub(super) static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| parse(include_str!("rules.txt")));

#[derive(Default)]
pub(super) struct Rule {
    /// Whether its forms are mistakes wherever they stand.
    pub is_java: bool,
    /// Whether its forms are mistakes in code that is otherwise Java.
    pub is_in_java: bool,
    /// The compiler's words that show its forms to be mistakes.
    pub signs: Vec<&'static str>,
    /// Whether a form need only be in the error's line, and not touch the error.
    pub is_nearby: bool,
    /// The fault, a `;`, and the cure.
    pub sentence: &'static str,
    pub forms: Vec<Rewrite>,
    /// Changes elsewhere that go with any of the forms.
    pub steps: Vec<(Step, Rewrite)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    And,
    Anywhere,
    Also,
}

pub(super) struct Rewrite {
    pub pattern: Pattern,
    /// What to write in its place. With none, there is only the sentence.
    pub template: Option<&'static str>,
}

fn rewrite(line: &'static str) -> Rewrite {
    let (pattern, template) = match line.split_once(" => ").or(line.strip_suffix(" =>").zip(Some(""))) {
        Some((pattern, template)) => (pattern, Some(template)),
        None => (line, None),
    };
    Rewrite { pattern: Pattern::new(pattern), template }
}

fn parse(table: &'static str) -> Vec<Rule> {
    let read = |paragraph: &'static str| {
        let mut rule = Rule::default();
        for line in paragraph.lines().filter(|line| !line.starts_with('#')) {
            let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
            match (keyword, rest.trim()) {
                ("when", "java") => rule.is_java = true,
                ("when", "in java") => rule.is_in_java = true,
                ("when", sign) => rule.signs.push(sign),
                ("say", sentence) => rule.sentence = sentence,
                ("nearby", _) => rule.is_nearby = true,
                ("and", step) => rule.steps.push((Step::And, rewrite(step))),
                ("anywhere", step) => rule.steps.push((Step::Anywhere, rewrite(step))),
                ("also", step) => rule.steps.push((Step::Also, rewrite(step))),
                (_, form) => rule.forms.push(rewrite(form)),
            }
        }
        rule
    };
    // A checkout on Windows may have other line ends.
    let gap = if table.contains('\r') { "\r\n\r\n" } else { "\n\n" };
    table.split(gap).map(read).filter(|rule| !rule.forms.is_empty()).collect()
}

impl Rule {
    /// Whether the compiler's words hold one of the signs.
    pub fn is_signalled_by(&self, words: &str) -> bool {
        self.signs.iter().any(|sign| words.lines().any(|line| starts_with(line, &format!("*{sign}"))))
    }
}

/// In `sign`, `*` stands for any text, and `[a|b]` for `a` or `b`.
fn starts_with(text: &str, sign: &str) -> bool {
    let (literal, rest) = sign.split_at(sign.find(['*', '[']).unwrap_or(sign.len()));
    let Some(text) = text.strip_prefix(literal) else { return false };
    match rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((choices, rest)) => {
            choices.split('|').any(|choice| starts_with(text, &format!("{choice}{rest}")))
        }
        None => rest.is_empty() || text.char_indices().any(|(at, _)| starts_with(&text[at..], &rest[1..])),
    }
}
