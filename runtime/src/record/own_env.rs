//! Finds the frames of an environment type that a language defines for itself, in place of `Env`.
//!
//! The language's author writes nothing for this, so the frames are inferred:
//!
//! - An environment is identified by the address in the first pointer that it holds.
//! - Its enclosing environment is the nearest known environment that its pointers lead to.
//! - Its own bindings are the bindings that it prints, minus those that the enclosing environment prints.

use super::{Inspected, Part};
use crate::bindings::intercepting_bindings;
use std::collections::VecDeque;
use std::fmt::Display;
use std::rc::Rc;

/// What follows each frame when an environment is printed.
const FRAME_END: &str = "----\n";
/// How many parts are looked at in the search for the enclosing environment.
const MAX_SEARCH: usize = 5000;

/// An environment of a type that the language defines.
#[derive(Clone)]
pub struct OwnEnv {
    printable: Rc<dyn Display>,
    /// The first [`Part::Pointer`] among its fields, if it has one. Its address identifies the environment.
    pointer: Option<Box<Part>>,
}

/// Makes a [`Part::OwnEnv`] of a language's own `Env`, if that type can be cloned and printed. The part is
/// *live* in that it keeps a clone, and prints it again whenever the bindings are wanted.
///
/// Generated code calls `(&&Inspected(env)).as_env(fields)`, and Rust picks this trait if it applies, or else
/// [`AsPlainEnv`].
pub trait AsLiveEnv {
    /// `fields` is the environment as a record.
    fn as_env(&self, fields: Part) -> Part;
}

impl<T: Clone + Display + 'static> AsLiveEnv for &Inspected<'_, T> {
    fn as_env(&self, fields: Part) -> Part {
        let pointer = first_pointer(&fields).cloned().map(Box::new);
        Part::OwnEnv(OwnEnv { printable: Rc::new(self.0.clone()), pointer })
    }
}

/// The fallback for [`AsLiveEnv`]: any other environment is shown as a plain record.
pub trait AsPlainEnv {
    /// `fields` is the environment as a record.
    fn as_env(&self, fields: Part) -> Part {
        fields
    }
}

impl<T> AsPlainEnv for Inspected<'_, T> {}

fn first_pointer(part: &Part) -> Option<&Part> {
    match part {
        Part::Pointer(..) => Some(part),
        Part::OwnEnv(env) => env.pointer.as_deref(),
        _ => part.children().into_iter().find_map(first_pointer),
    }
}

impl OwnEnv {
    /// An environment of which only the printed form is known.
    pub(super) fn printed(text: &str) -> OwnEnv {
        OwnEnv { printable: Rc::new(text.to_owned()), pointer: None }
    }

    pub(super) fn address(&self) -> Option<usize> {
        match self.pointer.as_deref()? {
            Part::Pointer(address, _) => Some(*address),
            _ => None,
        }
    }

    pub(super) fn text(&self) -> String {
        self.printable.to_string()
    }

    /// The printed forms of this environment and of those that enclose it, outermost first.
    pub(super) fn printed_frames(&self) -> Vec<String> {
        let text = self.text();
        let outward = std::iter::successors(Some(&*text), |text| Some(text.split_once(FRAME_END)?.1));
        let texts: Vec<&str> = outward.filter(|text| !text.trim().is_empty()).collect();
        texts.into_iter().rev().map(str::to_owned).collect()
    }

    /// Follows this environment's pointers breadth first, and returns the first id that `known` gives
    /// for an address.
    pub(super) fn find_nearest(&self, known: impl Fn(usize) -> Option<usize>) -> Option<usize> {
        let mut waiting: VecDeque<Part> = self.pointer.as_deref().cloned().into_iter().collect();
        for _ in 0..MAX_SEARCH {
            match waiting.pop_front()? {
                Part::Pointer(address, _) if known(address).is_some() => return known(address),
                Part::Pointer(_, read_target) => waiting.push_back(read_target()),
                Part::OwnEnv(env) => waiting.extend(env.pointer.as_deref().cloned()),
                part => waiting.extend(part.children().into_iter().cloned()),
            }
        }
        None
    }

    /// The bindings of all its frames, innermost first. They are the `Binding`s that it displays when
    /// printed or, if it displays none, the lines of its text.
    pub(super) fn all_bindings(&self) -> Vec<(String, Part)> {
        let (text, bindings) = intercepting_bindings(|| self.text());
        if !bindings.is_empty() {
            return bindings
                .into_iter()
                .map(|binding| (binding.id.to_string(), Part::Val(binding.val)))
                .collect();
        }
        let is_binding = |line: &&str| !line.trim().is_empty() && *line != FRAME_END.trim_end();
        text.lines().filter(is_binding).map(printed_row).collect()
    }
}

/// Splits a line of the form `[name:value]`. Any other line becomes a value with no name.
fn printed_row(line: &str) -> (String, Part) {
    let binding = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')?.split_once(':'));
    let (name, text) = binding.unwrap_or(("", line));
    (name.to_owned(), Part::Text(super::clipped(&text)))
}
