//! The limits that a host sets on each call of an interpreter.

use crate::heap::{Alarm, Allowance};
use crate::support::{guard, stop};
use crate::{Result, fail};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub time: Option<Duration>,
    pub mebibytes: Option<usize>,
}

impl Limits {
    pub fn enforce<R>(self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        Alarm::during(|alarm| {
            let started = Instant::now();
            let _timer = self.time.map(|limit| raise_after(limit, alarm)).transpose()?;
            let memory = self.mebibytes.map(|limit| (limit, Allowance::new(limit.saturating_mul(1 << 20))));
            let _checking = stop::unless(move || match (self.time, &memory) {
                (Some(limit), _) if started.elapsed() >= limit => Err(stop::out_of_time(limit)),
                (_, Some((limit, allowance))) if allowance.is_spent() => Err(stop::out_of_memory(*limit)),
                _ => Ok(()),
            });
            stop::catching(|| {
                let result = work();
                // What the last step did must not be left for the next call, or another interpreter.
                let afterwards = stop::check().and(guard::review_heap());
                result.and_then(|value| afterwards.map(|()| value))
            })
        })
    }
}

/// Dropping the result calls it off.
fn raise_after(limit: Duration, alarm: Alarm) -> Result<Sender<()>> {
    let (sender, receiver) = mpsc::channel();
    let wait = move || receiver.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) && alarm.raise();
    match thread::Builder::new().spawn(wait) {
        Ok(_) => Ok(sender),
        Err(error) => fail!("no thread for the time limit: {error}"),
    }
}
