//! Keeps the text of the programs that were read, and turns a [`Span`] into its text or its [`Location`].
//!
//! Text is kept in chunks, and old chunks are forgotten, so an endless input needs bounded memory.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;

/// How much earlier program text an interpreter keeps, to quote in error messages.
pub(crate) const KEPT_BYTES: usize = 8 << 20;
/// What it costs to keep a chunk, besides its text.
const CHUNK_OVERHEAD: usize = 128;
/// How many characters of a line an excerpt shows on each side of the location.
const EXCERPT_CONTEXT: usize = 70;

/// A stretch of program text. Every node has one, in its field `span`. It displays as that text.
///
/// ```
/// # use plcc_runtime::*;
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/host/doc_language.rs"));
/// # fn main() -> Result<()> {
/// let span: Span = names::interpreter().parse("one two")?[1].span();
/// assert_eq!(span.to_string(), "two");
/// # Ok(()) }
/// ```
// Offsets continue from one source to the next, so an offset also identifies its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub(crate) start: u64,
    pub(crate) end: u64,
}

/// Whole lines of one source.
pub(crate) struct Chunk {
    pub name: Rc<str>,
    /// Where the text starts, in the offsets that a [`Span`] uses.
    pub start: u64,
    pub first_line: usize,
    pub text: String,
}

/// Where program text comes from. Each kind has offsets of its own, so that text which is parsed in
/// the middle of a source leaves no gap in that source's spans.
#[derive(Clone, Copy)]
pub(crate) enum TextKind {
    /// A file, a pipe, the prompt or a host.
    Source,
    /// The running program, as when it passes a string to the language's `eval`.
    RunTime,
}

/// The chunks that one interpreter has read and not yet forgotten, in a queue for each [`TextKind`].
/// Each queue has its own size limit, so new text evicts only text of the same interpreter and kind.
#[derive(Default)]
pub(crate) struct KeptChunks([ChunkQueue; 2]);

#[derive(Default)]
struct ChunkQueue {
    oldest_first: VecDeque<Rc<Chunk>>,
    bytes: usize,
}

thread_local! {
    /// The chunks of every interpreter, by their start.
    static CHUNKS: RefCell<BTreeMap<u64, Rc<Chunk>>> = const { RefCell::new(BTreeMap::new()) };
    /// The running interpreter's chunks. While none is running, the chunks of dropped interpreters.
    static KEPT: RefCell<KeptChunks> = RefCell::default();
    /// The start of the next chunk, for each [`TextKind`].
    static NEXT_OFFSETS: [Cell<u64>; 2] = const { [Cell::new(0), Cell::new(1 << 62)] };
}

impl ChunkQueue {
    /// Forgets the oldest chunks until at most `max_bytes` remain, and then adds `chunk`.
    fn add(&mut self, chunk: Rc<Chunk>, max_bytes: usize) {
        while self.bytes > max_bytes
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.bytes -= oldest.text.len() + CHUNK_OVERHEAD;
            _ = CHUNKS.try_with(|chunks| chunks.borrow_mut().remove(&oldest.start));
        }
        self.bytes += chunk.text.len() + CHUNK_OVERHEAD;
        self.oldest_first.push_back(chunk);
    }
}

// `try_with` fails only while the thread is ending.
impl KeptChunks {
    /// Swaps these chunks with the thread's current chunks, when an interpreter starts or stops running.
    pub fn swap(&mut self) {
        _ = KEPT.try_with(|current| std::mem::swap(&mut *current.borrow_mut(), self));
    }

    /// Adds these chunks to the thread's current chunks. A dropped interpreter does this, because its
    /// nodes may outlive it and still need their text.
    pub fn merge_into_current(&mut self) {
        for (kind, queue) in std::mem::take(self).0.into_iter().enumerate() {
            for chunk in queue.oldest_first {
                _ = KEPT.try_with(|kept| kept.borrow_mut().0[kind].add(chunk, KEPT_BYTES));
            }
        }
    }
}

