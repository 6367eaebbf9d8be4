//! The holes that a pattern can have. Each takes some tokens, and may translate them.

mod java;
mod language;
mod mending;
mod syntax;

use super::site::Site;

/// Where a hole could end, best first, each with its translation if it is not the text as typed.
pub(super) type Candidates = Vec<(usize, Option<String>)>;
type Hole = fn(Site, usize) -> Candidates;

const EXPRESSION_STOPS: &str = ", ; = += -= *= => return let";

fn ends(ends: impl IntoIterator<Item = usize>) -> Candidates {
    ends.into_iter().map(|end| (end, None)).collect()
}

fn token_if(holds: bool, at: usize) -> Candidates {
    ends(holds.then_some(at + 1))
}

fn translated(found: Option<(usize, String)>) -> Candidates {
    found.into_iter().map(|(end, text)| (end, Some(text))).collect()
}

/// A digit after a name only tells two holes of one sort apart.
pub(super) fn named(name: &str) -> Option<Hole> {
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit());
    syntax::hole(name).or_else(|| language::hole(name)).or_else(|| java::hole(name))
}
