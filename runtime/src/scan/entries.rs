//! Inputs that give a whole program at a time.

use super::input::MAX_SOURCE_BYTES;
use super::recogniser::Recogniser;
use super::{END, Input, Syntax, lexemes, unreadable};
use crate::Result;
use crate::error::Cause;
use std::collections::VecDeque;
use std::rc::Rc;

/// All of a source at once, so that it can be read again for further errors.
pub(crate) struct Whole {
    pub name: String,
    pub source: Box<dyn Input>,
}

impl Input for Whole {
    fn next_lines(&mut self, _: bool) -> Result<Option<String>> {
        let mut text = String::new();
        while let Some(lines) = self.source.next_lines(!text.is_empty())? {
            text += &lines;
            if text.len() > MAX_SOURCE_BYTES {
                let why = format!("it is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
                return Err(unreadable(&self.name, why));
            }
        }
        Ok(Some(text).filter(|text| !text.is_empty()))
    }
}

/// A `%whole-file` language at a prompt. An entry ends with the first line at which a file could
/// end, or that has an error. A paste counts as one line. To the parser, the end of an entry is the end of the input.
pub(crate) struct Entries {
    syntax: Rc<Syntax>,
    source: Option<Box<dyn Input>>,
    waiting: VecDeque<String>,
}

impl Entries {
    pub fn new(syntax: Rc<Syntax>, source: Box<dyn Input>) -> Entries {
        Entries { syntax, source: Some(source), waiting: VecDeque::new() }
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        let (tokens, fault) = lexemes(&self.syntax, entry);
        let (mut recogniser, start) = Recogniser::new(&self.syntax, tokens.len());
        let Ok(state) = tokens.iter().try_fold(start, |state, (token, _)| recogniser.take(state, *token))
        else {
            return false;
        };
        match fault {
            Some((error, _)) => error.cause() != Cause::Input,
            None => !tokens.is_empty() && recogniser.take(state, END).is_err(),
        }
    }

    fn next_line(&mut self, mid_entry: bool) -> Result<Option<String>> {
        if let Some(source) = self.source.as_mut().filter(|_| self.waiting.is_empty()) {
            match source.next_lines(mid_entry)? {
                Some(lines) if source.keeps_lines_together() => self.waiting.push_back(lines),
                Some(lines) => self.waiting.extend(lines.split_inclusive('\n').map(str::to_owned)),
                None => self.source = None,
            }
        }
        Ok(self.waiting.pop_front())
    }
}

impl Input for Entries {
    fn next_lines(&mut self, mid_program: bool) -> Result<Option<String>> {
        let mut entry = String::new();
        while !mid_program && (entry.is_empty() || self.is_unfinished(&entry)) {
            let Some(line) = self.next_line(!entry.is_empty())? else { break };
            entry += &line;
        }
        Ok(Some(entry).filter(|entry| !entry.is_empty()))
    }
}
