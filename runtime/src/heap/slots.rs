//! The names and values of a frame.
//!
//! The first four stand in place. The rest are kept in a block of their own, whose size follows
//! from their number.

use super::object::Object;
use super::{Val, pool};
use crate::Symbol;
use rustc_hash::FxHashMap;
use std::alloc::Layout;
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

const INLINE: usize = 4;
/// A longer rest has an [`Index`] in front of it.
const UNINDEXED: usize = 16;

type Pair = (Symbol, Val);

/// Finds a name among the first `covered` of a long rest.
#[derive(Default)]
struct Index {
    places: FxHashMap<Symbol, usize>,
    covered: usize,
}

#[repr(C)]
pub(super) struct Slots {
    len: Cell<usize>,
    /// A name is present exactly when its value is initialised.
    names: [Cell<Option<Symbol>>; INLINE],
    vals: [UnsafeCell<MaybeUninit<Val>>; INLINE],
    /// Initialised if `len` is over `INLINE`.
    rest: Cell<MaybeUninit<NonNull<Pair>>>,
}

/// The layout of the block for a rest of `count` pairs, and where in it they start.
fn room_layout(count: usize) -> (Layout, usize) {
    let offset = if count > UNINDEXED { size_of::<Index>() } else { 0 };
    let size = offset + count.next_power_of_two().max(INLINE) * size_of::<Pair>();
    (Layout::from_size_align(size, align_of::<Index>()).expect("a frame fits in memory"), offset)
}

/// # Safety
/// `pairs` is allocated, and has a pair at `place`.
#[inline(always)]
unsafe fn val_in(pairs: NonNull<[Pair]>, place: usize) -> NonNull<Val> {
    unsafe { NonNull::new_unchecked(&raw mut (*pairs.cast::<Pair>().as_ptr().add(place)).1) }
}

