//! One block serves first as bindings ([`Pairs`]) and then as a frame of an environment
//! ([`Scope`]), so extending an environment copies nothing.

use super::object::{self, Class, Header, display_nothing};
use super::slots::Slots;
use super::{Trace, Tracer, Val, collect, pool};
use crate::Symbol;
use std::alloc::Layout;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

#[repr(C)]
struct Frame {
    header: Header,
    parent: Option<NonNull<Frame>>,
    /// The frame whose bindings this one shows in place of its own.
    shared: Option<NonNull<Frame>>,
    /// The bits of the names that may be here, so that most frames are passed over in one test.
    filter: Cell<u64>,
    slots: Slots,
}

const LAYOUT: Layout = Layout::new::<Frame>();

static FRAME: Class = Class {
    layout: LAYOUT,
    free: |object| unsafe { object::free_with(object, FRAME.clear, LAYOUT) },
    // SAFETY: these are only called on a complete frame.
    clear: |object| unsafe {
        let frame = object.cast::<Frame>().as_ref();
        frame.slots.clear();
        drop((frame.shared.map(Scope), frame.parent.map(Scope)));
    },
    trace: |object, tracer| unsafe {
        let frame = object.cast::<Frame>().as_ref();
        frame.slots.trace(tracer);
        frame.parent.inspect(|parent| tracer.visit(parent.cast()));
        frame.shared.inspect(|shared| tracer.visit(shared.cast()));
    },
    display: display_nothing,
};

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

/// The only handle to a frame that has names and values, but as yet no header or links.
pub(crate) struct Pairs(NonNull<Frame>);

// SAFETY, throughout: `self` keeps the frame alive, and its filter and slots are initialised.
impl Pairs {
    #[inline(always)]
    pub fn new() -> Self {
        let frame = pool::allocate(LAYOUT).cast::<Frame>();
        unsafe {
            Slots::initialise(&raw mut (*frame.as_ptr()).slots);
            (&raw mut (*frame.as_ptr()).filter).write(Cell::new(0));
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
    pub fn into_scope(self, parent: Option<Scope>) -> Scope {
        let frame = ManuallyDrop::new(self).0;
        unsafe {
            (&raw mut (*frame.as_ptr()).header).write(Header::new(&FRAME));
            (&raw mut (*frame.as_ptr()).parent).write(parent.map(|parent| ManuallyDrop::new(parent).0));
            (&raw mut (*frame.as_ptr()).shared).write(None);
        }
        Scope(frame)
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
    /// A frame that shows the bindings of `self`, now and later, in front of another parent.
    #[inline]
    pub fn shared_with(&self, parent: Option<Scope>) -> Scope {
        let (scope, holder) = (Pairs::new().into_scope(parent), self.holder());
        unsafe {
            object::retain(holder.cast());
            (*scope.0.as_ptr()).shared = Some(holder);
        }
        scope.frame().filter.set(u64::MAX);
        scope
    }

    #[inline(always)]
    fn frame(&self) -> &Frame {
        unsafe { self.0.as_ref() }
    }

    /// The frame that holds this one's bindings.
    #[inline(always)]
    fn holder(&self) -> NonNull<Frame> {
        self.frame().shared.unwrap_or(self.0)
    }

    pub fn address(&self) -> usize {
        self.0.addr().get()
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

    /// The value of the first binding here, if that binds `name`: most lookups end there.
    #[inline(always)]
    pub fn get_first(&self, name: Symbol) -> Option<Val> {
        self.frame().slots.find_in_place(name, 1).map(|val| unsafe { val.as_ref() }.clone())
    }

    /// The nearest binding of `name`: the frame that holds it, and its value there.
    #[inline(always)]
    fn locate(&self, name: Symbol) -> Option<(NonNull<Frame>, NonNull<Val>)> {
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

    /// The value of the nearest binding of `name`.
    #[inline(always)]
    pub fn get(&self, name: Symbol) -> Option<Val> {
        unsafe { search(self.0, name) }
    }

    /// Changes the nearest binding of `name`, and says whether there was one.
    pub fn set(&self, name: Symbol, val: Val) -> bool {
        let Some((holder, slot)) = self.locate(name) else {
            return false;
        };
        let may_tie_cycle = val.object().is_some();
        drop(unsafe { slot.replace(val) });
        if may_tie_cycle {
            unsafe { collect::suspect(holder.cast()) };
        }
        true
    }

    #[inline]
    pub fn push(&self, name: Symbol, val: Val) {
        let (holder, may_tie_cycle) = (self.holder(), val.object().is_some());
        unsafe { push_pair(holder, name, val) };
        if may_tie_cycle {
            unsafe { collect::suspect(holder.cast()) };
        }
    }
}

/// The usual search calls nothing, and so saves no registers; any other is handed on.
///
/// # Safety
/// The frame is alive.
#[inline(never)]
unsafe fn search(mut link: NonNull<Frame>, name: Symbol) -> Option<Val> {
    #[inline(never)]
    fn search_with_indexes(scope: ManuallyDrop<Scope>, name: Symbol) -> Option<Val> {
        scope.locate(name).map(|(_, val)| unsafe { val.as_ref() }.clone())
    }
    let (bit, found) = (name.bit(), |val: NonNull<Val>| Some(unsafe { val.as_ref() }.clone()));
    loop {
        let frame = unsafe { link.as_ref() };
        let mut holder = frame;
        while holder.filter.get() & bit != 0 {
            if let Some(val) = holder.slots.find_in_place(name, usize::MAX) {
                return found(val);
            }
            if let Some(shared) = holder.shared {
                holder = unsafe { shared.as_ref() };
                continue;
            }
            if holder.slots.is_indexed() {
                return search_with_indexes(ManuallyDrop::new(Scope(link)), name);
            }
            match holder.slots.scan_rest(name) {
                Some(val) => return found(val),
                None => break,
            }
        }
        link = frame.parent?;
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

/// Frees a frame that has no handles. The usual one, of a call on small integers, needs no stack.
#[inline(never)]
unsafe fn free_frame(link: NonNull<Frame>) {
    unsafe {
        let frame = link.as_ref();
        if frame.slots.is_plain()
            && let Some(parent) = frame.parent
            && parent.as_ref().header.count.get() > 1
            && frame.header.mark.get() == 0
        {
            object::was_last_handle(parent.cast());
            return pool::release(link.cast(), LAYOUT);
        }
        free_chain(link);
    }
}

/// Frees a frame that has no handles, and then each parent that only it was holding.
#[inline(never)]
unsafe fn free_chain(mut link: NonNull<Frame>) {
    loop {
        unsafe {
            let frame = link.as_ref();
            if frame.shared.is_some() {
                // Two links can branch, so this takes the path that bounds recursion.
                return object::free(link.cast());
            }
            collect::acquit(link.cast());
            let parent = frame.parent;
            frame.slots.clear();
            pool::release(link.cast(), LAYOUT);
            match parent {
                Some(parent) if object::was_last_handle(parent.cast()) => link = parent,
                _ => return,
            }
        }
    }
}

// SAFETY: a scope is one handle.
unsafe impl Trace for Scope {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        unsafe { tracer.visit(self.0.cast()) };
    }
}

// SAFETY: the frame has no other handle, so its values are owned outright.
unsafe impl Trace for Pairs {
    fn trace(&self, tracer: &mut Tracer) {
        self.slots().trace(tracer);
    }
}
