//! [`Part`], the form in which a trace sees any value, field, argument or result.

use super::own_env::OwnEnv;
use crate::{Env, Span, Val};
use std::cell::Cell;
use std::fmt::{self, Display, Write};
use std::rc::Rc;

/// The most characters that are kept of a printed value.
const MAX_TEXT: usize = 400;
/// How far a trace looks into structs inside structs. Through a `Node` they could form a cycle.
const MAX_NESTING: usize = 3;

/// A piece of the running program's data, as far as a trace can see into it.
#[derive(Clone)]
pub enum Part {
    /// Nothing that can be shown.
    Hidden,
    /// An `Option` that is `None`. As a field it is shown as "none". As the result of a call it is left out.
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
    /// The items of a list.
    List(Vec<Part>),
    /// The entries of a map, or bindings, each with its name.
    Map(Vec<(String, Part)>),
    /// The contents of a mutable variable, such as a `Var`.
    Var(Box<Part>),
    /// A struct or an enum of the spec.
    Record(Rc<Record>),
    /// A pointer: its address, and a function that gives what it points at now.
    Pointer(usize, Rc<dyn Fn() -> Part>),
}

/// A struct, or one variant of an enum.
pub struct Record {
    /// The name of the struct or the variant.
    pub kind: &'static str,
    /// Its address, which identifies it.
    pub address: usize,
    /// The text to show for it.
    pub text: String,
    /// Whether it is marked `#[trace(cell)]`: a reference of the language that only holds a value, in its
    /// first field. A trace shows it as that value and a number, as in `r1[5]`.
    pub is_cell: bool,
    /// The name, role and contents of each field.
    pub fields: Vec<(&'static str, FieldRole, Part)>,
}

/// What a field's `#[trace(…)]` attribute says about it.
#[derive(Clone, Copy, PartialEq)]
pub enum FieldRole {
    /// It has no such attribute.
    Plain,
    /// It is an implementation detail, shown only with `--plumbing`.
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

    /// The text of a [`Part::Text`], or `otherwise` for any other part.
    pub fn text_or(self, otherwise: &str) -> String {
        if let Part::Text(text) = self { text } else { otherwise.to_owned() }
    }

    /// The parts that lie directly in this one, without following a pointer or a value.
    pub(super) fn children(&self) -> Vec<&Part> {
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
    /// The contents of the fields whose role is `wanted`.
    pub(super) fn with_role(&self, wanted: FieldRole) -> impl Iterator<Item = &Part> {
        self.fields.iter().filter(move |(_, role, _)| *role == wanted).map(|(_, _, part)| part)
    }
}

/// What `shown` prints, cut short with `…` if it is long. The rest is never formatted.
pub fn clipped(shown: &dyn Display) -> String {
    clipped_to(MAX_TEXT, shown)
}

pub(super) fn clipped_to(characters: usize, shown: &dyn Display) -> String {
    /// A writer that fails once it is full, which stops the formatting.
    struct Clip {
        text: String,
        characters_left: usize,
    }

    impl Write for Clip {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.characters_left = self.characters_left.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(character);
            }
            Ok(())
        }
    }

    let mut clip = Clip { text: String::new(), characters_left: characters };
    if write!(clip, "{shown}").is_err() {
        clip.text.push('…');
    }
    clip.text
}
