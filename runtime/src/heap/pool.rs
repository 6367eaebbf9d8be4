//! The allocator for objects: each thread has a free list for each size class of small blocks.
//!
//! An empty list is refilled by splitting up a chunk from the system allocator. Chunks are never given
//! back. A large block comes straight from the system allocator.

use super::stack::tripwire;
use super::{caps, local, meter};
use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, PoisonError};

/// Free lists would hide a use after free from valgrind, so `.ci/memory` builds without them.
const HAS_POOLS: bool = option_env!("PLCC_RS_NO_POOLS").is_none();
/// Sizes are rounded up to a multiple of this. List number `n` has blocks of `n * SIZE_STEP` bytes.
const SIZE_STEP: usize = 16;
const LARGEST_POOLED: usize = 256;
const CHUNK_BYTES: usize = 16 * 1024;
const LIST_COUNT: usize = LARGEST_POOLED / SIZE_STEP + 1;
/// The pool requests a heap check, which collects garbage, when it first reaches this size. After that,
/// it requests one each time it has doubled or has grown by a quarter of the heap limit.
const FIRST_HEAP_CHECK: usize = 4 << 20;

struct Pool {
    /// The head of each free list, or null. A free block starts with the address of the next block.
    free: [Cell<*mut u8>; LIST_COUNT],
    /// Free blocks that have been subtracted from the count of memory in use (see `meter.rs`). The blocks
    /// in `free` still count as used. `refill` moves these back to `free`, up to a chunk's worth at a time.
    set_aside: [Cell<*mut u8>; LIST_COUNT],
    /// The bytes of all chunks, and of what objects keep outside the pool.
    held: Cell<usize>,
    /// When `held` reaches this, a heap check is requested.
    next_heap_check: Cell<usize>,
}

/// When a thread ends, this moves its free lists to [`ORPHANS`], for other threads to use.
struct ReturnFreeListsOnExit;

/// A free list of a thread that has ended.
struct OrphanedList {
    list: usize,
    head: *mut u8,
}

// SAFETY: a free list is memory that nothing else refers to.
unsafe impl Send for OrphanedList {}

static ORPHANS: Mutex<Vec<OrphanedList>> = Mutex::new(Vec::new());

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; LIST_COUNT],
            set_aside: [const { Cell::new(ptr::null_mut()) }; LIST_COUNT],
            held: Cell::new(0),
            next_heap_check: Cell::new(FIRST_HEAP_CHECK),
        }
    };
    static RETURN_ON_EXIT: ReturnFreeListsOnExit = const { ReturnFreeListsOnExit };
}

impl Drop for ReturnFreeListsOnExit {
    fn drop(&mut self) {
        let mut orphans = ORPHANS.lock().unwrap_or_else(PoisonError::into_inner);
        for list in 0..LIST_COUNT {
            let heads = POOL.with(|pool| [pool.free[list].take(), pool.set_aside[list].take()]);
            for head in heads {
                if !head.is_null() {
                    orphans.push(OrphanedList { list, head });
                }
            }
        }
    }
}

/// The number of the free list for `layout`, or `None` if the system allocator must be used.
#[inline(always)]
const fn list_for(layout: Layout) -> Option<usize> {
    if HAS_POOLS && layout.size() <= LARGEST_POOLED && layout.align() <= SIZE_STEP {
        Some(layout.size().div_ceil(SIZE_STEP))
    } else {
        None
    }
}

/// Uninitialised memory for `layout`, whose size is not zero.
#[inline(always)]
pub(super) fn allocate(layout: Layout) -> NonNull<u8> {
    let Some(list) = list_for(layout) else {
        return from_system(layout);
    };
    let block = NonNull::new(local::with(&POOL, |pool| pool.free[list].get()));
    let block = block.unwrap_or_else(|| refill(list));
    // SAFETY: a free block holds the address of the next one.
    let next = unsafe { block.cast::<*mut u8>().read() };
    local::with(&POOL, |pool| pool.free[list].set(next));
    block
}

/// # Safety
/// `block` came from `allocate(layout)` and is not used again.
#[inline(always)]
pub(super) unsafe fn release(block: NonNull<u8>, layout: Layout) {
    let Some(list) = list_for(layout) else {
        return unsafe { to_system(block, layout) };
    };
    let next = local::with(&POOL, |pool| pool.free[list].replace(block.as_ptr()));
    unsafe { block.cast::<*mut u8>().write(next) }
}

