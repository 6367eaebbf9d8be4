//! A borrowed handle that travels as its one word.

use super::Val;
use crate::Env;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// Stands for a `&Val` or an `&Env` in a call. The reference itself would force the handle into
/// memory, even on the paths that make no such call.
#[repr(transparent)]
pub struct Lent<'a, T>(ManuallyDrop<T>, PhantomData<&'a T>);

macro_rules! lend {
    ($($handle:ty),*) => {$(
        impl<'a> From<&'a $handle> for Lent<'a, $handle> {
            #[inline(always)]
            fn from(handle: &'a $handle) -> Self {
                // SAFETY: the word cannot change while it is borrowed, and the copy is never dropped.
                Lent(ManuallyDrop::new(unsafe { std::ptr::read(handle) }), PhantomData)
            }
        }
    )*};
}

lend!(Val, Env);

impl<T> std::ops::Deref for Lent<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}
