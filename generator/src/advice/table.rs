//! Parses `rules.txt`. The comment at the top of that file describes its format.

use super::pattern::TokenPattern;
use std::sync::LazyLock;

pub(super) static RULES: LazyLock<Vec<AdviceRule>> = LazyLock::new(|| parse(include_str!("rules.txt")));

#[derive(Default)]
pub(super) struct AdviceRule {
    /// `when java`: its forms are mistakes wherever they occur.
    pub is_java: bool,
    /// `when in java`: its forms are mistakes in a member in which another rule found Java.
    pub is_in_java: bool,
    /// `when TEXT`: its forms are mistakes if the error's text contains any of these.
    pub triggers: Vec<&'static str>,
    /// `nearby`: a form may match anywhere in the error's line, and need not touch the error.
    pub is_nearby: bool,
    /// `guess`: its replacement invents something, so `fix` does not apply it.
    pub is_guess: bool,
    /// `say`: the error message, a `;`, and the help.
    pub sentence: &'static str,
    /// The ways in which the mistake may be written, each with its correction.
    pub forms: Vec<Rewrite>,
    /// Further changes to make after any of the forms has been corrected.
    pub follow_ups: Vec<(FollowUp, Rewrite)>,
}

/// Where a follow-up change is made, and whether it is required.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FollowUp {
    /// `and`: made once, in the same member. If it does not match, the rule does not apply.
    And,
    /// `anywhere`: like `And`, but in any of the author's blocks.
    Anywhere,
    /// `also`: made wherever it matches, which may be nowhere.
    Also,
}

/// `PATTERN => TEMPLATE`
pub(super) struct Rewrite {
    pub pattern: TokenPattern,
    /// The replacement. Without one, the rule only explains the error.
    pub template: Option<&'static str>,
}

fn rewrite(line: &'static str) -> Rewrite {
    let (pattern, template) = if let Some((pattern, template)) = line.split_once(" => ") {
        (pattern, Some(template))
    } else if let Some(pattern) = line.strip_suffix(" =>") {
        (pattern, Some(""))
    } else {
        (line, None)
    };
    Rewrite { pattern: TokenPattern::new(pattern), template }
}

fn parse(table: &'static str) -> Vec<AdviceRule> {
    let read = |paragraph: &'static str| {
        let mut rule = AdviceRule::default();
        for line in paragraph.lines().filter(|line| !line.starts_with('#')) {
            let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
            match (keyword, rest.trim()) {
                ("when", "java") => rule.is_java = true,
                ("when", "in java") => rule.is_in_java = true,
                ("when", trigger) => rule.triggers.push(trigger),
                ("say", sentence) => rule.sentence = sentence,
                ("nearby", _) => rule.is_nearby = true,
                ("guess", _) => rule.is_guess = true,
                ("and", follow_up) => rule.follow_ups.push((FollowUp::And, rewrite(follow_up))),
                ("anywhere", follow_up) => rule.follow_ups.push((FollowUp::Anywhere, rewrite(follow_up))),
                ("also", follow_up) => rule.follow_ups.push((FollowUp::Also, rewrite(follow_up))),
                (_, form) => rule.forms.push(rewrite(form)),
            }
        }
        rule
    };
    // A checkout on Windows may have other line ends.
    let gap = if table.contains('\r') { "\r\n\r\n" } else { "\n\n" };
    table.split(gap).map(read).filter(|rule| !rule.forms.is_empty()).collect()
}

impl AdviceRule {
    /// Whether a line of the error's text contains any of the rule's triggers.
    pub fn is_triggered_by(&self, error_text: &str) -> bool {
        self.triggers
            .iter()
            .any(|trigger| error_text.lines().any(|line| starts_with_glob(line, &format!("*{trigger}"))))
    }
}

/// Whether `text` starts with a match of `glob`, in which `*` stands for any text and `[a|b]` for `a` or
/// `b`.
fn starts_with_glob(text: &str, glob: &str) -> bool {
    let (literal, rest) = glob.split_at(glob.find(['*', '[']).unwrap_or(glob.len()));
    let Some(text) = text.strip_prefix(literal) else { return false };
    match rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((choices, rest)) => {
            choices.split('|').any(|choice| starts_with_glob(text, &format!("{choice}{rest}")))
        }
        None => {
            rest.is_empty() || text.char_indices().any(|(at, _)| starts_with_glob(&text[at..], &rest[1..]))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advice::pattern::fill;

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