#[inline(never)]
unsafe fn to_system(block: NonNull<u8>, layout: Layout) {
    count_held(-(layout.size() as isize));
    unsafe { alloc::dealloc(block.as_ptr(), layout) }
}

fn from_system(layout: Layout) -> NonNull<u8> {
    count_held(layout.size() as isize);
    // SAFETY: no layout used here has size zero.
    NonNull::new(unsafe { alloc::alloc(layout) }).unwrap_or_else(|| alloc::handle_alloc_error(layout))
}

/// Finds blocks for a free list that is empty, and returns the first. They are blocks that were set
/// aside, or else an orphaned list, or else a new chunk.
#[cold]
#[inline(never)]
fn refill(list: usize) -> NonNull<u8> {
    // The first access registers the destructor. It fails only if the thread is already ending.
    let _ = RETURN_ON_EXIT.try_with(|_| ());
    let size = list * SIZE_STEP;
    if let Some(head) =
        NonNull::new(POOL.with(|pool| pool.set_aside[list].take())).or_else(|| adopt_orphan(list))
    {
        // SAFETY: it heads a free list.
        let (count, rest) = unsafe { cut_and_link(head, CHUNK_BYTES / size, ptr::null_mut()) };
        POOL.with(|pool| pool.set_aside[list].set(rest));
        meter::count((count * size) as isize);
        return head;
    }
    let chunk = from_system(const { Layout::new::<Chunk>() });
    let mut next = ptr::null_mut();
    for index in (0..CHUNK_BYTES / size).rev() {
        // SAFETY: the block lies inside the chunk and is aligned for a pointer.
        unsafe {
            let block = chunk.add(index * size);
            block.cast::<*mut u8>().write(next);
            next = block.as_ptr();
        }
    }
    chunk
}

/// Cuts a free list after at most `max_blocks` blocks, and links the last of them to `tail`. Returns
/// the number of blocks before the cut, and the list that was cut off.
unsafe fn cut_and_link(head: NonNull<u8>, max_blocks: usize, tail: *mut u8) -> (usize, *mut u8) {
    let (mut last, mut count) = (head.cast::<*mut u8>(), 1);
    // SAFETY: a free block holds the address of the next one.
    unsafe {
        while let Some(next) = NonNull::new(last.read()).filter(|_| count < max_blocks) {
            (last, count) = (next.cast(), count + 1);
        }
        (count, last.replace(tail))
    }
}

/// Makes the meter exact, by setting all free blocks aside and subtracting their size. For speed,
/// `allocate` and `release` do not update the meter, so it counts the blocks in `free` as used.
pub(super) fn set_aside_free_blocks() {
    POOL.with(|pool| {
        for list in 0..LIST_COUNT {
            if let Some(head) = NonNull::new(pool.free[list].take()) {
                // SAFETY: it heads a free list.
                let (count, _) =
                    unsafe { cut_and_link(head, usize::MAX, pool.set_aside[list].replace(head.as_ptr())) };
                meter::count(-((count * list * SIZE_STEP) as isize));
            }
        }
    });
}

/// The memory that is split into blocks. It is aligned so that a frame spans as few cache lines as
/// possible.
#[repr(align(64))]
struct Chunk {
    _bytes: [u8; CHUNK_BYTES],
}

fn adopt_orphan(list: usize) -> Option<NonNull<u8>> {
    let mut orphans = ORPHANS.lock().unwrap_or_else(PoisonError::into_inner);
    let found = orphans.iter().position(|orphan| orphan.list == list)?;
    NonNull::new(orphans.swap_remove(found).head)
}

/// Records that objects have taken `bytes` from the system, or given memory back if `bytes` is
/// negative. Requests a heap check if the heap has grown enough.
pub(crate) fn count_held(bytes: isize) {
    meter::count_allocated(bytes);
    POOL.with(|pool| {
        let held = pool.held.get().saturating_add_signed(bytes);
        let limit = caps::heap_limit();
        pool.held.set(held);
        if bytes > 0 && held >= pool.next_heap_check.get() {
            pool.next_heap_check.set(held + held.min(limit / 4));
            tripwire::request_heap_check();
        } else if held < limit {
            pool.next_heap_check.set(pool.next_heap_check.get().min(limit));
        }
    });
}

/// How much memory this thread's objects have taken from the system.
pub(crate) fn held_bytes() -> usize {
    POOL.with(|pool| pool.held.get())
}
