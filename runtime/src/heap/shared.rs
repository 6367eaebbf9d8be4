//! [`Shared`], a reference-counted pointer whose contents the cycle collector traces.

use super::object::{Boxed, Class};
use super::{Trace, Tracer, Val};
use std::marker::PhantomData;
use std::ops::Deref;

/// Like an `Rc`, for a struct or an enum of the spec's own, except that cycles are collected.
///
/// ```
/// # use plcc_runtime::*;
/// let cell = Shared::new(Var::new(Val::from(1)));
/// cell.clone().set(Val::from(2));
/// assert_eq!(cell.get(), 2);
/// ```
// The `Val` is only a counted handle to a `Boxed<T>`. No program sees it.
pub struct Shared<T>(Val, PhantomData<T>);

impl<T: Trace + 'static> Shared<T> {
    /// Moves `contents` to the heap.
    #[inline]
    pub fn new(contents: T) -> Self {
        // SAFETY: the class is that of a `Boxed<T>`.
        let val =
            unsafe { Val::from_object(Boxed::allocate_traced(const { &Class::traced::<T>() }, contents)) };
        Shared(val, PhantomData)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: `self` keeps a `Boxed<T>` alive.
        unsafe { Boxed::contents(self.0.object().unwrap_unchecked()) }
    }
}

impl<T> Clone for Shared<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Shared(self.0.clone(), PhantomData)
    }
}

// SAFETY: this is one handle.
unsafe impl<T> Trace for Shared<T> {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }

    #[inline(always)]
    unsafe fn dismantle(&self) {}
}
