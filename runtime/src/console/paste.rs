//! Keeps the lines of a paste together.
//!
//! A terminal on Linux or macOS marks where a paste ends, and the line editor then delivers it as one
//! text. The Windows console just sends the keys, so there Enter ends an entry only if no more keys
//! are queued.

#[cfg(windows)]
#[allow(unsafe_code)]
pub(super) fn more_keys_are_waiting() -> bool {
    unsafe extern "C" {
        /// From the C library. It only looks at the console's queue of keys.
        safe fn _kbhit() -> std::ffi::c_int;
    }
    _kbhit() != 0
}

#[cfg(not(windows))]
pub(super) fn more_keys_are_waiting() -> bool {
    false
}
