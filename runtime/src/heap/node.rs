//! [`Node`], the reference-counted pointer that syntax trees are built from.

use super::object::{self, Boxed, Class, Object};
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
// It points straight at the `T` in a `Boxed<NodeBlock<T>>`, so that dereferencing needs no arithmetic.
#[repr(transparent)]
pub struct Node<T>(NonNull<T>, PhantomData<T>);

#[repr(C)]
struct NodeBlock<T> {
    method: MethodCell,
    contents: T,
}

/// The specialised copy of the method that evaluates a node, once the first call has chosen it. See
/// [`super::shape`].
type MethodCell = Cell<Option<NonNull<()>>>;

impl<T: 'static> Node<T> {
    /// Moves `contents` to the heap.
    #[inline]
    pub fn new(contents: T) -> Self {
        let block = NodeBlock { method: Cell::new(None), contents };
        // SAFETY: the class is that of the block, and the offset lies inside it.
        let contents = unsafe {
            Boxed::allocate(const { &Class::opaque::<NodeBlock<T>>() }, block).byte_add(Self::OFFSET)
        };
        Node(contents.cast(), PhantomData)
    }
}

impl<T> Node<T> {
    /// The distance from the start of the object to the `T`.
    const OFFSET: usize = offset_of!(Boxed<NodeBlock<T>>, contents.contents);

    /// The same node, with its type forgotten.
    #[doc(hidden)]
    #[inline(always)]
    pub fn erased(node: &Self) -> AnyNode<'_> {
        // SAFETY: this undoes the offset of `new`, and `node` keeps the block alive.
        unsafe {
            let object = node.0.byte_sub(Self::OFFSET).cast();
            AnyNode {
                object,
                method: &Boxed::<NodeBlock<T>>::contents(object).method,
                contents: node.0.as_ptr().cast(),
            }
        }
    }
}

/// A borrowed node of any type.
#[derive(Clone, Copy)]
pub struct AnyNode<'a> {
    object: Object,
    pub(super) method: &'a MethodCell,
    /// A pointer to the node's contents, which its methods take as `self`.
    pub contents: *const (),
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
        // SAFETY: `self` keeps the node alive.
        unsafe { object::retain(Node::erased(self).object) };
        Node(self.0, PhantomData)
    }
}

impl<T> Drop for Node<T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn free(object: Object) {
            // SAFETY: its last handle has just been given up.
            unsafe { object::free(object) }
        }
        let object = Node::erased(self).object;
        // SAFETY: `self` is a handle, and is not used again.
        if unsafe { object::was_last_handle(object) } {
            free(object);
        }
    }
}
