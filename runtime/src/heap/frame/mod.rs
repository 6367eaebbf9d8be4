//! The frames that environments are made of.
//!
//! The same block of memory serves first as a list of bindings ([`FrameBuilder`]) and then as a frame
//! ([`FrameHandle`]), so extending an environment copies nothing.
//!
//! Every chain of parents ends in the thread's one empty frame, so a search need not test for a null
//! link at each step.
//!
//! A *sharing* frame has no bindings of its own, and uses the bindings of another frame, their
//! *holder*. See [`FrameHandle::shared_with`].

mod search;

use super::object::{self, Class, Header, Object, display_nothing};
use super::slots::Slots;
use super::{Trace, Tracer, Val, candidates, pool};
use crate::Symbol;
use std::alloc::Layout;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

#[repr(C)]
struct Frame {
    header: Header,
    /// `None` only for the empty frame.
    parent: Option<NonNull<Frame>>,
    /// A Bloom filter: the union of [`Symbol::bit`] for the names that are bound here. It lets a search
    /// skip most frames with one test.
    filter: Cell<u64>,
    slots: Slots,
}

const LAYOUT: Layout = Layout::new::<Frame>();

static FRAME: Class = Class {
    // SAFETY: these are only called on a complete frame.
    free: |frame| unsafe { object::free_with(frame, || dispose(frame)) },
    dispose,
    dismantle,
    trace: |frame, tracer| unsafe { each_handle(frame, |handle| tracer.visit(handle)) },
    display: display_nothing,
};

#[inline(always)]
unsafe fn dispose(object: Object) {
    unsafe {
        let frame = object.cast::<Frame>().as_ref();
        let parent = frame.parent.map(FrameHandle);
        frame.slots.clear();
        pool::release(object.cast(), LAYOUT);
        drop(parent);
    }
}

/// Releases the memory of a frame without dropping its values or its parent.
///
/// # Safety
/// The counts of the handles in the frame have already been subtracted, and it is not used again.
#[inline(always)]
pub(super) unsafe fn dismantle(frame: Object) {
    unsafe {
        (*frame.cast::<Frame>().as_ptr()).slots.release_overflow();
        pool::release(frame.cast(), LAYOUT);
    }
}

/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn is_frame(object: Object) -> bool {
    std::ptr::eq(unsafe { object.as_ref().class }, &FRAME)
}

/// Calls `work` on each object that the frame has a handle to: its values and its parent.
///
/// # Safety
/// `frame` is a complete frame.
#[inline(always)]
pub(super) unsafe fn each_handle(frame: Object, mut work: impl FnMut(Object)) {
    let frame = unsafe { frame.cast::<Frame>().as_ref() };
    frame.slots.each_handle(&mut work);
    if let Some(parent) = frame.parent {
        work(parent.cast());
    }
}

impl Frame {
    /// If this is a sharing frame, the frame that holds its bindings.
    #[inline(always)]
    fn sharing_target(&self) -> Option<NonNull<Frame>> {
        let val = self.slots.find_inline(Symbol::SHARED_FRAME, 1)?;
        // SAFETY: only `shared_with` binds that name.
        Some(unsafe { val.as_ref().object().unwrap_unchecked() }.cast())
    }
}

thread_local! {
    /// This thread's empty frame. It owns a handle that is never dropped, so the frame is never freed.
    static EMPTY: Cell<Option<NonNull<Frame>>> = const { Cell::new(None) };
}

/// # Safety
/// The frame is alive.
#[inline(always)]
unsafe fn push_pair(frame: NonNull<Frame>, name: Symbol, val: Val) {
    unsafe {
        let (slots, filter) = (&(*frame.as_ptr()).slots, &(*frame.as_ptr()).filter);
        slots.push(name, val);
        filter.set(filter.get() | name.bit());
    }
}

/// # Safety
/// The frame stays alive, and `slot` is one of its values.
#[inline(always)]
unsafe fn replace_value(frame: NonNull<Frame>, slot: NonNull<Val>, val: Val) {
    let may_close_cycle = val.object().is_some();
    drop(unsafe { slot.replace(val) });
    if may_close_cycle {
        unsafe { candidates::add(frame.cast()) };
    }
}

