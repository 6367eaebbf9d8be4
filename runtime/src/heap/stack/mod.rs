//! The large stack that programs run on. Only the part that is used takes memory.
//!
//! Where the `corosensei` crate supports the target, the current thread switches to that stack
//! (`switched.rs`). Elsewhere a new thread with a large stack is started (`threaded.rs`).

mod bounds;
#[cfg(feature = "console")]
pub(super) mod overflow;
#[cfg_attr(switches_stacks, path = "switched.rs")]
#[cfg_attr(not(switches_stacks), path = "threaded.rs")]
mod platform;
pub(super) mod tripwire;

pub(crate) use platform::Stack;

use std::io;

const SMALLEST_STACK: usize = 1 << 20;

/// Calls `work` on a stack of 1 GiB, or a smaller one if the process has a cap on its memory.
///
/// An [`Interpreter`](crate::Interpreter) finds such a stack by itself, except on Windows for ARM.
/// There this starts a thread, and a host that wants deep recursion makes its interpreters in here.
///
/// ```
/// assert_eq!(plcc_runtime::on_large_stack(|| 6 * 7), 42);
/// ```
pub fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if tripwire::is_on_program_stack() { work() } else { platform::on_large_stack(work) }
}

/// Calls `make` with the largest stack size allowed, and halves the size after each failure, down to
/// about [`SMALLEST_STACK`].
fn as_large_as_possible<T>(mut make: impl FnMut(usize) -> io::Result<T>) -> io::Result<T> {
    let mut size = super::caps::stack_limit().max(SMALLEST_STACK);
    loop {
        match make(size) {
            Err(_) if size >= 2 * SMALLEST_STACK => size /= 2,
            made => return made,
        }
    }
}
