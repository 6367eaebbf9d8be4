//! A field that can change.

use super::object::Object;
use super::{Owner, Trace, Tracer, Val, suspects};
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
    /// The object that this is part of. It cannot leave that object, so the pointer stays valid.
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
        let any: &dyn Any = &contents;
        let val = any.downcast_ref::<Option<Val>>().map_or_else(|| any.downcast_ref(), Option::as_ref);
        let may_tie_cycle = val.is_none_or(|val| val.object().is_some());
        drop(self.contents.replace(contents));
        if may_tie_cycle {
            self.changed();
        }
    }

    /// Changes what it holds in place. `change` must not use this same variable.
    #[inline]
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        // First, in case `change` ties a cycle and then panics.
        self.changed();
        change(&mut self.contents.borrow_mut())
    }

    #[inline]
    fn changed(&self) {
        if let Some(owner) = self.owner.get() {
            // SAFETY: `self` is borrowed from its owner, which is therefore alive.
            unsafe { suspects::suspect(owner) };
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
    /// A variable inside another could be moved out again, so it gets no owner to tell of a change.
    /// The owner is a suspect from the start instead.
    #[inline(always)]
    fn adopt(&self, owner: Owner) {
        if owner.is_through_var {
            // SAFETY: the new object is complete, and its maker holds it.
            return unsafe { suspects::suspect(owner.object) };
        }
        self.owner.set(Some(owner.object));
        // SAFETY: the variable has just been moved, so nothing is changing its contents.
        unsafe { &*self.contents.as_ptr() }.adopt(Owner { is_through_var: true, ..owner });
    }

    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Ok(contents) = self.contents.try_borrow() {
            contents.trace(tracer);
        }
    }

    /// Garbage is not borrowed, so its contents were traced.
    #[inline(always)]
    unsafe fn dismantle(&self) {
        unsafe { (*self.contents.as_ptr()).dismantle() };
    }
}
