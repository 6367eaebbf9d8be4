//! How the collector finds the handles inside a value.

use super::Tracer;
use super::object::Object;
use std::ptr;

/// A newly allocated object, which [`Trace::adopt`] records as the owner of the `Var`s in it.
#[derive(Clone, Copy)]
pub struct Owner {
    pub(super) object: Object,
    /// Whether the value that `adopt` is called on lies inside one of the object's `Var`s.
    pub(super) is_inside_var: bool,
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

    /// Drops everything in `self` except the handles that `trace` reports. If a destructor panics,
    /// whatever has not been dropped yet is leaked.
    ///
    /// # Safety
    /// `self` is not used or dropped afterwards.
    unsafe fn dismantle(&self);
}

/// Wraps a field so that a macro can treat it by its type (autoref specialisation). On `&Field(x)`,
/// method lookup picks [`TraceField`] if `x` implements [`Trace`], and otherwise [`Untraced`].
pub struct Field<'a, T>(pub &'a T);

/// The methods for a field whose type implements [`Trace`].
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

/// The methods for a field whose type does not implement [`Trace`]. The collector cannot see the
/// handles in such a field, so it keeps their objects alive.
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
/// Like the other macros for generated code, it brings no name into scope, and its own names end in
/// `_`, so that they cannot clash with the language's names.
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
