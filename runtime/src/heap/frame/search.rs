//! Finding a name in a chain of frames, in three steps: inlined, then in a function that makes no
//! calls and so needs no stack frame, and then in full.
//!
//! A search holds a value without counting a handle to it, so no code of the spec may run
//! meanwhile. The types ensure that: [`Found`] cannot leave this module, and a search that holds
//! one owns nothing that it could drop.

use super::{Frame, Scope};
use crate::heap::Lent;
use crate::support::rare::rare;
use crate::{Symbol, Val};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

impl Scope {
    /// The value of the nearest binding of `name`. The usual search is inlined, so that the
    /// processor learns each place's habits, and the rest is out of line. That calls `on_missing` if
    /// the name is not bound, which spares the inlined part from keeping what an error needs.
    #[inline(always)]
    pub fn get<F: FnOnce()>(&self, name: Symbol, on_missing: F) -> Option<Val> {
        if std::mem::needs_drop::<F>() {
            // Its destructor may be the spec's code, which has to wait until the value is counted.
            let val = self.get_inlined(name);
            if val.is_none() {
                on_missing();
            }
            return val;
        }
        let on_missing = ManuallyDrop::new(on_missing);
        // With one clone after all the paths, the compiler still knows afterwards whether it is an integer.
        Some(self.frame().find(name, |frame| find_without_calls(frame, name, on_missing))?.0.clone())
    }

    /// Like `get`, for where the name is often missing or far away. All of the search is inlined.
    #[inline(always)]
    pub fn get_inlined(&self, name: Symbol) -> Option<Val> {
        Some(self.frame().find(name, |frame| frame.find_in_full(name))?.0.clone())
    }
}

/// A value that is borrowed from a frame, until that frame's bindings next change.
struct Found<'a>(Lent<'a, Val>);

// SAFETY, throughout: a borrow of a frame keeps it alive, and with it every frame that it links to.
impl Frame {
    /// The nearest binding of `name`: the frame that holds it, and its value there.
    #[inline(always)]
    pub(super) fn locate(&self, name: Symbol) -> Option<(&Frame, NonNull<Val>)> {
        let (bit, mut frame) = (name.bit(), self);
        loop {
            if frame.filter.get() & bit != 0 {
                let holder = frame.shown().map_or(frame, |shown| unsafe { shown.as_ref() });
                if let Some(val) = holder.slots.find(name) {
                    return Some((holder, val));
                }
            }
            frame = unsafe { frame.parent?.as_ref() };
        }
    }

    /// `val` is one of the values of this frame, or of a frame that it links to.
    #[inline(always)]
    fn found(&self, val: NonNull<Val>) -> Found<'_> {
        Found(unsafe { val.as_ref() }.lend())
    }

    /// Looks at the first few names of the nearest frame that may have `name`. If it is not among
    /// them, `further` goes on from that frame.
    #[inline(always)]
    fn find<'a>(
        &'a self,
        name: Symbol,
        further: impl FnOnce(&'a Frame) -> Option<Found<'a>>,
    ) -> Option<Found<'a>> {
        if let Some(val) = self.slots.find_in_place(name, 1) {
            return Some(self.found(val));
        }
        let frame = self.nearest_that_may_hold(name);
        match frame.slots.find_in_place(name, usize::MAX) {
            Some(val) => Some(frame.found(val)),
            None => further(frame),
        }
    }

    #[inline(always)]
    fn find_in_full(&self, name: Symbol) -> Option<Found<'_>> {
        self.locate(name).map(|(holder, val)| holder.found(val))
    }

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

rare! {
    /// Goes on from a frame that does not have `name` among its first few, for as long as that
    /// takes no call.
    fn find_without_calls(start: &Frame, name: Symbol, on_missing: ManuallyDrop<impl FnOnce()>) -> Option<Found<'_>> {
        rare! {
            fn finish(frame: &Frame, name: Symbol, on_missing: ManuallyDrop<impl FnOnce()>) -> Option<Found<'_>> {
                let found = frame.find_in_full(name);
                if found.is_none() {
                    ManuallyDrop::into_inner(on_missing)();
                }
                found
            }
        }
        let (mut frame, mut holder) = (start, start);
        loop {
            if let Some(shown) = frame.shown() {
                holder = unsafe { shown.as_ref() };
                if holder.filter.get() & name.bit() != 0
                    && let Some(val) = holder.slots.find_in_place(name, usize::MAX)
                {
                    return Some(holder.found(val));
                }
            }
            if holder.slots.is_indexed() {
                break;
            }
            if let Some(val) = holder.slots.scan_rest(name) {
                return Some(holder.found(val));
            }
            let Some(parent) = frame.parent else { break };
            frame = unsafe { parent.as_ref() }.nearest_that_may_hold(name);
            holder = frame;
            if let Some(val) = frame.slots.find_in_place(name, usize::MAX) {
                return Some(frame.found(val));
            }
        }
        finish(frame, name, on_missing)
    }
}
