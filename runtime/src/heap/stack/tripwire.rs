//! The tripwire that generated code tests on each step.
//!
//! The tripwire is an address, usually a little below the stack pointer. Each guard compares the two,
//! and takes its slow path if the stack pointer is lower. That one comparison covers three events:
//!
//! - The stack has grown by another [`STACK_STEP`], so its depth must be checked.
//! - The tripwire was *pulled*, that is, set above every stack pointer, because the heap or a limit
//!   must be checked.
//! - The *alarm was raised*, usually by another thread, for Ctrl-C or a time limit. This pulls the
//!   tripwire too.

use super::bounds::StackBounds;
use crate::heap::{local, meter};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// How far below the stack pointer [`rearm`] puts the tripwire.
///
/// In a page, this stack holds only the variables whose address is taken. Calls use the browser's own stack,
/// which is small and grows many times as fast. So the tripwire moves only a little, and each move asks
/// the browser for room.
const STACK_STEP: usize = if cfg!(in_page) { 1 << 10 } else { 256 << 10 };
/// The bytes of the browser's stack that are reserved for code that runs between two tests of the tripwire.
const BROWSER_RESERVE: usize = 48 << 10;
/// The value of a pulled tripwire. It is above every stack pointer.
const PULLED: usize = usize::MAX - 1;
/// The value of a tripwire that was pulled because the program should stop.
const RAISED: usize = usize::MAX;

thread_local! {
    static TRIPWIRE: AtomicUsize = const { AtomicUsize::new(PULLED) };
    /// The stack that a program is running on, if one is.
    pub(super) static PROGRAM_STACK: Cell<Option<StackBounds>> = const { Cell::new(None) };
    /// The lowest address of the program's stack that has been counted as used. It is `usize::MAX`
    /// while no program is running.
    static DEEPEST_COUNTED: Cell<usize> = const { Cell::new(usize::MAX) };
    static IS_HEAP_CHECK_DUE: Cell<bool> = const { Cell::new(false) };
}

/// Reads the register. Taking the address of a local instead would force the caller to have a stack
/// frame.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(pure, nomem, nostack, preserves_flags))
    };
    pointer
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn stack_pointer() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Whether the caller must take the slow path of a guard, and call [`rearm`].
#[inline(always)]
pub(crate) fn tripwire_is_hit() -> bool {
    stack_pointer() < local::with(&TRIPWIRE, |wire| wire.load(Ordering::Relaxed))
}

/// Whether the stack may be short: the stack pointer is below [`DEEPEST_COUNTED`], or no program is running.
/// In a page it always may.
#[inline(always)]
pub(in crate::heap) fn stack_may_be_short() -> bool {
    cfg!(in_page) || stack_pointer() < local::with(&DEEPEST_COUNTED, Cell::get)
}

pub(crate) fn is_on_program_stack() -> bool {
    PROGRAM_STACK.get().is_some()
}

/// The bounds of the stack that is in use.
fn bounds() -> StackBounds {
    PROGRAM_STACK.get().unwrap_or_else(StackBounds::of_thread)
}

/// Whether the stack pointer is in the reserve at the bottom of the stack.
pub(crate) fn stack_is_low() -> bool {
    let bounds = bounds();
    (bounds.bottom..bounds.floor()).contains(&stack_pointer()) || !browser_has_room(BROWSER_RESERVE)
}

/// Asking is slow, so this asks only when the stack is deeper than at any time when it had its whole reserve.
#[cfg(in_page)]
fn browser_has_room(bytes: usize) -> bool {
    use crate::console::page::has_stack_room;
    static DEEPEST_WITH_ROOM: AtomicUsize = AtomicUsize::new(usize::MAX);
    if stack_pointer() >= DEEPEST_WITH_ROOM.load(Ordering::Relaxed) || has_stack_room(BROWSER_RESERVE) {
        DEEPEST_WITH_ROOM.fetch_min(stack_pointer(), Ordering::Relaxed);
        return true;
    }
    has_stack_room(bytes)
}

#[cfg(not(in_page))]
fn browser_has_room(_bytes: usize) -> bool {
    true
}

