//! The cycle collector: trial deletion (Bacon and Rajan), starting from the suspects.
//!
//! It needs no roots. It takes away the count of each handle that a visited object holds. An object
//! that has a count left is held from outside, so it and all that it reaches get their counts back.
//! The rest is garbage, whose handles are thus given up already.

use super::frame;
use super::object::Object;
use super::suspects::{self, list, with_suspects};
use std::mem;

/// Few enough that the garbage is still in the processor's cache when it is collected.
const LEAST_BATCH: usize = 256;

/// Frees every unreachable cycle that the list of suspects in use leads to.
#[inline(never)]
pub(crate) fn collect() {
    let suspects = unsafe { with_suspects(mem::take) };
    let mut tracer = Tracer {
        doubted: Vec::with_capacity(4 * suspects.len()),
        living: Vec::new(),
        borrowed: suspects::has_idle_lists().then(Vec::new),
    };
    tracer.doubted.extend(suspects.iter().copied().map(Some));
    // SAFETY: suspects are alive, and so is all that they reach. No user code runs until the
    // counts and marks of the living have their usual meaning again.
    unsafe {
        tracer.subtract_inner_handles();
        tracer.revive_what_is_held();
        let survivors = relist(&tracer.living, suspects.len());
        with_suspects(|suspects| *suspects = survivors);
        tracer.return_borrowed();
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
    /// The visited objects that were taken off another interpreter's list of suspects, since their
    /// marks were needed. It is `None` if there is no other list.
    borrowed: Option<Vec<Borrowed>>,
}

struct Borrowed {
    object: Object,
    list_number: usize,
    /// Its place in [`Tracer::doubted`].
    place: usize,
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
        } else if self.borrowed.is_some()
            && self.doubted.get(header.mark.get() as usize - 1) != Some(&Some(object))
        {
            unsafe { self.borrow_from_idle_list(object) };
        }
    }

    /// Visits an object whose mark is its place on an idle list of suspects.
    #[cold]
    #[inline(never)]
    unsafe fn borrow_from_idle_list(&mut self, object: Object) {
        let list_number = unsafe { suspects::remove_from_idle_list(object) };
        self.borrowed.get_or_insert_default().push(Borrowed {
            object,
            list_number,
            place: self.doubted.len(),
        });
        unsafe { list(&mut self.doubted, object) };
    }

    /// Puts each borrowed object that is alive back on its list.
    unsafe fn return_borrowed(&mut self) {
        for Borrowed { object, list_number, place } in self.borrowed.take().unwrap_or_default() {
            if self.doubted[place].is_none() {
                unsafe { suspects::add_to_idle_list(list_number, object) };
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
