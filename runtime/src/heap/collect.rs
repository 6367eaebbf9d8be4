//! The cycle collector: trial deletion (Bacon and Rajan), starting from the candidates.
//!
//! It needs no roots, and has three phases:
//!
//! 1. Visit every object that the candidates reach. For each handle in a visited object, subtract one
//!    from the count of the object that it points at.
//! 2. An object whose count is still above zero is held from outside, so it is alive, and so is
//!    everything that it reaches. Add back the counts for the handles in those objects.
//! 3. Free the other visited objects. The counts for their handles are already subtracted, so those
//!    handles are not dropped again.

use super::candidates::{self, push_and_mark, with_candidates};
use super::frame;
use super::object::Object;
use std::mem;

/// The least room for new candidates that a collection leaves. It is small enough that the garbage is
/// still in the processor's cache at the next collection.
const MIN_BATCH: usize = 256;

/// Frees every garbage cycle that can be reached from the list of candidates in use.
#[inline(never)]
pub(crate) fn collect() {
    let candidates = unsafe { with_candidates(mem::take) };
    let mut tracer = Tracer {
        visited: Vec::with_capacity(4 * candidates.len()),
        living: Vec::new(),
        borrowed: candidates::has_idle_lists().then(Vec::new),
    };
    tracer.visited.extend(candidates.iter().copied().map(Some));
    // SAFETY: candidates are alive, and so is all that they reach. No user code runs until the counts
    // and marks of the living objects have their usual meaning again.
    unsafe {
        tracer.subtract_inner_handles();
        tracer.restore_living();
        let survivors = surviving_candidates(&tracer.living, candidates.len());
        with_candidates(|candidates| *candidates = survivors);
        tracer.return_borrowed();
        for garbage in tracer.visited.into_iter().flatten() {
            match frame::is_frame(garbage) {
                true => frame::dismantle(garbage),
                false => (garbage.as_ref().class.dismantle)(garbage),
            }
        }
    }
}

/// Clears the marks of the `living` objects, and returns the new list of candidates: the living objects
/// that were candidates before. The candidates were visited first, so their marks are at most
/// `candidate_count`.
unsafe fn surviving_candidates(living: &[Object], candidate_count: usize) -> Vec<Object> {
    let mut survivors = Vec::with_capacity(MIN_BATCH);
    for &object in living {
        if unsafe { object.as_ref() }.mark.replace(0) as usize <= candidate_count {
            unsafe { push_and_mark(&mut survivors, object) };
        }
    }
    // The next collection starts when this list is full. Making the room proportional to the number of
    // living objects keeps the total work linear.
    survivors.reserve_exact(MIN_BATCH.max(living.len() / 2));
    abort_if_marks_overflow(survivors.capacity());
    survivors
}

/// Aborts if a list of this length has indexes that do not fit in a mark.
fn abort_if_marks_overflow(len: usize) {
    if len >= u32::MAX as usize {
        std::process::abort();
    }
}

/// Receives the handles that an object owns.
pub struct Tracer {
    /// The visited objects, each at the index that its mark gives. An entry becomes `None` when its
    /// object is found to be alive, so only garbage is left at the end.
    visited: Vec<Option<Object>>,
    /// The objects that are known to be alive. This also tells `visit` the phase: it subtracts counts
    /// while this is empty, and restores them afterwards.
    living: Vec<Object>,
    /// The visited objects that were temporarily taken off an idle list of candidates, because the
    /// collection needs their marks. It is `None` if there are no idle lists.
    borrowed: Option<Vec<BorrowedCandidate>>,
}

struct BorrowedCandidate {
    object: Object,
    list_number: usize,
    /// Its index in [`Tracer::visited`].
    index: usize,
}

impl Tracer {
    /// Phase 1: visits all that the candidates reach, and subtracts the counts of the handles found.
    unsafe fn subtract_inner_handles(&mut self) {
        let mut next = 0;
        while let Some(&object) = self.visited.get(next) {
            unsafe {
                let object = object.unwrap_unchecked();
                // About half of all objects are frames, so avoid the indirect call for them.
                match frame::is_frame(object) {
                    true => frame::each_handle(object, |handle| self.subtract(handle)),
                    false => (object.as_ref().class.trace)(object, self),
                }
            }
            next += 1;
        }
        abort_if_marks_overflow(next);
    }

    /// Phase 2: moves the objects that are held from outside, and all that they reach, to `living`.
    unsafe fn restore_living(&mut self) {
        let is_held = |object: &mut Object| unsafe { object.as_ref() }.count.get() != 0;
        self.living.extend(self.visited.iter_mut().filter_map(|entry| entry.take_if(is_held)));
        let mut next = 0;
        while let Some(&object) = self.living.get(next) {
            unsafe { (object.as_ref().class.trace)(object, self) };
            next += 1;
        }
    }

    /// Receives one handle from a [`Trace`](super::Trace) implementation.
    ///
    /// # Safety
    /// `object` is alive.
    #[inline(always)]
    pub(super) unsafe fn visit(&mut self, object: Object) {
        unsafe { if self.living.is_empty() { self.subtract(object) } else { self.restore(object) } }
    }

    #[inline(always)]
    unsafe fn subtract(&mut self, object: Object) {
        let header = unsafe { object.as_ref() };
        header.count.set(header.count.get().wrapping_sub(1));
        if header.mark.get() == 0 {
            unsafe { push_and_mark(&mut self.visited, object) };
        } else if self.borrowed.is_some()
            && self.visited.get(header.mark.get() as usize - 1) != Some(&Some(object))
        {
            unsafe { self.borrow_from_idle_list(object) };
        }
    }

    /// Visits an object whose mark is in use for an idle list of candidates, by taking it off that
    /// list.
    #[cold]
    #[inline(never)]
    unsafe fn borrow_from_idle_list(&mut self, object: Object) {
        let list_number = unsafe { candidates::remove_from_idle_list(object) };
        self.borrowed.get_or_insert_default().push(BorrowedCandidate {
            object,
            list_number,
            index: self.visited.len(),
        });
        unsafe { push_and_mark(&mut self.visited, object) };
    }

    /// Puts each borrowed object that is alive back on its list.
    unsafe fn return_borrowed(&mut self) {
        for BorrowedCandidate { object, list_number, index } in self.borrowed.take().unwrap_or_default() {
            if self.visited[index].is_none() {
                unsafe { candidates::add_to_idle_list(list_number, object) };
            }
        }
    }

    /// Adds back the count of one handle, and moves its object to `living` if it is not there yet.
    #[inline(never)]
    unsafe fn restore(&mut self, object: Object) {
        let header = unsafe { object.as_ref() };
        header.count.set(header.count.get() + 1);
        self.living.extend(self.visited[header.mark.get() as usize - 1].take());
    }
}
