//! Finds a name in a chain of frames. A search has up to three stages, each slower than the last:
//!
//! 1. [`Frame::find`] is inlined, and looks at the inline slots of the nearest frame that may have the
//!    name.
//! 2. [`find_without_calls`] handles most other cases. It makes only tail calls, so it needs no stack
//!    frame.
//! 3. [`Frame::find_in_full`] handles every case, including hash indexes and unbound names.
//!
//! A search borrows a value without raising its reference count, so no code from the spec may run until
//! the value is cloned. The types ensure that: a [`Found`] cannot leave this module, and a function
//! that holds a `Found` owns nothing that has a destructor.

use super::{Frame, FrameHandle};
use crate::heap::BorrowedVal;
use crate::{Symbol, Val};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

impl FrameHandle {
    /// The value of the nearest binding of `name`. If `name` is not bound, calls `on_missing`.
    ///
    /// The first stage is inlined, so that the processor predicts its branches separately for each call
    /// site. `on_missing` is called by the later stages, so that the inlined code need not keep what an
    /// error message needs.
    #[inline(always)]
    pub fn get<F: FnOnce()>(&self, name: Symbol, on_missing: F) -> Option<Val> {
        if std::mem::needs_drop::<F>() {
            // The destructor of `on_missing` may be code from the spec, so it must not run until the
            // value has been cloned.
            let val = self.get_inlined(name);
            if val.is_none() {
                on_missing();
            }
            return val;
        }
        let on_missing = ManuallyDrop::new(on_missing);
        // All paths share one `clone`, so that the compiler still knows afterwards whether the value is
        // a small integer.
        Some(self.frame().find(name, |frame| find_without_calls(frame, name, on_missing))?.0.clone())
    }

    /// Like `get`, with the whole search inlined. Use it where the name is often unbound or far away.
    #[inline(always)]
    pub fn get_inlined(&self, name: Symbol) -> Option<Val> {
        Some(self.frame().find(name, |frame| frame.find_in_full(name))?.0.clone())
    }
}

/// A value that is borrowed from a frame. It is valid until that frame's bindings next change.
struct Found<'a>(BorrowedVal<'a>);

// SAFETY, throughout: a borrow of a frame keeps it alive, and with it every frame that it links to.
impl Frame {
    /// The nearest binding of `name`: the frame that holds it, and its value there.
    #[inline(always)]
    pub(super) fn locate(&self, name: Symbol) -> Option<(&Frame, NonNull<Val>)> {
        let (bit, mut frame) = (name.bit(), self);
        loop {
            if frame.filter.get() & bit != 0 {
                let holder = frame.sharing_target().map_or(frame, |target| unsafe { target.as_ref() });
                if let Some(val) = holder.slots.find(name) {
                    return Some((holder, val));
                }
            }
            frame = unsafe { frame.parent?.as_ref() };
        }
    }

    /// Borrows `val`, which must be a value of this frame or of a frame that it links to.
    #[inline(always)]
    fn found(&self, val: NonNull<Val>) -> Found<'_> {
        Found(unsafe { val.as_ref() }.lend())
    }

    /// Looks at the inline slots of the nearest frame that may have `name`. If `name` is not there,
    /// calls `search_further` with that frame.
    #[inline(always)]
    fn find<'a>(
        &'a self,
        name: Symbol,
        search_further: impl FnOnce(&'a Frame) -> Option<Found<'a>>,
    ) -> Option<Found<'a>> {
        if let Some(val) = self.slots.find_inline(name, 1) {
            return Some(self.found(val));
        }
        let frame = self.nearest_that_may_hold(name);
        match frame.slots.find_inline(name, usize::MAX) {
            Some(val) => Some(frame.found(val)),
            None => search_further(frame),
        }
    }

    #[inline(always)]
    fn find_in_full(&self, name: Symbol) -> Option<Found<'_>> {
        self.locate(name).map(|(holder, val)| holder.found(val))
    }

    /// The nearest frame whose filter matches `name`. The filter of the empty frame matches every name.
    #[inline(always)]
    fn nearest_that_may_hold(&self, name: Symbol) -> &Frame {
        let mut frame = self;
        while frame.filter.get() & name.bit() == 0 {
            // SAFETY: a frame keeps its parent alive, and the filter of the empty frame ends the loop.
            frame = unsafe { frame.parent.unwrap_unchecked().as_ref() };
        }
        frame
    }
}

/// Continues a search from `start`, whose inline slots do not have `name`. At a frame with a hash
/// index, or at the end of the chain, it hands over to the full search.
#[cold]
#[inline(never)]
fn find_without_calls(
    start: &Frame,
    name: Symbol,
    on_missing: ManuallyDrop<impl FnOnce()>,
) -> Option<Found<'_>> {
    #[cold]
    #[inline(never)]
    fn finish(frame: &Frame, name: Symbol, on_missing: ManuallyDrop<impl FnOnce()>) -> Option<Found<'_>> {
        let found = frame.find_in_full(name);
        if found.is_none() {
            ManuallyDrop::into_inner(on_missing)();
        }
        found
    }
    let (mut frame, mut holder) = (start, start);
    loop {
        if let Some(target) = frame.sharing_target() {
            holder = unsafe { target.as_ref() };
            if holder.filter.get() & name.bit() != 0
                && let Some(val) = holder.slots.find_inline(name, usize::MAX)
            {
                return Some(holder.found(val));
            }
        }
        if holder.slots.is_indexed() {
            break;
        }
        if let Some(val) = holder.slots.scan_overflow(name) {
            return Some(holder.found(val));
        }
        let Some(parent) = frame.parent else { break };
        frame = unsafe { parent.as_ref() }.nearest_that_may_hold(name);
        holder = frame;
        if let Some(val) = frame.slots.find_inline(name, usize::MAX) {
            return Some(frame.found(val));
        }
    }
    finish(frame, name, on_missing)
}
