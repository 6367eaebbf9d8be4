//! The lists of *candidates*: objects that were changed after they were made, and so may be in a cycle.
//! The collector starts from them.
//!
//! Each interpreter in a host has its own list. One list is *in use* at a time, and the others are
//! *idle*. A collection starts only from the list in use, so the destructors of one interpreter's
//! garbage never run as part of another interpreter.
//!
//! The `mark` in a candidate's header is its index in its list, plus one.

use super::object::Object;
use super::{collect, local};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::{self, ManuallyDrop};

/// The number of the list that is in use while no interpreter of a host is running.
const OUTSIDE: usize = 0;

// None of these has a destructor, so that objects can still be freed while the thread ends.
thread_local! {
    static IN_USE: UnsafeCell<ManuallyDrop<Vec<Object>>> =
        const { UnsafeCell::new(ManuallyDrop::new(Vec::new())) };
    static NUMBER_IN_USE: Cell<usize> = const { Cell::new(OUTSIDE) };
    /// The other lists, by number. The slot of the list in use holds an empty `Vec`, and a free slot `None`.
    static IDLE: RefCell<ManuallyDrop<Vec<Option<Vec<Object>>>>> =
        const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

/// Calls `work` on the list in use.
///
/// # Safety
/// `work` does not call this again.
#[inline(always)]
pub(super) unsafe fn with_candidates<R>(work: impl FnOnce(&mut Vec<Object>) -> R) -> R {
    local::with(&IN_USE, |candidates| work(unsafe { &mut *candidates.get() }))
}

/// Makes `object` a candidate, after it was changed to point at another object. If the list is at its
/// capacity, this also runs a collection.
///
/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn add(object: Object) {
    if unsafe { object.as_ref() }.mark.get() != 0 {
        return;
    }
    let is_listed = unsafe {
        with_candidates(|candidates| {
            let has_room = candidates.len() != candidates.capacity();
            if has_room {
                push_and_mark(candidates, object);
            }
            has_room
        })
    };
    #[cold]
    #[inline(never)]
    fn push_and_collect(object: Object) {
        unsafe { with_candidates(|candidates| push_and_mark(candidates, object)) };
        collect::collect();
    }
    if !is_listed {
        push_and_collect(object);
    }
}

/// Appends an object to a list, and sets its mark to its index there plus one.
#[inline(always)]
pub(super) unsafe fn push_and_mark<T: From<Object>>(objects: &mut Vec<T>, object: Object) {
    objects.push(object.into());
    unsafe { object.as_ref() }.mark.set(objects.len() as u32);
}

/// Takes an object that is about to be freed off its list of candidates, if it is on a list.
///
/// # Safety
/// The memory of `object` has not been released.
#[inline(always)]
pub(super) unsafe fn remove_if_listed(object: Object) {
    #[inline]
    unsafe fn unlist(object: Object) {
        if !unsafe { with_candidates(|candidates| remove(candidates, object)) } {
            unsafe { remove_from_idle_list(object) };
        }
    }
    if unsafe { object.as_ref().mark.get() } != 0 {
        unsafe { unlist(object) };
    }
}

/// Removes `object` from this list, and returns whether it was there. Its mark must not be zero.
#[inline(always)]
unsafe fn remove(candidates: &mut Vec<Object>, object: Object) -> bool {
    let mark = unsafe { &object.as_ref().mark };
    let index = mark.get() as usize - 1;
    if candidates.get(index) != Some(&object) {
        return false;
    }
    // SAFETY: every candidate is alive.
    unsafe { candidates[candidates.len() - 1].as_ref() }.mark.set(mark.get());
    candidates.swap_remove(index);
    mark.set(0);
    true
}

/// Takes `object` off the idle list that it is on, and returns the number of that list.
///
/// # Safety
/// `object` is on an idle list.
#[cold]
#[inline(never)]
pub(super) unsafe fn remove_from_idle_list(object: Object) -> usize {
    let try_remove = |list: &mut Option<Vec<Object>>| {
        list.as_mut().is_some_and(|candidates| unsafe { remove(candidates, object) })
    };
    IDLE.with_borrow_mut(|lists| lists.iter_mut().position(try_remove)).expect("a marked object is on a list")
}

/// # Safety
/// `object` is alive and on no list, and the list `number` is idle.
pub(super) unsafe fn add_to_idle_list(number: usize, object: Object) {
    IDLE.with_borrow_mut(|lists| unsafe { push_and_mark(lists[number].get_or_insert_default(), object) });
}

/// Whether this thread has ever made a [`CandidateList`].
pub(super) fn has_idle_lists() -> bool {
    IDLE.with_borrow(|lists| !lists.is_empty())
}

/// Puts the list `number` in use, and returns the number of the list that was in use before.
fn switch_to(number: usize) -> usize {
    let previous = NUMBER_IN_USE.replace(number);
    IDLE.with_borrow_mut(|lists| {
        // The first exchange puts the list in use away, and the second fetches the new one.
        for slot in [previous, number] {
            // SAFETY: `swap` runs no other code.
            unsafe { with_candidates(|in_use| mem::swap(in_use, lists[slot].get_or_insert_default())) };
        }
    });
    previous
}

/// The list of candidates of one interpreter in a host.
pub(crate) struct CandidateList {
    number: usize,
}

impl CandidateList {
    pub fn new() -> CandidateList {
        IDLE.with_borrow_mut(|lists| {
            if lists.is_empty() {
                // Reserve the slot of the `OUTSIDE` list.
                lists.push(Some(Vec::new()));
            }
            let number = lists.iter().position(Option::is_none).unwrap_or(lists.len());
            let count = lists.len().max(number + 1);
            lists.resize_with(count, || None);
            lists[number] = Some(Vec::new());
            CandidateList { number }
        })
    }

    /// Calls `work` with this list in use.
    pub fn using<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let outer = switch_to(self.number);
        let _restore = scopeguard::guard((), |()| _ = switch_to(outer));
        work()
    }
}

/// Moves the candidates that outlive the interpreter to the `OUTSIDE` list.
impl Drop for CandidateList {
    fn drop(&mut self) {
        let survivors = IDLE.with_borrow_mut(|lists| lists[self.number].take()).unwrap_or_default();
        let previous = switch_to(OUTSIDE);
        // SAFETY: every candidate is alive, and `push_and_mark` runs no other code.
        unsafe {
            with_candidates(|outside| survivors.into_iter().for_each(|object| push_and_mark(outside, object)))
        };
        switch_to(previous);
        // Collect now: a host that never changes an object itself would never start a collection.
        if previous == OUTSIDE {
            super::drop_safely(collect::collect);
        }
    }
}
