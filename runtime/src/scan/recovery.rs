//! Finds every syntax error of a text, from the grammar's table alone.
//!
//! At an error it tries each change of one token there or just before, and goes on with the one
//! that gets furthest (Burke and Fisher's method). If none gets far, it skips tokens and drops
//! goals until the two fit again.

use super::openings::{BeforeError, Position};
use super::recogniser::{Recogniser, State};
use super::{END, LINE, Lexeme, Syntax, TokenId, lexemes};
use std::ops::Range;
use std::rc::Rc;

const MAX_ERRORS: usize = 100;
/// How many tokens before the error the real mistake may be.
const LOOK_BACK: usize = 16;
/// A repair that gets this many tokens further is as good as any.
const LOOK_AHEAD: usize = 2000;
/// An error so few tokens after a repair, on the same line, shows that the repair was wrong.
const TOO_SOON: usize = 4;
const MAX_GOALS_DROPPED: usize = 100;

/// One syntax error.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    /// `Parse error` or `Scan error`.
    pub kind: &'static str,
    /// The bytes of the token that cannot come. At the end of the text, it is empty.
    pub range: Range<usize>,
    /// PLCC's line.
    pub message: String,
    /// What was possible, and any advice.
    pub notes: Vec<String>,
}

/// Where to go on: a state, and the index of the token that it reads next.
type Resumption = (State, usize);

struct Recovery<'a> {
    recogniser: Recogniser<'a>,
    text: &'a str,
    /// They end with `END`.
    tokens: Vec<Lexeme>,
    /// The tokens that a repair may insert.
    alphabet: Vec<TokenId>,
}

/// The first hundred independent errors in `text`, whose lines end with `\n`.
/// The grammar must have passed its checks.
pub fn syntax_errors(syntax: &Rc<Syntax>, text: &str) -> Vec<SyntaxError> {
    let (mut tokens, fault) = lexemes(syntax, text);
    let end = tokens.last().map_or(0, |(_, range)| range.end);
    tokens.push((END, end..end));
    let (recogniser, start) = Recogniser::new(syntax, tokens.len());
    let alphabet = (0..syntax.tokens.len() as TokenId).chain([LINE]).collect();
    let mut recovery = Recovery { recogniser, text, tokens, alphabet };
    let (mut errors, mut next) = (Vec::new(), Some((start, 0)).filter(|_| !syntax.ways.is_empty()));
    // The latest places that the parser has been at, oldest first.
    let mut history: Vec<Resumption> = Vec::new();
    while let Some((state, index)) = next.filter(|&(_, index)| index < recovery.tokens.len()) {
        history.drain(..history.len().saturating_sub(LOOK_BACK));
        history.push((state, index));
        let (token, range) = recovery.tokens[index].clone();
        next = match recovery.recogniser.take(state, token) {
            Ok(state) => Some((state, index + 1)),
            // A scan error has cut the text short.
            Err(_) if token == END && fault.is_some() => None,
            Err(_) if recovery.recogniser.is_exhausted() || errors.len() == MAX_ERRORS => None,
            Err(stuck) => {
                let possible = recovery.possible(state, syntax.whole_file);
                let (message, mut notes) = syntax.complaint(stuck, token, &text[range.clone()], &possible);
                notes.extend(recovery.before(syntax, range.start).notes(token, &possible));
                errors.push(SyntaxError { kind: "Parse error", range, message, notes });
                let history = std::mem::take(&mut history);
                (token != END)
                    .then(|| recovery.change_one(&history).or_else(|| recovery.skip(state, index)))
                    .flatten()
            }
        };
    }
    if let Some((error, range)) = fault {
        let mut notes = error.notes().to_vec();
        notes.extend(recovery.before(syntax, range.start).multiline_token());
        errors.push(SyntaxError { kind: "Scan error", range, message: error.message().to_owned(), notes });
    }
    errors
}

