//! Stopping a running program. The console or a host registers checks here, and the guards call them.

use crate::{Error, Limit, Result, heap};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::thread;
use std::time::Duration;

/// Returns an error if the program must stop.
type StopCheck = Rc<dyn Fn() -> Result<()>>;

thread_local! {
    static CHECKS: RefCell<Vec<StopCheck>> = const { RefCell::new(Vec::new()) };
    /// Whether a call of [`catch_panics`] is in progress and can catch an unwind.
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    /// A function that prints an error and ends the process. Only a stand-alone interpreter sets it.
    pub(crate) static EXIT_WITH_ERROR: Cell<Option<fn(&Error) -> !>> = const { Cell::new(None) };
}

/// Registers `check`, which the guards then call whenever they hit the tripwire. Dropping the returned
/// value unregisters it.
#[must_use]
pub(crate) fn register_check(check: impl Fn() -> Result<()> + 'static) -> impl Drop {
    CHECKS.with_borrow_mut(|checks| checks.push(Rc::new(check)));
    scopeguard::guard((), |()| drop(CHECKS.with_borrow_mut(Vec::pop)))
}

/// Runs the registered checks, up to the first that fails.
pub(crate) fn check() -> Result<()> {
    // A destructor that failed during a panic would abort the process.
    if thread::panicking() {
        return Ok(());
    }
    // A check may collect garbage, and so run any code. So the list must not stay borrowed during a check.
    let check_at = |index: usize| CHECKS.try_with(|checks| checks.borrow().get(index).cloned()).ok()?;
    let result = (0..).map_while(check_at).try_for_each(|check| check());
    if result.is_err() {
        // The language may catch the error, so make the next guard check again.
        heap::raise_alarm();
    }
    result
}

/// Calls `work`, and turns a panic or a [`give_up`] into an error.
pub(crate) fn catch_panics<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    let outer = IS_CATCHING.replace(cfg!(panic = "unwind"));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(outer);
    outcome.unwrap_or_else(|payload| match payload.downcast::<Error>() {
        Ok(error) => Err(*error),
        Err(payload) => Err(panic_error(&*payload)),
    })
}

/// Stops the program from a method that cannot return `error`. A stand-alone interpreter exits. In a
/// host, this unwinds to [`catch_panics`].
pub(super) fn give_up(error: Error) {
    match EXIT_WITH_ERROR.get() {
        Some(die) => die(&error),
        // The program is already unwinding.
        None if thread::panicking() => {}
        None if IS_CATCHING.get() => panic::resume_unwind(Box::new(error)),
        None => panic!("{}", error.message()),
    }
}

/// The error for a panic with this payload.
pub(crate) fn panic_error(payload: &(dyn Any + Send)) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Error::formatted(format_args!("the semantics panicked: {message}"))
}

pub(crate) fn out_of_time(limit: Duration) -> Error {
    Error::at_limit(Limit::Time, format_args!("time limit of {} s exceeded", limit.as_secs_f64()))
}

pub(crate) fn out_of_memory(mebibytes: usize) -> Error {
    Error::at_limit(Limit::Memory, format_args!("memory limit of {mebibytes} MiB exceeded"))
}
