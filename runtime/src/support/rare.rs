//! Keeps rare work, such as an error or an empty pool, from slowing the usual path.

/// Marks the branch that calls this as unlikely.
#[cold]
#[inline]
pub(crate) fn rarely() {}

/// Defines a cold function that is never inlined, for the rare cases of code that is inlined.
///
/// A value that is needed after a call must be in a callee-saved register. The caller then has to save
/// that register on entry every time, however rare the call is. On x86-64, the Windows calling
/// convention preserves two more integer registers than Unix's: `rdi` and `rsi`, in which a method
/// receives `self` and `env`. So the function uses that convention, and those values can stay where
/// they are. This is done only with `panic = "abort"`, because unwinding would not restore the two
/// registers.
macro_rules! rare {
    ($(#[$attribute:meta])* $visibility:vis fn $($rest:tt)*) => {
        #[cfg(all(target_arch = "x86_64", panic = "abort"))]
        #[allow(improper_ctypes_definitions)]
        #[cold]
        #[inline(never)]
        $(#[$attribute])*
        $visibility extern "win64" fn $($rest)*

        #[cfg(not(all(target_arch = "x86_64", panic = "abort")))]
        #[cold]
        #[inline(never)]
        $(#[$attribute])*
        $visibility fn $($rest)*
    };
}

pub(crate) use rare;
