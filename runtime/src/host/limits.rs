//! The limits that a host sets on each call of an interpreter.

use crate::heap::{Alarm, MemoryBudget};
use crate::support::{guard, stop};
use crate::{Result, fail};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Default)]
pub(super) struct CallLimits {
    pub time: Option<Duration>,
    pub mebibytes: Option<usize>,
}

impl CallLimits {
    /// Calls `work` under these limits, and turns a panic into an error.
    pub fn enforce<R>(self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        Alarm::during(|alarm| {
            let started = Instant::now();
            let _timer = self.time.map(|limit| raise_after(limit, alarm)).transpose()?;
            let memory =
                self.mebibytes.map(|limit| (limit, MemoryBudget::new(limit.saturating_mul(1 << 20))));
            let _registered_check = stop::register_check(move || {
                if let Some(limit) = self.time
                    && started.elapsed() >= limit
                {
                    return Err(stop::out_of_time(limit));
                }
                if let Some((limit, budget)) = &memory
                    && budget.is_exceeded()
                {
                    return Err(stop::out_of_memory(*limit));
                }
                Ok(())
            });
            stop::catch_panics(|| {
                let result = work();
                // Check once more, so that a limit that the last step exceeded is reported by this
                // call, and not by the next call or by another interpreter.
                let final_check = stop::check().and(guard::check_heap());
                result.and_then(|value| final_check.map(|()| value))
            })
        })
    }
}

/// Starts a thread that raises `alarm` after `limit`. Dropping the returned sender cancels it.
fn raise_after(limit: Duration, alarm: Alarm) -> Result<Sender<()>> {
    let (sender, receiver) = mpsc::channel();
    let wait = move || {
        if receiver.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            alarm.raise();
        }
    };
    match thread::Builder::new().spawn(wait) {
        Ok(_) => Ok(sender),
        Err(error) => fail!("no thread for the time limit: {error}"),
    }
}
