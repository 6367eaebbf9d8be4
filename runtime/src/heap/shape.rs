//! Dispatch to the specialised copy of a method that was compiled for a node's shape.
//!
//! A shape is a fact about a node's fields, such as "the primitive is `+` and there are two operands".
//! Nodes never change, so the shape is tested only at a node's first call. The node then stores the
//! address of the copy that was chosen.

use super::node::AnyNode;
use std::ptr::NonNull;

/// What a specialised copy of a method may assume about its node. With `()`, it assumes nothing.
pub trait Shape<T> {
    /// Tells the optimiser that the node has this shape. It must be repeated after a call, since the
    /// optimiser assumes that a call may have changed the node.
    #[inline(always)]
    fn holds(_node: &T) {}
}

impl<T> Shape<T> for () {}

/// Marks the branch that calls this as unlikely.
#[cold]
#[inline]
fn rarely() {}

impl AnyNode<'_> {
    /// The function that [`assign`](Self::assign) stored in this node, or `first_call` if there is none
    /// yet.
    #[inline(always)]
    pub fn method_or(self, first_call: *const ()) -> *const () {
        match self.method.get() {
            Some(method) => method.as_ptr(),
            None => {
                rarely();
                first_call
            }
        }
    }

    /// Stores the function that later calls on this node will use.
    ///
    /// # Safety
    /// `method` is a function that can run this node.
    pub unsafe fn assign(self, method: *const ()) {
        self.method.set(NonNull::new(method.cast_mut()));
    }
}

/// Adds the method `by_shape_` to an enum of nodes. It calls the copy of `$method` for the first listed
/// shape that the node fits, and must not be called on a variant that is not listed. The macro's own
/// names end in `_`, so that they do not shadow the language's names.
///
/// # Safety
/// Each `$fits` reads only the node's fields, and `$method` has the signature that is given here.
#[doc(hidden)]
#[macro_export]
macro_rules! shapes {
    (
        unsafe $name:ident { $($every:ident)* } $method:ident($($argument:ident: $type:ty),*) -> $result:ty;
        $($variant:ident($node:ident) => [$($fits:expr),*];)*
    ) => {
        /// Each copy takes a reference to its own variant's contents.
        type Method_ = unsafe fn(*const (), $($type,)* &$name) -> $result;

        #[inline(always)]
        fn erased_(choice_: &$name) -> $crate::internal::AnyNode<'_> {
            match choice_ { $($name::$every(node_) => $crate::Node::erased(node_)),* }
        }

        #[inline(always)]
        unsafe fn call_(method_: *const (), $($argument: $type,)* choice_: &$name) -> $result {
            unsafe {
                let method_: Method_ = ::std::mem::transmute(method_);
                method_(erased_(choice_).contents, $($argument,)* choice_)
            }
        }

        #[inline(never)]
        #[allow(unreachable_patterns, unused_variables)]
        fn first_call_(_: *const (), $($argument: $type,)* choice_: &$name) -> $result {
            let method_ = match choice_ {
                $($name::$variant($node) => $(if $fits {
                    struct Shape_;
                    impl $crate::internal::Shape<$variant> for Shape_ {
                        #[inline(always)]
                        fn holds($node: &$variant) {
                            // SAFETY: `first_call_` made the same test, and the parts have not changed.
                            unsafe { ::std::hint::assert_unchecked($fits) };
                        }
                    }
                    $variant::$method::<Shape_> as *const ()
                } else)* {
                    unreachable!("the last shape takes any other node")
                },)*
                _ => unreachable!("the dispatch runs this alternative itself"),
            };
            // SAFETY: the copy is for this node. A node's type belongs to one enum, which has one `first_call_`.
            unsafe {
                erased_(choice_).assign(method_);
                call_(method_, $($argument,)* choice_)
            }
        }

        impl $name {
            #[inline(always)]
            pub fn by_shape_(&self, $($argument: $type),*) -> $result {
                // SAFETY: this is `first_call_`, or what that chose for the node.
                unsafe { call_(erased_(self).method_or(first_call_ as *const ()), $($argument,)* self) }
            }
        }
    };
}
