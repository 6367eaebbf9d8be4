//! Shared pointers: one for syntax trees, and one that the collector looks through.

use super::object::{self, Boxed, Class, Object};
use std::marker::PhantomData;
use std::ops::Deref;

/// A shared, read-only node of a syntax tree. It is used like an `Rc`: clone it to keep it.
///
/// ```
/// # use plcc_runtime::Node;
/// let formals = Node::new(vec!["x", "y"]);
/// let kept_by_a_closure = formals.clone();
/// assert_eq!(kept_by_a_closure.len(), 2);
/// ```
#[repr(transparent)]
pub struct Node<T>(Object, PhantomData<T>);

impl<T: 'static> Node<T> {
    /// Moves `contents` to the heap.
    #[inline]
    pub fn new(contents: T) -> Self {
        // SAFETY: the class is that of a `Boxed<T>`.
        Node(unsafe { Boxed::allocate(const { &Class::opaque::<T>() }, contents) }, PhantomData)
    }
}

impl<T> Node<T> {
    /// The same handle, with its type forgotten.
    #[doc(hidden)]
    #[inline(always)]
    pub fn erased(node: &Self) -> &Node<Erased> {
        // SAFETY: a `Node` is one pointer whatever its type, and `Erased` takes no room.
        unsafe { &*std::ptr::from_ref(node).cast() }
    }

    /// Where the contents are.
    #[doc(hidden)]
    #[inline(always)]
    pub fn address(node: &Self) -> *const () {
        std::ptr::from_ref::<T>(node).cast()
    }

    /// The collector never visits a node, so this is free to hold its shape.
    #[inline(always)]
    pub(super) fn mark(&self) -> &std::cell::Cell<u32> {
        // SAFETY: `self` keeps the object alive.
        unsafe { &self.0.as_ref().mark }
    }
}

/// What a node of any type can be taken to hold.
pub struct Erased;

/// Implements `Clone` for an enum of nodes. The compiler inlines this, where it would not inline
/// a derived clone with its case for each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! clone_choice {
    ($name:ident { $($variant:ident),* $(,)? }) => {
        impl ::std::clone::Clone for $name {
            #[inline(always)]
            fn clone(&self) -> Self {
                let node_ = match self { $(Self::$variant(node_) => $crate::Node::erased(node_)),* };
                ::std::mem::forget($crate::Node::clone(node_));
                // SAFETY: each variant is one node, whose count has just been raised for the copy.
                unsafe { ::std::ptr::read(self) }
            }
        }
    };
}

impl<T> Deref for Node<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: `self` keeps a `Boxed<T>` alive.
        unsafe { Boxed::contents(self.0) }
    }
}

impl<T> Clone for Node<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the object alive.
        unsafe { object::retain(self.0) };
        Node(self.0, PhantomData)
    }
}

impl<T> Drop for Node<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` is a handle, and is not used again.
        if unsafe { object::was_last_handle(self.0) } {
            unsafe { object::free(self.0) };
        }
    }
}
