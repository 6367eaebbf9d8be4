//! Detects that the memory of a stand-alone interpreter is growing without end, whether in values or in
//! the semantics' own `String`s and `Vec`s. The next guard then ends the program with an error.

use super::caps::LARGEST_HEAP;
use super::stack::tripwire;
use std::cell::Cell;

/// The limit for a single block. It is lower than the heap's, because a string that doubles can take
/// the total from just under the heap's limit to three times that limit in one step.
const LARGEST_BLOCK: usize = LARGEST_HEAP / 2;

thread_local! {
    /// The bytes that this thread has allocated and not freed.
    static ALLOCATED: Cell<isize> = const { Cell::new(0) };
    /// How many of this thread's blocks are at least [`LARGEST_BLOCK`] in size.
    static HUGE_BLOCKS: Cell<isize> = const { Cell::new(0) };
    /// The limits are checked when `ALLOCATED` reaches this. It is `None` in a host, where the count
    /// would include the host's own memory.
    static NEXT_HEAP_CHECK: Cell<Option<isize>> = const { Cell::new(None) };
}

/// Turns the detection on for this thread. If memory grows far past the limit before any guard is
/// reached, `report` is called to end the process.
#[cfg(feature = "console")]
pub(crate) fn watch_for_runaway(report: fn() -> !) {
    // This leaves room for a full stack and for the collector's lists, besides a full heap.
    super::set_memory_limit(LARGEST_HEAP.saturating_mul(2), report);
    NEXT_HEAP_CHECK.set(Some(LARGEST_HEAP as isize));
}

/// Records that a block has changed size. `old_size` is zero for a new block, and `new_size` is zero
/// for a freed block.
#[inline]
pub(super) fn note_resized(old_size: usize, new_size: usize) {
    let Some(next_heap_check) = NEXT_HEAP_CHECK.get() else { return };
    let allocated = ALLOCATED.get().saturating_add(new_size as isize - old_size as isize);
    ALLOCATED.set(allocated);
    if old_size.max(new_size) >= LARGEST_BLOCK
        || allocated >= next_heap_check
        || next_heap_check > LARGEST_HEAP as isize
    {
        note_resized_near_limit(old_size, new_size, next_heap_check);
    }
}

/// The slow path of [`note_resized`]: counts huge blocks, and requests a heap check if a limit is
/// passed.
#[cold]
fn note_resized_near_limit(old_size: usize, new_size: usize, next_heap_check: isize) {
    let allocated = ALLOCATED.get();
    let limit = LARGEST_HEAP as isize;
    let is_huge = |size: usize| isize::from(size >= LARGEST_BLOCK);
    HUGE_BLOCKS.set(HUGE_BLOCKS.get() + is_huge(new_size) - is_huge(old_size));
    if new_size > old_size && (new_size >= LARGEST_BLOCK || allocated >= next_heap_check) {
        // The memory may still be held after the error, so leave later programs some room to grow.
        NEXT_HEAP_CHECK.set(Some(limit.max(allocated.saturating_add(limit / 8))));
        tripwire::request_heap_check();
    } else if allocated < limit {
        NEXT_HEAP_CHECK.set(Some(limit));
    }
}

/// The limit that has been reached, in bytes, if any: the heap's or a single block's.
pub(crate) fn exceeded_limit() -> Option<usize> {
    if ALLOCATED.get() >= LARGEST_HEAP as isize {
        return Some(LARGEST_HEAP);
    }
    if HUGE_BLOCKS.get() > 0 { Some(LARGEST_BLOCK) } else { None }
}
