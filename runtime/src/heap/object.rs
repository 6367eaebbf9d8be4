//! What every counted object shares: its header, and how it is made and freed.

use super::stack::{Stack, tripwire};
use super::{Owner, Trace, Tracer, pool, suspects};
use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;

/// Counts stay below this, so that they cannot wrap.
const MAX_COUNT: u32 = 1 << 31;
/// How many frees may nest before the rest wait in a queue.
const MAX_NESTED_FREES: u32 = 200;

pub(super) type Object = NonNull<Header>;

#[repr(C)]
pub(super) struct Header {
    pub count: Cell<u32>,
    /// One more than the object's place among the suspects, or zero. During a collection, among
    /// the visited objects.
    pub mark: Cell<u32>,
    pub class: &'static Class,
}

/// The operations of one type of object.
pub(super) struct Class {
    /// Frees an object that has no handles, in bounded stack.
    pub free: unsafe fn(Object),
    /// The work of that: it drops the contents and releases the memory.
    pub dispose: unsafe fn(Object),
    /// The same for an object of a garbage cycle, whose traced handles are given up already.
    pub dismantle: unsafe fn(Object),
    pub trace: unsafe fn(Object, &mut Tracer),
    pub display: unsafe fn(Object, &mut fmt::Formatter) -> fmt::Result,
}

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
    /// The class of a `Boxed<T>` that the collector does not look into.
    pub const fn opaque<T>() -> Self {
        Class {
            free: free_any,
            dispose: Boxed::<T>::dispose,
            dismantle: Boxed::<T>::dispose,
            trace: trace_nothing,
            display: display_nothing,
        }
    }

    /// The class of a `Boxed<T>` that it does look into.
    pub const fn traced<T: Trace>() -> Self {
        Class {
            // SAFETY: these are only called on objects of this class.
            trace: |object, tracer| unsafe { Boxed::<T>::contents(object) }.trace(tracer),
            // Values come and go all the time, so each kind gets a copy of the code.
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

    /// Like `allocate`, for contents that the collector looks into.
    #[inline(always)]
    pub unsafe fn allocate_traced(class: &'static Class, contents: T) -> Object
    where
        T: Trace,
    {
        let object = unsafe { Self::allocate(class, contents) };
        unsafe { Self::contents(object) }.adopt(Owner { object, is_through_var: false });
        object
    }

    /// # Safety
    /// `object` is a `Boxed<T>` that lives for `'a`.
    #[inline(always)]
    pub unsafe fn contents<'a>(object: Object) -> &'a T {
        unsafe { &object.cast::<Self>().as_ref().contents }
    }

    /// # Safety
    /// As for `contents`, and nothing else refers to them meanwhile.
    pub unsafe fn contents_mut<'a>(object: Object) -> &'a mut T {
        unsafe { &mut (*object.cast::<Self>().as_ptr()).contents }
    }

    /// The contents go last, so that a chain is freed by jumps rather than by nested calls.
    #[inline(always)]
    unsafe fn dispose(object: Object) {
        unsafe {
            let contents = (&raw const (*object.cast::<Self>().as_ptr()).contents).read();
            pool::release(object.cast(), Layout::new::<Self>());
            drop(contents);
        }
    }
}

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

/// Gives up one handle, and says whether it was the last.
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
    static POSTPONED: RefCell<ManuallyDrop<Vec<Object>>> =
        const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

/// Frees an object. A chain of any length is freed in bounded stack.
///
/// # Safety
/// No handle to `object` is left.
#[inline(always)]
pub(super) unsafe fn free(object: Object) {
    unsafe { (object.as_ref().class.free)(object) }
}

unsafe fn free_any(object: Object) {
    unsafe { free_with(object, || dispose(object)) }
}

#[inline(always)]
unsafe fn dispose(object: Object) {
    unsafe { (object.as_ref().class.dispose)(object) }
}

/// # Safety
/// As for [`free`], and `dispose` does what that of its class would.
#[inline(always)]
pub(super) unsafe fn free_with(object: Object, dispose: impl FnOnce()) {
    if tripwire::is_past_high_water() {
        return unsafe { free_counting_depth(object) };
    }
    unsafe { suspects::acquit(object) };
    dispose();
}

/// For where the stack may be short.
#[inline(never)]
unsafe fn free_counting_depth(object: Object) {
    unsafe { suspects::acquit(object) };
    match NESTED_FREES.get() {
        MAX_NESTED_FREES => POSTPONED.with_borrow_mut(|queue| queue.push(object)),
        0 if !tripwire::is_on_program_stack() => drop_safely(|| unsafe { free_nested(object) }),
        _ => unsafe { free_nested(object) },
    }
}

/// The outermost of these also frees all that had to wait.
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

/// For what a host drops outside `eval`: the author's destructors may recurse deeply, or panic.
/// The panic hook has shown the message, and there is nobody to return an error to.
pub(crate) fn drop_safely(drop: impl FnOnce()) {
    let drop = || _ = panic::catch_unwind(AssertUnwindSafe(drop));
    match Stack::spare() {
        Some(mut stack) => stack.run(drop),
        None => drop(),
    }
}
