//! Inputs that wrap another input, and deliver a whole source or a whole entry at a time.

use super::input::MAX_SOURCE_BYTES;
use super::recogniser::Recogniser;
use super::{END, Input, Syntax, lexemes, unreadable};
use crate::Result;
use crate::error::Cause;
use std::collections::VecDeque;
use std::rc::Rc;

/// Delivers all of a source at once, so that it can be scanned again to find further errors.
pub(crate) struct WholeInput {
    pub name: String,
    pub source: Box<dyn Input>,
}

impl Input for WholeInput {
    fn next_lines(&mut self, _: bool) -> Result<Option<String>> {
        let mut text = String::new();
        while let Some(lines) = self.source.next_lines(!text.is_empty())? {
            text += &lines;
            if text.len() > MAX_SOURCE_BYTES {
                let why = format!("it is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
                return Err(unreadable(&self.name, why));
            }
        }
        Ok(if text.is_empty() { None } else { Some(text) })
    }
}

/// Splits what is typed at the prompt of a `%whole-file` language into entries, each of them one program.
///
/// An entry ends with the first line at which a file could end, or that has an error. A paste counts
/// as one line. The parser sees the end of an entry as the end of the input.
pub(crate) struct EntryInput {
    syntax: Rc<Syntax>,
    /// `None` once the source has ended.
    source: Option<Box<dyn Input>>,
    queued_lines: VecDeque<String>,
}

impl EntryInput {
    pub fn new(syntax: Rc<Syntax>, source: Box<dyn Input>) -> EntryInput {
        EntryInput { syntax, source: Some(source), queued_lines: VecDeque::new() }
    }

    /// Whether `entry` is the start of a program, and needs more lines.
    fn is_unfinished(&self, entry: &str) -> bool {
        let (tokens, scan_error) = lexemes(&self.syntax, entry);
        let (mut recogniser, start) = Recogniser::new(&self.syntax, tokens.len());
        let Ok(state) = tokens.iter().try_fold(start, |state, (token, _)| recogniser.consume(state, *token))
        else {
            return false;
        };
        match scan_error {
            // A token that spans lines, such as a comment, is not closed yet, so more lines are needed. But
            // `Cause::Input` means that the scanner hit one of its limits, and more lines cannot help.
            Some((error, _)) => error.cause() != Cause::Input,
            None => !tokens.is_empty() && recogniser.consume(state, END).is_err(),
        }
    }

    fn next_line(&mut self, mid_entry: bool) -> Result<Option<String>> {
        if self.queued_lines.is_empty()
            && let Some(source) = &mut self.source
        {
            match source.next_lines(mid_entry)? {
                Some(lines) if source.keeps_lines_together() => self.queued_lines.push_back(lines),
                Some(lines) => self.queued_lines.extend(lines.split_inclusive('\n').map(str::to_owned)),
                None => self.source = None,
            }
        }
        Ok(self.queued_lines.pop_front())
    }
}

impl Input for EntryInput {
    fn next_lines(&mut self, mid_program: bool) -> Result<Option<String>> {
        let mut entry = String::new();
        // If the parser asks for more in the middle of a program, give it nothing: the entry is over.
        while !mid_program && (entry.is_empty() || self.is_unfinished(&entry)) {
            let Some(line) = self.next_line(!entry.is_empty())? else { break };
            entry += &line;
        }
        Ok(if entry.is_empty() { None } else { Some(entry) })
    }
}