/// A frame under construction, with a single owner. It has names and values, but its header and its
/// parent are not initialised yet.
pub(crate) struct FrameBuilder(NonNull<Frame>);

// SAFETY, throughout: `self` keeps the frame alive, and its filter and slots are initialised.
impl FrameBuilder {
    #[inline(always)]
    pub fn new() -> Self {
        FrameBuilder::of([], [])
    }

    /// Makes a list of up to four bindings. This is faster than calling `push` for each, since it
    /// writes each field only once.
    #[inline(always)]
    pub fn of<const N: usize>(names: [Symbol; N], vals: [Val; N]) -> Self {
        let frame = pool::allocate(LAYOUT).cast::<Frame>();
        let mut filter = 0;
        for name in &names {
            filter |= name.bit();
        }
        unsafe {
            Slots::initialise(&raw mut (*frame.as_ptr()).slots, names, vals);
            (&raw mut (*frame.as_ptr()).filter).write(Cell::new(filter));
        }
        FrameBuilder(frame)
    }

    #[inline(always)]
    fn slots(&self) -> &Slots {
        unsafe { &(*self.0.as_ptr()).slots }
    }

    #[inline(always)]
    pub fn push(&mut self, name: Symbol, val: Val) {
        unsafe { push_pair(self.0, name, val) }
    }

    pub fn len(&self) -> usize {
        self.slots().len()
    }

    pub fn get(&self, name: Symbol) -> Option<Val> {
        self.slots().find(name).map(|val| unsafe { val.as_ref() }.clone())
    }

    pub fn entry(&self, index: usize) -> Option<(Symbol, Val)> {
        self.slots().entry(index)
    }

    #[inline(always)]
    pub fn into_frame(self, parent: FrameHandle) -> FrameHandle {
        FrameHandle(self.link(Some(ManuallyDrop::new(parent).0)))
    }

    /// Completes the frame by writing its header and its parent.
    #[inline(always)]
    fn link(self, parent: Option<NonNull<Frame>>) -> NonNull<Frame> {
        let frame = ManuallyDrop::new(self).0;
        unsafe {
            (&raw mut (*frame.as_ptr()).header).write(Header::new(&FRAME));
            (&raw mut (*frame.as_ptr()).parent).write(parent);
        }
        frame
    }
}

impl Drop for FrameBuilder {
    fn drop(&mut self) {
        // SAFETY: this is the only handle.
        unsafe {
            self.slots().clear();
            pool::release(self.0.cast(), LAYOUT);
        }
    }
}

/// A counted handle to a complete frame.
pub(crate) struct FrameHandle(NonNull<Frame>);

// SAFETY, throughout: `self` keeps its frame alive, and with it every frame that it links to.
impl FrameHandle {
    /// The frame that has no parent, and never any bindings.
    pub fn empty() -> FrameHandle {
        let frame = EMPTY.get().unwrap_or_else(|| FrameBuilder::new().link(None));
        EMPTY.set(Some(frame));
        // With every bit set, any search stops at this frame, so the loop need not test for a parent.
        unsafe { frame.as_ref() }.filter.set(u64::MAX);
        FrameHandle::clone(&ManuallyDrop::new(FrameHandle(frame)))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.frame().parent.is_none()
    }

    /// Makes a sharing frame: it has the same bindings as `self`, including later changes, but a
    /// different parent.
    ///
    /// The new frame stores a single binding, from the reserved name `Symbol::SHARED_FRAME` to the holder,
    /// which is stored as a `Val`. No search or listing returns that binding.
    #[inline]
    pub fn shared_with(&self, parent: FrameHandle) -> FrameHandle {
        let holder = self.holder().cast();
        unsafe { object::retain(holder) };
        FrameBuilder::of([Symbol::SHARED_FRAME], [unsafe { Val::from_object(holder) }]).into_frame(parent)
    }

    #[inline(always)]
    fn frame(&self) -> &Frame {
        unsafe { self.0.as_ref() }
    }

    /// The frame that holds the bindings: this frame itself, unless it is a sharing frame.
    #[inline(always)]
    fn holder(&self) -> NonNull<Frame> {
        self.frame().sharing_target().unwrap_or(self.0)
    }

