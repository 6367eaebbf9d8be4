//! Access to thread-locals on the paths that every step of a program takes.

use std::thread::LocalKey;

/// `LocalKey::with` for a key that has no destructor. Unlike that, it is inlined in an incremental
/// build too, where the call would cost a fifth of a program's time.
#[inline(always)]
pub(crate) fn with<T, R>(key: &'static LocalKey<T>, work: impl FnOnce(&T) -> R) -> R {
    key.try_with(work).unwrap_or_else(|_| std::process::abort())
}
