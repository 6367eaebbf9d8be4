//! The header that every reference-counted object starts with, and how objects are allocated and freed.

use super::stack::{Stack, tripwire};
use super::{Owner, Trace, Tracer, candidates, pool};
use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;

/// The process aborts if a reference count reaches this, so that a count cannot wrap around.
const MAX_COUNT: u32 = 1 << 31;
/// When the stack may be short: how deeply frees may nest before further objects are put in a queue.
const MAX_NESTED_FREES: u32 = 200;

/// A pointer to an object of any type. Copying it does not change the reference count.
pub(super) type Object = NonNull<Header>;

#[repr(C)]
pub(super) struct Header {
    /// The number of handles to the object.
    pub count: Cell<u32>,
    /// The object's index in its list of candidates plus one, or zero if it is not a candidate. During
    /// a collection, the index is into the list of visited objects instead.
    pub mark: Cell<u32>,
    pub class: &'static Class,
}

/// The operations of one type of object, like a vtable.
pub(super) struct Class {
    /// Frees an object that has no handles: takes it off the list of candidates and calls `dispose`,
    /// without overflowing the stack.
    pub free: unsafe fn(Object),
    /// Drops the contents and releases the memory.
    pub dispose: unsafe fn(Object),
    /// Like `dispose`, for an object in a garbage cycle. It does not drop the handles that `trace`
    /// reports, because the collector has already subtracted their counts.
    pub dismantle: unsafe fn(Object),
    pub trace: unsafe fn(Object, &mut Tracer),
    pub display: unsafe fn(Object, &mut fmt::Formatter) -> fmt::Result,
}

/// The layout of an object that holds a `T`.
#[repr(C)]
pub(super) struct Boxed<T> {
    header: Header,
    pub contents: T,
}

impl Header {
    #[inline(always)]
    pub const fn new(class: &'static Class) -> Self {
        Header { count: Cell::new(1), mark: Cell::new(0), class }
    }
}

impl Class {
    /// The class of a `Boxed<T>` whose contents the collector does not trace.
    pub const fn opaque<T>() -> Self {
        Class {
            free: free_via_class,
            dispose: Boxed::<T>::dispose,
            dismantle: Boxed::<T>::dispose,
            trace: trace_nothing,
            display: display_nothing,
        }
    }

    /// The class of a `Boxed<T>` whose contents the collector traces.
    pub const fn traced<T: Trace>() -> Self {
        Class {
            // SAFETY: these are only called on objects of this class.
            trace: |object, tracer| unsafe { Boxed::<T>::contents(object) }.trace(tracer),
            // Values are freed very often, so each type gets its own `free`, with `dispose` inlined.
            free: |object| unsafe { free_with(object, || Boxed::<T>::dispose(object)) },
            dismantle: |object| unsafe {
                Boxed::<T>::contents(object).dismantle();
                pool::release(object.cast(), Layout::new::<Boxed<T>>());
            },
            ..Class::opaque::<T>()
        }
    }
}

fn trace_nothing(_: Object, _: &mut Tracer) {}

pub(super) fn display_nothing(_: Object, _: &mut fmt::Formatter) -> fmt::Result {
    Ok(())
}

impl<T> Boxed<T> {
    /// # Safety
    /// `class` describes a `Boxed<T>`.
    #[inline(always)]
    pub unsafe fn allocate(class: &'static Class, contents: T) -> Object {
        let block = pool::allocate(Layout::new::<Self>()).cast::<Self>();
        unsafe { block.write(Boxed { header: Header::new(class), contents }) };
        block.cast()
    }

