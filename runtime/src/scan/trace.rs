//! PLCC's parse trace: a line for each rule and token, indented by its depth in the tree.

use super::Cursor;
use crate::output::{self, Stream};
use std::fmt;

/// Deeper than this, the trace gives the depth as a number, to stay linear in size.
const MAX_INDENT: usize = 5_000;

/// The trace lines that cannot be printed yet.
///
/// In `1 + 2`, the rule for `+` is printed above the `1`, but the parser finds it only after the `1`.
/// So from the first operand on, lines are buffered until the program ends.
#[derive(Default)]
pub(super) struct ParseTrace {
    is_buffering: bool,
    buffer: Vec<TraceLine>,
    /// How many left operands have ended since the last line was buffered. The next line takes this count.
    operands_ended: usize,
}

struct TraceLine {
    number: usize,
    depth: usize,
    text: String,
    /// The labels of the operators whose left operand begins at this line, innermost first.
    operators: Vec<String>,
    /// How many left operands end just before this line. An operand's lines are printed one level deeper than
    /// their `depth`, under its operator, so each one that ends takes away a level.
    operands_ended: usize,
}

fn print(number: usize, depth: usize, text: impl fmt::Display) {
    let indent = if depth <= MAX_INDENT { "| ".repeat(depth) } else { format!("(depth {depth}) ") };
    output::write(Stream::Err, format_args!("{number:4}: {indent}{text}\n"));
}

impl ParseTrace {
    /// Starts to buffer lines, and returns the index that the next line will have.
    pub fn start_buffering(&mut self) -> usize {
        self.is_buffering = true;
        self.buffer.len()
    }

    /// Nests the lines from index `first` on, a left operand, under a new line for its operator.
    pub fn wrap(&mut self, first: usize, label: &str) {
        self.buffer[first].operators.push(label.to_owned());
        self.operands_ended += 1;
    }

    /// Prints the buffered lines, and stops buffering.
    pub fn flush(&mut self) {
        let mut extra_depth = 0;
        for line in std::mem::take(self).buffer {
            extra_depth -= line.operands_ended;
            for label in line.operators.iter().rev() {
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
        if self.trace.is_buffering {
            let text = text.to_string();
            let operands_ended = std::mem::take(&mut self.trace.operands_ended);
            self.trace.buffer.push(TraceLine { number, depth, text, operators: Vec::new(), operands_ended });
        } else {
            print(number, depth, text);
        }
    }
}
