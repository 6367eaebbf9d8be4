//! Runs the patterns that an automaton cannot, such as those with look-around or back-references.

use super::TokenId;
use std::borrow::Cow;

/// A pattern in the syntax of `fancy-regex`.
#[derive(Clone, Debug)]
pub struct PatternText {
    /// The rule that it belongs to.
    pub token: TokenId,
    /// The pattern, anchored at the start of the search and with an empty alternative added. So the engine
    /// never goes on to try later positions, and an empty match means that the rule does not match.
    pub regex: Cow<'static, str>,
    /// Whether it is tried only at the start of a line.
    pub line_start_only: bool,
    /// Whether look-behind can see the text before the token on its line. It can if the spec is in plcc-ng's
    /// notation, and cannot if it is in PLCC's (see `docs/spec-format.md`).
    pub sees_line: bool,
}

/// A language's backtracking patterns. It is a trait so that a language with none need not link
/// `fancy-regex`.
pub trait Backtracking {
    /// Calls `found` with each rule that matches at `start`, and where its match ends.
    /// If a rule's pattern backtracks too much, returns that rule as the `Err`.
    fn matches(&self, line: &str, start: usize, found: &mut dyn FnMut(TokenId, usize))
    -> Result<(), TokenId>;
}

/// Compiles a regex within limits on its size and its backtracking, or says why it cannot be.
#[cfg(feature = "backtracking")]
pub(super) fn compile_regex(regex: &str) -> Result<fancy_regex::Regex, String> {
    const MAX_STEPS: usize = 1_000_000;
    const MAX_BYTES: usize = 2 << 20;
    fancy_regex::RegexBuilder::new(regex)
        .backtrack_limit(MAX_STEPS)
        .delegate_size_limit(MAX_BYTES)
        .build()
        .map_err(|error| error.to_string())
}

#[cfg(feature = "backtracking")]
mod engine {
    use super::{Backtracking, PatternText, TokenId, compile_regex};
    use fancy_regex::Regex;

    impl PatternText {
        /// Compiles the pattern, or says why it cannot be.
        pub fn compile(&self) -> Result<Regex, String> {
            compile_regex(&self.regex)
        }

        /// Compiles patterns that the generator has checked.
        pub fn compile_all(patterns: &[PatternText]) -> Box<dyn Backtracking> {
            let compile = |text: &PatternText| (text.clone(), text.compile().ok());
            Box::new(patterns.iter().map(compile).collect::<Vec<_>>())
        }
    }

    impl Backtracking for Vec<(PatternText, Option<Regex>)> {
        fn matches(
            &self,
            line: &str,
            start: usize,
            found: &mut dyn FnMut(TokenId, usize),
        ) -> Result<(), TokenId> {
            for (text, regex) in self.iter().filter(|(text, _)| start == 0 || !text.line_start_only) {
                let visible_from = if text.sees_line { 0 } else { start };
                let regex = regex.as_ref().ok_or(text.token)?;
                let result = regex.find_from_pos(&line[visible_from..], start - visible_from);
                if let Some(matched) = result.map_err(|_| text.token)? {
                    let end = visible_from + matched.end();
                    if end > start {
                        found(text.token, end);
                    }
                }
            }
            Ok(())
        }
    }
}
