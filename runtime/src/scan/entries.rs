//! Inputs that wrap another input, and deliver a whole source or a whole entry at a time.

use super::input::MAX_SOURCE_BYTES;
use super::{Cursor, END, Input, Syntax, unreadable};
use crate::Result;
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

/// Splits what is typed at the prompt into entries, for a language with `%whole-file` or `%indentation`.
///
/// An entry ends with the first line at which a file could end, or that has an error. In an indented block,
/// that line must also be blank. A paste counts as one line. The parser sees the end of an entry as the end
/// of the input.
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
        let mut cursor = Cursor::of_unregistered(&self.syntax, entry);
        let (tokens, scan_error) = cursor.lexemes(entry.len());
        if cursor.layout.awaits_joined_line {
            return true;
        }
        // The DEDENTs at the very end are there only because the text stops.
        let dedent = self.syntax.indentation.as_ref().map(|it| it.dedent);
        let open_blocks = tokens.iter().rev().take_while(|(token, _)| Some(*token) == dedent).count();
        let (typed, closing) = tokens.split_at(tokens.len() - open_blocks);
        let (mut recogniser, start) = self.syntax.recogniser(tokens.len());
        let Ok(state) = typed.iter().try_fold(start, |state, (token, _)| recogniser.consume(state, *token))
        else {
            return false;
        };
        if scan_error.is_some() {
            // More lines can help only if the scanner ran out of text, in a token that spans lines.
            return cursor.ended;
        }
        let ends_with_blank_line = entry.lines().next_back().is_some_and(|line| line.trim().is_empty());
        if open_blocks > 0 && !ends_with_blank_line {
            return true;
        }
        let mut rest = closing.iter().map(|(token, _)| *token).chain([END]);
        !tokens.is_empty() && rest.try_fold(state, |state, token| recogniser.consume(state, token)).is_err()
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