    /// Like `allocate`, for contents that the collector traces. It also tells each `Var` in the
    /// contents which object owns it.
    #[inline(always)]
    pub unsafe fn allocate_traced(class: &'static Class, contents: T) -> Object
    where
        T: Trace,
    {
        let object = unsafe { Self::allocate(class, contents) };
        unsafe { Self::contents(object) }.adopt(Owner { object, is_inside_var: false });
        object
    }

    /// # Safety
    /// `object` is a `Boxed<T>` that lives for `'a`.
    #[inline(always)]
    pub unsafe fn contents<'a>(object: Object) -> &'a T {
        unsafe { &object.cast::<Self>().as_ref().contents }
    }

    /// # Safety
    /// `object` is a `Boxed<T>` that lives for `'a`, and nothing else refers to its contents during
    /// `'a`.
    pub unsafe fn contents_mut<'a>(object: Object) -> &'a mut T {
        unsafe { &mut (*object.cast::<Self>().as_ptr()).contents }
    }

    /// Drops the contents last, as a tail call, so that freeing a linked list need not nest calls.
    #[inline(always)]
    unsafe fn dispose(object: Object) {
        unsafe {
            let contents = (&raw const (*object.cast::<Self>().as_ptr()).contents).read();
            pool::release(object.cast(), Layout::new::<Self>());
            drop(contents);
        }
    }
}

/// Adds one to the reference count.
///
/// # Safety
/// `object` is alive.
#[inline(always)]
pub(super) unsafe fn retain(object: Object) {
    let count = unsafe { &object.as_ref().count };
    count.set(count.get().wrapping_add(1));
    if count.get() >= MAX_COUNT {
        std::process::abort();
    }
}

/// Subtracts one from the reference count, and returns whether it has reached zero.
///
/// # Safety
/// The caller owns a handle to `object`.
#[inline(always)]
pub(super) unsafe fn was_last_handle(object: Object) -> bool {
    let count = unsafe { &object.as_ref().count };
    count.set(count.get().wrapping_sub(1));
    count.get() == 0
}

thread_local! {
    static NESTED_FREES: Cell<u32> = const { Cell::new(0) };
    /// Objects without handles that are waiting for the outermost [`free_nested`] to free them.
    static POSTPONED: RefCell<ManuallyDrop<Vec<Object>>> =
        const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

/// Frees an object. Freeing a chain of objects does not overflow the stack, however long the chain is.
///
/// # Safety
/// No handle to `object` is left.
#[inline(always)]
pub(super) unsafe fn free(object: Object) {
    unsafe { (object.as_ref().class.free)(object) }
}

/// The [`Class::free`] that works for any class, by calling `dispose` through the object's header.
unsafe fn free_via_class(object: Object) {
    unsafe { free_with(object, || dispose(object)) }
}

#[inline(always)]
unsafe fn dispose(object: Object) {
    unsafe { (object.as_ref().class.dispose)(object) }
}

/// The body of every [`Class::free`].
///
/// # Safety
/// No handle to `object` is left, and `dispose` does what the object's [`Class::dispose`] does.
#[inline(always)]
pub(super) unsafe fn free_with(object: Object, dispose: impl FnOnce()) {
    if tripwire::stack_may_be_short() {
        return unsafe { free_counting_depth(object) };
    }
    unsafe { candidates::remove_if_listed(object) };
    dispose();
}

/// Frees an object when the stack may be short, by limiting how deeply frees nest.
#[inline(never)]
unsafe fn free_counting_depth(object: Object) {
    unsafe { candidates::remove_if_listed(object) };
    match NESTED_FREES.get() {
        MAX_NESTED_FREES => POSTPONED.with_borrow_mut(|queue| queue.push(object)),
        0 if !tripwire::is_on_program_stack() => drop_safely(|| unsafe { free_nested(object) }),
        _ => unsafe { free_nested(object) },
    }
}

/// Disposes of an object, one level deeper. The outermost call also frees all the postponed objects.
unsafe fn free_nested(object: Object) {
    let depth = NESTED_FREES.replace(NESTED_FREES.get() + 1);
    let _restore = scopeguard::guard((), |()| NESTED_FREES.set(depth));
    unsafe { dispose(object) };
    if depth == 0 {
        while let Some(waiting) = POSTPONED.with_borrow_mut(|queue| queue.pop()) {
            // SAFETY: only objects without handles are postponed.
            unsafe { dispose(waiting) };
        }
        POSTPONED.with_borrow_mut(|queue| queue.shrink_to_fit());
    }
}

/// Calls `drop` on the thread's spare large stack, if it has one, and ignores a panic.
///
/// This is for values that a host drops outside `eval`, where a language's destructors may recurse
/// deeply or panic. The panic hook has already shown the message, and there is no caller to return an
/// error to.
pub(crate) fn drop_safely(drop: impl FnOnce()) {
    let drop = || _ = panic::catch_unwind(AssertUnwindSafe(drop));
    match Stack::spare() {
        Some(mut stack) => stack.run(drop),
        None => drop(),
    }
}
