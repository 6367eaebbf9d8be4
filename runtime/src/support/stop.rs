//! How whoever runs a program, the console or a host, has the guards stop it.

use crate::{Error, Limit, Result, heap};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::thread;
use std::time::Duration;

type Check = Rc<dyn Fn() -> Result<()>>;

thread_local! {
    static CHECKS: RefCell<Vec<Check>> = const { RefCell::new(Vec::new()) };
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    /// Ends the process with an error, if the process is the interpreter's own.
    pub(crate) static DIE: Cell<Option<fn(&Error) -> !>> = const { Cell::new(None) };
}

/// Has the guards call `check` each time that the tripwire is pulled, until the result is dropped.
#[must_use]
pub(crate) fn unless(check: impl Fn() -> Result<()> + 'static) -> impl Drop {
    CHECKS.with_borrow_mut(|checks| checks.push(Rc::new(check)));
    scopeguard::guard((), |()| drop(CHECKS.with_borrow_mut(Vec::pop)))
}

pub(crate) fn check() -> Result<()> {
    // A destructor that failed during a panic would abort the process.
    if thread::panicking() {
        return Ok(());
    }
    // A check may collect garbage, and so run any code.
    let nth = |index: usize| CHECKS.try_with(|checks| checks.borrow().get(index).cloned()).ok()?;
    // In case the language catches the error, the next guard asks again.
    (0..).map_while(nth).try_for_each(|check| check()).inspect_err(|_| heap::raise_alarm())
}

/// Calls `work`, and turns a panic or a [`give_up`] into an error.
pub(crate) fn catching<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    let outer = IS_CATCHING.replace(cfg!(panic = "unwind"));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(outer);
    outcome.unwrap_or_else(|payload| Err(payload.downcast().map_or_else(|other| panicked(&*other), |it| *it)))
}

/// Stops a program that cannot return the error. In a host it unwinds to [`catching`], and a
/// stand-alone interpreter ends.
pub(super) fn give_up(error: Error) {
    match DIE.get() {
        Some(die) => die(&error),
        // It is on its way out already.
        None if thread::panicking() => {}
        None if IS_CATCHING.get() => panic::resume_unwind(Box::new(error)),
        None => panic!("{}", error.message()),
    }
}

pub(crate) fn panicked(payload: &(dyn Any + Send)) -> Error {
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
