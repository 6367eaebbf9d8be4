//! A borrowed value that is passed in a register.

use super::Val;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// Replaces a `&Val` as an argument. It is a bitwise copy of the value, and does not change the reference
/// count. Passing a real reference would force the caller to keep the value in memory, even on the paths
/// that do not make the call.
#[repr(transparent)]
pub(crate) struct BorrowedVal<'a>(ManuallyDrop<Val>, PhantomData<&'a Val>);

impl Val {
    #[inline(always)]
    pub(crate) fn lend(&self) -> BorrowedVal<'_> {
        // SAFETY: the word cannot change while it is borrowed, and the copy is never dropped.
        BorrowedVal(ManuallyDrop::new(unsafe { std::ptr::read(self) }), PhantomData)
    }
}

impl std::ops::Deref for BorrowedVal<'_> {
    type Target = Val;

    #[inline(always)]
    fn deref(&self) -> &Val {
        &self.0
    }
}
