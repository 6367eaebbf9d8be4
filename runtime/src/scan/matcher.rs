//! Decides which lexical rule matches at one position in a line, by PLCC's rules.
//!
//! [`quick_match`] settles most tokens with the automaton alone. [`RuleMatches`] handles the rest.

use super::syntax::{FIRST_SKIP, FIRST_TOKEN, LINE_START, MID_LINE, OUTCOME, Row};
use super::{DEAD, NONE, Syntax, TokenId};

/// Runs the automaton from `start` until no rule can match more. Returns the last state's outcome
/// (the winning rule, or `NONE` if the automaton cannot decide alone) and the offset reached.
#[inline(always)]
pub(super) fn quick_match(rows: &[Row], text: &[u8], start: usize) -> (TokenId, usize) {
    let mut row = &rows[MID_LINE];
    let mut end = start;
    while let Some(&byte) = text.get(end) {
        let next = row[usize::from(byte)];
        if next == DEAD {
            break;
        }
        row = &rows[usize::from(next)];
        end += 1;
    }
    (row[OUTCOME], end)
}

/// A rule, and where its match ends.
pub(super) type Match = (TokenId, usize);

/// Runs an automaton that has no skips. Returns its longest match at `start`, and how many bytes it read.
#[inline]
pub(super) fn longest_match(rows: &[Row], text: &[u8], start: usize) -> (Option<Match>, usize) {
    let starts_line = start == 0 || text[start - 1] == b'\n';
    let mut row = &rows[if starts_line { LINE_START } else { MID_LINE }];
    let mut longest = None;
    let mut end = start;
    for &byte in &text[start..] {
        end += 1;
        match row[usize::from(byte)] {
            DEAD => break,
            state => row = &rows[usize::from(state)],
        }
        if row[FIRST_TOKEN] != NONE {
            longest = Some((row[FIRST_TOKEN], end));
        }
    }
    (longest, end - start)
}

/// The matches at one position that could win. "First" means earliest in the lexical section.
pub(super) struct RuleMatches {
    first_token: TokenId,
    longest_token: Option<Match>,
    first_skip: Option<Match>,
    longest_skip: Option<Match>,
    /// The furthest offset that any automaton read.
    read_to: usize,
    start: usize,
    /// In line mode, the rule that ends the mode. All other rules are then ignored.
    only: Option<TokenId>,
}

/// Replaces `best` if the new match is longer, or is as long and has an earlier rule.
fn keep_longest(best: &mut Option<Match>, (rule, end): Match) {
    // The rules are on the opposite sides on purpose: on a tie, the lower number wins.
    if best.is_none_or(|(best_rule, best_end)| (end, best_rule) > (best_end, rule)) {
        *best = Some((rule, end));
    }
}

impl RuleMatches {
    /// Tries every rule at `start`. If `only` is given, the matches of other rules are ignored. If a rule's
    /// pattern backtracks too much, returns that rule as the `Err`.
    pub fn find(
        syntax: &Syntax,
        line: &str,
        start: usize,
        only: Option<TokenId>,
    ) -> Result<RuleMatches, TokenId> {
        let mut matches = RuleMatches {
            first_token: NONE,
            longest_token: None,
            first_skip: None,
            longest_skip: None,
            read_to: start,
            start,
            only,
        };
        let mut row = &syntax.rows[if start == 0 { LINE_START } else { MID_LINE }];
        for &byte in &line.as_bytes()[start..] {
            let next = row[usize::from(byte)];
            if next == DEAD {
                break;
            }
            row = &syntax.rows[usize::from(next)];
            matches.read_to += 1;
            for rule in [row[FIRST_TOKEN], row[FIRST_SKIP]] {
                if rule != NONE {
                    matches.add(syntax, (rule, matches.read_to));
                }
            }
        }
        for pattern in &syntax.boundary_patterns {
            let (end, read_to) = pattern.run(line, start);
            matches.read_to = matches.read_to.max(read_to);
            if end > start {
                matches.add(syntax, (pattern.token, end));
            }
        }
        if let Some(patterns) = &syntax.backtracking {
            patterns.matches(line, start, &mut |rule, end| matches.add(syntax, (rule, end)))?;
        }
        Ok(matches)
    }

    fn add(&mut self, syntax: &Syntax, found @ (rule, _): Match) {
        if self.only.is_some_and(|only| only != rule) {
            return;
        }
        if syntax.role(rule) == super::TokenRole::Skip {
            keep_longest(&mut self.longest_skip, found);
            if self.first_skip.is_none_or(|(first, _)| rule <= first) {
                self.first_skip = Some(found);
            }
        } else {
            keep_longest(&mut self.longest_token, found);
            self.first_token = self.first_token.min(rule);
        }
    }

    /// How many bytes were read past the end of the winning match. The next match reads them again.
    pub fn overshoot(&self, syntax: &Syntax) -> usize {
        self.read_to.saturating_sub(self.winner(syntax).map_or(self.start, |(_, end)| end))
    }

    /// The first skip rule that matches wins, unless an earlier token rule matched too. Otherwise the
    /// longest token wins, the earliest on a tie. With `skips_compete`, skips are ranked like tokens.
    pub fn winner(&self, syntax: &Syntax) -> Option<Match> {
        let mut winner = self.longest_token;
        match (self.first_skip, self.longest_skip) {
            (_, Some(skip)) if syntax.skips_compete => keep_longest(&mut winner, skip),
            (Some(skip), _) if skip.0 < self.first_token => winner = Some(skip),
            _ => {}
        }
        winner
    }
}