/// Whether half of the reserve is used too. This is the limit for methods that cannot return an error.
/// It is deeper than [`stack_is_low`], so that a method that can return an error notices first.
pub(crate) fn stack_is_exhausted() -> bool {
    let bounds = bounds();
    (bounds.bottom..bounds.bottom.midpoint(bounds.floor())).contains(&stack_pointer())
        || !browser_has_room(BROWSER_RESERVE / 2)
}

/// Makes the next guard take its slow path. A raised alarm stays raised.
pub(crate) fn pull_tripwire() {
    TRIPWIRE.with(|wire| wire.fetch_max(PULLED, Ordering::SeqCst));
}

/// Pulls the tripwire, and makes the next [`rearm`] return true.
pub(crate) fn raise_alarm() {
    TRIPWIRE.with(|wire| wire.store(RAISED, Ordering::SeqCst));
}

/// Makes the next guard collect garbage and check the size of the heap.
pub(crate) fn request_heap_check() {
    IS_HEAP_CHECK_DUE.set(true);
    pull_tripwire();
}

pub(crate) fn take_heap_check_request() -> bool {
    IS_HEAP_CHECK_DUE.replace(false)
}

fn one_step_deeper(bounds: StackBounds) -> usize {
    stack_pointer().saturating_sub(STACK_STEP).max(bounds.floor())
}

/// Moves the tripwire back below the stack pointer, and adds any growth of the stack to the meter.
/// Returns whether the alarm had been raised.
pub(crate) fn rearm() -> bool {
    let address = match PROGRAM_STACK.get() {
        Some(bounds) => {
            let reached = one_step_deeper(bounds).min(DEEPEST_COUNTED.get());
            meter::count((DEEPEST_COUNTED.replace(reached) - reached) as isize);
            reached
        }
        None => StackBounds::of_thread().floor(),
    };
    TRIPWIRE.with(|wire| wire.swap(address, Ordering::SeqCst)) == RAISED
}

/// Calls `work` with the current stack, which has these `bounds`, registered as the program's stack.
/// Also returns roughly how many bytes of it `work` used.
pub(super) fn run_as_program<R>(bounds: StackBounds, work: impl FnOnce() -> R) -> (R, usize) {
    let start = one_step_deeper(bounds);
    PROGRAM_STACK.set(Some(bounds));
    DEEPEST_COUNTED.set(start);
    pull_tripwire();
    let _leave = scopeguard::guard((), |()| {
        PROGRAM_STACK.set(None);
        meter::count(-((start - DEEPEST_COUNTED.replace(usize::MAX)) as isize));
        pull_tripwire();
    });
    (work(), start - DEEPEST_COUNTED.get())
}

/// Lets another thread raise the alarm on the thread that made this.
#[derive(Clone)]
pub(crate) struct Alarm(Arc<Mutex<Option<TripwirePointer>>>);

struct TripwirePointer(*const AtomicUsize);

// SAFETY: it points at a thread-local atomic, and `Alarm::during` removes it before that thread can
// end.
unsafe impl Send for TripwirePointer {}

impl Alarm {
    /// Calls `work` with an alarm for this thread. The alarm is disconnected when `work` returns.
    pub fn during<R>(work: impl FnOnce(Alarm) -> R) -> R {
        let wire = TRIPWIRE.with(|wire| TripwirePointer(wire));
        let alarm = Alarm(Arc::new(Mutex::new(Some(wire))));
        let _disconnect = scopeguard::guard((), |()| {
            if let Ok(mut wire) = alarm.0.lock() {
                *wire = None;
            }
        });
        work(alarm.clone())
    }

    /// Raises the alarm. Returns false if it is already disconnected.
    pub fn raise(&self) -> bool {
        let wire = self.0.lock();
        let Ok(Some(wire)) = wire.as_deref() else {
            return false;
        };
        // SAFETY: the alarm is connected, and cannot be disconnected while the lock is held.
        unsafe { (*wire.0).store(RAISED, Ordering::SeqCst) };
        true
    }
}
