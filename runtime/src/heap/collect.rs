//! The cycle collector: trial deletion, starting from the suspects.
//!
//! It needs no roots. An object that has more handles than the visited objects account for is
//! held from outside, and so is everything that it reaches. The rest is garbage.

use super::object::Object;
use super::{Tracer, frame};
use crate::heap::local;
use std::cell::{Cell, UnsafeCell};
use std::mem::{self, ManuallyDrop};

/// In a mark during a collection: visited, and not yet known to be alive.
const DOUBTED: u32 = 1 << 31;
/// Few enough that the garbage is still in the processor's cache when it is collected.
const LEAST_BATCH: usize = 256;
/// The room that a collection starts with. If that runs out, it starts again with twice as much.
const LEAST_OBJECTS: usize = 4096;

thread_local! {
    // Without a destructor, so that objects can still be freed while the thread ends.
    static SUSPECTS: UnsafeCell<ManuallyDrop<Vec<Object>>> =
        const { UnsafeCell::new(ManuallyDrop::new(Vec::new())) };
    /// How long the list may get before a collection. It has the capacity for that.
    static ROOM: Cell<usize> = const { Cell::new(0) };
}

/// # Safety
/// `work` does not call this again.
#[inline(always)]
unsafe fn with_suspects<R>(work: impl FnOnce(&mut Vec<Object>) -> R) -> R {
    local::with(&SUSPECTS, |suspects| work(unsafe { &mut *suspects.get() }))
}

/// Notes that `object` was changed to point at another, and so may be in a cycle.
///
/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn suspect(object: Object) {
    let mark = unsafe { &object.as_ref().mark };
    if mark.get() != 0 {
        return;
    }
    let is_listed = unsafe {
        with_suspects(|suspects| {
            let has_room = suspects.len() < local::with(&ROOM, Cell::get);
            if has_room {
                std::hint::assert_unchecked(suspects.len() != suspects.capacity());
                suspects.push(object);
                mark.set(suspects.len() as u32);
            }
            has_room
        })
    };
    if !is_listed {
        unsafe { list_and_collect(object) };
    }
}

#[cold]
#[inline(never)]
unsafe fn list_and_collect(object: Object) {
    unsafe { with_suspects(|suspects| suspects.push(object)) };
    collect();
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
            let last = suspects.pop().unwrap_unchecked();
            last.as_ref().mark.set(mark.get());
            if let Some(place) = suspects.get_mut(mark.replace(0).wrapping_sub(1) as usize) {
                *place = last;
            }
        });
    }
}

/// Frees every unreachable cycle of this thread.
#[inline(never)]
pub(crate) fn collect() {
    let mut suspects = unsafe { with_suspects(mem::take) };
    // SAFETY: suspects are alive, and so is all that they reach. No user code runs until the
    // marks have their usual meaning again.
    unsafe {
        let mut objects = subtract_inner_handles(&suspects);
        let living = clear_marks_of_the_living(&objects);
        let is_garbage = |object: &Object| object.as_ref().mark.get() != 0;
        objects.retain(is_garbage);
        suspects.retain(|object| !is_garbage(object));

        // Waiting in proportion to what survived keeps the total work linear.
        let batch = LEAST_BATCH.max(living / 2);
        suspects.reserve(batch);
        ROOM.set(u32::try_from(suspects.len() + batch).unwrap_or_else(|_| std::process::abort()) as usize);
        for (mark, survivor) in (1..).zip(&suspects) {
            Object::as_ref(survivor).mark.set(mark);
        }
        with_suspects(|list| *list = suspects);
        free_garbage(&objects);
    }
}

/// Lists all that the suspects reach, leaving in each mark the number of handles from outside.
unsafe fn subtract_inner_handles(suspects: &[Object]) -> Vec<Object> {
    let mut room = (suspects.len().max(ROOM.get()) * 4).max(LEAST_OBJECTS);
    loop {
        let mut tracer = Tracer::new(Pass::Subtract, room);
        for &suspect in suspects {
            unsafe { tracer.doubt(suspect, 0) };
        }
        let mut next = 0;
        while let Some(&object) = tracer.objects.get(next) {
            unsafe {
                // Half of all objects are frames, so they are spared the call.
                if frame::is_frame(object) {
                    frame::each_handle(object, |handle| tracer.subtract(handle));
                } else {
                    (object.as_ref().class.trace)(object, &mut tracer);
                }
            }
            next += 1;
        }
        if tracer.objects.len() < tracer.objects.capacity() {
            return tracer.objects;
        }
        tracer.objects.iter().for_each(|&object| unsafe { clear_doubt(object) });
        room *= 2;
    }
}

/// Returns how many they are.
unsafe fn clear_marks_of_the_living(visited: &[Object]) -> usize {
    let (mut tracer, mut living) = (Tracer::new(Pass::Revive, visited.len()), 0);
    for &held in visited.iter().filter(|object| unsafe { object.as_ref().mark.get() } > DOUBTED) {
        unsafe { tracer.visit(held) };
        while let Some(alive) = tracer.objects.pop() {
            unsafe { (alive.as_ref().class.trace)(alive, &mut tracer) };
            living += 1;
        }
    }
    living
}

#[inline(always)]
unsafe fn clear_doubt(object: Object) {
    let header = unsafe { object.as_ref() };
    header.mark.set(0);
    header.count.set(header.count.get().wrapping_sub(1));
}

unsafe fn free_garbage(garbage: &[Object]) {
    unsafe {
        for &object in garbage {
            (object.as_ref().class.clear)(object);
        }
        for &object in garbage {
            object.as_ref().class.size.release(object.cast());
        }
    }
}

#[derive(PartialEq)]
pub(super) enum Pass {
    Subtract,
    Revive,
}

impl Tracer {
    /// The list never grows, so that tracing calls nothing. Its user sees to the room.
    fn new(pass: Pass, room: usize) -> Self {
        Tracer { objects: Vec::with_capacity(room), pass }
    }

    /// Lists an object if there is room, with `inner` of its handles accounted for. Until the doubt is
    /// cleared it has an extra count, which keeps the members of a cycle from freeing each other.
    #[inline(always)]
    unsafe fn doubt(&mut self, object: Object, inner: u32) {
        if self.objects.len() != self.objects.capacity() {
            self.objects.push(object);
            let header = unsafe { object.as_ref() };
            let count = header.count.replace(header.count.get().wrapping_add(1));
            header.mark.set(count.wrapping_add(DOUBTED - inner));
        }
    }

    #[inline(always)]
    unsafe fn subtract(&mut self, object: Object) {
        let mark = unsafe { &object.as_ref().mark };
        match mark.get() {
            0 => unsafe { self.doubt(object, 1) },
            outside => mark.set(outside - 1),
        }
    }

    /// # Safety
    /// `object` is alive.
    #[inline(always)]
    pub(super) unsafe fn visit(&mut self, object: Object) {
        unsafe {
            if self.pass == Pass::Subtract {
                self.subtract(object);
            } else if object.as_ref().mark.get() != 0 {
                // There is room for every doubted object, and each is revived once.
                std::hint::assert_unchecked(self.objects.len() != self.objects.capacity());
                self.objects.push(object);
                clear_doubt(object);
            }
        }
    }
}
