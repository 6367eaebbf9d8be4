//! PLCC's parse trace: a line for each rule and token, indented by its depth in the tree.

use super::{Cursor, Syntax, TextInput};
use crate::Result;
use crate::output::{self, Stream};
use std::fmt;
use std::rc::Rc;

/// Deeper than this, the trace gives the depth as a number, to stay linear in size.
const MAX_INDENT: usize = 5_000;

/// What one line of the trace shows.
#[allow(missing_docs)]
pub enum TraceItem {
    /// The left side of a rule, as it is written.
    Rule(String),
    Token {
        name: String,
        text: String,
    },
}

impl fmt::Display for TraceItem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TraceItem::Rule(label) => write!(f, "{label}"),
            TraceItem::Token { name, text } => write!(f, "{name} \"{text}\""),
        }
    }
}

/// The lines of the trace of all the programs in `text`, each with its depth. `parse` reads one program.
pub fn collect_parse_trace(
    syntax: &Rc<Syntax>,
    text: &str,
    parse: &mut dyn FnMut(&mut Cursor) -> Result<()>,
) -> Result<Vec<(usize, TraceItem)>> {
    let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new(text)));
    cursor.tracing = true;
    cursor.trace.collected = Some(Vec::new());
    crate::support::guard::new_stack()?.run(|| {
        while !cursor.at_end()? {
            cursor.program(&mut *parse)?;
        }
        Ok(cursor.trace.collected.take().unwrap_or_default())
    })
}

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
    /// While this is `Some`, lines are added to it and not printed.
    collected: Option<Vec<(usize, TraceItem)>>,
}

struct TraceLine {
    number: usize,
    depth: usize,
    item: TraceItem,
    /// The labels of the operators whose left operand begins at this line, innermost first.
    operators: Vec<String>,
    /// How many left operands end just before this line. An operand's lines are printed one level deeper than
    /// their `depth`, under its operator, so each one that ends takes away a level.
    operands_ended: usize,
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
        self.is_buffering = false;
        self.operands_ended = 0;
        let mut extra_depth = 0;
        for line in std::mem::take(&mut self.buffer) {
            extra_depth -= line.operands_ended;
            for label in line.operators.into_iter().rev() {
                self.emit(line.number, line.depth + extra_depth, TraceItem::Rule(label));
                extra_depth += 1;
            }
            self.emit(line.number, line.depth + extra_depth, line.item);
        }
    }

    fn emit(&mut self, number: usize, depth: usize, item: TraceItem) {
        if let Some(collected) = &mut self.collected {
            return collected.push((depth, item));
        }
        let indent = if depth <= MAX_INDENT { "| ".repeat(depth) } else { format!("(depth {depth}) ") };
        output::write(Stream::Err, format_args!("{number:4}: {indent}{item}\n"));
    }
}

impl Cursor {
    #[cold]
    pub(super) fn trace_token(&mut self) {
        let name = self.syntax.token_name(self.token).to_owned();
        self.trace_line(TraceItem::Token { name, text: self.text().to_owned() });
    }

    #[cold]
    pub(super) fn trace_rule(&mut self, label: &str) {
        self.trace_line(TraceItem::Rule(label.to_owned()));
    }

    fn trace_line(&mut self, item: TraceItem) {
        let (number, depth) = (self.line_number(), self.depth);
        if self.trace.is_buffering {
            let operands_ended = std::mem::take(&mut self.trace.operands_ended);
            self.trace.buffer.push(TraceLine { number, depth, item, operators: Vec::new(), operands_ended });
        } else {
            self.trace.emit(number, depth, item);
        }
    }
}
