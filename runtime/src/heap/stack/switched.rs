//! A large stack that a thread switches to, and keeps for its next program.

use super::as_large_as_possible;
use super::bounds::StackBounds;
use super::tripwire::{is_on_program_stack, run_as_program};
use corosensei::stack::{DefaultStack, Stack as _};
use std::cell::Cell;
use std::io;

/// If a program used more bytes of a stack than this, the stack is replaced by a new one afterwards, to
/// give the memory back to the system.
const MAX_USE_TO_KEEP: usize = 8 << 20;

thread_local! {
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

/// A large stack. When it is dropped, it becomes the thread's spare.
pub(crate) struct Stack {
    /// `None` if the thread was already running on a program's stack.
    memory: Option<DefaultStack>,
    /// The most bytes that any call of `run` has used.
    used: usize,
}

impl Stack {
    pub fn new() -> io::Result<Stack> {
        match Stack::spare() {
            Some(stack) => Ok(stack),
            None if is_on_program_stack() => Ok(Stack { memory: None, used: 0 }),
            None => Ok(Stack { memory: Some(as_large_as_possible(DefaultStack::new)?), used: 0 }),
        }
    }

    /// Takes the stack that this thread kept from an earlier program, if it has one that is not in use.
    pub fn spare() -> Option<Stack> {
        SPARE.try_with(Cell::take).ok()?.map(|memory| Stack { memory: Some(memory), used: 0 })
    }

    /// Calls `work` on this stack, or directly if the thread is already on a program's stack.
    pub fn run<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let Some(memory) = self.memory.as_mut() else { return work() };
        if is_on_program_stack() {
            return work();
        }
        let bounds =
            StackBounds { bottom: memory.limit().get(), size: memory.base().get() - memory.limit().get() };
        let (result, used) = corosensei::on_stack(memory, || run_as_program(bounds, work));
        self.used = self.used.max(used);
        result
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        let Some(memory) = self.memory.take() else { return };
        let memory = if self.used <= MAX_USE_TO_KEEP {
            Some(memory)
        } else {
            drop(memory);
            as_large_as_possible(DefaultStack::new).ok()
        };
        // A thread that is ending needs no spare.
        _ = SPARE.try_with(|spare| spare.set(memory));
    }
}

pub(super) fn on_large_stack<R>(work: impl FnOnce() -> R) -> R {
    match Stack::new() {
        Ok(mut stack) => stack.run(work),
        Err(_) => work(),
    }
}
