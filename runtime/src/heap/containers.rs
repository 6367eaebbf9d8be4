//! [`Trace`] for the types of Rust and of the runtime that a spec's fields may have.

use super::{Node, Owner, Trace, Tracer};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::mem::{self, ManuallyDrop};
use std::ptr;

/// Implements [`Trace`] for a type in which the collector finds no handle.
#[doc(hidden)]
#[macro_export]
macro_rules! untraced {
    ($($type:ty $(where $parameter:ident)?),*) => {$(
        // SAFETY: reports nothing.
        unsafe impl$(<$parameter>)? $crate::internal::Trace for $type {
            #[inline(always)]
            fn trace(&self, _: &mut $crate::internal::Tracer) {}

            #[inline(always)]
            unsafe fn dismantle(&self) {
                let _ = unsafe { ::std::ptr::read(self) };
            }
        }
    )*};
}

untraced!(bool, char, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64);
untraced!((), String, &'static str, crate::Symbol, crate::Token, crate::Span, Node<T> where T);
untraced!(crate::Int, crate::int::Big, crate::BigInt, crate::BigRational);

/// Frees the storage of a list without dropping its items.
#[inline(always)]
fn free_list(list: impl IntoIterator) {
    list.into_iter().for_each(mem::forget);
}

/// Drops the keys and the storage of a map, but not its values. A key's destructor may panic, and
/// unwinding must not drop the values. So every value is wrapped in `ManuallyDrop` before any key is
/// dropped.
fn free_map<K, T>(map: impl IntoIterator<Item = (K, T)>) {
    drop(Vec::from_iter(map.into_iter().map(|(key, value)| (key, ManuallyDrop::new(value)))));
}

macro_rules! trace_containers {
    ($([$($generics:tt)*] $container:ty, $items:ident, $free:ident;)*) => {$(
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

            #[inline(always)]
            unsafe fn dismantle(&self) {
                unsafe {
                    self.$items().for_each(|item| item.dismantle());
                    $free(ptr::read(self));
                }
            }
        }
    )*};
}

trace_containers! {
    [] Option<T>, iter, free_list;
    [] Vec<T>, iter, free_list;
    [] VecDeque<T>, iter, free_list;
    [const N: usize] [T; N], iter, free_list;
    [K] BTreeMap<K, T>, values, free_map;
    [K, S] HashMap<K, T, S>, values, free_map;
}

// SAFETY: the list owns its values and nothing else, and its `Drop` only drops them.
unsafe impl Trace for crate::Vals {
    fn trace(&self, tracer: &mut Tracer) {
        self.handles().trace(tracer);
    }

    unsafe fn dismantle(&self) {}
}

// SAFETY: a box owns its contents.
unsafe impl<T: Trace> Trace for Box<T> {
    fn adopt(&self, owner: Owner) {
        T::adopt(self, owner);
    }

    fn trace(&self, tracer: &mut Tracer) {
        T::trace(self, tracer);
    }

    unsafe fn dismantle(&self) {
        unsafe {
            T::dismantle(self);
            drop(Box::from_raw(Box::into_raw(ptr::read(self)).cast::<ManuallyDrop<T>>()));
        }
    }
}

macro_rules! trace_tuples {
    ($(($($part:ident $index:tt),*)),*) => {$(
        // SAFETY: a tuple owns its parts.
        unsafe impl<$($part: Trace),*> Trace for ($($part,)*) {
            fn adopt(&self, owner: Owner) {
                $(self.$index.adopt(owner);)*
            }

            fn trace(&self, tracer: &mut Tracer) {
                $(self.$index.trace(tracer);)*
            }

            unsafe fn dismantle(&self) {
                $(unsafe { self.$index.dismantle() };)*
            }
        }
    )*};
}

trace_tuples!((A 0, B 1), (A 0, B 1, C 2), (A 0, B 1, C 2, D 3));

macro_rules! trace_wrappers {
    ($($wrapper:ty => $field:tt),*) => {$(
        // SAFETY: the wrapper owns the field, and has nothing else to drop.
        unsafe impl Trace for $wrapper {
            #[inline(always)]
            fn trace(&self, tracer: &mut Tracer) {
                self.$field.trace(tracer);
            }

            #[inline(always)]
            unsafe fn dismantle(&self) {
                unsafe { self.$field.dismantle() };
            }
        }
    )*};
}

trace_wrappers!(crate::Env => 0, crate::Bindings => 0, crate::Binding => val, crate::vals::LongList => 0);
