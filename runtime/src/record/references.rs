//! `crate::references` for a traced build, in which each use of a variable is recorded as a lookup.

use super::{Inspect, looked_up};
use crate::references::{self, Store};
use crate::{Name, Result, Val};

/// See [`references::denoted`].
pub fn denoted<E: Store + Inspect>(
    env: &E,
    id: impl Name,
    is_ref: fn(&Val) -> bool,
    new_ref: fn(Val) -> Val,
) -> Result<Val> {
    looked_up(|| env.part(), id.symbol());
    references::denoted(env, id, is_ref, new_ref)
}

/// See [`references::read`].
pub fn read<E: Store + Inspect>(env: &E, id: impl Name, de_ref: fn(&Val) -> Result<Val>) -> Result<Val> {
    looked_up(|| env.part(), id.symbol());
    references::read(env, id, de_ref)
}
