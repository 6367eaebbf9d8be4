//! The parser's view of the input: one token at a time, read only when asked for.

use super::indentation::Layout;
use super::lookahead::Chooser;
use super::queue::QueuedToken;
use super::trace::ParseTrace;
use super::{END, Input, NONE, Syntax, TextInput, TokenId};
use crate::text::source::{Chunk, KEPT_BYTES, TextKind};
use crate::{Result, Span, Symbol, Token};
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

/// How many rules may be open at once in a program.
pub const MAX_NESTING: usize = 1_000_000;

/// A position in the tokens of one source.
pub struct Cursor {
    pub(super) syntax: Rc<Syntax>,
    pub(super) input: Box<dyn Input>,
    /// The lines being scanned. `usize` offsets are into their text; `u64` offsets are those of a [`Span`].
    pub(super) chunk: Rc<Chunk>,
    /// How far the chunk has been scanned.
    pub(super) position: usize,
    /// The look-ahead token, or `NONE` if it has not been scanned yet.
    pub(super) token: TokenId,
    pub(super) token_range: Range<usize>,
    /// The tokens after `token` that have been scanned already.
    pub(super) queue: VecDeque<QueuedToken>,
    /// Whether the next token comes through `queue`: if that has tokens, and always with `%indentation`.
    pub(super) uses_queue: bool,
    pub(super) layout: Layout,
    pub(super) chooser: Chooser,
    /// Whether no text has been scanned yet.
    pub(super) is_at_source_start: bool,
    /// Where the last consumed token ends.
    pub(super) consumed_to: u64,
    /// The optional parts that the parser has passed over since it consumed the last token, because they were
    /// absent. Any of them could have come next, so a syntax error lists their first tokens as expected.
    pub(super) passed: Vec<Passed>,
    /// The value of `consumed_to` when `passed` was filled. If the two differ, `passed` is stale.
    pub(super) passed_at: u64,
    /// How many grammar rules are *open*: the parser has entered them and not yet left them.
    pub(super) depth: usize,
    pub(super) tracing: bool,
    pub(super) trace: ParseTrace,
    /// Whether a program has begun and not parsed to its end. It stays set after a syntax error.
    pub(super) mid_program: bool,
    /// Whether the input has reported its end.
    pub(super) ended: bool,
    /// In line mode, where each line is one `LINE` token, the token that switched the mode on.
    pub(super) line_mode: Option<TokenId>,
    /// The line of the chunk that `line_around` last found.
    pub(super) line: Range<usize>,
    /// The time spent on that line by patterns that backtrack or reread text. `find_matches_timed` limits it.
    pub(super) line_scan_time: Duration,
    /// An offset in the chunk and the number of its line, so that lines are counted only once.
    pub(super) line_count_cache: (usize, usize),
    /// How much earlier text to keep for error messages.
    pub(super) kept_bytes: usize,
    pub(super) text_kind: TextKind,
    /// Where the program that is being parsed starts, if one is.
    pub(super) program_start: Option<u64>,
    is_fragment: bool,
}

/// An optional rule or separator that the parser looked for and did not find.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Rule(u32),
    Token(TokenId),
}

/// Where an expression began, in case an operator follows and takes it as its left operand.
#[derive(Clone, Copy)]
pub struct Operand {
    start: u64,
    trace_line: usize,
}

impl Cursor {
    /// Starts at the beginning of `input`, which error messages call `name`.
    pub fn new(syntax: Rc<Syntax>, name: &str, input: Box<dyn Input>) -> Cursor {
        Cursor {
            queue: VecDeque::new(),
            uses_queue: syntax.indentation.is_some(),
            layout: Layout::default(),
            chooser: Chooser::default(),
            is_at_source_start: true,
            syntax,
            input,
            chunk: Rc::new(Chunk { name: name.into(), start: 0, first_line: 1, text: String::new() }),
            position: 0,
            token: NONE,
            token_range: 0..0,
            consumed_to: 0,
            passed: Vec::new(),
            passed_at: 0,
            depth: 0,
            tracing: false,
            trace: ParseTrace::default(),
            mid_program: false,
            ended: false,
            line_mode: None,
            line: 0..0,
            line_scan_time: Duration::ZERO,
            line_count_cache: (0, 1),
            kept_bytes: KEPT_BYTES,
            text_kind: TextKind::Source,
            program_start: None,
            is_fragment: false,
        }
    }

    /// Like `new`, for text that the running program supplies, as to a language's `eval`.
    pub(crate) fn of_run_time_text(syntax: Rc<Syntax>, name: &str, text: &str) -> Cursor {
        // An error in empty text needs a line to point at.
        let text = if text.is_empty() { "\n" } else { text };
        let cursor = Cursor::new(syntax, name, Box::new(TextInput::new(text)));
        // `plcc-rs trace` shows the text of every node that has run, so keep all text while it records.
        let kept_bytes = if crate::record::is_recording() { usize::MAX } else { KEPT_BYTES };
        Cursor { text_kind: TextKind::RunTime, kept_bytes, ..cursor }
    }

    /// Sets whether to print PLCC's parse trace, and how much earlier text to keep for errors.
    #[cfg(feature = "console")]
    pub(crate) fn configure(&mut self, tracing: bool, kept_bytes: usize) {
        self.tracing = tracing;
        self.kept_bytes = kept_bytes;
    }

