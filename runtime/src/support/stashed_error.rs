//! Returns a `Result` from a call as an `Option`, while the error is passed in a thread-local.
//!
//! An `Option<Val>` fits in one register. With a `Result`, the compiler would also test for an error
//! after the inlined cases that cannot fail.

use crate::{Error, Result, Span};
use std::cell::RefCell;

thread_local! {
    /// The stashed errors. It is a stack, because a destructor that runs during the return may stash an
    /// error too.
    static ERRORS: RefCell<Vec<Error>> = const { RefCell::new(Vec::new()) };
}

/// Stashes the error, if there is one, and returns `None` in its place. Whoever receives the `Option`
/// must pass it to [`unstash_error`] at once.
#[inline(always)]
pub fn stash_error<T>(result: Result<T>) -> Option<T> {
    #[cold]
    #[inline(never)]
    fn put_aside(error: Error) {
        ERRORS.with_borrow_mut(|errors| errors.push(error));
    }
    match result {
        Ok(value) => Some(value),
        Err(error) => {
            put_aside(error);
            None
        }
    }
}

/// The result that was given to [`stash_error`].
#[inline(always)]
pub fn unstash_error<T>(value: Option<T>) -> Result<T> {
    #[cold]
    #[inline(never)]
    fn take_back() -> Error {
        ERRORS.with_borrow_mut(Vec::pop).expect("an error was put aside")
    }
    match value {
        Some(value) => Ok(value),
        None => Err(take_back()),
    }
}

/// Gives an error the span of the node that it came from, unless it has a location already.
#[cold]
#[inline(never)]
pub fn locate_error(error: Error, node_span: impl FnOnce() -> Span) -> Error {
    error.at(node_span())
}
