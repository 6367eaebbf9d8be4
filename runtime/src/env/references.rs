//! For a language in which every variable denotes a reference.
//!
//! Binding a name to a value gives it a new reference, which holds that value. Most variables are
//! only ever read, so the reference is not allocated until [`denoted`] asks for it. Until then the
//! binding holds the value itself, which is what `Env::lookup` and `Env::bindings` show.

use crate::{Env, Name, Result, Val};
use std::mem::ManuallyDrop;

/// What these functions need of an environment. A language's own `Env` is given it as well.
#[doc(hidden)]
pub trait Store {
    /// What the nearest binding of `id` holds.
    fn load(env: &Self, id: impl Name) -> Result<Val>;
    /// Changes that.
    fn store(env: &Self, id: impl Name, val: Val) -> Result<()>;
}

impl Store for Env {
    #[inline(always)]
    fn load(env: &Env, id: impl Name) -> Result<Val> {
        env.apply_env(id)
    }

    #[inline(always)]
    fn store(env: &Env, id: impl Name, val: Val) -> Result<()> {
        env.update(id, val)
    }
}

/// The reference that the variable `id` denotes, which is the same one each time.
///
/// `is_ref` tells the language's references from its values, and `new_ref` makes a reference.
#[inline(always)]
pub fn denoted<E: Store>(
    env: &E,
    id: impl Name,
    is_ref: fn(&Val) -> bool,
    new_ref: fn(Val) -> Val,
) -> Result<Val> {
    let symbol = id.symbol();
    let stored = E::load(env, id)?;
    if is_ref(&stored) {
        return Ok(stored);
    }
    let reference = new_ref(stored);
    E::store(env, symbol, reference.clone())?;
    Ok(reference)
}

/// Applies `de_ref` to the reference that the variable `id` denotes.
///
/// `de_ref` must give back a value that is not a reference as it is.
#[inline(always)]
pub fn read<E: Store>(env: &E, id: impl Name, de_ref: fn(&Val) -> Result<Val>) -> Result<Val> {
    let stored = E::load(env, id)?;
    // In this copy of `de_ref`, the compiler knows that the value is of no kind.
    if stored.is_small() {
        return de_ref(&ManuallyDrop::new(stored));
    }
    de_ref(&stored)
}
