//! Passes a `Result` out of a call as an `Option`, with the error going round by a thread-local.
//!
//! An `Option<Val>` is one register. With a `Result`, the compiler also tests for an error after
//! the inlined cases that cannot fail.

use crate::support::rare::rare;
use crate::{Error, Result, Span};
use std::cell::RefCell;

thread_local! {
    /// A list, since a `Drop` on the way out could run code that fails too.
    static ERRORS: RefCell<Vec<Error>> = const { RefCell::new(Vec::new()) };
}

/// The caller's caller must [`unstash_error`] the result at once.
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
    rare! {
        fn take_back() -> Error {
            ERRORS.with_borrow_mut(Vec::pop).expect("an error was put aside")
        }
    }
    match value {
        Some(value) => Ok(value),
        None => Err(take_back()),
    }
}

rare! {
    /// Gives an error the place of the node that it came out of, unless it has one.
    pub fn place(error: Error, node: impl FnOnce() -> Span) -> Error {
        error.at(node())
    }
}
