//! How the collector finds the handles inside a value.

use super::Tracer;
use super::object::Object;
use std::ptr;

/// An object that has just been made.
#[derive(Clone, Copy)]
pub struct Owner {
    pub(super) object: Object,
    /// Whether the part that is being adopted lies inside one of the object's `Var`s.
    pub(super) is_through_var: bool,
}

/// A type whose handles the collector can find. The generator implements it for a spec's types.
///
/// # Safety
/// An implementation keeps invariants 4 and 5 of the heap module.
pub unsafe trait Trace {
    /// Tells each `Var` that `self` owns which new object it is part of.
    #[inline(always)]
    fn adopt(&self, _owner: Owner) {}

    /// Reports each handle that `self` owns.
    fn trace(&self, tracer: &mut Tracer);

    /// Drops all of `self` but the handles that `trace` reports. If it panics, the rest is leaked.
    ///
    /// # Safety
    /// `self` is not used or dropped afterwards.
    unsafe fn dismantle(&self);
}

/// Wraps a field so that method lookup picks [`TraceField`] where it can, and else [`Untraced`].
pub struct Field<'a, T>(pub &'a T);

/// The treatment of a field whose type is [`Trace`].
pub trait TraceField {
    /// See [`Trace::adopt`].
    fn adopt_field(&self, owner: Owner);
    /// See [`Trace::trace`].
    fn trace_field(&self, tracer: &mut Tracer);
    /// # Safety
    /// See [`Trace::dismantle`].
    unsafe fn dismantle_field(&self);
}

impl<T: Trace> TraceField for Field<'_, T> {
    #[inline(always)]
    fn adopt_field(&self, owner: Owner) {
        self.0.adopt(owner);
    }

    #[inline(always)]
    fn trace_field(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }

    #[inline(always)]
    unsafe fn dismantle_field(&self) {
        unsafe { self.0.dismantle() };
    }
}

/// The treatment of any other field: whatever it holds counts as held from outside.
pub trait Untraced {
    /// See [`Trace::adopt`].
    #[inline(always)]
    fn adopt_field(&self, _: Owner) {}

    /// See [`Trace::trace`].
    #[inline(always)]
    fn trace_field(&self, _: &mut Tracer) {}

    /// # Safety
    /// See [`Trace::dismantle`].
    unsafe fn dismantle_field(&self);
}

impl<T> Untraced for &Field<'_, T> {
    #[inline(always)]
    unsafe fn dismantle_field(&self) {
        drop(unsafe { ptr::read(self.0) });
    }
}

/// Implements [`Trace`] for a struct or enum, given one pattern per variant, which binds every field.
/// Like the other macros for generated code, it imports no name, and its own names end in `_`.
///
/// # Safety
/// Each list names each field of its pattern exactly once. So the caller must write `unsafe`:
///
/// ```compile_fail
/// struct Cell(plcc_runtime::Val);
/// plcc_runtime::traced!(Cell { Cell(ref val) => [val, val] });
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! traced {
    (unsafe $name:ident { $($pattern:pat => [$($field:ident),*]),* $(,)? }) => {
        // SAFETY: each field is bound by one pattern, and `Drop` is ruled out below.
        unsafe impl $crate::internal::Trace for $name {
            #[inline(always)]
            fn adopt(&self, _owner: $crate::internal::Owner) {
                #[allow(unused_imports)]
                use $crate::internal::{TraceField as _, Untraced as _};
                match *self {
                    $($pattern => { $((&$crate::internal::Field($field)).adopt_field(_owner);)* })*
                }
            }

            #[inline(always)]
            fn trace(&self, _tracer: &mut $crate::internal::Tracer) {
                #[allow(unused_imports)]
                use $crate::internal::{TraceField as _, Untraced as _};
                match *self {
                    $($pattern => { $((&$crate::internal::Field($field)).trace_field(_tracer);)* })*
                }
            }

            #[inline(always)]
            unsafe fn dismantle(&self) {
                #[allow(unused_imports)]
                use $crate::internal::{TraceField as _, Untraced as _};
                match *self {
                    $($pattern => { $(unsafe { (&$crate::internal::Field($field)).dismantle_field() };)* })*
                }
            }
        }

        const _: () = {
            #[allow(dead_code)]
            trait MustNotImplementDrop_ {}
            #[allow(drop_bounds)]
            impl<T_: ::std::ops::Drop> MustNotImplementDrop_ for T_ {}
            impl MustNotImplementDrop_ for $name {}
        };
    };
}