    /// The tables in use.
    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// Returns the next token without consuming it.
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
        self.consumed_to = self.chunk.start + self.token_range.end as u64;
    }

    /// Moves past the next token, which must be `wanted`.
    pub fn expect(&mut self, wanted: TokenId) -> Result<()> {
        if self.peek()? != wanted {
            return Err(self.expected_token(wanted));
        }
        if self.tracing {
            self.trace_token();
        }
        self.advance();
        Ok(())
    }

    /// Like [`expect`](Cursor::expect), but returns the token.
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

    /// Notes that the nonterminal `rule` is empty here, or has stopped repeating. If the next token
    /// is an error, the message then lists the tokens that begin `rule` too.
    pub fn pass_rule(&mut self, rule: u32) {
        self.pass(Passed::Rule(rule));
    }

    fn pass(&mut self, passed: Passed) {
        if self.passed_at != self.consumed_to {
            self.passed.clear();
            self.passed_at = self.consumed_to;
        }
        self.passed.push(passed);
    }

    /// Opens a rule. `label` is its left side, for the trace.
    pub fn enter(&mut self, label: &str) -> Result<()> {
        if self.tracing {
            self.trace_rule(label);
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
        let start = self.start()?;
        let trace_line = if self.tracing { self.trace.start_buffering() } else { 0 };
        Ok(Operand { start, trace_line })
    }

    /// Whether the next token, an operator with binding power `power`, takes the expression just read
    /// as its left operand. `floor` is the binding power of the operator to the left of that expression.
    /// The two are equal only for `%nonassoc` operators, and that is an error.
    #[inline]
    pub fn binds(&self, power: u32, floor: u32) -> Result<bool> {
        match power.cmp(&floor) {
            Ordering::Equal => Err(self.chained_operator()),
            order => Ok(order.is_gt()),
        }
    }

    /// Like [`enter`](Cursor::enter), for an operator's rule. Its left operand has been read already, so the
    /// rule is opened around that operand. Returns where the rule starts, which is where the operand does.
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

    /// The start of a rule, given the `span` of its first part.
    #[inline]
    pub fn start_of(&self, span: Span) -> u64 {
        span.start
    }

    /// Where the last token ended: the start of a rule that is always empty.
    pub fn here(&self) -> u64 {
        self.consumed_to
    }

    /// Closes a rule that began at `start`, and gives its span.
    #[inline]
    pub fn leave(&mut self, start: u64) -> Span {
        self.depth -= 1;
        Span { start, end: self.consumed_to.max(start) }
    }

    /// Parses one program. It is an error if that consumes no token while input remains.
    pub fn program<P>(&mut self, parse: impl FnOnce(&mut Cursor) -> Result<P>) -> Result<(P, Span)> {
        let start = self.start()?;
        let consumed_before = self.consumed_to;
        self.passed.clear();
        self.depth = 0;
        self.mid_program = true;
        self.program_start = Some(start);
        self.reset_chooser();
        let program = parse(self);
        if self.tracing {
            self.trace.flush();
        }
        let program = program?;
        if self.syntax.whole_file && !self.at_end()? {
            return Err(self.expected_token(END));
        }
        if self.consumed_to == consumed_before && !self.at_end()? {
            return Err(self.cannot_start_program());
        }
        self.mid_program = false;
        self.program_start = None;
        Ok((program, Span { start, end: self.consumed_to.max(start) }))
    }

    fn reset_chooser(&mut self) {
        if let Some(table) = &self.syntax.lookahead {
            self.chooser.reset(table);
        }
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
        self.consumed_to = self.start()?;
        self.program_start = Some(self.consumed_to);
        self.is_fragment = true;
        self.reset_chooser();
        let tree = parse(self)?;
        if self.at_end()? { Ok(tree) } else { Err(self.expected_token(END)) }
    }

    /// Whether the input is being parsed as one nonterminal, and so may end where a program could not.
    pub fn is_fragment(&self) -> bool {
        self.is_fragment
    }

    /// Drops everything that has been read so far.
    #[cfg(feature = "console")]
    pub(crate) fn discard(&mut self) {
        self.clear_queue();
        self.layout = Layout::default();
        self.token = NONE;
        self.line_mode = None;
        self.position = self.chunk.text.len();
        self.mid_program = false;
        self.program_start = None;
    }

    /// Prepares for the next entry at the prompt. The end of the last entry looked like the end of the input.
    #[cfg(feature = "console")]
    pub(crate) fn next_entry(&mut self) {
        self.discard();
        self.ended = false;
    }

    /// Whether the parser has read to the end of an entry at the prompt.
    #[cfg(feature = "console")]
    pub(crate) fn has_finished_entry(&mut self) -> bool {
        self.syntax.whole_file || self.ended && self.at_end().unwrap_or(true)
    }

    /// Whether the last program parsed.
    #[cfg(feature = "console")]
    pub(crate) fn is_between_programs(&self) -> bool {
        !self.mid_program
    }

    /// If the last program did not parse, drops the rest of the line where it went wrong. With
    /// `%indentation`, the indented lines after it go too.
    #[cfg(feature = "console")]
    pub(crate) fn skip_failed_program(&mut self) {
        self.program_start = None;
        if std::mem::take(&mut self.mid_program) {
            if self.syntax.indentation.is_some() {
                self.clear_queue();
                self.layout = Layout::after_error();
            }
            self.drop_queued_on_line();
            if self.queue.is_empty() {
                self.skip_rest_of_line();
            }
            self.token = NONE;
            self.line_mode = None;
        }
    }

    /// The text of the token that was last peeked.
    #[inline]
    pub fn text(&self) -> &str {
        &self.chunk.text[self.token_range.clone()]
    }

    /// The line that holds the token that was last peeked, with its newline.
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
