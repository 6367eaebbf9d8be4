//! The one-word representation of a value.

use super::object::{self, Boxed, Class, Object};
use super::{Trace, Tracer};
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};

/// A value of the interpreted language: an exact integer, or a kind that the spec defines.
///
/// Cloning is cheap, and the clone is the same value, not a copy of it.
///
/// ```
/// # use plcc_runtime::*;
/// let (a, b) = (Val::from(i64::MAX), Val::from(1));
/// assert_eq!(Val::from(a.int()? + b.int()?).to_string(), "9223372036854775808");
/// # Ok::<(), Error>(())
/// ```
// An odd word is an integer shifted left by one. An even word points at an object.
#[repr(transparent)]
pub struct Val(Object);

/// An integer of any size. [`Val::int`] gives one, and arithmetic on it is exact.
///
/// ```
/// # use plcc_runtime::*;
/// let seven = Int::from(7);
/// assert_eq!(&seven * &seven - 9, 40);
/// assert_eq!(seven.divide(-2)?, -3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Default)]
#[repr(transparent)]
pub struct Int(pub(crate) Val);

/// A kind of value that a language defines, with `#[value]` on a struct or an enum.
///
/// ```
/// # use plcc_runtime::*;
/// // In a spec, this has `#[value]`, and its block has `display!("{x},{y}");`.
/// struct Point { x: i32, y: i32 }
/// # untraced!(Point);
/// # value_kind!(Point);
/// # impl std::fmt::Display for Point {
/// #     fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { write!(f, "{},{}", self.x, self.y) }
/// # }
/// let val = Val::new(Point { x: 1, y: 2 });
/// assert_eq!((val.to_string(), val.get::<Point>().map(|point| point.y)), ("1,2".to_owned(), Some(2)));
/// # Ok::<(), Error>(())
/// ```
pub trait Kind: Trace + Display + Sized + 'static {
    /// The kind's operations. The address of this `static` identifies the kind.
    #[doc(hidden)]
    fn class() -> &'static KindClass<Self>;
}

/// The operations of the kind `T`.
#[repr(transparent)]
pub struct KindClass<T>(Class, PhantomData<fn() -> T>);

impl<T: Kind> KindClass<T> {
    /// What a kind keeps in its `static`.
    pub const NEW: Self = KindClass(
        Class {
            // SAFETY: this is only called on objects of this class.
            display: |object, f| unsafe { Boxed::<T>::contents(object) }.fmt(f),
            ..Class::traced::<T>()
        },
        PhantomData,
    );
}

/// Makes a type that is `Trace` and `Display` a kind of value.
#[doc(hidden)]
#[macro_export]
macro_rules! value_kind {
    ($name:ident) => {
        impl $crate::Kind for $name {
            #[inline(always)]
            fn class() -> &'static $crate::internal::KindClass<Self> {
                static CLASS_: $crate::internal::KindClass<$name> = $crate::internal::KindClass::NEW;
                &CLASS_
            }
        }
    };
}

impl Val {
    pub(crate) const ZERO: Val = Val::from_word(1);

    /// Makes a value of a kind that the language defines.
    #[inline]
    pub fn new<T: Kind>(contents: T) -> Val {
        // SAFETY: a `KindClass<T>` describes a `Boxed<T>`.
        Val(unsafe { Boxed::allocate_traced(&T::class().0, contents) })
    }

    /// The contents, if this value is of the kind `T`.
    #[inline(always)]
    pub fn get<T: Kind>(&self) -> Option<&T> {
        let object = self.object()?;
        // SAFETY: `self` keeps the object alive, and only a `Boxed<T>` has this class.
        unsafe { ptr::eq(object.as_ref().class, &T::class().0).then(|| Boxed::contents(object)) }
    }

    /// The contents, if this value is of the kind `T` and this is the only handle to it. The caller
    /// must keep invariant 6 of the heap module: a change made this way is not reported to the
    /// collector.
    pub(crate) fn get_mut<T: Kind>(&mut self) -> Option<&mut T> {
        let object = self.object().filter(|_| self.is::<T>())?;
        // SAFETY: it is a `Boxed<T>`, and with one handle there is no other reference into it.
        unsafe { (object.as_ref().count.get() == 1).then(|| Boxed::contents_mut(object)) }
    }

    /// The small integer `n`, given its tagged word `2n + 1`.
    #[inline(always)]
    pub(crate) const fn from_word(word: isize) -> Val {
        // SAFETY: an odd number is not zero.
        Val(unsafe { NonNull::new_unchecked(ptr::without_provenance_mut((word | 1) as usize)) })
    }

    /// # Safety
    /// The caller owns a handle to `object`, and passes that ownership to the new `Val`.
    #[inline(always)]
    pub(super) unsafe fn from_object(object: Object) -> Val {
        Val(object)
    }

    /// The raw word: `2n + 1` for a small integer `n`, or else the address of an object, which is even.
    #[inline(always)]
    pub(crate) fn word(&self) -> isize {
        self.0.addr().get() as isize
    }

    /// The object that this points at, or `None` for a small integer.
    #[inline(always)]
    pub(super) fn object(&self) -> Option<Object> {
        (self.word() & 1 == 0).then_some(self.0)
    }

    /// Whether this is an integer that is stored in the word itself.
    #[inline(always)]
    pub(crate) fn is_small(&self) -> bool {
        self.word() & 1 == 1
    }

    /// Drops this value if that frees nothing. If it is the last handle to its object, returns it as
    /// `Err`.
    #[inline(always)]
    pub(crate) fn drop_if_shared(self) -> Result<(), Val> {
        if let Some(object) = self.object() {
            // SAFETY: `self` keeps the object alive.
            let count = unsafe { &object.as_ref().count };
            if count.get() == 1 {
                return Err(self);
            }
            count.set(count.get().wrapping_sub(1));
        }
        std::mem::forget(self);
        Ok(())
    }

    /// Views this value as an `Int`. The caller must know that it is an integer.
    #[inline(always)]
    pub(crate) fn assume_int(&self) -> &Int {
        // SAFETY: `Int` is a transparent wrapper.
        unsafe { &*ptr::from_ref(self).cast::<Int>() }
    }

    /// Formats the value without the checks for cycles and depth that `Display` makes.
    pub(crate) fn display_contents(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.object() {
            // SAFETY: `self` keeps the object alive.
            Some(object) => unsafe { (object.as_ref().class.display)(object, f) },
            None => (self.word() >> 1).fmt(f),
        }
    }
}

impl Clone for Val {
    #[inline(always)]
    fn clone(&self) -> Val {
        if let Some(object) = self.object() {
            // SAFETY: `self` keeps the object alive.
            unsafe { object::retain(object) };
        }
        Val(self.0)
    }
}

impl Drop for Val {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` is a handle, and is not used again.
        if !self.is_small() && unsafe { object::was_last_handle(self.0) } {
            unsafe { object::free(self.0) };
        }
    }
}

// SAFETY: a value is one handle.
unsafe impl Trace for Val {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(object) = self.object() {
            unsafe { tracer.visit(object) };
        }
    }

    #[inline(always)]
    unsafe fn dismantle(&self) {}
}
