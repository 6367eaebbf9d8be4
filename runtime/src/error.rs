//! [`Error`], the value that a failing program returns, and how it is reported.

use crate::{Location, Span};
use std::fmt::{self, Display, Write};

/// The result of anything that can fail in a program.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error in a program. It displays as PLCC's one line; [`Error::report`] adds the place.
///
/// ```
/// # use plcc_runtime::*;
/// let error = Error::new("Type error", "int expected");
/// assert_eq!(error.to_string(), "%%% Type error: int expected");
/// assert_eq!((error.kind(), error.message()), ("Type error", "int expected"));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: &'static str,
    message: String,
    location: Option<Location>,
    notes: Vec<String>,
    cause: Cause,
}

/// Why an error arose, which tells the loop that runs programs whether to report it and go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// An ordinary error in the program.
    Program,
    /// The source cannot be read any further.
    Input,
    /// The program called [`exit`](crate::exit).
    Exit,
    Limit(Limit),
    /// The user pressed Ctrl-C while the program ran.
    #[cfg(feature = "console")]
    Interrupt,
    /// The entry at the prompt was dropped, by Ctrl-C or for `:load`. No message is printed.
    #[cfg(feature = "console")]
    Abandon,
}

/// What a program ran out of. See [`Error::limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The steps that `plcc-rs compare` allows a program.
    Steps,
    /// Room for recursion.
    Stack,
    /// Room for values, or for one integer.
    Memory,
    /// Time.
    Time,
}

/// Returns a runtime error from the enclosing function. The arguments are those of `format!`.
///
/// ```
/// # use plcc_runtime::*;
/// fn halve(n: i64) -> Result<i64> {
///     if n % 2 != 0 {
///         fail!("{n} is odd");
///     }
///     Ok(n / 2)
/// }
/// assert_eq!(halve(3).unwrap_err().to_string(), "%%% Runtime error: 3 is odd");
/// ```
#[macro_export]
macro_rules! fail {
    ($($format:tt)*) => {
        return ::std::result::Result::Err($crate::Error::formatted(::std::format_args!($($format)*)))
    };
}

impl Error {
    /// An error of any kind, such as `"Type error"`.
    #[cold]
    pub fn new(kind: &'static str, message: impl Display) -> Error {
        Error::of_kind(kind, &message)
    }

    #[cold]
    #[inline(never)]
    fn of_kind(kind: &'static str, message: &dyn Display) -> Error {
        let message = message.to_string();
        Error(Box::new(Details { kind, message, location: None, notes: vec![], cause: Cause::Program }))
    }

    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn formatted(message: fmt::Arguments) -> Error {
        Error::of_kind("Runtime error", &message)
    }

    /// Gives the error a place, unless it has one. Generated code does this for every node.
    #[cold]
    #[inline(never)]
    pub fn at(mut self, span: Span) -> Error {
        if self.0.location.is_none() {
            self.0.location = span.location();
        }
        self
    }

    /// Like [`Error::at`], for the span of a [`Name`](crate::Name), which may have none.
    pub(crate) fn at_optional(self, span: Option<Span>) -> Error {
        match span {
            Some(span) => self.at(span),
            None => self,
        }
    }

    /// Adds a line that [`Error::report`] prints after the excerpt.
    pub(crate) fn note(mut self, note: impl Into<String>) -> Error {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Error {
        self.0.notes.extend(notes);
        self
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.0.notes
    }

    pub(crate) fn caused_by(mut self, cause: Cause) -> Error {
        self.0.cause = cause;
        self
    }

    pub(crate) fn at_limit(limit: Limit, message: impl Display) -> Error {
        Error::new("Runtime error", message).caused_by(Cause::Limit(limit))
    }

    /// The cause, except that a limit counts as [`Cause::Program`]: the loop treats the two alike.
    pub(crate) fn cause(&self) -> Cause {
        if self.limit().is_some() { Cause::Program } else { self.0.cause }
    }

    /// The limit that stopped the program, if one did.
    pub fn limit(&self) -> Option<Limit> {
        if let Cause::Limit(limit) = self.0.cause { Some(limit) } else { None }
    }

    /// Whether a language's `catch` may handle this error. It must pass any other on: Ctrl-C,
    /// [`exit`](crate::exit) and the limits travel as errors too.
    ///
    /// ```
    /// # use plcc_runtime::*;
    /// assert!(Error::new("Type error", "int expected").is_catchable());
    /// assert!(!exit::<()>().unwrap_err().is_catchable());
    /// ```
    pub fn is_catchable(&self) -> bool {
        self.0.cause == Cause::Program
    }

    /// The kind, such as `"Runtime error"` or `"Parse error"`.
    pub fn kind(&self) -> &str {
        self.0.kind
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the program it went wrong.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The whole message: the first line, the place, an excerpt and any notes.
    pub fn report(&self) -> String {
        let mut report = format!("{self}\n");
        let margin = " ".repeat(self.location().map_or(1, |place| place.line.to_string().len()));
        if let Some(place @ Location { line, excerpt, .. }) = self.location() {
            let mark = " ".repeat(excerpt.indent) + &"^".repeat(excerpt.width);
            let text = excerpt.text.trim_end();
            _ = writeln!(report, "{margin}--> {place}\n{margin} |\n{line} | {text}\n{margin} | {mark}");
        }
        for note in &self.0.notes {
            _ = writeln!(report, "{margin} = {note}");
        }
        report
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "%%% {}: {}", self.kind(), self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.report().trim_end())
    }
}

impl std::error::Error for Error {}

macro_rules! runtime_errors_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Error {
                Error::formatted(format_args!("{error}"))
            }
        }
    )*};
}

runtime_errors_from!(
    std::io::Error,
    std::num::ParseFloatError,
    std::num::ParseIntError,
    std::num::TryFromIntError
);
