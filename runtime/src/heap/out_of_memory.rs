//! Ends a stand-alone interpreter with an error message if memory runs out between two guards.

use super::{caps, meter};
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// Prints an error and ends the process.
type Report = fn() -> !;

/// The size of a block that is freed when an allocation fails, so that there is memory for the report.
const RESERVE_BYTES: usize = 512 << 10;

/// What to call when an allocation fails, and the reserved block.
static ON_FAILURE: Mutex<Option<(Report, Vec<u8>)>> = Mutex::new(None);

thread_local! {
    /// The highest reading of the meter that is allowed, and what to call beyond it.
    static LIMIT: Cell<Option<(isize, Report)>> = const { Cell::new(None) };
}

/// Arranges to call `report` once the heap and the stack have grown by `bytes`. If this is called more
/// than once, the lowest limit applies.
pub(crate) fn set_memory_limit(bytes: usize, report: Report) {
    let ceiling = meter::USED.get().saturating_add_unsigned(bytes);
    if LIMIT.get().is_none_or(|(earlier, _)| ceiling < earlier) {
        LIMIT.set(Some((ceiling, report)));
    }
}

/// Arranges to call `report` when an allocation fails, or at 90% of the memory that the process's caps
/// allow, before the system would kill the process.
pub(crate) fn on_memory_exhausted(report: Report) {
    let reserve = Vec::with_capacity(RESERVE_BYTES);
    *ON_FAILURE.lock().unwrap_or_else(PoisonError::into_inner) = Some((report, reserve));
    set_memory_limit(*caps::INITIAL_ROOM / 10 * 9, report);
}

#[inline]
pub(super) fn check(used: isize) {
    if let Some((ceiling, report)) = LIMIT.get()
        && used > ceiling
    {
        // The report itself allocates.
        LIMIT.set(None);
        report();
    }
}

#[cold]
pub(super) fn allocation_failed() {
    if let Some((report, reserve)) = ON_FAILURE.lock().ok().and_then(|mut on_failure| on_failure.take()) {
        drop(reserve);
        LIMIT.set(None);
        report();
    }
}
