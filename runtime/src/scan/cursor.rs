//! The parser's view of the input: one token of look-ahead, read only when asked for.

use super::matcher::{Contest, quick_match};
use super::{END, ERROR, Input, LINE, NONE, SKIP_BIT, Syntax, TokenId, TokenRole};
use crate::error::Cause;
use crate::output::{self, Stream};
use crate::text::source::{Chunk, KEPT_BYTES, count_lines};
use crate::{Error, Result, Span, Symbol, Token};
use std::fmt;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// How many rules may be open at once in a program.
pub const MAX_NESTING: usize = 1_000_000;
/// Deeper than this, a parse trace gives the depth as a number, to stay linear in size.
const MAX_INDENT: usize = 5_000;
/// How long the patterns may spend on one line, not counting what they match at the first try.
const LINE_PATIENCE: Duration = Duration::from_secs(5);

/// A position in the tokens of one source.
pub struct Cursor {
    pub(super) syntax: Rc<Syntax>,
    input: Box<dyn Input>,
    chunk: Rc<Chunk>,
    /// How far the chunk has been scanned.
    position: usize,
    /// The look-ahead, or `NONE`.
    token: TokenId,
    token_range: Range<usize>,
    /// Where the last token that was taken ends.
    pub(super) taken_to: u64,
    /// What else could have come after that token, and the `taken_to` that this holds for.
    pub(super) passed: Vec<Passed>,
    pub(super) passed_at: u64,
    depth: usize,
    tracing: bool,
    mid_program: bool,
    ended: bool,
    /// The toggle that began line mode, while it lasts.
    line_mode: Option<TokenId>,
    line: Range<usize>,
    line_effort: Duration,
    /// An offset in the chunk and the number of its line, so that lines are counted only once.
    counted: (usize, usize),
    kept_bytes: usize,
}

/// An optional part that the parser went past.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Rule(u32),
    Token(TokenId),
}

impl Cursor {
    /// Starts at the beginning of `input`, which error messages call `name`.
    pub fn new(syntax: Rc<Syntax>, name: &str, input: Box<dyn Input>) -> Cursor {
        Cursor {
            syntax,
            input,
            chunk: Rc::new(Chunk { name: name.into(), start: 0, first_line: 1, text: String::new() }),
            position: 0,
            token: NONE,
            token_range: 0..0,
            taken_to: 0,
            passed: Vec::new(),
            passed_at: 0,
            depth: 0,
            tracing: false,
            mid_program: false,
            ended: false,
            line_mode: None,
            line: 0..0,
            line_effort: Duration::ZERO,
            counted: (0, 1),
            kept_bytes: KEPT_BYTES,
        }
    }

    /// Sets whether to print PLCC's parse trace, and how much earlier text to keep for errors.
    #[cfg(feature = "console")]
    pub(crate) fn configure(&mut self, tracing: bool, kept_bytes: usize) {
        (self.tracing, self.kept_bytes) = (tracing, kept_bytes);
    }

