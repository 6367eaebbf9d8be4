//! Counts the memory that a thread uses, for the limits that a user or a host sets.

use super::stack::tripwire;
use super::{collect, pool, runaway};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// About what the system allocator adds to each block.
const BLOCK_OVERHEAD: isize = 16;

/// Whether [`Metered`] is the global allocator. Its first allocation sets this.
static IS_INSTALLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The bytes in use on this thread, in the heap and on the program's stack.
    pub(super) static USED: Cell<isize> = const { Cell::new(0) };
    /// Using more than this pulls the tripwire.
    static PULL_TRIPWIRE_AT: Cell<isize> = const { Cell::new(isize::MAX) };
}

/// Adds `bytes`, which is negative for freed memory, to the meter, and checks the limits.
#[inline]
pub(super) fn count(bytes: isize) {
    let used = USED.get().wrapping_add(bytes);
    USED.set(used);
    if bytes <= 0 {
        return;
    }
    if used > PULL_TRIPWIRE_AT.get() {
        tripwire::pull_tripwire();
    }
    #[cfg(feature = "console")]
    super::out_of_memory::check(used);
}

/// Counts memory from the global allocator, unless that allocator is [`Metered`] and has counted it
/// already.
pub(crate) fn count_allocated(bytes: isize) {
    if !IS_INSTALLED.load(Relaxed) {
        count(bytes);
    }
}

/// A limit on how much more memory this thread may use. It holds until this value is dropped.
pub(crate) struct MemoryBudget {
    ceiling: isize,
    /// Slightly below `ceiling`. A program that is still above this after a collection has failed,
    /// since it would otherwise spend nearly all its time collecting.
    ceiling_after_collection: isize,
    /// The value of `PULL_TRIPWIRE_AT` to restore.
    outer_threshold: isize,
}

impl MemoryBudget {
    pub fn new(bytes: usize) -> MemoryBudget {
        pool::set_aside_free_blocks();
        let ceiling = USED.get().saturating_add_unsigned(bytes);
        let outer_threshold = PULL_TRIPWIRE_AT.replace(ceiling.min(PULL_TRIPWIRE_AT.get()));
        MemoryBudget {
            ceiling,
            ceiling_after_collection: ceiling.saturating_sub_unsigned(bytes / 16),
            outer_threshold,
        }
    }

    /// Whether the limit is exceeded. It collects garbage before it returns true.
    pub fn is_exceeded(&self) -> bool {
        if USED.get() <= self.ceiling {
            return false;
        }
        collect::collect();
        pool::set_aside_free_blocks();
        USED.get() > self.ceiling_after_collection
    }
}

impl Drop for MemoryBudget {
    fn drop(&mut self) {
        PULL_TRIPWIRE_AT.set(self.outer_threshold);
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

/// Counts a block's change in size, and calls `allocate`. If that fails, the count is undone.
#[inline]
fn metered(old_cost: isize, new_cost: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if !IS_INSTALLED.load(Relaxed) {
        IS_INSTALLED.store(true, Relaxed);
    }
    count_resize(old_cost, new_cost);
    let block = allocate();
    if block.is_null() {
        count_resize(new_cost, old_cost);
        #[cfg(feature = "console")]
        super::out_of_memory::allocation_failed();
    }
    block
}

#[inline]
fn count_resize(old_cost: isize, new_cost: isize) {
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
        count_resize(cost(layout.size()), 0);
        unsafe { System.dealloc(block, layout) }
    }
}