    pub fn address(&self) -> usize {
        self.0.addr().get()
    }

    /// The address of the holder, which is the same for all frames that share their bindings.
    pub fn bindings_address(&self) -> usize {
        self.holder().addr().get()
    }

    pub fn parent(&self) -> Option<FrameHandle> {
        self.frame().parent.map(|parent| FrameHandle::clone(&ManuallyDrop::new(FrameHandle(parent))))
    }

    pub fn entry(&self, index: usize) -> Option<(Symbol, Val)> {
        unsafe { self.holder().as_ref().slots.entry(index) }
    }

    pub fn get_local(&self, name: Symbol) -> Option<Val> {
        unsafe { self.holder().as_ref().slots.find(name).map(|val| val.as_ref().clone()) }
    }

    /// Changes the nearest binding of `name`. Returns false if `name` is not bound.
    pub fn set(&self, name: Symbol, val: Val) -> bool {
        let Some((holder, slot)) = self.frame().locate(name) else {
            return false;
        };
        unsafe { replace_value(holder.into(), slot, val) };
        true
    }

    /// Changes the value of the local binding at `index`, if there is such a binding.
    pub fn set_entry(&self, index: usize, val: Val) {
        if let Some(slot) = unsafe { self.holder().as_ref() }.slots.val_at(index) {
            unsafe { replace_value(self.holder(), slot, val) };
        }
    }

    /// Adds a binding. Returns false for the empty frame, which cannot have bindings.
    #[inline(always)]
    pub fn push(&self, name: Symbol, val: Val) -> bool {
        if self.is_empty() {
            return false;
        }
        let holder = self.holder();
        let may_close_cycle = val.object().is_some();
        unsafe { push_pair(holder, name, val) };
        if may_close_cycle {
            unsafe { candidates::add(holder.cast()) };
        }
        true
    }
}

impl Clone for FrameHandle {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the frame alive.
        unsafe { object::retain(self.0.cast()) };
        FrameHandle(self.0)
    }
}

impl Drop for FrameHandle {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` is a handle, and is not used again.
        if unsafe { object::was_last_handle(self.0.cast()) } {
            unsafe { free_frame(self.0) };
        }
    }
}

/// Frees a frame that has no handles. The usual frame has one or two values and is not a candidate. For
/// that case there is a fast path, which makes only tail calls and so needs no stack frame.
#[inline(never)]
unsafe fn free_frame(link: NonNull<Frame>) {
    #[inline(never)]
    fn drop_both(first: Val, second: Val) {
        drop(first);
        drop(second);
    }
    #[inline(never)]
    unsafe fn free_parent(parent: NonNull<Frame>, vals: (Val, Val)) {
        // Dropping the values may start a collection, which must not find the dead parent among the
        // candidates (invariant 7).
        unsafe { candidates::remove_if_listed(parent.cast()) };
        drop(vals);
        unsafe { object::free(parent.cast()) };
    }
    unsafe {
        let frame = link.as_ref();
        if frame.header.mark.get() != 0 || !(1..=2).contains(&frame.slots.len()) {
            return object::free(link.cast());
        }
        // There is a parent, because the empty frame is never freed.
        let parent = frame.parent.unwrap_unchecked();
        let (first, second) = frame.slots.take_two();
        pool::release(link.cast(), LAYOUT);
        if object::was_last_handle(parent.cast()) {
            return free_parent(parent, (first, second));
        }
        match second.drop_if_shared() {
            Ok(()) => drop(first),
            Err(second) => drop_both(first, second),
        }
    }
}

// SAFETY: this is one handle.
unsafe impl Trace for FrameHandle {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        unsafe { tracer.visit(self.0.cast()) };
    }

    #[inline(always)]
    unsafe fn dismantle(&self) {}
}

// SAFETY: the frame has no other handle, so `self` is the sole owner of its values.
unsafe impl Trace for FrameBuilder {
    fn trace(&self, tracer: &mut Tracer) {
        self.slots().each_handle(|handle| unsafe { tracer.visit(handle) });
    }

    unsafe fn dismantle(&self) {
        unsafe { dismantle(self.0.cast()) };
    }
}
