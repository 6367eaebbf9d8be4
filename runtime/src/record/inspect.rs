//! Turns a Rust value of any type into a [`Part`], with as much detail as the type allows.

use super::Part;
use super::part::clipped;
use crate::{Binding, Bindings, Env, Node, Shared, Span, Symbol, Token, Val, Vals, Var};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Display;
use std::rc::Rc;

/// The most items that are kept of a list or a map.
const MAX_ITEMS: usize = 400;

/// A type that a trace can look into. A traced build adds the spec's own types.
pub trait Inspect {
    /// What to show for it.
    fn part(&self) -> Part;
}

/// Each line is an `impl Inspect`: its generics, its type, and how to make the part.
macro_rules! inspect {
    ($([$($generics:tt)*] $ty:ty: |$it:ident| $part:expr;)*) => {$(
        impl<$($generics)*> Inspect for $ty {
            fn part(&self) -> Part {
                let $it = self;
                $part
            }
        }
    )*};
}

inspect! {
    [] Val: |val| Part::Val(val.clone());
    [] Env: |env| Part::Env(env.clone());
    [] Span: |span| Part::Code(*span);
    [] Symbol: |name| Part::Text(clipped(name));
    [] Token: |token| Part::Text(clipped(token));
    [] Vals: |vals| list(vals.iter());
    [] Binding: |binding| map([(binding.id, binding.val.part())]);
    [] Bindings: |bindings| map(bindings.iter().map(|binding| (binding.id, binding.val.part())));
    [T: Inspect + ?Sized] &T: |it| T::part(it);
    [T: Inspect] Node<T>: |node| T::part(node);
    [T: Inspect] Option<T>: |it| it.as_ref().map_or(Part::Absent, T::part);
    [T: Inspect] Var<T>: |var| Part::Var(Box::new(var.read(T::part)));
    [T: Inspect] std::cell::RefCell<T>: |cell| Part::Var(Box::new(cell.try_borrow().map_or(Part::Hidden, |it| it.part())));
    [T: Inspect + 'static] Shared<T>: |shared| pointer(shared.clone(), T::part);
    [T: Inspect + 'static] Rc<T>: |shared| pointer(shared.clone(), T::part);
    [T: Inspect] [T]: |items| list(items);
    [T: Inspect] Vec<T>: |items| list(items);
    [T: Inspect] VecDeque<T>: |items| list(items);
    [A: Inspect, B: Inspect] (A, B): |pair| Part::List(vec![pair.0.part(), pair.1.part()]);
    [K: Display, V: Inspect] BTreeMap<K, V>: |entries| map(entries.iter().map(|(key, it)| (key, it.part())));
    // Sorted by key, so that the rows keep their order from step to step.
    [K: Display, V: Inspect, S] HashMap<K, V, S>: |entries| {
        entries.iter().map(|(key, it)| (clipped(key), it)).collect::<BTreeMap<_, _>>().part()
    };
}

fn list<'a, T: Inspect + 'a>(items: impl IntoIterator<Item = &'a T>) -> Part {
    Part::List(items.into_iter().take(MAX_ITEMS).map(T::part).collect())
}

fn map(entries: impl IntoIterator<Item = (impl Display, Part)>) -> Part {
    Part::Map(entries.into_iter().take(MAX_ITEMS).map(|(key, part)| (clipped(&key), part)).collect())
}

/// A [`Part::Pointer`] that keeps `handle` alive, and calls `inspect` on its target when asked.
fn pointer<T: 'static>(handle: impl std::ops::Deref<Target = T> + 'static, inspect: fn(&T) -> Part) -> Part {
    Part::Pointer(std::ptr::from_ref::<T>(&handle).addr(), Rc::new(move || inspect(&handle)))
}

/// The [`Part`] for `*reference`, whatever its type.
///
/// Rust tries the method with the most `&`s first, so this picks the first of [`AsParts`],
/// [`AsText`], [`AsPointer`] and [`AsNothing`] that applies.
#[doc(hidden)]
#[macro_export]
macro_rules! part_of {
    ($reference:expr) => {{
        #[allow(unused_imports)]
        use $crate::internal::record::{AsNothing as _, AsParts as _, AsPointer as _, AsText as _};
        (&&&&$crate::internal::record::Inspected($reference)).probe()
    }};
}

/// The wrapper on which `part_of!` calls `probe`, so that the type `T` selects the trait.
pub struct Inspected<'a, T: ?Sized>(pub &'a T);

/// For a type that is [`Inspect`].
pub trait AsParts {
    /// What to show.
    fn probe(&self) -> Part;
}

impl<T: Inspect + ?Sized> AsParts for &&&Inspected<'_, T> {
    fn probe(&self) -> Part {
        self.0.part()
    }
}

/// For a type that can only be printed.
pub trait AsText {
    /// What to show.
    fn probe(&self) -> Part;
}

impl<T: Display + ?Sized> AsText for &&Inspected<'_, T> {
    fn probe(&self) -> Part {
        Part::Text(clipped(&self.0))
    }
}

/// For a pointer to something that cannot be seen, such as a function. It still has an identity.
pub trait AsPointer {
    /// What to show.
    fn probe(&self) -> Part;
}

impl<T: 'static> AsPointer for &Inspected<'_, Node<T>> {
    fn probe(&self) -> Part {
        pointer(self.0.clone(), |_| Part::Hidden)
    }
}

impl<T: 'static> AsPointer for &Inspected<'_, Shared<T>> {
    fn probe(&self) -> Part {
        pointer(self.0.clone(), |_| Part::Hidden)
    }
}

/// For any other type.
pub trait AsNothing {
    /// What to show.
    fn probe(&self) -> Part {
        Part::Hidden
    }
}

impl<T: ?Sized> AsNothing for Inspected<'_, T> {}
