//! Stopping a running program from outside: Ctrl-C, the time limit and the memory limit.

use crate::error::Cause;
use crate::heap::{self, Alarm};
use crate::support::stop::{self, out_of_memory, out_of_time};
use crate::{Error, Result};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

/// How long a program gets to stop by itself after its time limit, before the process is ended.
const GRACE_PERIOD: Duration = Duration::from_millis(500);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static EXPIRED_TIME_LIMIT: OnceLock<Duration> = OnceLock::new();
static MEMORY_LIMIT: OnceLock<usize> = OnceLock::new();

/// Fails if the program has been told to stop.
pub(crate) fn pending_stop() -> Result<()> {
    if let Some(&limit) = EXPIRED_TIME_LIMIT.get() {
        return Err(out_of_time(limit));
    }
    if INTERRUPTED.swap(false, SeqCst) { Err(interrupted()) } else { Ok(()) }
}

pub(super) fn interrupted() -> Error {
    Error::new("Interrupted", "stopped by Ctrl-C").caused_by(Cause::Interrupt)
}

pub(super) fn time_is_up() -> bool {
    EXPIRED_TIME_LIMIT.get().is_some()
}

/// Makes the guards call [`pending_stop`] for the rest of the run.
fn install_stop_check() {
    std::mem::forget(stop::register_check(pending_stop));
}

/// Makes Ctrl-C stop the program instead of the process. If the program has not noticed by the time
/// of a second Ctrl-C, the process does end.
#[cfg_attr(in_page, expect(unused_variables))]
pub(super) fn catch_interrupts(alarm: Alarm) {
    install_stop_check();
    // If the handler cannot be installed, run anyway. Ctrl-C then ends the process, as it usually does.
    #[cfg(not(in_page))]
    let _ = ctrlc::set_handler(move || {
        if INTERRUPTED.swap(true, SeqCst) {
            std::process::exit(130);
        }
        alarm.raise();
    });
}

/// Drops a Ctrl-C that came too late for the program that it was meant for.
pub(super) fn forget_interrupt() {
    INTERRUPTED.store(false, SeqCst);
}

/// Starts a thread that tells the program to stop after `limit`. If the run has not ended [`GRACE_PERIOD`]
/// later, that thread ends the process. It finds out by raising the alarm again, which fails after the run.
pub(super) fn limit_time(limit: Duration, alarm: Alarm) {
    install_stop_check();
    std::thread::spawn(move || {
        std::thread::sleep(limit);
        EXPIRED_TIME_LIMIT.get_or_init(|| limit);
        alarm.raise();
        std::thread::sleep(GRACE_PERIOD);
        let is_still_running = alarm.raise();
        if is_still_running {
            super::exit_with_error(&out_of_time(limit));
        }
    });
}

pub(super) fn limit_memory(mebibytes: usize) {
    MEMORY_LIMIT.get_or_init(|| mebibytes);
    let report = || super::exit_with_error(&out_of_memory(*MEMORY_LIMIT.get().unwrap_or(&0)));
    heap::set_memory_limit(mebibytes.saturating_mul(1 << 20), report);
}