impl Recovery<'_> {
    fn before<'a>(&'a self, syntax: &'a Syntax, offset: usize) -> BeforeError<'a> {
        let count = self.tokens.partition_point(|(token, range)| range.start < offset && *token != END);
        BeforeError {
            syntax,
            text: &self.text[..offset],
            start: Position::START,
            tokens: &self.tokens[..count],
            later_tokens: syntax.whole_file.then(|| &self.tokens[count..]),
        }
    }

    fn possible(&mut self, state: State, with_end: bool) -> Vec<TokenId> {
        let candidates = self.alphabet.iter().copied().chain(with_end.then_some(END));
        candidates.filter(|&token| self.recogniser.briefly(|it| it.take(state, token).is_ok())).collect()
    }

    /// The index of the first token that cannot be read, after `inserted` is put before `from`.
    fn reach(&mut self, (state, from): Resumption, inserted: Option<TokenId>, horizon: usize) -> usize {
        let tokens = &self.tokens[..horizon.max(from)];
        self.recogniser.briefly(|recogniser| {
            let Ok(mut state) = inserted.map_or(Ok(state), |token| recogniser.take(state, token)) else {
                return 0;
            };
            for (index, (token, _)) in tokens.iter().enumerate().skip(from) {
                let Ok(next) = recogniser.take(state, *token) else { return index };
                state = next;
            }
            tokens.len()
        })
    }

    fn horizon(&self, index: usize) -> usize {
        self.tokens.len().min(index + LOOK_AHEAD)
    }

    fn on_one_line(&self, first: usize, last: usize) -> bool {
        !self.text[self.tokens[first].1.start..self.tokens[last].1.start].contains('\n')
    }

    /// Whether reading from the token `from` up to `reach` shows that the parser is back on track.
    fn convinces(&self, from: usize, reach: usize) -> bool {
        let is_later_line = || self.tokens[reach].0 != END && !self.on_one_line(from, reach);
        reach == self.tokens.len() || reach >= from + TOO_SOON || reach >= from + 2 && is_later_line()
    }

    /// Inserts, deletes or replaces one token, at one of the places in `history`.
    fn change_one(&mut self, history: &[Resumption]) -> Option<Resumption> {
        let error = history.last()?.1;
        let horizon = self.horizon(error);
        let insertions: Vec<Option<TokenId>> = self.alphabet.iter().copied().map(Some).collect();
        let (mut best, mut best_reach) = (None, error);
        for &(state, index) in history.iter().rev() {
            let replacements = [&None].into_iter().chain(&insertions).map(|&token| (token, index + 1));
            for (inserted, from) in insertions.iter().map(|&token| (token, index)).chain(replacements) {
                let reach =
                    if best_reach < horizon { self.reach((state, from), inserted, horizon) } else { 0 };
                // A stranger repair may get a token or two past the next error by chance.
                let margin = if self.convinces(error, best_reach) && reach < horizon { TOO_SOON } else { 0 };
                if reach > best_reach + margin {
                    (best, best_reach) = (Some((state, inserted, from)), reach);
                }
            }
        }
        let (state, inserted, from) = best.filter(|_| self.convinces(error, best_reach))?;
        Some((inserted.map_or(Ok(state), |token| self.recogniser.take(state, token)).ok()?, from))
    }

    /// Skips as few tokens as will do, or more of the error's line if that gets further.
    fn skip(&mut self, state: State, error: usize) -> Option<Resumption> {
        let stacks = std::iter::successors(Some(state), |&state| state.map(|_| self.recogniser.below(state)));
        let stacks: Vec<State> = stacks.take(MAX_GOALS_DROPPED).collect();
        let (mut best, mut best_reach) = (None, error);
        for from in error..self.tokens.len() {
            let has_looked_enough = || from > error + LOOK_BACK || !self.on_one_line(error, from - 1);
            if best.is_some() && has_looked_enough() || self.recogniser.is_exhausted() {
                break;
            }
            let horizon = self.horizon(if best.is_some() { error } else { from });
            for &stack in &stacks {
                let reach = self.reach((stack, from), None, horizon);
                if reach > best_reach && self.convinces(from, reach) {
                    (best, best_reach) = (Some((stack, from)), reach);
                }
            }
        }
        best
    }
}

#[cfg(feature = "console")]
impl super::Cursor {
    /// If `first` stopped the parser in a source that was read whole, gives the other syntax errors.
    pub(crate) fn further_errors(&self, first: &crate::Error) -> Vec<crate::Error> {
        let found = if self.mid_program { syntax_errors(&self.syntax, &self.chunk.text) } else { Vec::new() };
        let known = usize::from(found.first().is_some_and(|it| it.message == first.message()));
        let placed = |SyntaxError { kind, range, message, notes }| {
            let [start, end] = [range.start, range.end].map(|offset| self.chunk.start + offset as u64);
            notes
                .into_iter()
                .fold(crate::Error::new(kind, message), crate::Error::note)
                .at(crate::Span { start, end })
        };
        found.into_iter().skip(known).map(placed).collect()
    }
}
