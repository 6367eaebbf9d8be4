//! Counts the memory that a thread uses, for the limits that a user or a host sets.

use super::stack::tripwire;
use super::{collect, pool, runaway};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// About what the system allocator adds to each block.
const BLOCK_OVERHEAD: isize = 16;

static IS_INSTALLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    pub(super) static USED: Cell<isize> = const { Cell::new(0) };
    /// Using more than this pulls the tripwire.
    static ALARM_AT: Cell<isize> = const { Cell::new(isize::MAX) };
}

#[inline]
pub(super) fn count(bytes: isize) {
    let used = USED.get().wrapping_add(bytes);
    USED.set(used);
    if bytes <= 0 {
        return;
    }
    if used > ALARM_AT.get() {
        tripwire::pull_tripwire();
    }
    #[cfg(feature = "console")]
    super::last_resort::check(used);
}

/// Counts memory from the global allocator, unless that is [`Metered`] and so has counted it.
pub(crate) fn count_allocated(bytes: isize) {
    if !IS_INSTALLED.load(Relaxed) {
        count(bytes);
    }
}

/// Leave to use so many more bytes, for as long as this lives.
pub(crate) struct Allowance {
    ceiling: isize,
    /// A program that a collection leaves above this would do little but collect.
    nearly_all: isize,
    outer_alarm: isize,
}

impl Allowance {
    pub fn new(bytes: usize) -> Allowance {
        pool::set_aside_free_blocks();
        let ceiling = USED.get().saturating_add_unsigned(bytes);
        let outer_alarm = ALARM_AT.replace(ceiling.min(ALARM_AT.get()));
        Allowance { ceiling, nearly_all: ceiling.saturating_sub_unsigned(bytes / 16), outer_alarm }
    }

    /// Garbage does not count.
    pub fn is_spent(&self) -> bool {
        if USED.get() <= self.ceiling {
            return false;
        }
        collect::collect();
        pool::set_aside_free_blocks();
        USED.get() > self.nearly_all
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        ALARM_AT.set(self.outer_alarm);
    }
}

/// The system allocator, with a meter. In a host that uses it, a memory limit also covers the
/// `String`s, `Vec`s and other collections of the semantics.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: plcc_runtime::Metered = plcc_runtime::Metered;
/// # fn main() {}
/// ```
pub struct Metered;

#[inline]
fn metered(old_cost: isize, new_cost: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if !IS_INSTALLED.load(Relaxed) {
        IS_INSTALLED.store(true, Relaxed);
    }
    resize(old_cost, new_cost);
    let block = allocate();
    if block.is_null() {
        resize(new_cost, old_cost);
        #[cfg(feature = "console")]
        super::last_resort::allocation_failed();
    }
    block
}

#[inline]
fn resize(old_cost: isize, new_cost: isize) {
    count(new_cost - old_cost);
    runaway::note_resized(old_cost as usize, new_cost as usize);
}

/// The memory that a block of `size` bytes takes.
fn cost(size: usize) -> isize {
    BLOCK_OVERHEAD.saturating_add_unsigned(size)
}

// SAFETY: every call is passed to the system allocator unchanged.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        metered(0, cost(layout.size()), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        metered(0, cost(layout.size()), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        metered(cost(layout.size()), cost(size), || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        resize(cost(layout.size()), 0);
        unsafe { System.dealloc(block, layout) }
    }
}
