//! `%indentation`: adds the tokens NEWLINE, INDENT and DEDENT, by the rules of Python's scanner.

use super::{Cursor, END, ERROR, Lexeme, TokenId, TokenRole};
use crate::{Error, Result, join};
use std::borrow::Cow;
use std::cmp::Ordering;

const TAB_WIDTH: usize = 8;

/// The tokens that `%indentation` makes, and those that it names.
#[derive(Clone, Debug)]
pub struct IndentationTokens {
    /// Ends a line that has tokens.
    pub newline: TokenId,
    /// Begins a block.
    pub indent: TokenId,
    /// Ends a block.
    pub dedent: TokenId,
    /// Each opening bracket with its closing one. Between the two, line ends and indentation do not count.
    pub brackets: Cow<'static, [[TokenId; 2]]>,
    /// The skips that join the next line on, such as a backslash and a newline.
    pub joiners: Cow<'static, [TokenId]>,
}

impl IndentationTokens {
    /// Whether `before` has a bracket open which `after` never closes.
    pub(super) fn is_in_unclosed_bracket(&self, before: &[Lexeme], after: &[Lexeme]) -> bool {
        let depth_after = |depth: usize, (token, _): &Lexeme| self.depth_after(depth, *token);
        let mut depth = before.iter().fold(0, depth_after);
        depth > 0
            && after.iter().all(|lexeme| {
                depth = depth_after(depth, lexeme);
                depth > 0
            })
    }

    /// How many brackets are open after `token`, if `depth` were before it.
    fn depth_after(&self, depth: usize, token: TokenId) -> usize {
        if self.brackets.iter().any(|[opening, _]| *opening == token) {
            depth + 1
        } else if self.brackets.iter().any(|[_, closing]| *closing == token) {
            depth.saturating_sub(1)
        } else {
            depth
        }
    }
}

/// How far a line is indented. If its two measures put two lines in different orders, then the program's
/// meaning would depend on the width of a tab.
#[derive(Clone, Copy, Default)]
struct Width {
    /// With a tab stop at every eighth column.
    columns: usize,
    characters: usize,
}

impl Width {
    fn of_line(line: &str) -> Width {
        let mut width = Width::default();
        for character in line.chars().take_while(|character| character.is_whitespace()) {
            width.characters += 1;
            width.columns += if character == '\t' { TAB_WIDTH - width.columns % TAB_WIDTH } else { 1 };
        }
        width
    }
}

/// What is open at the scanner's position.
#[derive(Default)]
pub(super) struct Layout {
    /// The indentation of each open block, outermost first.
    blocks: Vec<Width>,
    open_brackets: usize,
    /// The indentation of the current line. If several lines are joined, it is that of the first.
    line_width: Option<Width>,
    /// Whether a token has been given since the last NEWLINE.
    line_has_tokens: bool,
    /// Whether indented lines are dropped, since they belong to a program that did not parse.
    is_dropping_block: bool,
    /// Whether the source has ended where a line was to be joined on.
    #[cfg_attr(not(feature = "console"), expect(dead_code))]
    pub awaits_joined_line: bool,
}

impl Layout {
    /// The state in which to go on after a syntax error.
    #[cfg(feature = "console")]
    pub fn after_error() -> Layout {
        Layout { is_dropping_block: true, ..Layout::default() }
    }
}

impl Cursor {
    /// Queues the next token, with the INDENT or DEDENTs before it. A NEWLINE is queued as soon as its line has
    /// ended, so that a statement can run before the next line is read.
    pub(super) fn scan_indented(&mut self) -> Result<()> {
        let syntax = self.syntax.clone();
        let Some(tokens) = &syntax.indentation else { return Ok(()) };
        let queued_before = self.queue.len();
        while self.queue.len() == queued_before {
            let is_unfinished = self.mid_program || self.layout.line_has_tokens;
            if self.position == self.chunk.text.len() && !self.refill(is_unfinished)? {
                self.end_source(tokens);
                break;
            }
            if self.layout.line_width.is_none() {
                let line = self.line_around(self.position);
                self.layout.line_width = Some(Width::of_line(&self.chunk.text[line]));
            }
            let token = self.match_one_rule()?;
            let range = self.token_range.clone();
            let is_skip =
                syntax.tokens.get(usize::from(token)).is_some_and(|info| info.role == TokenRole::Skip);
            let is_blank = token == ERROR && self.text().trim().is_empty();
            let line_end = if is_skip || is_blank {
                range.start
            } else {
                self.add_token(token, tokens)?;
                self.position - 1
            };
            if self.chunk.text[..self.position].ends_with('\n') && !tokens.joiners.contains(&token) {
                self.end_line(line_end, tokens);
            }
        }
        Ok(())
    }

