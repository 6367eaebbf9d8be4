//! The pointer of a syntax tree.

use super::object::{self, Boxed, Class, Object};
use crate::support::rare::rare;
use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::offset_of;
use std::ops::Deref;
use std::ptr::NonNull;

/// A shared, read-only node of a syntax tree. It is used like an `Rc`: clone it to keep it.
///
/// ```
/// # use plcc_runtime::Node;
/// let formals = Node::new(vec!["x", "y"]);
/// let kept_by_a_closure = formals.clone();
/// assert_eq!(kept_by_a_closure.len(), 2);
/// ```
// It points at the contents of a `Boxed<Block<T>>`, so that calling a method takes no arithmetic.
#[repr(transparent)]
pub struct Node<T>(NonNull<T>, PhantomData<T>);

#[repr(C)]
struct Block<T> {
    copy: CopyCell,
    contents: T,
}

/// The function that evaluates a node, once that is known. See [`super::shape`].
type CopyCell = Cell<Option<NonNull<()>>>;

impl<T: 'static> Node<T> {
    /// Moves `contents` to the heap.
    #[inline]
    pub fn new(contents: T) -> Self {
        let block = Block { copy: Cell::new(None), contents };
        // SAFETY: the class is that of the block, and the offset lies inside it.
        let contents =
            unsafe { Boxed::allocate(const { &Class::opaque::<Block<T>>() }, block).byte_add(Self::OFFSET) };
        Node(contents.cast(), PhantomData)
    }
}

impl<T> Node<T> {
    const OFFSET: usize = offset_of!(Boxed<Block<T>>, contents.contents);

    /// The same node, with its type forgotten.
    #[doc(hidden)]
    #[inline(always)]
    pub fn erased(node: &Self) -> AnyNode<'_> {
        // SAFETY: this undoes the offset of `new`, and `node` keeps the block alive.
        unsafe {
            let object = node.0.byte_sub(Self::OFFSET).cast();
            AnyNode {
                object,
                copy: &Boxed::<Block<T>>::contents(object).copy,
                contents: node.0.as_ptr().cast(),
            }
        }
    }
}

/// A borrowed node of any type.
#[derive(Clone, Copy)]
pub struct AnyNode<'a> {
    object: Object,
    pub(super) copy: &'a CopyCell,
    /// What its methods take as `self`.
    pub contents: *const (),
}

impl AnyNode<'_> {
    /// Counts one more handle to it.
    #[inline(always)]
    pub fn retain(self) {
        // SAFETY: it is borrowed.
        unsafe { object::retain(self.object) };
    }
}

/// Implements `Clone` for an enum of nodes, with no case for each variant. That saves a language
/// that makes many thunks a twentieth of its work.
///
/// # Safety
/// Each variant holds one `Node` and nothing else.
#[doc(hidden)]
#[macro_export]
macro_rules! clone_choice {
    (unsafe $name:ident { $($variant:ident),* $(,)? }) => {
        impl ::std::clone::Clone for $name {
            #[inline(always)]
            fn clone(&self) -> Self {
                match self { $(Self::$variant(node_) => $crate::Node::erased(node_)),* }.retain();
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
        // SAFETY: `self` keeps the contents alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Node<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Node::erased(self).retain();
        Node(self.0, PhantomData)
    }
}

impl<T> Drop for Node<T> {
    #[inline(always)]
    fn drop(&mut self) {
        rare! {
            fn free(object: Object) {
                // SAFETY: its last handle has just been given up.
                unsafe { object::free(object) }
            }
        }
        let object = Node::erased(self).object;
        // SAFETY: `self` is a handle, and is not used again.
        if unsafe { object::was_last_handle(object) } {
            free(object);
        }
    }
}
