//! Sources of program text: the [`Input`] trait, and its implementations for strings, files and pipes.

use super::decode::{Decoder, decode};
use crate::error::Cause;
use crate::{Error, Result, output};
use std::io::{self, Read};

const MAX_LINE_BYTES: usize = 64 << 20;
/// The size limit for a source that is read whole, and for a token that spans lines.
pub(super) const MAX_SOURCE_BYTES: usize = 256 << 20;
const READ_BYTES: usize = 64 << 10;

/// A source of lines.
pub trait Input {
    /// One or more lines, each ending with `\n`, or `None` at the end.
    /// `mid_program` says that the lines so far left a program unfinished.
    fn next_lines(&mut self, mid_program: bool) -> Result<Option<String>>;

    /// Whether the lines of one call belong together, as those of a paste at the prompt do.
    fn keeps_lines_together(&self) -> bool {
        false
    }
}

/// An input that reads from a string.
pub struct TextInput(Option<String>);

impl TextInput {
    /// Reads `text` as it would a file.
    pub fn new(text: &str) -> Self {
        let lines = decode(text.as_bytes());
        TextInput(if lines.is_empty() { None } else { Some(lines) })
    }
}

impl Input for TextInput {
    fn next_lines(&mut self, _: bool) -> Result<Option<String>> {
        Ok(self.0.take())
    }
}

/// A file or a pipe. It never waits for more than the next line.
pub struct ReaderInput<R> {
    name: String,
    reader: R,
    buffer: Vec<u8>,
    decoder: Decoder,
    ended: bool,
}

impl<R: Read> ReaderInput<R> {
    /// `name` is for error messages.
    pub fn new(name: &str, reader: R) -> Self {
        let buffer = vec![0; READ_BYTES];
        ReaderInput { name: name.to_owned(), reader, buffer, decoder: Decoder::default(), ended: false }
    }
}

pub(crate) fn unreadable(name: &str, why: impl std::fmt::Display) -> Error {
    Error::new("Input error", format_args!("cannot read {name}: {why}")).caused_by(Cause::Input)
}

impl<R: Read> Input for ReaderInput<R> {
    fn next_lines(&mut self, _: bool) -> Result<Option<String>> {
        // The process that writes to the pipe may wait for our output before it sends more.
        output::flush();
        while !self.ended {
            let count = match self.reader.read(&mut self.buffer) {
                Ok(count) => count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(unreadable(&self.name, error)),
            };
            self.ended = count == 0;
            self.decoder.push(&self.buffer[..count], self.ended);
            if let Some(lines) = self.decoder.take_lines(self.ended) {
                return Ok(Some(lines));
            }
            if self.decoder.pending_bytes() > MAX_LINE_BYTES {
                let why = format!("a line is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20);
                return Err(unreadable(&self.name, why));
            }
        }
        Ok(None)
    }
}
