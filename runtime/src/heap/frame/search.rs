//! Finding a name in a chain of frames, in three steps: inlined, with no stack, and in full.

use super::{Frame, Scope};
use crate::{Symbol, Val};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

// SAFETY, throughout: `self` keeps its frame alive, and with it every frame that it links to.
impl Scope {
    /// The nearest binding of `name`: the frame that holds it, and its value there.
    #[inline(always)]
    pub(super) fn locate(&self, name: Symbol) -> Option<(NonNull<Frame>, NonNull<Val>)> {
        let (bit, mut link) = (name.bit(), self.0);
        loop {
            let frame = unsafe { link.as_ref() };
            if frame.filter.get() & bit != 0 {
                if let Some(val) = frame.slots.find(name) {
                    return Some((link, val));
                }
                if let Some(holder) = frame.shared
                    && unsafe { holder.as_ref() }.filter.get() & bit != 0
                    && let Some(val) = unsafe { holder.as_ref().slots.find(name) }
                {
                    return Some((holder, val));
                }
            }
            link = frame.parent?;
        }
    }

    /// The value of the nearest binding of `name`. The usual search is inlined, so that the
    /// processor learns each place's habits. For any other, `further` gets the frame to go on from.
    #[inline(always)]
    pub fn get(&self, name: Symbol, further: impl FnOnce(Search) -> Option<Val>) -> Option<Val> {
        let mut frame = self.frame();
        if let Some(val) = frame.slots.get_in_place(name, 1) {
            return Some(val);
        }
        frame = frame.nearest_that_may_hold(name);
        frame.slots.get_in_place(name, usize::MAX).or_else(|| further(Search(frame)))
    }
}

/// A search that has come to a frame where the name may be, but is not among the first few.
pub(crate) struct Search<'a>(&'a Frame);

impl Search<'_> {
    /// Goes on for as long as that takes no call, and so no stack. Then `further` takes over.
    #[inline(always)]
    pub fn go_on(self, name: Symbol, further: impl FnOnce(Search) -> Option<Val>) -> Option<Val> {
        let (mut frame, mut holder) = (self.0, self.0);
        // SAFETY: the borrow keeps every frame of the chain alive.
        unsafe {
            loop {
                if let Some(shared) = frame.shared {
                    holder = shared.as_ref();
                    if holder.filter.get() & name.bit() != 0
                        && let Some(val) = holder.slots.get_in_place(name, usize::MAX)
                    {
                        return Some(val);
                    }
                }
                if holder.slots.is_indexed() {
                    break;
                }
                if let Some(val) = holder.slots.scan_rest(name) {
                    return Some(val.as_ref().clone());
                }
                let Some(parent) = frame.parent else { break };
                frame = parent.as_ref().nearest_that_may_hold(name);
                holder = frame;
                if let Some(val) = frame.slots.get_in_place(name, usize::MAX) {
                    return Some(val);
                }
            }
        }
        further(Search(frame))
    }

    #[inline(always)]
    pub fn finish(self, name: Symbol) -> Option<Val> {
        let scope = ManuallyDrop::new(Scope(NonNull::from(self.0)));
        // SAFETY: the borrow keeps every frame of the chain alive.
        scope.locate(name).map(|(_, val)| unsafe { val.as_ref() }.clone())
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
