//! PLCC's parse trace: a line for each rule and token, indented by its depth in the tree.

use super::Cursor;
use crate::output::{self, Stream};
use std::fmt;

/// Deeper than this, the trace gives the depth as a number, to stay linear in size.
const MAX_INDENT: usize = 5_000;

/// An operator is met after its left operand, and is shown above it. So from the first operand
/// on, lines are held until the program ends.
#[derive(Default)]
pub(super) struct Trace {
    holding: bool,
    held: Vec<Line>,
    /// How many left operands end before the line that comes next.
    ended: usize,
}

struct Line {
    number: usize,
    depth: usize,
    text: String,
    /// The operators whose left operand begins here, innermost first.
    wrappers: Vec<String>,
    /// How many left operands end before this line.
    ended: usize,
}

fn print(number: usize, depth: usize, text: impl fmt::Display) {
    let indent = if depth <= MAX_INDENT { "| ".repeat(depth) } else { format!("(depth {depth}) ") };
    output::write(Stream::Err, format_args!("{number:4}: {indent}{text}\n"));
}

impl Trace {
    /// Starts to hold lines, and gives the index of the next.
    pub fn hold(&mut self) -> usize {
        self.holding = true;
        self.held.len()
    }

    /// Puts the lines from `first` on under a new one.
    pub fn wrap(&mut self, first: usize, label: &str) {
        self.held[first].wrappers.push(label.to_owned());
        self.ended += 1;
    }

    pub fn release(&mut self) {
        let mut extra_depth = 0;
        for line in std::mem::take(self).held {
            extra_depth -= line.ended;
            for label in line.wrappers.iter().rev() {
                print(line.number, line.depth + extra_depth, label);
                extra_depth += 1;
            }
            print(line.number, line.depth + extra_depth, line.text);
        }
    }
}

impl Cursor {
    #[cold]
    pub(super) fn trace_token(&mut self) {
        let (syntax, chunk) = (self.syntax.clone(), self.chunk.clone());
        let text = &chunk.text[self.token_range.clone()];
        self.trace_line(format_args!("{} \"{text}\"", syntax.token_name(self.token)));
    }

    #[cold]
    pub(super) fn trace_line(&mut self, text: fmt::Arguments) {
        let (number, depth) = (self.line_number(), self.depth);
        match &mut self.trace {
            Trace { holding: true, held, ended } => {
                let (text, ended) = (text.to_string(), std::mem::take(ended));
                held.push(Line { number, depth, text, wrappers: Vec::new(), ended });
            }
            _ => print(number, depth, text),
        }
    }
}
