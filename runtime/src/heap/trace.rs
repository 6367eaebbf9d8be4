//! How the collector finds the handles inside a value.

use super::collect::Pass;
use super::object::Object;
use std::collections::{BTreeMap, HashMap, VecDeque};

/// Receives the handles that an object owns.
pub struct Tracer {
    pub(super) objects: Vec<Object>,
    pub(super) pass: Pass,
}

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
}

/// Wraps a field so that method lookup picks [`TraceField`] where it can, and else [`Untraced`].
pub struct Field<'a, T>(pub &'a T);

/// The treatment of a field whose type is [`Trace`].
pub trait TraceField {
    /// See [`Trace::adopt`].
    fn adopt_field(&self, owner: Owner);
    /// See [`Trace::trace`].
    fn trace_field(&self, tracer: &mut Tracer);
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
}

/// The treatment of any other field: whatever it holds counts as held from outside.
pub trait Untraced {
    /// See [`Trace::adopt`].
    #[inline(always)]
    fn adopt_field(&self, _: Owner) {}

    /// See [`Trace::trace`].
    #[inline(always)]
    fn trace_field(&self, _: &mut Tracer) {}
}

impl<T> Untraced for &Field<'_, T> {}

/// Implements [`Trace`] for a struct or enum, given one pattern per variant and what it binds.
/// Like the other macros for generated code, it imports no name, and its own names end in `_`.
#[doc(hidden)]
#[macro_export]
macro_rules! traced {
    ($name:ident { $($pattern:pat => [$($field:ident),*]),* $(,)? }) => {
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

macro_rules! trace_leaves {
    ($($leaf:ty),*) => {$(
        // SAFETY: reports nothing.
        unsafe impl Trace for $leaf {
            #[inline(always)]
            fn trace(&self, _: &mut Tracer) {}
        }
    )*};
}

trace_leaves!(bool, char, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64);
trace_leaves!((), String, &'static str, crate::Symbol, crate::Token, crate::Span);
trace_leaves!(crate::Int, crate::int::Big, crate::BigInt, crate::BigRational);

// SAFETY: reports nothing.
unsafe impl<T> Trace for super::Node<T> {
    #[inline(always)]
    fn trace(&self, _: &mut Tracer) {}
}

macro_rules! trace_containers {
    ($([$($generics:tt)*] $container:ty, $items:ident;)*) => {$(
        // SAFETY: the container owns its items, and the standard library's `Drop` only drops them.
        unsafe impl<T: Trace, $($generics)*> Trace for $container {
            #[inline(always)]
            fn adopt(&self, owner: Owner) {
                self.$items().for_each(|item| item.adopt(owner));
            }

            #[inline(always)]
            fn trace(&self, tracer: &mut Tracer) {
                for item in self.$items() {
                    item.trace(tracer);
                }
            }
        }
    )*};
}

trace_containers! {
    [] Option<T>, iter;
    [] Vec<T>, iter;
    [] VecDeque<T>, iter;
    [const N: usize] [T; N], iter;
    [K] BTreeMap<K, T>, values;
    [K, S] HashMap<K, T, S>, values;
}

// SAFETY: the list owns its values, and its `Drop` only drops them.
unsafe impl Trace for crate::Vals {
    fn trace(&self, tracer: &mut Tracer) {
        self.handles().trace(tracer);
    }
}

// SAFETY: a box owns its contents.
unsafe impl<T: Trace> Trace for Box<T> {
    fn adopt(&self, owner: Owner) {
        T::adopt(self, owner);
    }

    fn trace(&self, tracer: &mut Tracer) {
        T::trace(self, tracer);
    }
}

macro_rules! trace_tuples {
    ($(($($part:ident $place:tt),*)),*) => {$(
        // SAFETY: a tuple owns its parts.
        unsafe impl<$($part: Trace),*> Trace for ($($part,)*) {
            fn adopt(&self, owner: Owner) {
                $(self.$place.adopt(owner);)*
            }

            fn trace(&self, tracer: &mut Tracer) {
                $(self.$place.trace(tracer);)*
            }
        }
    )*};
}

trace_tuples!((A 0, B 1), (A 0, B 1, C 2), (A 0, B 1, C 2, D 3));

macro_rules! trace_wrappers {
    ($($wrapper:ty => $field:tt),*) => {$(
        // SAFETY: the wrapper owns the field and has no `Drop`.
        unsafe impl Trace for $wrapper {
            #[inline(always)]
            fn trace(&self, tracer: &mut Tracer) {
                self.$field.trace(tracer);
            }
        }
    )*};
}

trace_wrappers!(crate::Env => 0, crate::Bindings => 0, crate::Binding => val, crate::vals::Many => 0);
