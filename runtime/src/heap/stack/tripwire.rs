//! The tripwire that generated code tests on each step.
//!
//! One comparison of the stack pointer with the tripwire covers three things: the stack has
//! grown by another step, the heap wants a review, or another thread raised the alarm.

use super::extent::Extent;
use crate::heap::{local, meter};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

const STEP: usize = 256 << 10;
/// Above every stack pointer.
const PULLED: usize = usize::MAX - 1;
/// Pulled because the program should stop.
const RAISED: usize = usize::MAX;

thread_local! {
    static TRIPWIRE: AtomicUsize = const { AtomicUsize::new(PULLED) };
    /// The stack that a program is running on, if one is.
    pub(super) static PROGRAM_STACK: Cell<Option<Extent>> = const { Cell::new(None) };
    /// The lowest address of it that has been counted as used, or else the highest of all.
    static HIGH_WATER: Cell<usize> = const { Cell::new(usize::MAX) };
    static REVIEW_DUE: Cell<bool> = const { Cell::new(false) };
}

/// Unlike the address of a local, this needs no room on the stack.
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

/// Whether the caller must look up from its work and call `rearm`.
#[inline(always)]
pub(crate) fn alarm_is_due() -> bool {
    stack_pointer() < local::with(&TRIPWIRE, |wire| wire.load(Ordering::Relaxed))
}

/// Whether the caller is outside the part of a program's stack that is known to be there.
#[inline(always)]
pub(in crate::heap) fn is_past_high_water() -> bool {
    stack_pointer() < local::with(&HIGH_WATER, Cell::get)
}

pub(crate) fn is_on_program_stack() -> bool {
    PROGRAM_STACK.get().is_some()
}

fn extent() -> Extent {
    PROGRAM_STACK.get().unwrap_or_else(Extent::of_thread)
}

pub(crate) fn stack_is_low() -> bool {
    let extent = extent();
    (extent.bottom..extent.floor()).contains(&stack_pointer())
}

/// Lower than [`stack_is_low`], so that a method that can return an error notices first.
pub(crate) fn stack_is_spent() -> bool {
    let extent = extent();
    (extent.bottom..extent.bottom.midpoint(extent.floor())).contains(&stack_pointer())
}

pub(crate) fn pull_tripwire() {
    TRIPWIRE.with(|wire| wire.fetch_max(PULLED, Ordering::SeqCst));
}

pub(crate) fn raise_alarm() {
    TRIPWIRE.with(|wire| wire.store(RAISED, Ordering::SeqCst));
}

pub(crate) fn request_review() {
    REVIEW_DUE.set(true);
    pull_tripwire();
}

pub(crate) fn take_review_request() -> bool {
    REVIEW_DUE.replace(false)
}

fn a_step_further(extent: Extent) -> usize {
    stack_pointer().saturating_sub(STEP).max(extent.floor())
}

/// Moves the tripwire below the stack pointer, and says whether the alarm had been raised.
pub(crate) fn rearm() -> bool {
    let place = match PROGRAM_STACK.get() {
        Some(extent) => {
            let reached = a_step_further(extent).min(HIGH_WATER.get());
            meter::count((HIGH_WATER.replace(reached) - reached) as isize);
            reached
        }
        None => Extent::of_thread().floor(),
    };
    TRIPWIRE.with(|wire| wire.swap(place, Ordering::SeqCst)) == RAISED
}

/// Calls `work` as a program, on the stack that the caller is on. Also gives the bytes that it used.
pub(super) fn watching<R>(extent: Extent, work: impl FnOnce() -> R) -> (R, usize) {
    let start = a_step_further(extent);
    PROGRAM_STACK.set(Some(extent));
    HIGH_WATER.set(start);
    pull_tripwire();
    let _leave = scopeguard::guard((), |()| {
        PROGRAM_STACK.set(None);
        meter::count(-((start - HIGH_WATER.replace(usize::MAX)) as isize));
        pull_tripwire();
    });
    (work(), start - HIGH_WATER.get())
}

/// Lets another thread pull the tripwire of the thread that made this.
#[derive(Clone)]
pub(crate) struct Alarm(Arc<Mutex<Option<Wire>>>);

struct Wire(*const AtomicUsize);

// SAFETY: it points at an atomic, and is taken away before that atomic's thread can end.
unsafe impl Send for Wire {}

impl Alarm {
    /// Calls `work` with an alarm that works until `work` returns.
    pub fn during<R>(work: impl FnOnce(Alarm) -> R) -> R {
        let wire = TRIPWIRE.with(|wire| Wire(wire));
        let alarm = Alarm(Arc::new(Mutex::new(Some(wire))));
        let _disconnect = scopeguard::guard((), |()| {
            if let Ok(mut wire) = alarm.0.lock() {
                *wire = None;
            }
        });
        work(alarm.clone())
    }

    /// Says whether the work was still going on.
    pub fn raise(&self) -> bool {
        let wire = self.0.lock();
        let Ok(Some(wire)) = wire.as_deref() else {
            return false;
        };
        // SAFETY: the wire is present, and the lock keeps it so.
        unsafe { (*wire.0).store(RAISED, Ordering::SeqCst) };
        true
    }
}
