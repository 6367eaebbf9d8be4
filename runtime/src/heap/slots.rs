//! The names and values of a frame.
//!
//! The first four bindings are stored inline, in the frame itself. Any others go in a separate
//! *overflow* block. Its capacity is not stored, but computed from the number of bindings.

use super::name_index::{self, BUCKETS_PER_BINDING, Bucket};
use super::object::Object;
use super::{Val, pool};
use crate::Symbol;
use std::alloc::Layout;
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

const INLINE: usize = 4;
/// An overflow block with more pairs than this starts with the buckets of a [`name_index`].
const MAX_UNINDEXED: usize = 16;

type Pair = (Symbol, Val);

#[repr(C)]
pub(super) struct Slots {
    len: Cell<usize>,
    /// A name is `Some` exactly when the value at the same position is initialised.
    names: [Cell<Option<Symbol>>; INLINE],
    vals: [UnsafeCell<MaybeUninit<Val>>; INLINE],
    /// The first pair of the overflow block. It is initialised only if `len` is over `INLINE`.
    overflow: Cell<MaybeUninit<NonNull<Pair>>>,
}

/// The layout of an overflow block for `count` pairs, and the offset of the first pair in it.
fn overflow_layout(count: usize) -> (Layout, usize) {
    let offset = if count > MAX_UNINDEXED { bucket_count(count) * size_of::<Bucket>() } else { 0 };
    let size = offset + count.next_power_of_two().max(INLINE) * size_of::<Pair>();
    (Layout::from_size_align(size, align_of::<Pair>()).expect("a frame fits in memory"), offset)
}

/// The number of buckets of an overflow block with `count` pairs, where `count` is over `MAX_UNINDEXED`.
#[inline(always)]
fn bucket_count(count: usize) -> usize {
    // `count.next_power_of_two()` with no branch. `| 1` tells the compiler that the operand is not zero.
    let capacity = (usize::MAX >> ((count - 1) | 1).leading_zeros()) + 1;
    capacity * BUCKETS_PER_BINDING
}

/// The index of an overflow block, which lies just before its pairs.
///
/// # Safety
/// `pairs` is all the pairs of an overflow block, and there are over `MAX_UNINDEXED` of them.
#[inline(always)]
unsafe fn buckets_of(pairs: NonNull<[Pair]>) -> NonNull<[Bucket]> {
    let count = bucket_count(pairs.len());
    NonNull::slice_from_raw_parts(unsafe { pairs.cast::<Bucket>().sub(count) }, count)
}

/// # Safety
/// `pairs` is allocated, and has a pair at `position`.
#[inline(always)]
unsafe fn val_in(pairs: NonNull<[Pair]>, position: usize) -> NonNull<Val> {
    unsafe { NonNull::new_unchecked(&raw mut (*pairs.cast::<Pair>().as_ptr().add(position)).1) }
}

