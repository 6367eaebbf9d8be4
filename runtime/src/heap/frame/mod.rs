//! One block serves first as bindings ([`Pairs`]) and then as a frame of an environment
//! ([`Scope`]), so extending an environment copies nothing.
//!
//! Every chain ends in the thread's one empty frame, so no step has to test for a null link.

mod search;

use super::object::{self, Class, Header, Object, display_nothing};
use super::slots::Slots;
use super::{Trace, Tracer, Val, pool, suspects};
use crate::Symbol;
use std::alloc::Layout;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

#[repr(C)]
struct Frame {
    header: Header,
    /// Only the empty frame has none.
    parent: Option<NonNull<Frame>>,
    /// The bits of the names that may be here, so that most frames are passed over in one test.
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
        let parent = frame.parent.map(Scope);
        frame.slots.clear();
        pool::release(object.cast(), LAYOUT);
        drop(parent);
    }
}

/// # Safety
/// The frame's handles are given up already, and it is not used again.
#[inline(always)]
pub(super) unsafe fn dismantle(frame: Object) {
    unsafe {
        (*frame.cast::<Frame>().as_ptr()).slots.release_room();
        pool::release(frame.cast(), LAYOUT);
    }
}

/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn is_frame(object: Object) -> bool {
    std::ptr::eq(unsafe { object.as_ref().class }, &FRAME)
}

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
    /// The frame whose bindings this one shows in place of its own.
    #[inline(always)]
    fn shown(&self) -> Option<NonNull<Frame>> {
        let val = self.slots.find_in_place(Symbol::SHOWN, 1)?;
        // SAFETY: only `shared_with` binds that name.
        Some(unsafe { val.as_ref().object().unwrap_unchecked() }.cast())
    }
}

thread_local! {
    /// Holds a handle that it never gives up.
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
    let may_tie_cycle = val.object().is_some();
    drop(unsafe { slot.replace(val) });
    if may_tie_cycle {
        unsafe { suspects::suspect(frame.cast()) };
    }
}

/// The only handle to a frame that has names and values, but as yet no header or links.
pub(crate) struct Pairs(NonNull<Frame>);

// SAFETY, throughout: `self` keeps the frame alive, and its filter and slots are initialised.
impl Pairs {
    #[inline(always)]
    pub fn new() -> Self {
        Pairs::of([], [])
    }

    /// Writes each word once, which pushing one pair at a time would not.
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
        Pairs(frame)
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

    pub fn entry(&self, place: usize) -> Option<(Symbol, Val)> {
        self.slots().entry(place)
    }

    #[inline(always)]
    pub fn into_scope(self, parent: Scope) -> Scope {
        Scope(self.link(Some(ManuallyDrop::new(parent).0)))
    }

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

impl Drop for Pairs {
    fn drop(&mut self) {
        // SAFETY: this is the only handle.
        unsafe {
            self.slots().clear();
            pool::release(self.0.cast(), LAYOUT);
        }
    }
}

/// A counted handle to a complete frame.
pub(crate) struct Scope(NonNull<Frame>);

// SAFETY, throughout: `self` keeps its frame alive, and with it every frame that it links to.
impl Scope {
    /// The frame that has no parent, and never any bindings.
    pub fn empty() -> Scope {
        let frame = EMPTY.get().unwrap_or_else(|| Pairs::new().link(None));
        EMPTY.set(Some(frame));
        // Every search that gets this far stops to look.
        unsafe { frame.as_ref() }.filter.set(u64::MAX);
        Scope::clone(&ManuallyDrop::new(Scope(frame)))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.frame().parent.is_none()
    }

    /// A frame that shows the bindings of `self`, now and later, in front of another parent.
    /// Its one binding holds their frame as if that were a value, and no search or listing gives it out.
    #[inline]
    pub fn shared_with(&self, parent: Scope) -> Scope {
        let holder = self.holder().cast();
        unsafe { object::retain(holder) };
        Pairs::of([Symbol::SHOWN], [unsafe { Val::from_object(holder) }]).into_scope(parent)
    }

    #[inline(always)]
    fn frame(&self) -> &Frame {
        unsafe { self.0.as_ref() }
    }

