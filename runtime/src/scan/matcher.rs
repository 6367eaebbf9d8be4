//! PLCC's scanning rule: which rule matches at one place in a line.

use super::syntax::{FIRST_SKIP, FIRST_TOKEN, LINE_START, MID_LINE, OUTCOME, Row};
use super::{DEAD, NONE, Syntax, TokenId};

/// Runs the automaton as far as it goes. Gives the outcome there, which may be `NONE`, and the end.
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

/// The matches at one place, as far as they bear on the choice.
pub(super) struct Contest {
    first_token: TokenId,
    longest_token: Option<Match>,
    first_skip: Option<Match>,
    longest_skip: Option<Match>,
    /// How far the automaton had to read, and where it started.
    reach: usize,
    start: usize,
    /// In line mode, the one rule that counts.
    only: Option<TokenId>,
}

fn keep_longest(best: &mut Option<Match>, (rule, end): Match) {
    if best.is_none_or(|(best_rule, best_end)| (end, best_rule) > (best_end, rule)) {
        *best = Some((rule, end));
    }
}

impl Contest {
    /// Tries every rule at `start`, or `only` one toggle. Fails with a rule that backtracked too much.
    pub fn hold(
        syntax: &Syntax,
        line: &str,
        start: usize,
        only: Option<TokenId>,
    ) -> Result<Contest, TokenId> {
        let mut contest = Contest {
            first_token: NONE,
            longest_token: None,
            first_skip: None,
            longest_skip: None,
            reach: start,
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
            contest.reach += 1;
            for rule in [row[FIRST_TOKEN], row[FIRST_SKIP]] {
                if rule != NONE {
                    contest.enter(syntax, (rule, contest.reach));
                }
            }
        }
        for pattern in &syntax.boundary_patterns {
            let (end, reach) = pattern.run(line, start);
            contest.reach = contest.reach.max(reach);
            if end > start {
                contest.enter(syntax, (pattern.token, end));
            }
        }
        if let Some(patterns) = &syntax.backtracking {
            patterns.matches(line, start, &mut |rule, end| contest.enter(syntax, (rule, end)))?;
        }
        Ok(contest)
    }

    fn enter(&mut self, syntax: &Syntax, found @ (rule, _): Match) {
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

    /// How much the automaton read beyond the winner, which the next match will read again.
    pub fn overshoot(&self, syntax: &Syntax) -> usize {
        self.reach.saturating_sub(self.winner(syntax).map_or(self.start, |(_, end)| end))
    }

    /// A skip wins unless an earlier token matched; else the longest token, the first on a tie.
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
