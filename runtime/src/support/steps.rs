//! A limit on the number of steps that a program takes. Unlike a time limit, it has the same effect on
//! every machine.
//!
//! A step is one call of a guard. While steps are counted the tripwire stays pulled, so a run
//! without this limit pays nothing for it.

use crate::{Error, Limit, Result, heap};
use std::cell::Cell;

/// How many steps past the limit are allowed in methods that cannot return an error, so that the
/// program may still reach a guard that can return one.
const GRACE_STEPS: i64 = 100_000;

thread_local! {
    /// The steps that are left, or `None` if there is no limit. It is negative once the limit is
    /// exceeded.
    static LEFT: Cell<Option<i64>> = const { Cell::new(None) };
}

/// Calls `work`, and fails if it takes more than `steps`, even if the language catches the error.
pub fn with_step_limit<R>(steps: u64, work: impl FnOnce() -> Result<R>) -> Result<R> {
    let outer = LEFT.replace(Some(steps.try_into().unwrap_or(i64::MAX)));
    let _restore = scopeguard::guard((), |()| LEFT.set(outer));
    heap::pull_tripwire();
    let result = work();
    check().and(result)
}

/// How many more steps are allowed, or `None` outside [`with_step_limit`].
pub fn steps_left() -> Option<u64> {
    LEFT.get().map(|left| left.try_into().unwrap_or(0))
}

/// Counts `steps` against the limit, without failing. Work that passes no guard, such as arithmetic on
/// huge integers, calls this directly.
pub(crate) fn spend(steps: u64) {
    if let Some(left) = LEFT.get() {
        LEFT.set(Some(left.saturating_sub_unsigned(steps)));
        heap::pull_tripwire();
    }
}

pub(super) fn take_one() -> Result<()> {
    spend(1);
    check()
}

/// Like [`take_one`], but fails only when [`GRACE_STEPS`] further steps are used up too.
pub(super) fn take_one_with_grace() -> Result<()> {
    let result = take_one();
    // With no limit, `None` compares as less, and `result` is `Ok`.
    if LEFT.get() < Some(-GRACE_STEPS) { result } else { Ok(()) }
}

fn check() -> Result<()> {
    match LEFT.get() {
        Some(..0) => Err(Error::at_limit(Limit::Steps, "step limit exceeded")),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Int;
    use crate::support::guard::guard;

    #[test]
    fn the_limit_is_exact_and_cannot_be_caught() {
        let take = |steps| with_step_limit(3, || Ok((0..steps).filter(|_| guard().is_ok()).count()));
        assert_eq!(take(3).unwrap(), 3);
        assert_eq!(take(4).unwrap_err().limit(), Some(Limit::Steps));
        assert!(guard().is_ok());
    }

    #[test]
    fn huge_integers_cost_steps() {
        let squared =
            with_step_limit(1000, || (0..20).try_fold(Int::from(3), |n, _| guard().map(|()| &n * &n)));
        assert_eq!(squared.unwrap_err().limit(), Some(Limit::Steps));
    }
}
