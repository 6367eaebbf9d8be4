//! `crate::references` for a traced build, in which each use of a variable is recorded as a lookup.

use super::{Inspect, looked_up, while_recording};
use crate::references::{self, Store};
use crate::{Binding, Env, Name, Result, Val};

/// See [`references::denoted`].
pub fn denoted<E: Store + Inspect>(
    env: &E,
    id: impl Name,
    is_ref: fn(&Val) -> bool,
    new_ref: fn(Val) -> Val,
) -> Result<Val> {
    let name = id.symbol();
    looked_up(|| env.part(), &id);
    let stored = E::load(env, &id)?;
    let reference = references::denoted(env, id, is_ref, new_ref)?;
    while_recording(|recorder| recorder.reference_made(&env.part(), name, &stored, &reference));
    Ok(reference)
}

/// See [`references::read`].
pub fn read<E: Store + Inspect>(env: &E, id: impl Name, de_ref: fn(&Val) -> Result<Val>) -> Result<Val> {
    looked_up(|| env.part(), &id);
    references::read(env, id, de_ref)
}

/// Records that `reference` was just made for `binding`, which is being taken out of `env`.
/// Returns `reference`.
pub fn record_new_reference(env: &Env, binding: &Binding, reference: Val) -> Val {
    while_recording(|recorder| recorder.reference_made(&env.part(), binding.id, &binding.val, &reference));
    reference
}
