//! [`Var`]: interior mutability that reports its changes to the cycle collector.

use super::object::Object;
use super::{Owner, Trace, Tracer, Val, candidates};
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::fmt;

/// A field or a `static` that can change after it is made.
///
/// ```
/// # use plcc_runtime::Var;
/// let count = Var::new(1);
/// count.set(count.get() + 1);
/// count.update(|n| *n *= 10);
/// assert_eq!(count.get(), 20);
/// ```
#[derive(Default)]
pub struct Var<T> {
    /// The object that contains this variable. The variable cannot be moved out of that object, so the
    /// pointer stays valid.
    owner: Cell<Option<Object>>,
    contents: RefCell<T>,
}

impl<T> Var<T> {
    /// Makes a variable that holds `contents` at first.
    #[inline]
    pub fn new(contents: T) -> Self {
        Var { owner: Cell::new(None), contents: RefCell::new(contents) }
    }

    /// A clone of what it holds now.
    #[inline(always)]
    #[track_caller]
    pub fn get(&self) -> T
    where
        T: Clone + 'static,
    {
        if (TypeId::of::<T>() == TypeId::of::<Val>() || TypeId::of::<T>() == TypeId::of::<Option<Val>>())
            // SAFETY: cloning a value runs no code that could change this variable.
            && let Ok(contents) = unsafe { self.contents.try_borrow_unguarded() }
        {
            return contents.clone();
        }
        self.contents.borrow().clone()
    }

    /// Looks at what it holds without cloning it. `look` must not change this same variable.
    #[inline]
    #[track_caller]
    pub fn read<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        look(&self.contents.borrow())
    }

    /// Replaces what it holds.
    #[inline]
    #[track_caller]
    pub fn set(&self, contents: T)
    where
        T: 'static,
    {
        // A small integer cannot close a cycle. Anything else is assumed to be able to.
        let any: &dyn Any = &contents;
        let val = any.downcast_ref::<Option<Val>>().map_or_else(|| any.downcast_ref(), Option::as_ref);
        let may_close_cycle = val.is_none_or(|val| val.object().is_some());
        drop(self.contents.replace(contents));
        if may_close_cycle {
            self.report_change();
        }
    }

    /// Changes what it holds in place. `change` must not use this same variable.
    #[inline]
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        // Report the change first, in case `change` closes a cycle and then panics.
        self.report_change();
        change(&mut self.contents.borrow_mut())
    }

    /// Makes the owner a candidate for the collector (invariant 6 of the heap module).
    #[inline]
    fn report_change(&self) {
        if let Some(owner) = self.owner.get() {
            // SAFETY: `self` is borrowed from its owner, which is therefore alive.
            unsafe { candidates::add(owner) };
        }
    }
}

impl<T: fmt::Display> fmt::Display for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.contents.borrow().fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.contents.borrow().fmt(f)
    }
}

// SAFETY: a variable owns its contents.
unsafe impl<T: Trace> Trace for Var<T> {
    /// A `Var` inside another `Var` could be moved out of the object later, so it must not keep a
    /// pointer to the object, and cannot report its changes. Instead, the object is a candidate from
    /// the start.
    #[inline(always)]
    fn adopt(&self, owner: Owner) {
        if owner.is_inside_var {
            // SAFETY: the new object is fully initialised, and the code that made it holds a handle.
            return unsafe { candidates::add(owner.object) };
        }
        self.owner.set(Some(owner.object));
        // SAFETY: the variable has just been moved, so nothing is changing its contents.
        unsafe { &*self.contents.as_ptr() }.adopt(Owner { is_inside_var: true, ..owner });
    }

    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Ok(contents) = self.contents.try_borrow() {
            contents.trace(tracer);
        }
    }

    /// `trace` skips a variable that is mutably borrowed. Garbage is never borrowed, so these contents
    /// were traced.
    #[inline(always)]
    unsafe fn dismantle(&self) {
        unsafe { (*self.contents.as_ptr()).dismantle() };
    }
}
