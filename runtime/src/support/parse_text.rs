//! Parsing text while a program runs, for a language's `eval`, `load` or string interpolation.

use crate::error::Cause;
use crate::scan::{Cursor, Syntax};
use crate::{Error, Result};
use std::rc::Rc;

/// A nonterminal. Generated code implements this for the type of each.
pub trait Parse {
    /// The type of a field that holds it.
    type Tree;
    /// Reads one.
    fn parse_(cursor: &mut Cursor) -> Result<Self::Tree>;
}

/// Parses all of `text` as one `T`. Errors call the text `name`.
pub fn parse_as<T: Parse>(syntax: Rc<Syntax>, name: &str, text: &str) -> Result<T::Tree> {
    Cursor::of_run_time_text(syntax, name, text).fragment(T::parse_).map_err(as_program_error)
}

/// Parses all the programs in `text`, as a source of that `name`.
pub fn parse_programs<T: Parse>(syntax: Rc<Syntax>, name: &str, text: &str) -> Result<Vec<T::Tree>> {
    Cursor::of_run_time_text(syntax, name, text).programs(T::parse_).map_err(as_program_error)
}

/// Makes a scan error catchable. With `Cause::Input`, it would end the source of the running program.
fn as_program_error(error: Error) -> Error {
    if error.cause() == Cause::Input { error.caused_by(Cause::Program) } else { error }
}
