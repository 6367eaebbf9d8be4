//! Guards: the checks that generated code makes at each step, of the stack's depth, the heap's size,
//! the step limit and any request to stop. Usually a guard only tests the tripwire (see
//! `heap/stack/tripwire.rs`).

use super::{steps, stop};
use crate::heap::{self, Stack};
use crate::{Error, Limit, Node, Result};

/// Fails if the program has recursed too deep, has filled the heap or was told to stop.
#[inline(always)]
pub fn guard() -> Result<()> {
    if heap::tripwire_is_hit() { run_checks() } else { Ok(()) }
}

/// The slow path of [`guard`]. Every check runs, and the first error is returned.
#[cold]
#[inline(never)]
fn run_checks() -> Result<()> {
    heap::rearm();
    let depth = if heap::stack_is_low() { Err(too_deep()) } else { Ok(()) };
    stop::check().and(depth).and(check_heap()).and(steps::take_one())
}

/// The guard of a method that has no way to return an error. See `stop::give_up`.
#[inline(always)]
pub fn guard_or_panic() {
    if heap::tripwire_is_hit() {
        run_checks_or_give_up();
    }
}

/// The slow path of [`guard_or_panic`].
#[cold]
#[inline(never)]
fn run_checks_or_give_up() {
    let was_raised = heap::rearm();
    // In a stand-alone interpreter, giving up ends the process, and any session at the prompt with it. So
    // in that case, leave a request to stop, such as Ctrl-C, for a later guard that can return an error.
    let is_stand_alone = stop::EXIT_WITH_ERROR.get().is_some();
    if is_stand_alone && was_raised {
        heap::raise_alarm();
    }
    let stopped = if is_stand_alone { Ok(()) } else { stop::check() };
    let depth = if heap::stack_is_exhausted() { Err(too_deep()) } else { Ok(()) };
    if let Err(error) = stopped.and(depth).and(check_heap()).and(steps::take_one_with_grace()) {
        stop::give_up(error);
    }
}

/// If a heap check was requested, collects garbage, and fails if too much memory is still in use.
pub(crate) fn check_heap() -> Result<()> {
    if !heap::take_heap_check_request() {
        return Ok(());
    }
    heap::collect();
    // Collecting allocates, which can request another check. Discard that request, or the checks would
    // never end.
    heap::take_heap_check_request();
    crate::int::check_sizes()?;
    if heap::held_bytes() >= heap::heap_limit() {
        return Err(heap_limit_error(heap::heap_limit()));
    }
    match heap::exceeded_limit() {
        Some(limit) => Err(heap_limit_error(limit)),
        None => Ok(()),
    }
}

pub(crate) fn heap_limit_error(limit: usize) -> Error {
    let (amount, unit) =
        if limit.is_multiple_of(1 << 30) { (limit >> 30, "GiB") } else { (limit >> 20, "MiB") };
    let message = format!("out of memory: the program holds over {amount} {unit}; is a recursion endless?");
    Error::at_limit(Limit::Memory, message)
        .note("a loop that keeps adding to a string or a list does this too")
}

pub(crate) fn too_deep() -> Error {
    let error = Error::at_limit(Limit::Stack, "recursion too deep; is it endless?");
    if cfg!(in_page) {
        error.note("a browser allows only a few hundred calls, far fewer than `plcc-rs run`")
    } else {
        error
    }
}

/// A local variable whose destructor prevents tail-call optimisation. Without it, an endless recursion
/// could be compiled to a loop, which would hang instead of reporting that it is too deep.
pub struct KeepFrame;

impl Drop for KeepFrame {
    #[inline(always)]
    fn drop(&mut self) {
        std::hint::black_box(());
    }
}

pub(crate) fn new_stack() -> Result<Stack> {
    Stack::new()
        .map_err(|error| Error::at_limit(Limit::Memory, format_args!("no memory for the stack: {error}")))
}

/// Compares on the large stack, since trees may be too deep for a host's own stack.
impl<T: PartialEq> PartialEq for Node<T> {
    fn eq(&self, other: &Self) -> bool {
        let compare = || {
            guard_or_panic();
            T::eq(self, other)
        };
        if heap::is_on_program_stack() {
            return compare();
        }
        match new_stack() {
            Ok(mut stack) => stack.run(compare),
            Err(_) => compare(),
        }
    }
}