    /// Queues the token that has just been matched.
    fn add_token(&mut self, token: TokenId, tokens: &IndentationTokens) -> Result<()> {
        if !self.layout.line_has_tokens {
            let width = self.layout.line_width.unwrap_or_default();
            self.layout.is_dropping_block &= width.columns > 0;
            if self.layout.is_dropping_block {
                return Ok(());
            }
            self.open_or_close_blocks(width, tokens)?;
            self.layout.line_has_tokens = true;
        }
        self.layout.open_brackets = tokens.depth_after(self.layout.open_brackets, token);
        self.enqueue(token, self.token_range.clone());
        Ok(())
    }

    /// Queues an INDENT or DEDENTs for a line of this `width`, before the token that has just been matched.
    fn open_or_close_blocks(&mut self, width: Width, tokens: &IndentationTokens) -> Result<()> {
        let blocks = &self.layout.blocks;
        let still_open = blocks.partition_point(|block| block.columns <= width.columns);
        let closed_count = blocks.len() - still_open;
        let innermost = blocks[..still_open].last().copied().unwrap_or_default();
        let order = width.columns.cmp(&innermost.columns);
        if closed_count > 0 && order != Ordering::Equal {
            return Err(self.no_such_level(width));
        }
        if order != width.characters.cmp(&innermost.characters) {
            let message = "this line mixes tabs and spaces otherwise than the lines before it";
            let error = Error::new("Scan error", message).note(
                "which block it is in would depend on the width of a tab; indent with only one of the two",
            );
            return Err(error.at(self.span()));
        }
        let here = self.token_range.start..self.token_range.start;
        if order == Ordering::Greater {
            self.layout.blocks.push(width);
            self.enqueue(tokens.indent, here.clone());
        }
        for _ in 0..closed_count {
            self.layout.blocks.pop();
            self.enqueue(tokens.dedent, here.clone());
        }
        Ok(())
    }

    #[cold]
    fn no_such_level(&self, width: Width) -> Error {
        let blocks = self.layout.blocks.iter().map(|block| block.columns);
        let levels: Vec<usize> = std::iter::once(0).chain(blocks).collect();
        let note =
            format!("it is indented by {}, and the open levels are {}", width.columns, join(&levels, ", "));
        Error::new("Scan error", "this line's indentation matches no open block").note(note).at(self.span())
    }

    /// Queues a NEWLINE at `offset`, unless the line is blank or a bracket is open.
    fn end_line(&mut self, offset: usize, tokens: &IndentationTokens) {
        self.layout.line_width = None;
        if self.layout.line_has_tokens && self.layout.open_brackets == 0 {
            self.layout.line_has_tokens = false;
            self.enqueue(tokens.newline, offset..offset);
        }
    }

    /// Closes the last line and all blocks. In an open bracket nothing is closed, so that the error is about that.
    fn end_source(&mut self, tokens: &IndentationTokens) {
        let last = self.position.saturating_sub(1);
        let awaits_joined_line = self.layout.line_has_tokens && self.layout.open_brackets == 0;
        self.end_line(last, tokens);
        let layout = std::mem::replace(&mut self.layout, Layout { awaits_joined_line, ..Layout::default() });
        if layout.open_brackets == 0 {
            for _ in layout.blocks {
                self.enqueue(tokens.dedent, last..last);
            }
        }
        self.enqueue(END, last..last);
    }
}
