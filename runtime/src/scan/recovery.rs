//! Finds every syntax error in a text, using only the grammar's tables.
//!
//! At an error it tries inserting, deleting or replacing one token, there or shortly before, and goes
//! on with the repair that lets the parser read furthest (Burke and Fisher's method). If no repair
//! gets far, it skips tokens and pops goals off the parser's stack until parsing can resume.

use super::openings::{Position, TextBeforeError};
use super::recogniser::{Recogniser, State};
use super::{Cursor, END, LINE, Lexeme, Syntax, TextInput, TokenId, lexemes};
use std::ops::Range;
use std::rc::Rc;

const MAX_ERRORS: usize = 100;
/// How many tokens before the error the real mistake may be.
const LOOK_BACK: usize = 16;
/// A repair is tested on at most this many tokens, counted from the error.
const LOOK_AHEAD: usize = 2000;
/// A repair is taken to be wrong if another error follows on the same line within fewer tokens than this.
const MIN_TOKENS_AFTER_REPAIR: usize = 4;
const MAX_GOALS_DROPPED: usize = 100;

/// One syntax error.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    /// `Parse error` or `Scan error`.
    pub kind: &'static str,
    /// The byte range of the offending token. At the end of the text, it is empty.
    pub range: Range<usize>,
    /// The one-line message, in PLCC's words.
    pub message: String,
    /// What was possible, and any advice.
    pub notes: Vec<String>,
}

/// A parser state, and the index of the token that it reads next.
type ResumePoint = (State, usize);

struct Recovery<'a> {
    recogniser: Box<dyn Recogniser + 'a>,
    text: &'a str,
    /// The tokens of `text`, followed by `END`.
    tokens: Vec<Lexeme>,
    /// The tokens that a repair may insert.
    insertable: Vec<TokenId>,
}

/// The first hundred independent errors in `text`, whose lines end with `\n`.
/// The grammar must have passed its checks.
pub fn syntax_errors(syntax: &Rc<Syntax>, text: &str) -> Vec<SyntaxError> {
    let (mut tokens, scan_error) = lexemes(syntax, text);
    let end = tokens.last().map_or(0, |(_, range)| range.end);
    tokens.push((END, end..end));
    let (recogniser, start) = syntax.recogniser(tokens.len());
    let insertable = (0..syntax.tokens.len() as TokenId).chain([LINE]).collect();
    let mut recovery = Recovery { recogniser, text, tokens, insertable };
    let mut errors = Vec::new();
    let mut next = if syntax.rules.is_empty() { None } else { Some((start, 0)) };
    // The parser's most recent states, oldest first. A repair is tried at each of them.
    let mut history: Vec<ResumePoint> = Vec::new();
    while let Some((state, index)) = next
        && index < recovery.tokens.len()
    {
        history.drain(..history.len().saturating_sub(LOOK_BACK));
        history.push((state, index));
        let (token, range) = recovery.tokens[index].clone();
        next = match recovery.recogniser.consume(state, token) {
            Ok(state) => Some((state, index + 1)),
            // A scan error has cut the text short.
            Err(_) if token == END && scan_error.is_some() => None,
            Err(_) if recovery.recogniser.is_exhausted() || errors.len() == MAX_ERRORS => None,
            Err(rejection) => {
                let possible = recovery.possible_tokens(state, syntax.whole_file);
                let (message, mut notes) =
                    syntax.message_and_notes(rejection, token, &text[range.clone()], &possible);
                notes.extend(recovery.text_before(syntax, range.start).notes(token, &possible));
                let indentation = syntax.indentation.as_ref();
                // A repair that adds or drops an INDENT leaves the DEDENTs unbalanced, which is no new mistake.
                let is_about_dedent = indentation
                    .is_some_and(|it| token == it.dedent || token == END && possible.contains(&it.dedent));
                if errors.is_empty() || !is_about_dedent {
                    errors.push(SyntaxError { kind: "Parse error", range, message, notes });
                }
                let history = std::mem::take(&mut history);
                // After a bracket that is never closed, no line has its NEWLINE.
                let (before, after) = recovery.tokens.split_at(index);
                if token == END || indentation.is_some_and(|it| it.is_in_unclosed_bracket(before, after)) {
                    None
                } else {
                    recovery.repair_one_token(&history).or_else(|| recovery.resynchronise(state, index))
                }
            }
        };
    }
    if let Some((error, range)) = scan_error {
        let mut notes = error.notes().to_vec();
        notes.extend(recovery.text_before(syntax, range.start).multiline_token_note());
        errors.push(SyntaxError { kind: "Scan error", range, message: error.message().to_owned(), notes });
    }
    errors
}

