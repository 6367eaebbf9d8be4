//! Finding a name in a chain of frames, in three steps: inlined, with no stack, and in full.

use super::{Frame, Scope};
use crate::heap::Lent;
use crate::{Symbol, Val};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

// SAFETY, throughout: a borrow of a frame keeps it alive, and with it every frame that it links to.
impl Scope {
    /// The nearest binding of `name`: the frame that holds it, and its value there.
    #[inline(always)]
    pub(super) fn locate(&self, name: Symbol) -> Option<(NonNull<Frame>, NonNull<Val>)> {
        let (bit, mut link) = (name.bit(), self.0);
        loop {
            let frame = unsafe { link.as_ref() };
            if frame.filter.get() & bit != 0 {
                let holder = frame.shown().unwrap_or(link);
                if let Some(val) = unsafe { holder.as_ref() }.slots.find(name) {
                    return Some((holder, val));
                }
            }
            link = frame.parent?;
        }
    }

    /// The value of the nearest binding of `name`. The usual search is inlined, so that the
    /// processor learns each place's habits. For any other, `further` gets the frame to go on from.
    #[inline(always)]
    pub fn get(&self, name: Symbol, further: impl FnOnce(Search) -> Option<Found>) -> Option<Val> {
        // With one clone after all the paths, the compiler still knows afterwards whether it is an integer.
        Some(self.find(name, further)?.0.clone())
    }

    #[inline(always)]
    fn find(&self, name: Symbol, further: impl FnOnce(Search) -> Option<Found>) -> Option<Found<'_>> {
        if let Some(val) = self.frame().slots.find_in_place(name, 1) {
            return Some(Found::at(val));
        }
        let frame = self.frame().nearest_that_may_hold(name);
        match frame.slots.find_in_place(name, usize::MAX) {
            Some(val) => Some(Found::at(val)),
            None => further(Search(frame)),
        }
    }
}

/// A value that is still its frame's. It is cloned before any other code runs.
pub(crate) struct Found<'a>(Lent<'a, Val>);

impl Found<'_> {
    #[inline(always)]
    fn at(val: NonNull<Val>) -> Self {
        Found(unsafe { val.as_ref() }.lend())
    }
}

/// A search that has come to a frame where the name may be, but is not among the first few.
pub(crate) struct Search<'a>(&'a Frame);

impl<'a> Search<'a> {
    /// Goes on for as long as that takes no call, and so no stack. Then `further` takes over.
    #[inline(always)]
    pub fn go_on(self, name: Symbol, further: impl FnOnce(Self) -> Option<Found<'a>>) -> Option<Found<'a>> {
        let (mut frame, mut holder) = (self.0, self.0);
        loop {
            if let Some(shown) = frame.shown() {
                holder = unsafe { shown.as_ref() };
                if holder.filter.get() & name.bit() != 0
                    && let Some(val) = holder.slots.find_in_place(name, usize::MAX)
                {
                    return Some(Found::at(val));
                }
            }
            if holder.slots.is_indexed() {
                break;
            }
            if let Some(val) = holder.slots.scan_rest(name) {
                return Some(Found::at(val));
            }
            let Some(parent) = frame.parent else { break };
            frame = unsafe { parent.as_ref() }.nearest_that_may_hold(name);
            holder = frame;
            if let Some(val) = frame.slots.find_in_place(name, usize::MAX) {
                return Some(Found::at(val));
            }
        }
        further(Search(frame))
    }

    #[inline(always)]
    pub fn finish(self, name: Symbol) -> Option<Found<'a>> {
        ManuallyDrop::new(Scope(self.0.into())).locate(name).map(|(_, val)| Found::at(val))
    }
}

impl Frame {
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
