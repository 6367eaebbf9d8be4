//! The check that generated code makes on each step: stack depth, heap size, and interruption.

use crate::heap::{self, HEAP_LIMIT, Stack};
use crate::{Error, Limit, Result, fail};

/// Fails if the program has recursed too deep, has filled the heap or was told to stop.
#[inline(always)]
pub fn guard() -> Result<()> {
    if heap::alarm_is_due() { answer_alarm() } else { Ok(()) }
}

#[cold]
#[inline(never)]
fn answer_alarm() -> Result<()> {
    let review_due = heap::rearm();
    let stepped = super::steps::take_one();
    #[cfg(feature = "console")]
    crate::console::pending_stop()?;
    if heap::stack_is_low() {
        return Err(too_deep());
    }
    if review_due {
        heap::collect();
        crate::int::check_sizes()?;
        if heap::held_bytes() >= HEAP_LIMIT {
            let held = HEAP_LIMIT >> 30;
            let message =
                format!("out of memory: the program holds over {held} GiB; is a recursion endless?");
            return Err(Error::at_limit(Limit::Memory, message));
        }
    }
    stepped
}

pub(crate) fn too_deep() -> Error {
    Error::at_limit(Limit::Stack, "recursion too deep; is it endless?")
}

/// The stack check for a method that has no way to return an error.
#[inline(always)]
pub fn guard_or_panic() {
    #[cold]
    fn check() {
        super::steps::spend(1);
        if heap::stack_is_spent() {
            panic!("{}", too_deep().message());
        }
    }
    if heap::alarm_is_due() {
        check();
    }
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
    Stack::new().or_else(|error| fail!("no memory for the stack: {error}"))
}
