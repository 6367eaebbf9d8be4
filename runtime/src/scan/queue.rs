//! Tokens that have been scanned before the parser needs them: for `%lookahead`, and where one line of an
//! indented language gives several tokens at once.
//!
//! While the queue has tokens, the cursor's `chunk` is that of the token that the parser is at, and its
//! `position` is in the chunk of the last queued token.

use super::{Cursor, NONE, TokenId};
use crate::Result;
use crate::text::source::Chunk;
use std::ops::Range;
use std::rc::Rc;

pub(super) struct QueuedToken {
    token: TokenId,
    range: Range<usize>,
    chunk: Rc<Chunk>,
}

impl Cursor {
    /// Adds a token of the current chunk to the end of the queue.
    pub(super) fn enqueue(&mut self, token: TokenId, range: Range<usize>) {
        self.queue.push_back(QueuedToken { token, range, chunk: self.chunk.clone() });
    }

    /// Scans at least one more token into the queue.
    fn extend_queue(&mut self) -> Result<()> {
        if self.syntax.indentation.is_some() {
            return self.scan_indented();
        }
        self.scan_text()?;
        let token = std::mem::replace(&mut self.token, NONE);
        self.enqueue(token, self.token_range.clone());
        Ok(())
    }

    /// Sets `token` to the next token, by way of the queue.
    pub(super) fn scan_from_queue(&mut self) -> Result<()> {
        // A token with no text can leave `consumed_to` unchanged, and `passed` would then not go stale.
        if self.token_range.is_empty() {
            self.passed.clear();
        }
        if self.queue.is_empty() {
            self.extend_queue()?;
        }
        self.dequeue();
        Ok(())
    }

    /// Makes the first queued token the one that has been peeked.
    pub(super) fn dequeue(&mut self) {
        if let Some(QueuedToken { token, range, chunk }) = self.queue.pop_front() {
            self.switch_to(chunk);
            self.token = token;
            self.token_range = range;
        }
        self.uses_queue = !self.queue.is_empty() || self.syntax.indentation.is_some();
    }

    #[inline]
    fn switch_to(&mut self, chunk: Rc<Chunk>) {
        if !Rc::ptr_eq(&self.chunk, &chunk) {
            self.line = 0..0;
            self.line_count_cache = (0, chunk.first_line);
            self.chunk = chunk;
        }
    }

    fn switch_to_last_chunk(&mut self) {
        if let Some(last) = self.queue.back() {
            self.switch_to(last.chunk.clone());
        }
    }

    /// Puts the token that was peeked back into the queue, so that [`Cursor::token_ahead`] can be called.
    /// [`Cursor::dequeue`] takes it out again.
    pub(super) fn begin_reading_ahead(&mut self) {
        let token = std::mem::replace(&mut self.token, NONE);
        let peeked = QueuedToken { token, range: self.token_range.clone(), chunk: self.chunk.clone() };
        self.queue.push_front(peeked);
        self.uses_queue = true;
        self.switch_to_last_chunk();
    }

    /// The token that comes `distance` tokens after the next. It may be at most one beyond the queue.
    #[inline]
    pub(super) fn token_ahead(&mut self, distance: usize) -> Result<TokenId> {
        if distance == self.queue.len() {
            self.extend_queue().inspect_err(|_| self.queue.clear())?;
        }
        Ok(self.queue[distance].token)
    }

    /// Passes over `distance` queued tokens, so that an error can be reported at the one after them.
    pub(super) fn move_ahead(&mut self, distance: usize) {
        for _ in 0..distance {
            self.dequeue();
            self.advance();
        }
        self.dequeue();
        self.passed.clear();
    }

    /// Drops the queued tokens, and goes on from where the scanner is.
    #[cfg(feature = "console")]
    pub(super) fn clear_queue(&mut self) {
        self.switch_to_last_chunk();
        self.queue.clear();
    }

    /// Drops the queued tokens that are on the line of the token that was last peeked.
    #[cfg(feature = "console")]
    pub(super) fn drop_queued_on_line(&mut self) {
        if !self.queue.is_empty() {
            let line_end = self.line_around(self.token_range.start).end;
            self.queue.retain(|it| !Rc::ptr_eq(&it.chunk, &self.chunk) || it.range.start >= line_end);
        }
    }
}
