//! Notices a stand-alone interpreter whose memory grows without end, be it in values or in the
//! semantics' own `String`s and `Vec`s. The next guard then ends the program with an error.

use super::caps::LARGEST_HEAP;
use super::stack::tripwire;
use std::cell::Cell;

/// A string that doubles goes from within the limit to three times it in one step. So a single
/// block has a lower limit.
const LARGEST_BLOCK: usize = LARGEST_HEAP / 2;

thread_local! {
    /// The bytes that this thread has from the allocator.
    static ALLOCATED: Cell<isize> = const { Cell::new(0) };
    /// How many of its blocks have reached [`LARGEST_BLOCK`].
    static HUGE_BLOCKS: Cell<isize> = const { Cell::new(0) };
    /// The limits are checked when `ALLOCATED` reaches this. It is `None` in a host, where the count
    /// would include the host's own memory.
    static NEXT_REVIEW: Cell<Option<isize>> = const { Cell::new(None) };
}

/// `report` ends the process if memory grows far past the limit before any guard is reached.
#[cfg(feature = "console")]
pub(crate) fn watch_for_runaway(report: fn() -> !) {
    // This leaves room for a full stack and for the collector's lists, besides a full heap.
    super::set_memory_limit(LARGEST_HEAP.saturating_mul(2), report);
    NEXT_REVIEW.set(Some(LARGEST_HEAP as isize));
}

/// Notes that a block has changed its size. That of a new block, or of a freed one, is zero.
#[inline]
pub(super) fn note_resized(old_size: usize, new_size: usize) {
    let Some(next_review) = NEXT_REVIEW.get() else { return };
    let allocated = ALLOCATED.get().saturating_add(new_size as isize - old_size as isize);
    ALLOCATED.set(allocated);
    if old_size.max(new_size) >= LARGEST_BLOCK
        || allocated >= next_review
        || next_review > LARGEST_HEAP as isize
    {
        near_a_limit(old_size, new_size, next_review);
    }
}

#[cold]
fn near_a_limit(old_size: usize, new_size: usize, next_review: isize) {
    let (allocated, limit) = (ALLOCATED.get(), LARGEST_HEAP as isize);
    let is_huge = |size: usize| isize::from(size >= LARGEST_BLOCK);
    HUGE_BLOCKS.set(HUGE_BLOCKS.get() + is_huge(new_size) - is_huge(old_size));
    if new_size > old_size && (new_size >= LARGEST_BLOCK || allocated >= next_review) {
        // What is still held after the error must leave room for the programs that follow.
        NEXT_REVIEW.set(Some(limit.max(allocated.saturating_add(limit / 8))));
        tripwire::request_review();
    } else if allocated < limit {
        NEXT_REVIEW.set(Some(limit));
    }
}

/// The limit, in bytes, that the memory in use is past.
pub(crate) fn exceeded_limit() -> Option<usize> {
    if ALLOCATED.get() >= LARGEST_HEAP as isize {
        return Some(LARGEST_HEAP);
    }
    (HUGE_BLOCKS.get() > 0).then_some(LARGEST_BLOCK)
}
