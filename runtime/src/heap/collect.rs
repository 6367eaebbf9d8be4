//! The cycle collector: trial deletion (Bacon and Rajan), starting from the suspects.
//!
//! It needs no roots. It takes away the count of each handle that a visited object holds. An object
//! that has a count left is held from outside, so it and all that it reaches get their counts back.
//! The rest is garbage, whose handles are thus given up already.

use super::object::Object;
use super::{frame, local};
use crate::support::rare::rare;
use std::cell::{Cell, UnsafeCell};
use std::mem::{self, ManuallyDrop};

/// Few enough that the garbage is still in the processor's cache when it is collected.
const LEAST_BATCH: usize = 256;

thread_local! {
    // Without a destructor, so that objects can still be freed while the thread ends.
    static SUSPECTS: UnsafeCell<ManuallyDrop<Vec<Object>>> =
        const { UnsafeCell::new(ManuallyDrop::new(Vec::new())) };
}

/// # Safety
/// `work` does not call this again.
#[inline(always)]
unsafe fn with_suspects<R>(work: impl FnOnce(&mut Vec<Object>) -> R) -> R {
    local::with(&SUSPECTS, |suspects| work(unsafe { &mut *suspects.get() }))
}

/// Notes that `object` was changed to point at another, and so may be in a cycle. A full list
/// starts a collection.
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
            collect();
        }
    }
    if !is_listed {
        list_and_collect(object);
    }
}

/// Adds an object to a list, and notes its place there in its mark.
#[inline(always)]
unsafe fn list<T: From<Object>>(objects: &mut Vec<T>, object: Object) {
    objects.push(object.into());
    unsafe { object.as_ref() }.mark.set(objects.len() as u32);
}

/// Takes a dying object off the list of suspects.
///
/// # Safety
/// The memory of `object` has not been released.
#[inline(always)]
pub(super) unsafe fn acquit(object: Object) {
    let mark = unsafe { object.as_ref().mark.get() };
    if mark != 0 {
        unlist(unsafe { &object.as_ref().mark });
    }
}

#[inline]
fn unlist(mark: &Cell<u32>) {
    // SAFETY: every suspect is alive, and a mark that is not zero gives a place among them.
    unsafe {
        with_suspects(|suspects| {
            let (last, place) = (suspects.pop().unwrap_unchecked(), mark.get());
            last.as_ref().mark.set(place);
            suspects.as_mut_ptr().add(place as usize).sub(1).write(last);
            mark.set(0);
        });
    }
}

/// Frees every unreachable cycle of this thread.
#[inline(never)]
pub(crate) fn collect() {
    let suspects = unsafe { with_suspects(mem::take) };
    let mut tracer = Tracer { doubted: Vec::with_capacity(4 * suspects.len()), living: Vec::new() };
    tracer.doubted.extend(suspects.iter().copied().map(Some));
    // SAFETY: suspects are alive, and so is all that they reach. No user code runs until the
    // counts and marks of the living have their usual meaning again.
    unsafe {
        tracer.subtract_inner_handles();
        tracer.revive_what_is_held();
        let survivors = relist(&tracer.living, suspects.len());
        with_suspects(|suspects| *suspects = survivors);
        for garbage in tracer.doubted.into_iter().flatten() {
            match frame::is_frame(garbage) {
                true => frame::dismantle(garbage),
                false => (garbage.as_ref().class.dismantle)(garbage),
            }
        }
    }
}

/// The new list of suspects: those of the `living` that had one of the first `suspects` places.
unsafe fn relist(living: &[Object], suspects: usize) -> Vec<Object> {
    let mut survivors = Vec::with_capacity(LEAST_BATCH);
    for &object in living {
        if unsafe { object.as_ref() }.mark.replace(0) as usize <= suspects {
            unsafe { list(&mut survivors, object) };
        }
    }
    // Waiting in proportion to what survived keeps the total work linear.
    survivors.reserve_exact(LEAST_BATCH.max(living.len() / 2));
    abort_unless_marks_suffice(survivors.capacity());
    survivors
}

fn abort_unless_marks_suffice(places: usize) {
    if places >= u32::MAX as usize {
        std::process::abort();
    }
}

/// Receives the handles that an object owns.
pub struct Tracer {
    /// Each visited object, at the place that its mark gives, until it is known to be alive.
    doubted: Vec<Option<Object>>,
    /// Those that are known to be. Handles are counted down while this is empty, and then up.
    living: Vec<Object>,
}

impl Tracer {
    unsafe fn subtract_inner_handles(&mut self) {
        let mut next = 0;
        while let Some(&object) = self.doubted.get(next) {
            unsafe {
                let object = object.unwrap_unchecked();
                // Half of all objects are frames, so they are spared the call.
                match frame::is_frame(object) {
                    true => frame::each_handle(object, |handle| self.subtract(handle)),
                    false => (object.as_ref().class.trace)(object, self),
                }
            }
            next += 1;
        }
        abort_unless_marks_suffice(next);
    }

    unsafe fn revive_what_is_held(&mut self) {
        let is_held = |object: &mut Object| unsafe { object.as_ref() }.count.get() != 0;
        self.living.extend(self.doubted.iter_mut().filter_map(|place| place.take_if(is_held)));
        let mut next = 0;
        while let Some(&object) = self.living.get(next) {
            unsafe { (object.as_ref().class.trace)(object, self) };
            next += 1;
        }
    }

    /// # Safety
    /// `object` is alive.
    #[inline(always)]
    pub(super) unsafe fn visit(&mut self, object: Object) {
        unsafe { if self.living.is_empty() { self.subtract(object) } else { self.restore(object) } }
    }

    #[inline(always)]
    unsafe fn subtract(&mut self, object: Object) {
        #[cold]
        #[inline(never)]
        unsafe fn grow_and_list(doubted: &mut Vec<Option<Object>>, object: Object) {
            unsafe { list(doubted, object) };
        }
        let header = unsafe { object.as_ref() };
        header.count.set(header.count.get().wrapping_sub(1));
        if header.mark.get() == 0 {
            match self.doubted.len() != self.doubted.capacity() {
                true => unsafe { list(&mut self.doubted, object) },
                false => unsafe { grow_and_list(&mut self.doubted, object) },
            }
        }
    }

    #[inline(never)]
    unsafe fn restore(&mut self, object: Object) {
        let header = unsafe { object.as_ref() };
        header.count.set(header.count.get() + 1);
        self.living.extend(self.doubted[header.mark.get() as usize - 1].take());
    }
}
