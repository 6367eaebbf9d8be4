//! The *holes* of a pattern: placeholders such as `$name` or `$expr`.
//!
//! A hole is a function from a token's position to the ways in which it can match there. It captures the
//! tokens that it matches, or a translation of them: `$type` matches `boolean` and captures `bool`. A
//! *zero-width* hole consumes no tokens. It only tests a condition, or captures text from elsewhere.

mod java;
mod language;
mod rewrites;
mod syntax;

use super::site::Site;

/// The ways in which a hole can match, best first: the position after the match, and the text to capture
/// if that is not the matched text itself.
pub(super) type Candidates = Vec<(usize, Option<String>)>;
type Hole = fn(Site, usize) -> Candidates;

/// The tokens that end an expression.
const EXPRESSION_STOPS: &str = ", ; = += -= *= => return let";

/// Matches that end at these positions, and capture the text as typed.
fn ends(ends: impl IntoIterator<Item = usize>) -> Candidates {
    ends.into_iter().map(|end| (end, None)).collect()
}

/// A match of the single token at `at`, if the condition holds.
fn token_if(holds: bool, at: usize) -> Candidates {
    ends(holds.then_some(at + 1))
}

/// A zero-width match at `at`, if the condition holds.
fn zero_width_if(holds: bool, at: usize) -> Candidates {
    ends(holds.then_some(at))
}

/// At most one match, given as its end and the text to capture.
fn translated(found: Option<(usize, String)>) -> Candidates {
    found.into_iter().map(|(end, text)| (end, Some(text))).collect()
}

/// The hole with this name. Trailing digits are ignored, so that a pattern can have both `$name` and
/// `$name2`.
pub(super) fn named(name: &str) -> Option<Hole> {
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit());
    syntax::hole(name).or_else(|| language::hole(name)).or_else(|| java::hole(name))
}
