//! Which token or skip wins in each state of the shared automaton, and which never win. Both are called
//! rules here.
//!
//! In PLCC the state alone does not always decide: a skip wins if it is the earliest rule to have matched
//! any prefix of the text. So the search visits pairs of a state and that earliest rule.

use super::automaton::{Automaton, AutomatonState, START_STATES};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::Spec;
use indexmap::IndexMap;
use plcc_runtime::internal::{TokenId, TokenInfo, TokenRole};
use std::collections::HashMap;

const MAX_SITUATIONS: usize = 300_000;

#[derive(Default)]
pub(super) struct Winners {
    /// By state: the rule that wins there, if it is the same however the state was reached.
    certain: HashMap<usize, Option<TokenId>>,
    /// For each rule that can win, a shortest text on which it does.
    samples: HashMap<TokenId, Vec<u8>>,
    /// For each rule that can lose, the first rule that was found to beat it.
    beaten_by: HashMap<TokenId, TokenId>,
}

/// A state, and the earliest rule in the spec that has matched on the way there.
type Situation = (usize, Option<TokenId>);

/// The rule that wins if the text ends in `state`. Returns `None` if no rule has matched, or if the
/// winner matched only a prefix of the text.
fn winner(
    state: &AutomatonState,
    earliest: Option<TokenId>,
    tokens: &[TokenInfo],
    skips_compete: bool,
) -> Option<TokenId> {
    match earliest? {
        _ if skips_compete => state.accepted.first().copied(),
        skip if tokens[usize::from(skip)].role == TokenRole::Skip => {
            state.first_skip.filter(|&here| here == skip)
        }
        _ => state.first_token,
    }
}

/// Visits every situation, breadth first. Returns `None` if there are too many.
pub(super) fn analyse(automaton: &Automaton, tokens: &[TokenInfo], skips_compete: bool) -> Option<Winners> {
    let mut winners = Winners::default();
    // Each situation, with the index of the situation before it and the byte that leads from there.
    let mut reached: IndexMap<Situation, Option<(usize, u8)>> =
        START_STATES.map(|state| ((state, None), None)).into();
    let mut columns: Vec<(usize, u8)> = automaton.columns.iter().copied().enumerate().collect();
    // Small letters and then other visible characters are tried first, for readable samples.
    columns.sort_by_key(|(_, byte)| (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic()));
    let mut index = 0;
    while let Some((&(number, earliest), _)) = reached.get_index(index) {
        let state = &automaton.states[number];
        let won = winner(state, earliest, tokens, skips_compete);
        let certain = winners.certain.entry(number).or_insert(won);
        if *certain != won {
            *certain = None;
        }
        if let Some(rule) = won {
            winners.samples.entry(rule).or_insert_with(|| {
                let steps = std::iter::successors(reached[index], |&(before, _)| reached[before]);
                let mut text: Vec<u8> = steps.map(|(_, byte)| byte).collect();
                text.reverse();
                text
            });
        }
        for &loser in &state.accepted {
            if let Some(rival) = won.or(earliest).filter(|&rival| rival != loser) {
                winners.beaten_by.entry(loser).or_insert(rival);
            }
        }
        for &(column, byte) in &columns {
            let next = usize::from(state.next[column]);
            let earliest = earliest.into_iter().chain(automaton.states[next].accepted.first().copied()).min();
            if next != 0 {
                reached.entry((next, earliest)).or_insert(Some((index, byte)));
            }
        }
        index += 1;
        if reached.len() > MAX_SITUATIONS {
            return None;
        }
    }
    Some(winners)
}

impl Winners {
    /// The rule that is sure to win if the match ends in `state`.
    pub fn in_state(&self, state: usize) -> Option<TokenId> {
        *self.certain.get(&state)?
    }

    /// A shortest text on which `rule` wins, unless that text is not printable.
    pub fn sample(&self, rule: TokenId) -> Option<String> {
        self.shortest_text(rule).filter(|text| !text.contains(char::is_control))
    }

    /// Like [`Self::sample`], but it may have characters that cannot be shown, such as a newline.
    pub fn shortest_text(&self, rule: TokenId) -> Option<String> {
        String::from_utf8(self.samples.get(&rule)?.clone()).ok()
    }

    pub fn warn_if_it_never_wins(&self, rule: TokenId, spec: &Spec, diagnostics: &mut Diagnostics) {
        let token = &spec.tokens[usize::from(rule)];
        let rival = self.beaten_by.get(&rule).map(|&rival| &spec.tokens[usize::from(rival)]);
        if self.samples.contains_key(&rule) || rival.is_some_and(|rival| rival.name.text == token.name.text) {
            return;
        }
        let name = &token.name.text;
        let warning = Diagnostic::warning(format!("`{name}` can never match")).at(token.written.line);
        diagnostics.push(match rival {
            Some(rival) => {
                let rival_name = &rival.name.text;
                let warning = warning.label(
                    rival.written.line,
                    format!("`{rival_name}` comes first, and takes the same text"),
                );
                if rival.is_implied && token.skip {
                    warning.help(format!("move `{name}` to the top, above all tokens"))
                } else if token.is_implied || rival.is_implied {
                    warning.help("quote another text, or change the pattern")
                } else if rival.written.layer == token.written.layer {
                    warning.help(format!("move `{name}` above `{rival_name}`"))
                } else {
                    warning.help(format!("change the pattern of `{name}` or of `{rival_name}`"))
                }
            }
            None => warning
                .help("a match must have at least one character, and cannot go on past the end of a line"),
        });
    }
}
