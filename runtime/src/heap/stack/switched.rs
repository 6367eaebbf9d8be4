//! A large stack that a thread switches to, and keeps for its next program.

use super::as_large_as_possible;
use super::extent::Extent;
use super::tripwire::{is_on_program_stack, watching};
use corosensei::stack::{DefaultStack, Stack as _};
use std::cell::Cell;
use std::io;

/// A stack that was used further than this is exchanged for a new one, to give the memory back.
const MOST_KEPT: usize = 8 << 20;

thread_local! {
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

pub(crate) struct Stack {
    /// There is none if a program's stack is in use already.
    memory: Option<DefaultStack>,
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

    /// The stack that this thread has, unless it is in use.
    pub fn spare() -> Option<Stack> {
        SPARE.try_with(Cell::take).ok()?.map(|memory| Stack { memory: Some(memory), used: 0 })
    }

    pub fn run<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let Some(memory) = self.memory.as_mut().filter(|_| !is_on_program_stack()) else { return work() };
        let extent =
            Extent { bottom: memory.limit().get(), size: memory.base().get() - memory.limit().get() };
        let (result, used) = corosensei::on_stack(memory, || watching(extent, work));
        self.used = self.used.max(used);
        result
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        let Some(memory) = self.memory.take() else { return };
        let memory = if self.used <= MOST_KEPT {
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
