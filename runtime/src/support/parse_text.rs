//! Parsing text while a program runs, for a language's `eval`, `load` or string interpolation.

use crate::error::Cause;
use crate::scan::{Cursor, Syntax};
use crate::{Error, Result};
use std::rc::Rc;

/// A nonterminal of the grammar. Generated code implements this for each nonterminal's type.
pub trait Parse {
    /// The type of a field that holds this nonterminal.
    type Tree;
    /// Parses one occurrence of this nonterminal.
    fn parse_(cursor: &mut Cursor) -> Result<Self::Tree>;
}

/// Parses all of `text` as one `T`. Error messages use `name` as the text's file name.
pub fn parse_as<T: Parse>(syntax: Rc<Syntax>, name: &str, text: &str) -> Result<T::Tree> {
    Cursor::of_run_time_text(syntax, name, text).fragment(T::parse_).map_err(as_program_error)
}

/// Parses all the programs in `text`. Error messages use `name` as the text's file name.
pub fn parse_programs<T: Parse>(syntax: Rc<Syntax>, name: &str, text: &str) -> Result<Vec<T::Tree>> {
    Cursor::of_run_time_text(syntax, name, text).programs(T::parse_).map_err(as_program_error)
}

/// Makes a scan error an ordinary error that the language can catch. Left as `Cause::Input`, it would
/// stop the reading of the source that the running program came from.
fn as_program_error(error: Error) -> Error {
    if error.cause() == Cause::Input { error.caused_by(Cause::Program) } else { error }
}
