//! Free lists of small blocks, one set per thread.

use super::stack::tripwire;
use super::{caps, local, meter};
use crate::support::rare::rare;
use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, PoisonError};

/// A pool hides a use after free from a memory checker, so `.ci/memory` builds without them.
const HAS_POOLS: bool = option_env!("PLCC_RS_NO_POOLS").is_none();
const GRAIN: usize = 16;
const LARGEST: usize = 256;
const CHUNK: usize = 16 * 1024;
const LISTS: usize = LARGEST / GRAIN + 1;
/// The pool asks for a collection when it has doubled, but not below this size.
const FIRST_REVIEW: usize = 4 << 20;

struct Pool {
    free: [Cell<*mut u8>; LISTS],
    /// Free blocks that the meter does not count as used. They go back to `free` a chunk's worth at a time.
    set_aside: [Cell<*mut u8>; LISTS],
    /// The bytes of all chunks, and of what objects keep outside the pool.
    held: Cell<usize>,
    next_review: Cell<usize>,
}

/// Passes the free lists of a thread that ends to the next thread that needs memory.
struct Bequest;

struct Orphan {
    list: usize,
    head: *mut u8,
}

// SAFETY: a free list is memory that nothing else refers to.
unsafe impl Send for Orphan {}

static ORPHANS: Mutex<Vec<Orphan>> = Mutex::new(Vec::new());

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; LISTS],
            set_aside: [const { Cell::new(ptr::null_mut()) }; LISTS],
            held: Cell::new(0),
            next_review: Cell::new(FIRST_REVIEW),
        }
    };
    static BEQUEST: Bequest = const { Bequest };
}

impl Drop for Bequest {
    fn drop(&mut self) {
        let mut orphans = ORPHANS.lock().unwrap_or_else(PoisonError::into_inner);
        for list in 0..LISTS {
            let heads = POOL.with(|pool| [pool.free[list].take(), pool.set_aside[list].take()]);
            orphans
                .extend(heads.into_iter().filter(|head| !head.is_null()).map(|head| Orphan { list, head }));
        }
    }
}

#[inline(always)]
const fn list_for(layout: Layout) -> Option<usize> {
    if HAS_POOLS && layout.size() <= LARGEST && layout.align() <= GRAIN {
        Some(layout.size().div_ceil(GRAIN))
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

rare! {
    /// Returns the head of a new free list.
    fn refill(list: usize) -> NonNull<u8> {
        // This fails only while the thread is ending, when there is nothing more to arrange.
        let _ = BEQUEST.try_with(|_| ());
        let size = list * GRAIN;
        if let Some(head) =
            NonNull::new(POOL.with(|pool| pool.set_aside[list].take())).or_else(|| adopt_orphan(list))
        {
            // SAFETY: it heads a free list.
            let (count, rest) = unsafe { relink(head, CHUNK / size, ptr::null_mut()) };
            POOL.with(|pool| pool.set_aside[list].set(rest));
            meter::count((count * size) as isize);
            return head;
        }
        let chunk = from_system(const { Layout::new::<Chunk>() });
        let mut next = ptr::null_mut();
        for index in (0..CHUNK / size).rev() {
            // SAFETY: the block lies inside the chunk and is aligned for a pointer.
            unsafe {
                let block = chunk.add(index * size);
                block.cast::<*mut u8>().write(next);
                next = block.as_ptr();
            }
        }
        chunk
    }
}

/// Has the first `most` blocks of a free list go on with `then`. Gives their number, and the rest.
unsafe fn relink(head: NonNull<u8>, most: usize, then: *mut u8) -> (usize, *mut u8) {
    let (mut last, mut count) = (head.cast::<*mut u8>(), 1);
    // SAFETY: a free block holds the address of the next one.
    unsafe {
        while let Some(next) = NonNull::new(last.read()).filter(|_| count < most) {
            (last, count) = (next.cast(), count + 1);
        }
        (count, last.replace(then))
    }
}

/// Makes the meter exact. Blocks are taken and freed without its knowledge, for speed.
pub(super) fn set_aside_free_blocks() {
    POOL.with(|pool| {
        for list in 0..LISTS {
            if let Some(head) = NonNull::new(pool.free[list].take()) {
                // SAFETY: it heads a free list.
                let (count, _) =
                    unsafe { relink(head, usize::MAX, pool.set_aside[list].replace(head.as_ptr())) };
                meter::count(-((count * list * GRAIN) as isize));
            }
        }
    });
}

/// Aligned so that a frame touches no more cache lines than it must.
#[repr(align(64))]
struct Chunk {
    _bytes: [u8; CHUNK],
}

fn adopt_orphan(list: usize) -> Option<NonNull<u8>> {
    let mut orphans = ORPHANS.lock().unwrap_or_else(PoisonError::into_inner);
    let found = orphans.iter().position(|orphan| orphan.list == list)?;
    NonNull::new(orphans.swap_remove(found).head)
}

/// Counts memory that is taken from the system, or given back.
pub(crate) fn count_held(bytes: isize) {
    meter::count_allocated(bytes);
    POOL.with(|pool| {
        let (held, limit) = (pool.held.get().saturating_add_signed(bytes), caps::heap_limit());
        pool.held.set(held);
        if bytes > 0 && held >= pool.next_review.get() {
            pool.next_review.set(held + held.min(limit / 4));
            tripwire::request_review();
        } else if held < limit {
            pool.next_review.set(pool.next_review.get().min(limit));
        }
    });
}

/// How much memory this thread's objects have taken from the system.
pub(crate) fn held_bytes() -> usize {
    POOL.with(|pool| pool.held.get())
}