// SAFETY, throughout: the comments on the fields hold, and no reference to a value is handed out.
impl Slots {
    /// # Safety
    /// `slots` is valid for writes.
    #[inline(always)]
    pub unsafe fn initialise<const N: usize>(slots: *mut Slots, names: [Symbol; N], vals: [Val; N]) {
        const { assert!(N <= INLINE) };
        let name = |place: usize| Cell::new(names.get(place).copied());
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
    fn val(&self, place: usize) -> NonNull<Val> {
        NonNull::from(&self.vals[place]).cast()
    }

    /// The pairs after those in place.
    #[inline(always)]
    fn rest(&self) -> NonNull<[Pair]> {
        match self.len().saturating_sub(INLINE) {
            0 => NonNull::slice_from_raw_parts(NonNull::dangling(), 0),
            count => NonNull::slice_from_raw_parts(unsafe { self.rest.get().assume_init() }, count),
        }
    }

    #[inline(always)]
    pub fn push(&self, name: Symbol, val: Val) {
        let len = self.len();
        if len >= INLINE {
            return self.push_to_rest(name, val);
        }
        unsafe { self.val(len).write(val) };
        self.names[len].set(Some(name));
        self.len.set(len + 1);
    }

    #[cold]
    #[inline(never)]
    fn push_to_rest(&self, name: Symbol, val: Val) {
        let (count, mut pairs) = (self.rest().len(), self.rest().cast::<Pair>());
        unsafe {
            if count == 0 || count >= INLINE && count.is_power_of_two() {
                let (layout, offset) = room_layout(count + 1);
                let room = pool::allocate(layout);
                if offset != 0 {
                    room.cast::<Index>().write(Index::default());
                }
                pairs.copy_to_nonoverlapping(room.add(offset).cast(), count);
                self.release_room();
                pairs = room.add(offset).cast();
                self.rest.set(MaybeUninit::new(pairs));
            }
            pairs.add(count).write((name, val));
        }
        self.len.set(self.len() + 1);
    }

    /// Releases the block of the rest, and drops no value.
    ///
    /// # Safety
    /// That block is not used again.
    #[inline(always)]
    pub unsafe fn release_room(&self) {
        #[cold]
        #[inline(never)]
        unsafe fn release(rest: NonNull<[Pair]>) {
            let (layout, offset) = room_layout(rest.len());
            unsafe {
                let room = rest.cast::<u8>().sub(offset);
                if offset != 0 {
                    room.cast::<Index>().drop_in_place();
                }
                pool::release(room, layout);
            }
        }
        if self.len() > INLINE {
            unsafe { release(self.rest()) };
        }
    }

    /// The value of the first binding of `name` among the first `count`, which stand in place.
    /// Like the results of the other searches, it is valid until the list changes.
    #[inline(always)]
    pub fn find_in_place(&self, name: Symbol, count: usize) -> Option<NonNull<Val>> {
        for place in 0..count.min(INLINE) {
            if self.names[place].get() == Some(name) {
                return Some(self.val(place));
            }
        }
        None
    }

    #[inline(always)]
    pub fn is_indexed(&self) -> bool {
        self.len() > INLINE + UNINDEXED
    }

    /// Looks at each name of the rest.
    #[inline(always)]
    pub fn scan_rest(&self, name: Symbol) -> Option<NonNull<Val>> {
        let rest = self.rest();
        let place = unsafe { rest.as_ref() }.iter().position(|pair| pair.0 == name)?;
        Some(unsafe { val_in(rest, place) })
    }

    /// The value of the first binding of `name`.
    #[inline(always)]
    pub fn find(&self, name: Symbol) -> Option<NonNull<Val>> {
        match self.find_in_place(name, INLINE) {
            None if self.is_indexed() => self.find_in_index(name),
            None => self.scan_rest(name),
            found => found,
        }
    }

    #[inline(never)]
    fn find_in_index(&self, name: Symbol) -> Option<NonNull<Val>> {
        let rest = self.rest();
        // SAFETY: room this large starts with an index, and no other borrow of it exists.
        let index = unsafe { rest.cast::<Index>().sub(1).as_mut() };
        for (place, pair) in unsafe { rest.as_ref() }.iter().enumerate().skip(index.covered) {
            index.places.entry(pair.0).or_insert(place);
        }
        index.covered = rest.len();
        let place = *index.places.get(&name)?;
        Some(unsafe { val_in(rest, place) })
    }

    /// The value of the binding at `place`.
    pub fn val_at(&self, place: usize) -> Option<NonNull<Val>> {
        match place.checked_sub(INLINE) {
            _ if place >= self.len() => None,
            None => Some(self.val(place)),
            Some(place) => Some(unsafe { val_in(self.rest(), place) }),
        }
    }

    pub fn entry(&self, place: usize) -> Option<Pair> {
        match self.names.get(place) {
            Some(name) => Some((name.get()?, unsafe { self.val(place).as_ref() }.clone())),
            None => unsafe { self.rest().as_ref() }.get(place - INLINE).cloned(),
        }
    }

    /// Moves out the values of a list of one or two. A zero stands for a missing second.
    ///
    /// # Safety
    /// The list has that length, and is not used again.
    #[inline(always)]
    pub unsafe fn take_two(&self) -> (Val, Val) {
        unsafe { (self.val(0).read(), if self.len() == 2 { self.val(1).read() } else { Val::default() }) }
    }

    /// Calls `work` on each value in place, and says whether there may be a rest.
    #[inline(always)]
    fn each_in_place(&self, mut work: impl FnMut(NonNull<Val>)) -> bool {
        let len = self.len();
        for place in 0..INLINE {
            if place == len {
                return false;
            }
            work(self.val(place));
        }
        len > INLINE
    }

    /// Drops the values.
    ///
    /// # Safety
    /// The list is not used again.
    #[inline(always)]
    pub unsafe fn clear(&self) {
        #[cold]
        #[inline(never)]
        unsafe fn clear_rest(slots: &Slots) {
            unsafe {
                ptr::drop_in_place(slots.rest().as_ptr());
                slots.release_room();
            }
        }
        if self.each_in_place(|val| unsafe { val.drop_in_place() }) {
            unsafe { clear_rest(self) };
        }
    }

    #[inline(always)]
    pub fn each_handle(&self, mut work: impl FnMut(Object)) {
        if self.each_in_place(|val| unsafe { val.as_ref() }.object().into_iter().for_each(&mut work)) {
            unsafe { self.rest().as_ref() }.iter().filter_map(|pair| pair.1.object()).for_each(work);
        }
    }
}
