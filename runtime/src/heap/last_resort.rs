//! Ends an interpreter's own process with a report, where memory runs out between two guards.

use super::{caps, meter};
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

type Report = fn() -> !;

/// Given back when an allocation fails, so that the report has room.
const BALLAST_BYTES: usize = 512 << 10;

static ON_FAILURE: Mutex<Option<(Report, Vec<u8>)>> = Mutex::new(None);

thread_local! {
    static LIMIT: Cell<Option<(isize, Report)>> = const { Cell::new(None) };
}

/// Has `report` end the process once the heap and the stack have grown by `bytes`. The lowest
/// such limit holds.
pub(crate) fn set_memory_limit(bytes: usize, report: Report) {
    let most = meter::USED.get().saturating_add_unsigned(bytes);
    if LIMIT.get().is_none_or(|(earlier, _)| most < earlier) {
        LIMIT.set(Some((most, report)));
    }
}

/// Has `report` end the process before the system would: by refusing memory, or by killing it.
pub(crate) fn on_memory_exhausted(report: Report) {
    let ballast = Vec::with_capacity(BALLAST_BYTES);
    *ON_FAILURE.lock().unwrap_or_else(PoisonError::into_inner) = Some((report, ballast));
    set_memory_limit(*caps::ROOM_AT_FIRST / 10 * 9, report);
}

#[inline]
pub(super) fn check(used: isize) {
    if let Some((most, report)) = LIMIT.get()
        && used > most
    {
        // The report itself allocates.
        LIMIT.set(None);
        report();
    }
}

#[cold]
pub(super) fn allocation_failed() {
    if let Some((report, ballast)) = ON_FAILURE.lock().ok().and_then(|mut armed| armed.take()) {
        drop(ballast);
        LIMIT.set(None);
        report();
    }
}
