//! The cycle collector: trial deletion, starting from the suspects.
//!
//! It needs no roots. An object that has more handles than the visited objects account for is
//! held from outside, and so is everything that it reaches. The rest is garbage.

use super::object::Object;
use super::{Tracer, pool};
use crate::local;
use std::cell::{Cell, UnsafeCell};
use std::mem::{self, ManuallyDrop};

/// In a mark during a collection: visited, and not yet known to be alive.
const DOUBTED: u32 = 1 << 31;
/// Few enough that the garbage is still in the processor's cache when it is collected.
const LEAST_BATCH: usize = 256;

thread_local! {
    // Without a destructor, so that objects can still be freed while the thread ends.
    static SUSPECTS: UnsafeCell<ManuallyDrop<Vec<Object>>> =
        const { UnsafeCell::new(ManuallyDrop::new(Vec::new())) };
    static THRESHOLD: Cell<usize> = const { Cell::new(LEAST_BATCH) };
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
#[inline]
pub(super) unsafe fn suspect(object: Object) {
    if unsafe { object.as_ref().mark.get() } == 0 {
        unsafe { list(object) };
    }
}

#[inline(never)]
unsafe fn list(object: Object) {
    let count = unsafe {
        with_suspects(|suspects| {
            suspects.push(object);
            suspects.len()
        })
    };
    unsafe { object.as_ref() }.mark.set(u32::try_from(count).unwrap_or_else(|_| std::process::abort()));
    if count >= THRESHOLD.get() {
        collect();
    }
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

#[inline(never)]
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
    let mut tracer = Tracer::new(unsafe { with_suspects(mem::take) });
    let suspect_count = tracer.objects.len();
    // SAFETY: suspects are alive, and so is all that they reach. No user code runs until the
    // marks have their usual meaning again.
    unsafe {
        subtract_inner_handles(&mut tracer);
        let mut visited = tracer.objects;
        clear_marks_of_the_living(&visited);

        let is_garbage = |object: &Object| object.as_ref().mark.get() != 0;
        let mut survivors = Vec::with_capacity(LEAST_BATCH * 16);
        survivors.extend(visited[..suspect_count].iter().filter(|object| !is_garbage(object)));
        let visited_count = visited.len();
        visited.retain(is_garbage);
        // Waiting in proportion to what survived keeps the total work linear.
        THRESHOLD.set(survivors.len() + LEAST_BATCH.max((visited_count - visited.len()) / 2));
        for (mark, survivor) in (1..).zip(&survivors) {
            Object::as_ref(survivor).mark.set(mark);
        }
        with_suspects(|list| *list = survivors);
        free_garbage(&visited);
    }
}

/// Visits all that the suspects reach, leaving in each mark the number of handles from outside.
unsafe fn subtract_inner_handles(tracer: &mut Tracer) {
    for object in &tracer.objects {
        let header = unsafe { object.as_ref() };
        header.mark.set(DOUBTED | header.count.get());
    }
    let mut next = 0;
    while let Some(&object) = tracer.objects.get(next) {
        unsafe { (object.as_ref().class.trace)(object, tracer) };
        next += 1;
    }
}

unsafe fn clear_marks_of_the_living(visited: &[Object]) {
    let mut tracer = Tracer { objects: Vec::new(), pass: Pass::Revive };
    for &object in visited {
        if unsafe { object.as_ref().mark.get() } > DOUBTED {
            unsafe { tracer.visit(object) };
            while let Some(alive) = tracer.objects.pop() {
                unsafe { (alive.as_ref().class.trace)(alive, &mut tracer) };
            }
        }
    }
}

unsafe fn free_garbage(garbage: &[Object]) {
    unsafe {
        // The extra count keeps the members of a cycle from freeing each other.
        for object in garbage {
            let count = &object.as_ref().count;
            count.set(count.get() + 1);
        }
        for &object in garbage {
            (object.as_ref().class.clear)(object);
        }
        for &object in garbage {
            pool::release(object.cast(), object.as_ref().class.layout);
        }
    }
}

pub(super) enum Pass {
    Subtract,
    Revive,
}

impl Tracer {
    fn new(suspects: Vec<Object>) -> Self {
        Tracer { objects: suspects, pass: Pass::Subtract }
    }

    /// # Safety
    /// `object` is alive.
    #[inline]
    pub(super) unsafe fn visit(&mut self, object: Object) {
        let header = unsafe { object.as_ref() };
        let mark = header.mark.get();
        match self.pass {
            Pass::Subtract if mark == 0 => {
                header.mark.set(DOUBTED | (header.count.get() - 1));
                self.objects.push(object);
            }
            Pass::Subtract => header.mark.set(mark - 1),
            Pass::Revive if mark != 0 => {
                header.mark.set(0);
                self.objects.push(object);
            }
            Pass::Revive => {}
        }
    }
}
