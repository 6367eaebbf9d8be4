//! A borrowed handle that is passed by value, in a register.

use super::Val;
use crate::Env;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// Replaces a `&Val` or an `&Env` as an argument. It is a bitwise copy of the handle, and does not
/// change the reference count. Passing a real reference would force the caller to keep the handle in
/// memory, even on the paths that do not make the call.
#[repr(transparent)]
pub struct BorrowedHandle<'a, T>(ManuallyDrop<T>, PhantomData<&'a T>);

macro_rules! lend {
    ($($handle:ty),*) => {$(
        impl<'a> From<&'a $handle> for BorrowedHandle<'a, $handle> {
            #[inline(always)]
            fn from(handle: &'a $handle) -> Self {
                // SAFETY: the word cannot change while it is borrowed, and the copy is never dropped.
                BorrowedHandle(ManuallyDrop::new(unsafe { std::ptr::read(handle) }), PhantomData)
            }
        }
    )*};
}

lend!(Val, Env);

impl<T> std::ops::Deref for BorrowedHandle<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}
