//! What a trace knows about a field of a value, an argument or a result.

use super::own_env::OwnEnv;
use crate::{Env, Span, Val};
use std::cell::Cell;
use std::fmt::{self, Display, Write};
use std::rc::Rc;

/// The most characters that are kept of a printed value.
const MAX_TEXT: usize = 400;
/// How far a trace looks into structs inside structs. Through a `Node` they could form a cycle.
const MAX_NESTING: usize = 3;

/// One thing to show.
#[derive(Clone)]
pub enum Part {
    /// Nothing that can be shown.
    Hidden,
    /// A `None`. A field shows it, and a result does not.
    Absent,
    /// Plain text.
    Text(String),
    /// A node of the program.
    Code(Span),
    /// A value, which may be drawn as a box.
    Val(Val),
    /// An environment.
    Env(Env),
    /// An environment in a representation of the language's own.
    OwnEnv(OwnEnv),
    /// Several things.
    List(Vec<Part>),
    /// Several things, with their names.
    Map(Vec<(String, Part)>),
    /// Something that can change.
    Var(Box<Part>),
    /// A struct or an enum of the spec.
    Record(Rc<Record>),
    /// A pointer: its address, and a way to look at what is there now.
    Pointer(usize, Rc<dyn Fn() -> Part>),
}

/// A struct, or one variant of an enum.
pub struct Record {
    /// The name of the struct or the variant.
    pub kind: &'static str,
    /// Where it is, which tells it from others.
    pub address: usize,
    /// How it reads.
    pub text: String,
    /// Whether it is a plain reference, whose first field is what it holds.
    pub is_cell: bool,
    /// Each with its name.
    pub fields: Vec<(&'static str, FieldRole, Part)>,
}

/// What the spec says of a field.
#[derive(Clone, Copy, PartialEq)]
pub enum FieldRole {
    /// Nothing.
    Plain,
    /// It is hidden unless asked for.
    Plumbing,
    /// It holds a continuation.
    Continuation,
}

impl Part {
    /// The record that `make` gives, unless it lies too deep inside others.
    pub fn record(make: impl FnOnce() -> Record) -> Part {
        thread_local!(static NESTING: Cell<usize> = const { Cell::new(0) });
        if NESTING.get() == MAX_NESTING {
            return Part::Hidden;
        }
        NESTING.set(NESTING.get() + 1);
        let record = make();
        NESTING.set(NESTING.get() - 1);
        Part::Record(Rc::new(record))
    }

    /// Its text, if it is only text.
    pub fn text_or(self, otherwise: &str) -> String {
        if let Part::Text(text) = self { text } else { otherwise.to_owned() }
    }

    /// The parts that lie directly in this one, without following a pointer or a value.
    pub(super) fn inner(&self) -> Vec<&Part> {
        match self {
            Part::List(items) => items.iter().collect(),
            Part::Map(entries) => entries.iter().map(|(_, part)| part).collect(),
            Part::Var(contents) => vec![contents],
            Part::Record(record) => record.fields.iter().map(|(_, _, part)| part).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn is_env(&self) -> bool {
        matches!(self, Part::Env(_) | Part::OwnEnv(_))
    }
}

impl Record {
    /// The fields that have a role.
    pub(super) fn with_role(&self, wanted: FieldRole) -> impl Iterator<Item = &Part> {
        self.fields.iter().filter(move |(_, role, _)| *role == wanted).map(|(_, _, part)| part)
    }
}

/// The start of what `shown` prints. The rest is never formatted.
pub fn clipped(shown: &dyn Display) -> String {
    clipped_to(MAX_TEXT, shown)
}

pub(super) fn clipped_to(characters: usize, shown: &dyn Display) -> String {
    struct Clip(String, usize);

    impl Write for Clip {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(character);
            }
            Ok(())
        }
    }

    let mut clip = Clip(String::new(), characters);
    if write!(clip, "{shown}").is_err() {
        clip.0.push('…');
    }
    clip.0
}
