//! Counts the memory that a process uses, to enforce `--memory-limit`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

static ACTIVE: AtomicBool = AtomicBool::new(false);
static REMAINING: AtomicIsize = AtomicIsize::new(0);
static REPORT: OnceLock<fn() -> !> = OnceLock::new();

/// Has `report` end the process once the heap and the stack have grown by `bytes`.
pub(crate) fn set_memory_limit(bytes: usize, report: fn() -> !) {
    REPORT.get_or_init(|| report);
    REMAINING.store(bytes.try_into().unwrap_or(isize::MAX / 2), Relaxed);
    ACTIVE.store(true, Relaxed);
}

#[inline]
pub(super) fn charge(bytes: isize) {
    if ACTIVE.load(Relaxed)
        && REMAINING.fetch_sub(bytes, Relaxed) < bytes
        && let Some(report) = REPORT.get()
    {
        // The report itself allocates.
        ACTIVE.store(false, Relaxed);
        report();
    }
}

/// The system allocator, with a meter.
pub struct Metered;

// SAFETY: every call is passed to the system allocator unchanged.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        charge(size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        charge(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}