/// The error at which a real parser stops in `text`, if any. `parse` reads one program.
pub fn first_syntax_error(
    syntax: &Rc<Syntax>,
    text: &str,
    parse: &mut dyn FnMut(&mut Cursor) -> crate::Result<()>,
) -> Option<SyntaxError> {
    let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new(text)));
    while !cursor.at_end().ok()? {
        if let Err(error) = cursor.program(&mut *parse) {
            let (message, notes) = (error.message().to_owned(), error.notes().to_vec());
            return Some(SyntaxError { kind: "Parse error", range: cursor.token_range, message, notes });
        }
    }
    None
}

impl Recovery<'_> {
    fn text_before<'a>(&'a self, syntax: &'a Syntax, offset: usize) -> TextBeforeError<'a> {
        let count = self.tokens.partition_point(|(token, range)| range.start < offset && *token != END);
        TextBeforeError {
            syntax,
            text: &self.text[..offset],
            start: Position::START,
            tokens: &self.tokens[..count],
            later_tokens: syntax.whole_file.then(|| &self.tokens[count..]),
        }
    }

    /// The tokens that the parser accepts in `state`. `END` is tried only if `with_end` is set.
    fn possible_tokens(&mut self, state: State, with_end: bool) -> Vec<TokenId> {
        let mut tokens = self.insertable.clone();
        if with_end {
            tokens.push(END);
        }
        tokens.retain(|&token| {
            self.recogniser.speculate(|recogniser| recogniser.consume(state, token).is_ok())
        });
        tokens
    }

    /// How far the parser gets if it reads `inserted`, and then the tokens from index `from` to `horizon`.
    /// Returns the index of the first token that it does not read, or 0 if it rejects `inserted`.
    fn reach(&mut self, (state, from): ResumePoint, inserted: Option<TokenId>, horizon: usize) -> usize {
        let tokens = &self.tokens[..horizon.max(from)];
        self.recogniser.speculate(|recogniser| {
            let Ok(mut state) = inserted.map_or(Ok(state), |token| recogniser.consume(state, token)) else {
                return 0;
            };
            for (index, (token, _)) in tokens.iter().enumerate().skip(from) {
                let Ok(next) = recogniser.consume(state, *token) else { return index };
                state = next;
            }
            tokens.len()
        })
    }

    /// The index at which to stop testing a repair for an error at `index`.
    fn horizon(&self, index: usize) -> usize {
        self.tokens.len().min(index + LOOK_AHEAD)
    }

    fn on_one_line(&self, first: usize, last: usize) -> bool {
        !self.text[self.tokens[first].1.start..self.tokens[last].1.start].contains('\n')
    }

    /// Whether to trust a repair after which the parser reads from index `from` up to `reach`. It must get to
    /// the end of the text, or read [`MIN_TOKENS_AFTER_REPAIR`] tokens, or read two tokens and stop on a
    /// later line, where the next error is probably a separate mistake.
    fn is_back_on_track(&self, from: usize, reach: usize) -> bool {
        let is_later_line = || self.tokens[reach].0 != END && !self.on_one_line(from, reach);
        reach == self.tokens.len()
            || reach >= from + MIN_TOKENS_AFTER_REPAIR
            || (reach >= from + 2 && is_later_line())
    }

    /// Inserts, deletes or replaces one token, at one of the points in `history`. Returns where to resume
    /// after the best such repair, if it is good enough.
    fn repair_one_token(&mut self, history: &[ResumePoint]) -> Option<ResumePoint> {
        let error_index = history.last()?.1;
        let horizon = self.horizon(error_index);
        let insertable = self.insertable.clone();
        let (mut best, mut best_reach) = (None, error_index);
        for &(state, index) in history.iter().rev() {
            // A repair is a token to insert, if any, and the index of the token to read after it.
            let insertions = insertable.iter().map(|&token| (Some(token), index));
            let deletion = (None, index + 1);
            let replacements = insertable.iter().map(|&token| (Some(token), index + 1));
            for (inserted, from) in insertions.chain([deletion]).chain(replacements) {
                let reach =
                    if best_reach < horizon { self.reach((state, from), inserted, horizon) } else { 0 };
                // The likeliest repairs are tried first: those nearest the error, and at each point
                // insertions, then the deletion, then replacements. A later one may get a token or two
                // further by chance, so it must beat a good repair by a margin.
                let margin = if self.is_back_on_track(error_index, best_reach) && reach < horizon {
                    MIN_TOKENS_AFTER_REPAIR
                } else {
                    0
                };
                if reach > best_reach + margin {
                    (best, best_reach) = (Some((state, inserted, from)), reach);
                }
            }
        }
        let (mut state, inserted, from) = best?;
        if !self.is_back_on_track(error_index, best_reach) {
            return None;
        }
        if let Some(token) = inserted {
            state = self.recogniser.consume(state, token).ok()?;
        }
        Some((state, from))
    }

    /// Skips tokens from `error_index` on, and pops goals off `state`, until parsing can resume. Once it has
    /// found a place to resume, it also tries skipping a few more tokens on the error's line, and chooses the
    /// place from which the parser gets furthest.
    fn resynchronise(&mut self, state: State, error_index: usize) -> Option<ResumePoint> {
        let stacks = std::iter::successors(Some(state), |&state| {
            state.map(|_| self.recogniser.without_next_goal(state))
        });
        let stacks: Vec<State> = stacks.take(MAX_GOALS_DROPPED).collect();
        let (mut best, mut best_reach) = (None, error_index);
        for from in error_index..self.tokens.len() {
            let has_looked_enough =
                || from > error_index + LOOK_BACK || !self.on_one_line(error_index, from - 1);
            if (best.is_some() && has_looked_enough()) || self.recogniser.is_exhausted() {
                break;
            }
            // Once there is a best place, a later one must not win just by being tested further.
            let horizon = self.horizon(if best.is_some() { error_index } else { from });
            for &stack in &stacks {
                let reach = self.reach((stack, from), None, horizon);
                if reach > best_reach && self.is_back_on_track(from, reach) {
                    (best, best_reach) = (Some((stack, from)), reach);
                }
            }
        }
        best
    }
}

#[cfg(feature = "console")]
impl Cursor {
    /// For a source that was read whole, the syntax errors besides `first`, which has been reported already.
    /// There are none if the last program parsed, since `first` then came from running it.
    pub(crate) fn further_errors(&self, first: &crate::Error) -> Vec<crate::Error> {
        let found = if self.mid_program { syntax_errors(&self.syntax, &self.chunk.text) } else { Vec::new() };
        let to_error = |SyntaxError { kind, range, message, notes }| {
            let [start, end] = [range.start, range.end].map(|offset| self.chunk.start + offset as u64);
            crate::Error::new(kind, message).with_notes(notes).at(crate::Span { start, end })
        };
        let mut errors: Vec<crate::Error> = found.into_iter().map(to_error).collect();
        // With `%lookahead`, the parser and the recogniser may word one error differently.
        let line_and_column = |error: &crate::Error| error.location().map(|it| (it.line, it.column));
        let is_first = |error: &crate::Error| {
            error.message() == first.message()
                || error.kind() == first.kind() && line_and_column(error) == line_and_column(first)
        };
        if errors.first().is_some_and(is_first) {
            errors.remove(0);
        }
        errors
    }
}
