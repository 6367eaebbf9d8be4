//! Keeps rare work, such as an error or an empty pool, from slowing the usual path.

/// Tells the compiler to put the branch that calls this out of the usual way.
#[cold]
#[inline]
pub(crate) fn rarely() {}

/// Defines a function that inlined code seldom calls.
///
/// What a method needs after a call must be in a register that the call preserves. So the method saves
/// that register each time it runs, however rare the call. On x86-64, Windows's convention preserves
/// two more than Unix's: just those that hold `self` and `env`. Unwinding would not restore them.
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
