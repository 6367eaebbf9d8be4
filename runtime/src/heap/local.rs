//! Fast access to thread-locals, for code that runs at every step of a program.

use std::thread::LocalKey;

/// Like `LocalKey::with`, for a key that has no destructor. `LocalKey::with` is not inlined in an
/// incremental build, where the calls would cost a fifth of a program's run time. This function is.
#[inline(always)]
pub(crate) fn with<T, R>(key: &'static LocalKey<T>, work: impl FnOnce(&T) -> R) -> R {
    key.try_with(work).unwrap_or_else(|_| std::process::abort())
}