    /// The tables in use.
    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// The next token, which stays the next.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<TokenId> {
        if self.token == NONE {
            self.scan()?;
        }
        Ok(self.token)
    }

    /// Whether no token is left.
    pub fn at_end(&mut self) -> Result<bool> {
        Ok(self.peek()? == END)
    }

    /// Moves past the token that was peeked.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.token = NONE;
        self.taken_to = self.chunk.start + self.token_range.end as u64;
    }

    /// Moves past the next token, which must be `wanted`.
    pub fn expect(&mut self, wanted: TokenId) -> Result<()> {
        if self.peek()? != wanted {
            return Err(self.unexpected(wanted));
        }
        if self.tracing {
            self.trace_token();
        }
        self.advance();
        Ok(())
    }

    /// Like [`expect`](Cursor::expect), and gives the token.
    pub fn capture(&mut self, wanted: TokenId) -> Result<Token> {
        self.expect(wanted)?;
        Ok(Token { symbol: Symbol::new(self.text()), start: self.span().start })
    }

    /// Moves past `separator` if it is next, and says whether it was.
    pub fn separator(&mut self, separator: TokenId) -> Result<bool> {
        if self.peek()? == separator {
            self.expect(separator)?;
            return Ok(true);
        }
        self.pass(Passed::Token(separator));
        Ok(false)
    }

    /// Notes that the nonterminal `rule` matches nothing here, or nothing more.
    pub fn pass_rule(&mut self, rule: u32) {
        self.pass(Passed::Rule(rule));
    }

    fn pass(&mut self, passed: Passed) {
        if self.passed_at != self.taken_to {
            self.passed.clear();
            self.passed_at = self.taken_to;
        }
        self.passed.push(passed);
    }

    /// Opens a rule. `label` is its left side, for the trace.
    pub fn enter(&mut self, label: &str) -> Result<()> {
        if self.tracing {
            self.trace(format_args!("{label}"));
        }
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.nested_too_deep());
        }
        crate::support::guard::guard()
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> Result<u64> {
        self.peek()?;
        Ok(self.span().start)
    }

    /// Where a rule starts whose first part has `span`.
    #[inline]
    pub fn start_of(&self, span: Span) -> u64 {
        span.start
    }

    /// Where the last token ended: the start of a rule that is always empty.
    pub fn here(&self) -> u64 {
        self.taken_to
    }

    /// Closes a rule that began at `start`, and gives its span.
    #[inline]
    pub fn leave(&mut self, start: u64) -> Span {
        self.depth -= 1;
        Span { start, end: self.taken_to.max(start) }
    }

    /// Parses one program, which must take at least one token.
    pub fn program<P>(&mut self, parse: impl FnOnce(&mut Cursor) -> Result<P>) -> Result<(P, Span)> {
        let (start, taken_to) = (self.start()?, self.taken_to);
        self.passed.clear();
        (self.depth, self.mid_program) = (0, true);
        let program = parse(self)?;
        if self.taken_to == taken_to {
            return Err(self.cannot_start());
        }
        self.mid_program = false;
        Ok((program, Span { start, end: self.taken_to }))
    }

    /// Drops everything that has been read so far.
    #[cfg(feature = "console")]
    pub(crate) fn discard(&mut self) {
        (self.token, self.line_mode, self.position) = (NONE, None, self.chunk.text.len());
        self.mid_program = false;
    }

    /// If the last program did not parse, drops the rest of the line where it went wrong.
    #[cfg(feature = "console")]
    pub(crate) fn skip_failed_program(&mut self) {
        if std::mem::take(&mut self.mid_program) {
            self.position = self.line_around(self.position.saturating_sub(1)).end;
            (self.token, self.line_mode) = (NONE, None);
        }
    }

    /// The text of the token that was last peeked.
    #[inline]
    pub fn text(&self) -> &str {
        &self.chunk.text[self.token_range.clone()]
    }

    /// The line that holds that token, with its newline.
    pub fn line_text(&mut self) -> &str {
        let line = self.line_around(self.token_range.start);
        &self.chunk.text[line]
    }

    #[inline]
    pub(super) fn span(&self) -> Span {
        let Range { start, end } = self.token_range;
        Span { start: self.chunk.start + start as u64, end: self.chunk.start + end as u64 }
    }

    pub(super) fn lookahead(&self) -> TokenId {
        self.token
    }

    /// The number of the last line that the scanner has looked at.
    pub fn line_number(&mut self) -> usize {
        self.count_lines_to(self.position.saturating_sub(1))
    }

    fn count_lines_to(&mut self, offset: usize) -> usize {
        let (from, number) = self.counted;
        self.counted = (offset, number + count_lines(&self.chunk.text.as_bytes()[from..offset]));
        self.counted.1
    }

    fn line_around(&mut self, offset: usize) -> Range<usize> {
        if !self.line.contains(&offset) {
            let (before, after) = self.chunk.text.as_bytes().split_at(offset);
            let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            let rest = after.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            (self.line, self.line_effort) = (start..offset + rest, Duration::ZERO);
        }
        self.line.clone()
    }

    #[inline(never)]
    fn scan(&mut self) -> Result<()> {
        let (rows, text) = (&self.syntax.rows[..], self.chunk.text.as_bytes());
        let mut start = self.position;
        loop {
            let (outcome, end) = quick_match(rows, text, start);
            if outcome & SKIP_BIT == 0 {
                (self.token, self.token_range, self.position) = (outcome, start..end, end);
                return Ok(());
            }
            if outcome == NONE {
                self.position = start;
                return self.scan_carefully();
            }
            start = end;
        }
    }

    /// Handles all that the automaton cannot decide alone.
    #[cold]
    fn scan_carefully(&mut self) -> Result<()> {
        loop {
            if self.position == self.chunk.text.len() && !self.refill()? {
                let last = self.position.saturating_sub(1);
                (self.token, self.token_range) = (END, last..last);
                return Ok(());
            }
            let (start, line) = (self.position, self.line_around(self.position));
            let contest = self.hold_contest(&line)?;
            let (token, end) = match (contest.winner(&self.syntax), self.line_mode) {
                (Some((token, end)), _) => (token, line.start + end),
                (None, Some(_)) => (LINE, line.end),
                (None, None) => {
                    let stray = self.chunk.text[start..].chars().next();
                    (ERROR, start + stray.map_or(1, char::len_utf8))
                }
            };
            self.position = end;
            match self.syntax.tokens.get(usize::from(token)).map(|info| info.role) {
                Some(TokenRole::Skip) => continue,
                Some(TokenRole::LineToggle) => {
                    self.line_mode = self.line_mode.xor(Some(token));
                    self.position = line.end;
                }
                _ => {}
            }
            (self.token, self.token_range) = (token, start..end);
            return Ok(());
        }
    }

    /// Patterns that reread a line again and again would take quadratic time, so that is timed.
    fn hold_contest(&mut self, line: &Range<usize>) -> Result<Contest> {
        let (text, start) = (&self.chunk.text[line.clone()], self.position - line.start);
        let backtracks = self.syntax.backtracking.is_some();
        let began = (backtracks || text.len() - start > 4096).then(Instant::now);
        let contest = Contest::hold(&self.syntax, text, start, self.line_mode);
        if let Some(began) = began
            && (backtracks || contest.as_ref().is_ok_and(|held| held.overshoot(&self.syntax) > 64))
        {
            self.line_effort += began.elapsed();
        }
        let message = match contest {
            Ok(contest) if self.line_effort < LINE_PATIENCE => return Ok(contest),
            Ok(_) => "the token patterns take too long on this line".to_owned(),
            Err(rule) => format!("the pattern of {} backtracks too much here", self.syntax.token_name(rule)),
        };
        let start = self.chunk.start + self.position as u64;
        Err(Error::new("Scan error", message).at(Span { start, end: start }).caused_by(Cause::Input))
    }

    fn refill(&mut self) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let Some(text) = self.input.next_lines(self.mid_program)? else {
            self.ended = true;
            return Ok(false);
        };
        let first_line = self.count_lines_to(self.chunk.text.len());
        self.chunk = Chunk::register(self.chunk.name.clone(), first_line, text, self.kept_bytes);
        (self.position, self.token_range, self.line, self.counted) = (0, 0..0, 0..0, (0, first_line));
        Ok(true)
    }

    #[cold]
    fn trace_token(&mut self) {
        let (syntax, chunk) = (self.syntax.clone(), self.chunk.clone());
        let text = &chunk.text[self.token_range.clone()];
        self.trace(format_args!("{} \"{text}\"", syntax.token_name(self.token)));
    }

    #[cold]
    fn trace(&mut self, text: fmt::Arguments) {
        let indent = match self.depth {
            depth @ ..=MAX_INDENT => "| ".repeat(depth),
            depth => format!("(depth {depth}) "),
        };
        output::write(Stream::Err, format_args!("{:4}: {indent}{text}\n", self.line_number()));
    }
}
