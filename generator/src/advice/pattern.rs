//! Matches a pattern of tokens and holes, such as `new IntVal($expr)`, against a block.

use super::code::TokenizedCode;
use super::holes;
use super::site::Site;
use std::ops::Range;

/// The text that each hole matched, or its translation, by the hole's name.
pub(super) type Captures = Vec<(&'static str, String)>;

pub(super) struct TokenPattern(Vec<PatternElement>);

enum PatternElement {
    Token(String),
    /// `$name`, perhaps with a digit after it.
    Hole(&'static str),
    /// `$name[a b]`: any of the listed token sequences. The names `before`, `not` and `after` are
    /// lookarounds, which consume nothing.
    Choice(&'static str, Vec<Vec<String>>),
}

#[derive(Clone)]
pub(super) struct PatternMatch {
    pub tokens: Range<usize>,
    pub captures: Captures,
}

fn tokens(text: &str) -> Vec<String> {
    let code = TokenizedCode::new(text);
    (0..code.len()).map(|at| code.at(at).to_owned()).collect()
}

/// Splits the text after a `$` into the hole's name and the rest.
fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_lowercase() && !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// Replaces each `$name` in `template` by the text captured for that hole. Other names are left as they
/// are.
pub(super) fn fill(template: &str, captures: &Captures) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for (name, rest) in parts.map(split_name) {
        match captures.iter().find(|(hole, _)| *hole == name) {
            Some((_, value)) => text += value,
            None => text += &format!("${name}"),
        }
        text += rest;
    }
    text
}

impl TokenPattern {
    pub fn new(text: &'static str) -> TokenPattern {
        let mut parts = text.split('$');
        let mut elements: Vec<PatternElement> =
            parts.next().into_iter().flat_map(tokens).map(PatternElement::Token).collect();
        for (name, rest) in parts.map(split_name) {
            let choices = rest.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            elements.push(match choices {
                Some((choices, _)) => PatternElement::Choice(name, choices.split(' ').map(tokens).collect()),
                None => PatternElement::Hole(name),
            });
            elements.extend(
                tokens(choices.map_or(rest, |(_, rest)| rest)).into_iter().map(PatternElement::Token),
            );
        }
        TokenPattern(elements)
    }

    /// The matches that start in `within`, leftmost first. A hole that is already in `bound` must match
    /// the same text again.
    pub fn matches(
        &self,
        site: Site,
        within: Range<usize>,
        bound: &Captures,
    ) -> impl Iterator<Item = PatternMatch> {
        let code = site.code;
        // A quick test: every literal token must occur somewhere in the block.
        let is_possible = self
            .0
            .iter()
            .all(|element| !matches!(element, PatternElement::Token(token) if !code.text.contains(token)));
        // A match cannot start in the middle of `a.b`, `a::b` or `a(b)`, unless the pattern starts with
        // `$here`, `$operand` or `$after`.
        let starts_anywhere = matches!(
            self.0[0],
            PatternElement::Hole("here" | "operand") | PatternElement::Choice("after", _)
        );
        let is_start = move |at: usize| {
            let is_call =
                code.is(at, "( [") && (code.is_name(at.wrapping_sub(1)) || code.follows(at, ") ] ? >"));
            starts_anywhere || !code.follows(at, ". ::") && !is_call
        };
        within.filter(move |&at| is_possible && is_start(at)).filter_map(move |at| {
            let mut captures = bound.clone();
            let end = match_elements(&self.0, site, at, &mut captures)?;
            Some(PatternMatch { tokens: at..end, captures })
        })
    }

    /// The name of each hole, and whether such a hole is defined.
    #[cfg(test)]
    pub fn holes(&self) -> impl Iterator<Item = (&'static str, bool)> {
        self.0.iter().filter_map(|element| match element {
            PatternElement::Token(_) => None,
            PatternElement::Hole(name) => Some((*name, holes::named(name).is_some())),
            PatternElement::Choice(name, _) => Some((*name, true)),
        })
    }
}

/// Matches `elements` at token `at`, with backtracking, and returns the position after the match.
fn match_elements(
    elements: &[PatternElement],
    site: Site,
    at: usize,
    captures: &mut Captures,
) -> Option<usize> {
    let Some((element, rest)) = elements.split_first() else { return Some(at) };
    let code = site.code;
    let occurs_at = |start: usize, sequence: &[String]| {
        sequence.iter().enumerate().all(|(offset, token)| code.at(start.wrapping_add(offset)) == token)
    };
    let (name, candidates): (&str, holes::Candidates) = match element {
        PatternElement::Token(token) if code.at(at) == token => {
            return match_elements(rest, site, at + 1, captures);
        }
        PatternElement::Token(_) => return None,
        PatternElement::Choice(name @ ("before" | "not" | "after"), sequences) => {
            let start =
                |sequence: &[String]| if *name == "after" { at.wrapping_sub(sequence.len()) } else { at };
            let holds =
                sequences.iter().any(|sequence| occurs_at(start(sequence), sequence)) != (*name == "not");
            return if holds { match_elements(rest, site, at, captures) } else { None };
        }
        PatternElement::Choice(name, sequences) => {
            // `$java[..]` skips a name that the language defines, since that is then not Java's.
            let fits = |sequence: &&Vec<String>| {
                occurs_at(at, sequence)
                    && !(*name == "java" && (site.is_defined(&sequence[0]) || site.is_local(at)))
            };
            (name, sequences.iter().filter(fits).map(|sequence| (at + sequence.len(), None)).collect())
        }
        PatternElement::Hole(name)
            if captures.iter().any(|(hole, text)| hole == name && text == code.at(at)) =>
        {
            (name, vec![(at + 1, None)])
        }
        PatternElement::Hole(name) => (name, holes::named(name)?(site, at)),
    };
    let earlier = captures.len();
    candidates.into_iter().find_map(|(end, translation)| {
        let text = translation.unwrap_or_else(|| code.slice(at..end).to_owned());
        captures.truncate(earlier);
        if captures.iter().any(|(other, value)| *other == name && *value != text) {
            return None;
        }
        captures.push((name, text));
        match_elements(rest, site, end, captures)
    })
}