// SAFETY, throughout: the fields are as their comments say, and no reference to a value is handed out.
impl Slots {
    /// # Safety
    /// `slots` is valid for writes.
    #[inline(always)]
    pub unsafe fn initialise<const N: usize>(slots: *mut Slots, names: [Symbol; N], vals: [Val; N]) {
        const { assert!(N <= INLINE) };
        let name = |position: usize| Cell::new(names.get(position).copied());
        unsafe {
            (&raw mut (*slots).len).write(Cell::new(N));
            (&raw mut (*slots).names).write([name(0), name(1), name(2), name(3)]);
            (&raw mut (*slots).vals).cast::<[Val; N]>().write(vals);
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len.get()
    }

    #[inline(always)]
    fn val(&self, position: usize) -> NonNull<Val> {
        NonNull::from(&self.vals[position]).cast()
    }

    /// The pairs in the overflow block, which may be none.
    #[inline(always)]
    fn overflow(&self) -> NonNull<[Pair]> {
        match self.len().saturating_sub(INLINE) {
            0 => NonNull::slice_from_raw_parts(NonNull::dangling(), 0),
            count => NonNull::slice_from_raw_parts(unsafe { self.overflow.get().assume_init() }, count),
        }
    }

    #[inline(always)]
    pub fn push(&self, name: Symbol, val: Val) {
        let len = self.len();
        if len >= INLINE {
            return self.push_to_overflow(name, val);
        }
        unsafe { self.val(len).write(val) };
        self.names[len].set(Some(name));
        self.len.set(len + 1);
    }

    #[cold]
    #[inline(never)]
    fn push_to_overflow(&self, name: Symbol, val: Val) {
        let count = self.overflow().len();
        let mut pairs = self.overflow().cast::<Pair>();
        // The block's capacity is a power of two, and at least `INLINE`.
        let needs_new_block = count == 0 || count >= INLINE && count.is_power_of_two();
        unsafe {
            if needs_new_block {
                let (layout, offset) = overflow_layout(count + 1);
                let block = pool::allocate(layout);
                // Empty the buckets, if there are any. They end where the pairs start.
                block.write_bytes(0, offset);
                pairs.copy_to_nonoverlapping(block.add(offset).cast(), count);
                self.release_overflow();
                pairs = block.add(offset).cast();
                self.overflow.set(MaybeUninit::new(pairs));
            }
            pairs.add(count).write((name, val));
        }
        self.len.set(self.len() + 1);
        if self.is_indexed() {
            // A new block's index is empty, so every pair must be inserted.
            let first_to_insert = if needs_new_block { 0 } else { count };
            let overflow = self.overflow();
            for position in first_to_insert..=count {
                // SAFETY: the list is indexed, and its buckets do not overlap its pairs.
                unsafe { name_index::insert(buckets_of(overflow).as_mut(), overflow.as_ref(), position) };
            }
        }
    }

    /// Releases the overflow block, if there is one, without dropping its values.
    ///
    /// # Safety
    /// The overflow block is not used again.
    #[inline(always)]
    pub unsafe fn release_overflow(&self) {
        #[cold]
        #[inline(never)]
        unsafe fn release(overflow: NonNull<[Pair]>) {
            let (layout, offset) = overflow_layout(overflow.len());
            unsafe { pool::release(overflow.cast::<u8>().sub(offset), layout) };
        }
        if self.len() > INLINE {
            unsafe { release(self.overflow()) };
        }
    }

    /// The value of the first binding of `name` in the first `count` inline slots. As with the other
    /// searches, the pointer is valid until the list changes.
    #[inline(always)]
    pub fn find_inline(&self, name: Symbol, count: usize) -> Option<NonNull<Val>> {
        for position in 0..count.min(INLINE) {
            if self.names[position].get() == Some(name) {
                return Some(self.val(position));
            }
        }
        None
    }

    #[inline(always)]
    pub fn is_indexed(&self) -> bool {
        self.len() > INLINE + MAX_UNINDEXED
    }

    /// Searches the overflow block linearly.
    #[inline(always)]
    pub fn scan_overflow(&self, name: Symbol) -> Option<NonNull<Val>> {
        let overflow = self.overflow();
        let position = unsafe { overflow.as_ref() }.iter().position(|pair| pair.0 == name)?;
        Some(unsafe { val_in(overflow, position) })
    }

    /// The value of the first binding of `name`.
    #[inline(always)]
    pub fn find(&self, name: Symbol) -> Option<NonNull<Val>> {
        match self.find_inline(name, INLINE) {
            // SAFETY: the list is indexed.
            None if self.is_indexed() => unsafe { self.find_in_index(name) },
            None => self.scan_overflow(name),
            found => found,
        }
    }

    /// # Safety
    /// The list [is indexed](Self::is_indexed).
    #[inline(always)]
    unsafe fn find_in_index(&self, name: Symbol) -> Option<NonNull<Val>> {
        let overflow = self.overflow();
        let position = unsafe { name_index::search(buckets_of(overflow).as_ref(), overflow.as_ref(), name) };
        Some(unsafe { val_in(overflow, position.ok()?) })
    }

    /// The value of the binding at `position`.
    pub fn val_at(&self, position: usize) -> Option<NonNull<Val>> {
        match position.checked_sub(INLINE) {
            _ if position >= self.len() => None,
            None => Some(self.val(position)),
            Some(position) => Some(unsafe { val_in(self.overflow(), position) }),
        }
    }

    pub fn entry(&self, position: usize) -> Option<Pair> {
        match self.names.get(position) {
            Some(name) => Some((name.get()?, unsafe { self.val(position).as_ref() }.clone())),
            None => unsafe { self.overflow().as_ref() }.get(position - INLINE).cloned(),
        }
    }

    /// Moves out the values of a list of one or two bindings. If there is only one, the second value is
    /// the integer zero.
    ///
    /// # Safety
    /// The list has one or two bindings, and is not used again.
    #[inline(always)]
    pub unsafe fn take_two(&self) -> (Val, Val) {
        unsafe { (self.val(0).read(), if self.len() == 2 { self.val(1).read() } else { Val::default() }) }
    }

    /// Calls `work` on each inline value, and returns whether there is an overflow block.
    #[inline(always)]
    fn each_inline(&self, mut work: impl FnMut(NonNull<Val>)) -> bool {
        let len = self.len();
        for position in 0..INLINE {
            if position == len {
                return false;
            }
            work(self.val(position));
        }
        len > INLINE
    }

    /// Drops the values, and releases the overflow block.
    ///
    /// # Safety
    /// The list is not used again.
    #[inline(always)]
    pub unsafe fn clear(&self) {
        #[cold]
        #[inline(never)]
        unsafe fn clear_overflow(slots: &Slots) {
            unsafe {
                ptr::drop_in_place(slots.overflow().as_ptr());
                slots.release_overflow();
            }
        }
        if self.each_inline(|val| unsafe { val.drop_in_place() }) {
            unsafe { clear_overflow(self) };
        }
    }

    #[inline(always)]
    pub fn each_handle(&self, mut work: impl FnMut(Object)) {
        if self.each_inline(|val| unsafe { val.as_ref() }.object().into_iter().for_each(&mut work)) {
            unsafe { self.overflow().as_ref() }.iter().filter_map(|pair| pair.1.object()).for_each(work);
        }
    }
}