    /// The frame that holds this one's bindings.
    #[inline(always)]
    fn holder(&self) -> NonNull<Frame> {
        self.frame().shown().unwrap_or(self.0)
    }

    pub fn address(&self) -> usize {
        self.0.addr().get()
    }

    /// Identifies the bindings, which frames that share them have in common.
    pub fn bindings_address(&self) -> usize {
        self.holder().addr().get()
    }

    pub fn parent(&self) -> Option<Scope> {
        self.frame().parent.map(|parent| Scope::clone(&ManuallyDrop::new(Scope(parent))))
    }

    pub fn entry(&self, place: usize) -> Option<(Symbol, Val)> {
        unsafe { self.holder().as_ref().slots.entry(place) }
    }

    pub fn get_local(&self, name: Symbol) -> Option<Val> {
        unsafe { self.holder().as_ref().slots.find(name).map(|val| val.as_ref().clone()) }
    }

    /// Changes the nearest binding of `name`, and says whether there was one.
    pub fn set(&self, name: Symbol, val: Val) -> bool {
        let Some((holder, slot)) = self.frame().locate(name) else {
            return false;
        };
        unsafe { replace_value(holder.into(), slot, val) };
        true
    }

    /// Changes the value of the local binding at `place`, if there is one.
    pub fn set_entry(&self, place: usize, val: Val) {
        if let Some(slot) = unsafe { self.holder().as_ref() }.slots.val_at(place) {
            unsafe { replace_value(self.holder(), slot, val) };
        }
    }

    /// Adds a binding, and says whether it could: the empty frame takes none.
    #[inline(always)]
    pub fn push(&self, name: Symbol, val: Val) -> bool {
        if self.is_empty() {
            return false;
        }
        let (holder, may_tie_cycle) = (self.holder(), val.object().is_some());
        unsafe { push_pair(holder, name, val) };
        if may_tie_cycle {
            unsafe { suspects::suspect(holder.cast()) };
        }
        true
    }
}

impl Clone for Scope {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the frame alive.
        unsafe { object::retain(self.0.cast()) };
        Scope(self.0)
    }
}

impl Drop for Scope {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` is a handle, and is not used again.
        if unsafe { object::was_last_handle(self.0.cast()) } {
            unsafe { free_frame(self.0) };
        }
    }
}

/// Frees a frame that has no handles. The usual one, with a value or two, needs no stack.
#[inline(never)]
unsafe fn free_frame(link: NonNull<Frame>) {
    #[inline(never)]
    fn drop_both(first: Val, second: Val) {
        drop(first);
        drop(second);
    }
    #[inline(never)]
    unsafe fn free_parent(parent: NonNull<Frame>, vals: (Val, Val)) {
        // A destructor among the values may start a collection, which must not find a dead suspect.
        unsafe { suspects::acquit(parent.cast()) };
        drop(vals);
        unsafe { object::free(parent.cast()) };
    }
    unsafe {
        let frame = link.as_ref();
        if frame.header.mark.get() != 0 || !(1..=2).contains(&frame.slots.len()) {
            return object::free(link.cast());
        }
        // The empty frame is never freed.
        let (parent, (first, second)) = (frame.parent.unwrap_unchecked(), frame.slots.take_two());
        pool::release(link.cast(), LAYOUT);
        if object::was_last_handle(parent.cast()) {
            return free_parent(parent, (first, second));
        }
        match second.give_up_if_shared() {
            Ok(()) => drop(first),
            Err(second) => drop_both(first, second),
        }
    }
}

// SAFETY: a scope is one handle.
unsafe impl Trace for Scope {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        unsafe { tracer.visit(self.0.cast()) };
    }

    #[inline(always)]
    unsafe fn dismantle(&self) {}
}

// SAFETY: the frame has no other handle, so its values are owned outright.
unsafe impl Trace for Pairs {
    fn trace(&self, tracer: &mut Tracer) {
        self.slots().each_handle(|handle| unsafe { tracer.visit(handle) });
    }

    unsafe fn dismantle(&self) {
        unsafe { dismantle(self.0.cast()) };
    }
}
