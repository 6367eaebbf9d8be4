//! The fallback for targets that cannot switch stacks: a program runs on the stack of its thread.
//!
//! Values cannot move between threads, so a thread with a large stack must be started before any value
//! is made.

use super::as_large_as_possible;
use super::bounds::StackBounds;
use super::tripwire::{is_on_program_stack, run_as_program};
use std::sync::Mutex;
use std::{io, panic, thread};

pub(crate) struct Stack;

impl Stack {
    pub fn new() -> io::Result<Stack> {
        Ok(Stack)
    }

    pub fn spare() -> Option<Stack> {
        None
    }

    pub fn run<R>(&mut self, work: impl FnOnce() -> R) -> R {
        if is_on_program_stack() { work() } else { run_as_program(StackBounds::of_thread(), work).0 }
    }
}

pub(super) fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    // A failed `spawn` drops its closure, so `work` is kept outside the closure for the next attempt.
    let work = Mutex::new(Some(work));
    let run = || Stack.run(work.lock().ok().and_then(|mut work| work.take()).expect("the work runs once"));
    thread::scope(|scope| {
        match as_large_as_possible(|size| thread::Builder::new().stack_size(size).spawn_scoped(scope, run)) {
            Ok(thread) => thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(_) => run(),
        }
    })
}