impl Chunk {
    /// Gives `text` its offsets and keeps it. Of the earlier text, at most `kept` bytes remain.
    pub fn register(
        kind: TextKind,
        name: Rc<str>,
        first_line: usize,
        text: String,
        kept: usize,
    ) -> Rc<Chunk> {
        let start = NEXT_OFFSETS.with(|offsets| {
            let next = &offsets[kind as usize];
            next.replace(next.get() + text.len() as u64)
        });
        let chunk = Rc::new(Chunk { name, start, first_line, text });
        if !chunk.text.is_empty() {
            KEPT.with_borrow_mut(|current| current.0[kind as usize].add(chunk.clone(), kept));
            CHUNKS.with_borrow_mut(|chunks| chunks.insert(start, chunk.clone()));
        }
        chunk
    }

    pub fn all() -> Vec<Rc<Chunk>> {
        CHUNKS.with_borrow(|chunks| chunks.values().cloned().collect())
    }

    fn containing(offset: u64) -> Option<Rc<Chunk>> {
        let nearest =
            CHUNKS.with_borrow(|chunks| chunks.range(..=offset).next_back().map(|(_, chunk)| chunk.clone()));
        nearest.filter(|chunk| offset < chunk.end())
    }

    pub fn end(&self) -> u64 {
        self.start + self.text.len() as u64
    }
}

pub(crate) fn count_lines(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| byte == b'\n').count()
}

impl Span {
    /// The file, line and column, unless the text is so far back that it has been forgotten.
    pub fn location(self) -> Option<Location> {
        let chunk = Chunk::containing(self.start)?;
        let (before, after) = chunk.text.split_at_checked((self.start - chunk.start) as usize)?;
        let lead = before.rsplit('\n').next().unwrap_or_default();
        let rest = after.split('\n').next().unwrap_or_default();
        let marked = rest.get(..(self.end - self.start) as usize).unwrap_or(rest);
        Some(Location {
            file: chunk.name.to_string(),
            line: chunk.first_line + count_lines(before.as_bytes()),
            column: lead.chars().count() + 1,
            excerpt: Excerpt::new(lead, marked, rest),
        })
    }

    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut offset = self.start;
        while offset < self.end {
            let Some(chunk) = Chunk::containing(offset) else {
                return f.write_str("...");
            };
            let end = self.end.min(chunk.end());
            let range = (offset - chunk.start) as usize..(end - chunk.start) as usize;
            f.write_str(chunk.text.get(range).unwrap_or("..."))?;
            offset = end;
        }
        Ok(())
    }
}

/// A place in a program. It displays as `file:line:column`.
///
/// ```
/// # use plcc_runtime::*;
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/host/doc_language.rs"));
/// # fn main() -> Result<()> {
/// let error = names::interpreter().run("\n  unbound").unwrap_err();
/// assert_eq!(error.location().map(|place| (place.line, place.column)), Some((2, 3)));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name of the file, or `<stdin>`, `<-e>` or `<string>`.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
    pub(crate) excerpt: Excerpt,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The part of a line around a location, safe to show on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub text: String,
    /// How many terminal columns come before the `^^^` that marks the location.
    pub indent: usize,
    /// How many terminal columns the `^^^` takes.
    pub width: usize,
}

impl Excerpt {
    /// `lead` is the line before the location, `rest` is the line from there on, and `marked` is the
    /// start of `rest` that gets the `^^^`.
    fn new(lead: &str, marked: &str, rest: &str) -> Self {
        let from = lead.char_indices().nth_back(EXCERPT_CONTEXT).map(|(at, _)| at);
        let to = rest.char_indices().nth(EXCERPT_CONTEXT).map(|(at, _)| at);
        let lead = match from {
            Some(at) => format!("...{}", printable(&lead[at..])),
            None => printable(lead),
        };
        let marked = printable(&marked[..marked.len().min(to.unwrap_or(usize::MAX))]);
        let rest = match to {
            Some(at) => format!("{}...", printable(&rest[..at])),
            None => printable(rest),
        };
        Excerpt { indent: lead.width(), width: marked.width().max(1), text: lead + &rest }
    }
}

fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(char::is_control, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::Excerpt;

    #[test]
    fn carets_count_columns_and_not_characters() {
        let marks = |lead, marked| {
            let excerpt = Excerpt::new(lead, marked, marked);
            (excerpt.indent, excerpt.width)
        };
        assert_eq!(marks("日本 ", "語x"), (5, 3));
        assert_eq!(marks("e\u{301}\t", "🙂"), (5, 2));
        assert_eq!(marks("", "\u{200b}"), (0, 1));
    }
}
