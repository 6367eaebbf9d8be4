//! The parser's view of the input: one token of look-ahead, read only when asked for.

use super::trace::Trace;
use super::{END, Input, NONE, Syntax, TextInput, TokenId};
use crate::text::source::{Chunk, KEPT_BYTES, TextKind};
use crate::{Result, Span, Symbol, Token};
use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

/// How many rules may be open at once in a program.
pub const MAX_NESTING: usize = 1_000_000;

/// A position in the tokens of one source.
pub struct Cursor {
    pub(super) syntax: Rc<Syntax>,
    pub(super) input: Box<dyn Input>,
    pub(super) chunk: Rc<Chunk>,
    /// How far the chunk has been scanned.
    pub(super) position: usize,
    /// The look-ahead, or `NONE`.
    pub(super) token: TokenId,
    pub(super) token_range: Range<usize>,
    /// Where the last token that was taken ends.
    pub(super) taken_to: u64,
    /// What else could have come after that token, and the `taken_to` that this holds for.
    pub(super) passed: Vec<Passed>,
    pub(super) passed_at: u64,
    pub(super) depth: usize,
    tracing: bool,
    pub(super) trace: Trace,
    pub(super) mid_program: bool,
    pub(super) ended: bool,
    /// The toggle that began line mode, while it lasts.
    pub(super) line_mode: Option<TokenId>,
    pub(super) line: Range<usize>,
    pub(super) line_effort: Duration,
    /// An offset in the chunk and the number of its line, so that lines are counted only once.
    pub(super) counted: (usize, usize),
    pub(super) kept_bytes: usize,
    pub(super) text_kind: TextKind,
    /// Where the program that is being parsed starts, if one is.
    pub(super) program_start: Option<u64>,
    is_fragment: bool,
}

/// An optional part that the parser went past.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Rule(u32),
    Token(TokenId),
}

/// Where an expression began, for the operators that may yet take it as their left operand.
#[derive(Clone, Copy)]
pub struct Operand {
    start: u64,
    trace_line: usize,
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
            trace: Trace::default(),
            mid_program: false,
            ended: false,
            line_mode: None,
            line: 0..0,
            line_effort: Duration::ZERO,
            counted: (0, 1),
            kept_bytes: KEPT_BYTES,
            text_kind: TextKind::Source,
            program_start: None,
            is_fragment: false,
        }
    }

    /// Like `new`, for text that the semantics have made or read.
    pub(crate) fn of_run_time_text(syntax: Rc<Syntax>, name: &str, text: &str) -> Cursor {
        // An error in empty text needs a line to point at.
        let text = if text.is_empty() { "\n" } else { text };
        let cursor = Cursor::new(syntax, name, Box::new(TextInput::new(text)));
        // A trace shows the text of every node that has run.
        let kept_bytes = if crate::record::is_recording() { usize::MAX } else { KEPT_BYTES };
        Cursor { text_kind: TextKind::RunTime, kept_bytes, ..cursor }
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
            self.trace_line(format_args!("{label}"));
        }
        self.descend()
    }

    #[inline(always)]
    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.nested_too_deep());
        }
        crate::support::guard::guard()
    }

    /// Notes that an expression of a nonterminal with operators begins at the next token.
    pub fn operand(&mut self) -> Result<Operand> {
        Ok(Operand { start: self.start()?, trace_line: if self.tracing { self.trace.hold() } else { 0 } })
    }

    /// Whether the next token, an operator of the given `power`, takes the expression just read.
    /// `floor` is how firmly the operator to the left holds it. Only `%nonassoc` makes a tie.
    #[inline]
    pub fn binds(&self, power: u32, floor: u32) -> Result<bool> {
        match power.cmp(&floor) {
            Ordering::Equal => Err(self.chained()),
            order => Ok(order.is_gt()),
        }
    }

    /// Opens a rule around its left operand, which has been read. Gives where the rule starts.
    pub fn enter_around(&mut self, label: &str, operand: Operand) -> Result<u64> {
        if self.tracing {
            self.trace.wrap(operand.trace_line, label);
        }
        self.descend().map(|()| operand.start)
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

    /// Parses one program, which must take at least one token unless none is left.
    pub fn program<P>(&mut self, parse: impl FnOnce(&mut Cursor) -> Result<P>) -> Result<(P, Span)> {
        let (start, taken_to) = (self.start()?, self.taken_to);
        self.passed.clear();
        (self.depth, self.mid_program) = (0, true);
        self.program_start = Some(start);
        let program = parse(self);
        if self.tracing {
            self.trace.release();
        }
        let program = program?;
        if self.syntax.whole_file && !self.at_end()? {
            return Err(self.unexpected(END));
        }
        if self.taken_to == taken_to && !self.at_end()? {
            return Err(self.cannot_start());
        }
        (self.mid_program, self.program_start) = (false, None);
        Ok((program, Span { start, end: self.taken_to.max(start) }))
    }

    /// Parses all the programs that are left.
    pub(crate) fn programs<P>(&mut self, parse: fn(&mut Cursor) -> Result<P>) -> Result<Vec<P>> {
        let mut programs = Vec::new();
        while !self.at_end()? {
            programs.push(self.program(parse)?.0);
        }
        Ok(programs)
    }

    /// Parses the whole input as one nonterminal, which need not be the start symbol.
    pub(crate) fn fragment<T>(&mut self, parse: fn(&mut Cursor) -> Result<T>) -> Result<T> {
        self.taken_to = self.start()?;
        (self.program_start, self.is_fragment) = (Some(self.taken_to), true);
        let tree = parse(self)?;
        if self.at_end()? { Ok(tree) } else { Err(self.unexpected(END)) }
    }

    /// Whether the input is one nonterminal. It can then end where no program could.
    pub fn is_fragment(&self) -> bool {
        self.is_fragment
    }

    /// Drops everything that has been read so far.
    #[cfg(feature = "console")]
    pub(crate) fn discard(&mut self) {
        (self.token, self.line_mode, self.position) = (NONE, None, self.chunk.text.len());
        (self.mid_program, self.program_start) = (false, None);
    }

    /// Goes on after the end of an entry, which looked like the end of the input.
    #[cfg(feature = "console")]
    pub(crate) fn next_entry(&mut self) {
        self.discard();
        self.ended = false;
    }

    /// Whether the last program parsed.
    #[cfg(feature = "console")]
    pub(crate) fn is_between_programs(&self) -> bool {
        !self.mid_program
    }

    /// If the last program did not parse, drops the rest of the line where it went wrong.
    #[cfg(feature = "console")]
    pub(crate) fn skip_failed_program(&mut self) {
        self.program_start = None;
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
}
