//! The check that generated code makes on each step: stack depth, heap size, and any call to stop.

use super::{steps, stop};
use crate::heap::{self, Stack};
use crate::support::rare::rare;
use crate::{Error, Limit, Node, Result};

/// Fails if the program has recursed too deep, has filled the heap or was told to stop.
#[inline(always)]
pub fn guard() -> Result<()> {
    if heap::alarm_is_due() { answer_alarm() } else { Ok(()) }
}

rare! {
    fn answer_alarm() -> Result<()> {
        heap::rearm();
        let depth = if heap::stack_is_low() { Err(too_deep()) } else { Ok(()) };
        stop::check().and(depth).and(review_heap()).and(steps::take_one())
    }
}

/// The guard of a method that has no way to return an error. See `stop::give_up`.
#[inline(always)]
pub fn guard_or_panic() {
    if heap::alarm_is_due() {
        answer_alarm_or_give_up();
    }
}

#[cold]
#[inline(never)]
fn answer_alarm_or_give_up() {
    let was_raised = heap::rearm();
    // Giving up would end a session at the prompt, so there Ctrl-C waits for a guard that can fail.
    let waits = stop::DIE.get().is_some();
    if waits && was_raised {
        heap::raise_alarm();
    }
    let stopped = if waits { Ok(()) } else { stop::check() };
    let depth = if heap::stack_is_spent() { Err(too_deep()) } else { Ok(()) };
    if let Err(error) = stopped.and(depth).and(review_heap()).and(steps::take_one_on_credit()) {
        stop::give_up(error);
    }
}

pub(crate) fn review_heap() -> Result<()> {
    if !heap::take_review_request() {
        return Ok(());
    }
    heap::collect();
    // Collecting allocates, which can request another review. Unless that is dropped, reviews never end.
    heap::take_review_request();
    crate::int::check_sizes()?;
    if heap::held_bytes() >= heap::heap_limit() {
        return Err(holds_too_much(heap::heap_limit()));
    }
    heap::exceeded_limit().map_or(Ok(()), |limit| Err(holds_too_much(limit)))
}

pub(crate) fn holds_too_much(limit: usize) -> Error {
    let (amount, unit) =
        if limit.is_multiple_of(1 << 30) { (limit >> 30, "GiB") } else { (limit >> 20, "MiB") };
    let message = format!("out of memory: the program holds over {amount} {unit}; is a recursion endless?");
    Error::at_limit(Limit::Memory, message)
        .note("a loop that keeps adding to a string or a list does this too")
}

pub(crate) fn too_deep() -> Error {
    Error::at_limit(Limit::Stack, "recursion too deep; is it endless?")
}

/// Keeps a method's call of itself from becoming a loop, which would never run out of stack.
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

/// Two trees may be too deep to compare on a host's stack.
impl<T: PartialEq> PartialEq for Node<T> {
    fn eq(&self, other: &Self) -> bool {
        let compare = || {
            guard_or_panic();
            T::eq(self, other)
        };
        if heap::is_on_program_stack() {
            return compare();
        }
        new_stack().map_or_else(|_| compare(), |mut stack| stack.run(compare))
    }
}
