//! The lists of *suspects*: objects that were changed after they were made, and so may be in a cycle.
//!
//! Each interpreter of a host has a list of its own, and a collection starts only from the list in
//! use. So the destructors of an interpreter's garbage never run as part of another interpreter.
//! An object's mark is one more than its place in its list.

use super::object::Object;
use super::{collect, local};
use crate::support::rare::rare;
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
pub(super) unsafe fn with_suspects<R>(work: impl FnOnce(&mut Vec<Object>) -> R) -> R {
    local::with(&IN_USE, |suspects| work(unsafe { &mut *suspects.get() }))
}

/// Notes that `object` was changed to point at another. A full list starts a collection.
///
/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn suspect(object: Object) {
    if unsafe { object.as_ref() }.mark.get() != 0 {
        return;
    }
    let is_listed = unsafe {
        with_suspects(|suspects| {
            let has_room = suspects.len() != suspects.capacity();
            if has_room {
                list(suspects, object);
            }
            has_room
        })
    };
    rare! {
        fn list_and_collect(object: Object) {
            unsafe { with_suspects(|suspects| list(suspects, object)) };
            collect::collect();
        }
    }
    if !is_listed {
        list_and_collect(object);
    }
}

/// Adds an object to a list, and notes its place there in its mark.
#[inline(always)]
pub(super) unsafe fn list<T: From<Object>>(objects: &mut Vec<T>, object: Object) {
    objects.push(object.into());
    unsafe { object.as_ref() }.mark.set(objects.len() as u32);
}

/// Takes a dying object off its list of suspects, if it is on one.
///
/// # Safety
/// The memory of `object` has not been released.
#[inline(always)]
pub(super) unsafe fn acquit(object: Object) {
    #[inline]
    unsafe fn unlist(object: Object) {
        if !unsafe { with_suspects(|suspects| remove(suspects, object)) } {
            unsafe { remove_from_idle_list(object) };
        }
    }
    if unsafe { object.as_ref().mark.get() } != 0 {
        unsafe { unlist(object) };
    }
}

/// Says whether `object`, whose mark is not zero, was in this list.
#[inline(always)]
unsafe fn remove(suspects: &mut Vec<Object>, object: Object) -> bool {
    let mark = unsafe { &object.as_ref().mark };
    let place = mark.get() as usize - 1;
    if suspects.get(place) != Some(&object) {
        return false;
    }
    // SAFETY: every suspect is alive.
    unsafe { suspects[suspects.len() - 1].as_ref() }.mark.set(mark.get());
    suspects.swap_remove(place);
    mark.set(0);
    true
}

/// Takes `object` off the idle list that has it, and gives the number of that list.
///
/// # Safety
/// `object` is on an idle list.
#[cold]
#[inline(never)]
pub(super) unsafe fn remove_from_idle_list(object: Object) -> usize {
    let had_it =
        |list: &mut Option<Vec<Object>>| list.as_mut().is_some_and(|it| unsafe { remove(it, object) });
    IDLE.with_borrow_mut(|lists| lists.iter_mut().position(had_it)).expect("a marked object is on a list")
}

/// # Safety
/// `object` is alive and on no list, and the list `number` is idle.
pub(super) unsafe fn add_to_idle_list(number: usize, object: Object) {
    IDLE.with_borrow_mut(|lists| unsafe { list(lists[number].get_or_insert_default(), object) });
}

/// Whether this thread has ever had more than the one list.
pub(super) fn has_idle_lists() -> bool {
    IDLE.with_borrow(|lists| !lists.is_empty())
}

/// Puts the list `number` in use, and gives the number of the one that was.
fn switch_to(number: usize) -> usize {
    let previous = NUMBER_IN_USE.replace(number);
    IDLE.with_borrow_mut(|lists| {
        // The first exchange puts the list in use away, and the second fetches the new one.
        for slot in [previous, number] {
            // SAFETY: `swap` runs no other code.
            unsafe { with_suspects(|in_use| mem::swap(in_use, lists[slot].get_or_insert_default())) };
        }
    });
    previous
}

/// The list of suspects of one interpreter in a host.
pub(crate) struct SuspectList {
    number: usize,
}

impl SuspectList {
    pub fn new() -> SuspectList {
        IDLE.with_borrow_mut(|lists| {
            if lists.is_empty() {
                lists.push(Some(Vec::new()));
            }
            let number = lists.iter().position(Option::is_none).unwrap_or(lists.len());
            let count = lists.len().max(number + 1);
            lists.resize_with(count, || None);
            lists[number] = Some(Vec::new());
            SuspectList { number }
        })
    }

    /// Calls `work` with this list in use.
    pub fn using<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let outer = switch_to(self.number);
        let _restore = scopeguard::guard((), |()| _ = switch_to(outer));
        work()
    }
}

/// The objects that outlive the interpreter become the host's.
impl Drop for SuspectList {
    fn drop(&mut self) {
        let survivors = IDLE.with_borrow_mut(|lists| lists[self.number].take()).unwrap_or_default();
        let previous = switch_to(OUTSIDE);
        // SAFETY: every suspect is alive, and `list` runs no other code.
        unsafe { with_suspects(|outside| survivors.into_iter().for_each(|object| list(outside, object))) };
        switch_to(previous);
        // A host that changes no object itself would otherwise never free them.
        if previous == OUTSIDE {
            super::drop_safely(collect::collect);
        }
    }
}
