//! For a language in which every variable denotes a reference.
//!
//! Binding a name to a value gives it a new reference, which holds that value. Most variables are
//! only ever read, so the runtime's `Env` stores the bare value until the reference is needed: when
//! [`denoted`] asks for it, or when `Env::lookup` or `Env::bindings` gives the binding out.

use crate::{Binding, Bindings, Env, Name, Result, Val};
use std::cell::Cell;
use std::mem::ManuallyDrop;

/// Returns the reference for a binding: its `val` if that is a reference already, or else a new
/// reference that holds the `val`.
pub(crate) type MakeReference = fn(&Env, &Binding) -> Val;

thread_local! {
    /// The running language's [`MakeReference`], if its variables denote references.
    static MAKE_REFERENCE: Cell<Option<MakeReference>> = const { Cell::new(None) };
}

/// Sets the running language's [`MakeReference`], and gives the previous one.
pub(crate) fn set_make_reference(make_reference: Option<MakeReference>) -> Option<MakeReference> {
    MAKE_REFERENCE.replace(make_reference)
}

/// Returns `binding` with its reference as its value, if the language has references. If the reference
/// is new, calls `store` to put it in the frame.
pub(super) fn with_reference(env: &Env, binding: Binding, store: impl FnOnce(Val)) -> Binding {
    let Some(make_reference) = MAKE_REFERENCE.get() else { return binding };
    let val = make_reference(env, &binding);
    if val.word() != binding.val.word() {
        store(val.clone());
    }
    Binding { id: binding.id, val }
}

/// Something that is stored in an `Env` that a language defines itself. Such an `Env` may copy its
/// values in any way, so each value gets its reference before it is stored.
#[doc(hidden)]
pub trait Stored {
    /// Returns `self` with `reference_for` applied to each value.
    fn with_references(self, reference_for: fn(Val) -> Val) -> Self;
}

impl Stored for Val {
    fn with_references(self, reference_for: fn(Val) -> Val) -> Val {
        reference_for(self)
    }
}

impl Stored for Binding {
    fn with_references(self, reference_for: fn(Val) -> Val) -> Binding {
        Binding { id: self.id, val: reference_for(self.val) }
    }
}

impl Stored for Bindings {
    fn with_references(self, reference_for: fn(Val) -> Val) -> Bindings {
        self.iter().map(|binding| binding.with_references(reference_for)).collect()
    }
}

/// What [`denoted`] and [`read`] need from an environment. The generator also implements it for an
/// `Env` that a language defines itself.
#[doc(hidden)]
pub trait Store {
    /// What the nearest binding of `id` holds.
    fn load(env: &Self, id: impl Name) -> Result<Val>;
    /// Changes what the nearest binding of `id` holds.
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
/// If `de_ref` is given a value that is not a reference, it must return that value unchanged.
#[inline(always)]
pub fn read<E: Store>(env: &E, id: impl Name, de_ref: fn(&Val) -> Result<Val>) -> Result<Val> {
    let stored = E::load(env, id)?;
    // Both branches give the same result. In this one the compiler knows that the value is a small integer,
    // so it can simplify an inlined `de_ref`, and there is nothing to drop.
    if stored.is_small() {
        return de_ref(&ManuallyDrop::new(stored));
    }
    de_ref(&stored)
}
