//! Calling the copy of a method that was compiled for a node's shape.
//!
//! A shape is a fact about a node's parts, such as "the primitive is `+` and there are two
//! operands". Nodes never change, so it is tested once, when the node is parsed. The node's mark,
//! which the collector has no use for, then says where its copy stands in a table.

use super::Node;
use super::node::Erased;

/// What a copy of a method knows about its node. `()` knows nothing.
pub trait Shape<T> {
    /// Tells the compiler again, since it forgets what it knew of memory at each call.
    #[inline(always)]
    fn holds(_node: &T) {}
}

impl<T> Shape<T> for () {}

/// A function of any type.
pub type Entry = *const ();

/// A row for each shape and a column for each alternative. Row 0 has no shape, and fits any node.
#[repr(transparent)]
pub struct ShapeTable<const ROWS: usize, const COLUMNS: usize>([[Entry; COLUMNS]; ROWS]);

// SAFETY: the entries are functions.
unsafe impl<const ROWS: usize, const COLUMNS: usize> Sync for ShapeTable<ROWS, COLUMNS> {}

/// The length of the longest of `columns`.
pub const fn longest(columns: &[&[Entry]]) -> usize {
    let (mut longest, mut column) = (0, 0);
    while column < columns.len() {
        if columns[column].len() > longest {
            longest = columns[column].len();
        }
        column += 1;
    }
    longest
}

impl<const ROWS: usize, const COLUMNS: usize> ShapeTable<ROWS, COLUMNS> {
    /// A short column is filled up with its first entry.
    pub const fn new(columns: &[&[Entry]]) -> Self {
        let (mut rows, mut cell) = ([[std::ptr::null(); COLUMNS]; ROWS], 0);
        while cell < ROWS * COLUMNS {
            let (row, entries) = (cell / COLUMNS, columns[cell % COLUMNS]);
            rows[row][cell % COLUMNS] = entries[if row < entries.len() { row } else { 0 }];
            cell += 1;
        }
        ShapeTable(rows)
    }

    /// # Safety
    /// `node` has the shape of that row, and is used with no other table.
    #[inline(always)]
    pub unsafe fn assign(&self, node: &Node<Erased>, row: usize) {
        node.mark().set((row * size_of::<[Entry; COLUMNS]>()) as u32);
    }

    /// The function for `node`.
    ///
    /// # Safety
    /// `column` is the node's, and no other table has assigned it a row.
    #[inline(always)]
    pub unsafe fn entry(&self, node: &Node<Erased>, column: usize) -> Entry {
        unsafe { self.0.as_ptr().cast::<Entry>().add(column).byte_add(node.mark().get() as usize).read() }
    }
}

/// Gives an enum of nodes `shaped_`, which notes a new node's shape, and `by_shape_`, which calls
/// the copy for that shape. Each test may read only the node's parts. Its items' names end in `_`,
/// so that they hide none of the language's.
#[doc(hidden)]
#[macro_export]
macro_rules! shapes {
    (
        $name:ident $parameters:tt -> $result:ty;
        $($variant:ident($node:ident) => $general:expr, $inlined:expr, [$($fits:expr),*];)*
    ) => {
        #[allow(unused_variables)]
        const _: () = {
            const COLUMNS_: &[&[$crate::internal::Entry]] = &[$(&[
                $crate::shapes!(@function $node: $variant, $parameters -> $result, $general),
                $($crate::shapes!(@function $node: $variant, $parameters -> $result, {
                    if $crate::internal::alarm_is_due() {
                        return $general;
                    }
                    struct Shape_;
                    impl $crate::internal::Shape<$variant> for Shape_ {
                        #[inline(always)]
                        fn holds($node: &$variant) {
                            // SAFETY: `shaped_` made the same test, and the parts have not changed.
                            unsafe { ::std::hint::assert_unchecked($fits) };
                        }
                    }
                    $inlined
                }),)*
            ]),*];
            const ROWS_: usize = $crate::internal::longest(COLUMNS_);
            static TABLE_: $crate::internal::ShapeTable<ROWS_, { COLUMNS_.len() }> =
                $crate::internal::ShapeTable::new(COLUMNS_);
            enum Column_ {
                $($variant),*
            }

            impl $name {
                #[inline(always)]
                pub fn shaped_(self) -> Self {
                    match &self {
                        $(Self::$variant($node) => {
                            let tests_: &[bool] = &[$($fits),*];
                            if let ::std::option::Option::Some(place_) = tests_.iter().position(|fits_| *fits_) {
                                // SAFETY: a node's type belongs to one enum, which has one table.
                                unsafe { TABLE_.assign($crate::Node::erased($node), place_ + 1) };
                            }
                        })*
                    }
                    self
                }
            }
            $crate::shapes!(@call $name { $($variant)* } $parameters -> $result);
        };
    };
    (@function $node:ident: $variant:ident, ($($argument:ident: $type:ty),*) -> $result:ty, $body:expr) => {{
        fn copy_($node: &$variant, $($argument: $type),*) -> $result {
            $body
        }
        copy_ as $crate::internal::Entry
    }};
    (@call $name:ident { $($variant:ident)* } ($($argument:ident: $type:ty),*) -> $result:ty) => {
        impl $name {
            #[inline(always)]
            pub fn by_shape_(&self, $($argument: $type),*) -> $result {
                let column_ = match self { $(Self::$variant(_) => Column_::$variant),* };
                let node_ = match self { $(Self::$variant(node_) => $crate::Node::erased(node_)),* };
                let contents_ = match self { $(Self::$variant(node_) => $crate::Node::address(node_)),* };
                // SAFETY: each function of this column takes a reference to this variant's contents.
                unsafe {
                    let copy_: unsafe fn(*const (), $($type),*) -> $result =
                        ::std::mem::transmute(TABLE_.entry(node_, column_ as usize));
                    copy_(contents_, $($argument),*)
                }
            }
        }
    };
}
