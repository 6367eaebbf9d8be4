//! A list of operands.

use crate::{Result, Val};
use std::fmt;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;

/// How many values a list can hold without allocating.
const FEW: usize = 3;

/// A list of values that needs no allocation while it is short. It has the methods of a slice.
///
/// ```
/// # use plcc_runtime::*;
/// let mut args = Vals::new();
/// args.push(Val::from(3));
/// assert_eq!((args.len(), &args[0]), (1, &Val::from(3)));
/// ```
// No function that is not inlined takes the address of a `Vals`, so the compiler can keep it in
// registers. Several methods are inlined only in optimised builds: in a debug build, each inlined call
// gets stack space of its own, which would limit the depth of a recursion.
pub struct Vals {
    count: Count,
    /// Up to `FEW` values, with the integer zero in unused slots. For a longer list, the first slot
    /// holds a [`LongList`] with all the values.
    few: ManuallyDrop<[Val; FEW]>,
}

/// The length of a list. It is an enum so that it has unused bit patterns (a niche), which
/// `Result<Vals>` uses to mark an error without a separate tag.
#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
enum Count {
    Zero,
    One,
    Two,
    Three,
    LongList,
}

/// The values of a list that is longer than `FEW`. No program sees it, and its `Vals` has the only
/// handle to it.
pub(crate) struct LongList(pub Vec<Val>);

crate::value_kind!(LongList);

impl fmt::Display for LongList {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

impl Vals {
    /// An empty list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new() -> Vals {
        Vals { count: Count::Zero, few: ManuallyDrop::new([Val::ZERO; FEW]) }
    }

    /// What `make` gives for each item, in order, up to the first error. For the one or two
    /// operands that are usual, this is a good deal faster than a loop with `push`.
    ///
    /// ```
    /// # use plcc_runtime::*;
    /// let vals = Vals::try_map(&["4", "2"], |digits| Val::parse_int(digits))?;
    /// assert_eq!(join(&vals, "").to_string(), "42");
    /// # Ok::<(), Error>(())
    /// ```
    #[inline(always)]
    pub fn try_map<T>(items: &[T], mut make: impl FnMut(&T) -> Result<Val>) -> Result<Vals> {
        #[inline(never)]
        fn make_out_of_line<T>(item: &T, make: &mut impl FnMut(&T) -> Result<Val>) -> Result<Val> {
            make(item)
        }
        #[inline(never)]
        fn many<T>(items: &[T], make: &mut dyn FnMut(&T) -> Result<Val>) -> Result<Val> {
            let mut many = Vec::with_capacity(items.len());
            for item in items {
                many.push(make(item)?);
            }
            Ok(Val::new(LongList(many)))
        }
        let mut vals = Vals::new();
        match items {
            [] => {}
            [a] => vals.push(make(a)?),
            [a, b] => {
                let (a, b) = (make(a)?, make(b)?);
                vals.push(a);
                vals.push(b);
            }
            [a, b, c] => {
                let (a, b, c) = (
                    make_out_of_line(a, &mut make)?,
                    make_out_of_line(b, &mut make)?,
                    make_out_of_line(c, &mut make)?,
                );
                vals.push(a);
                vals.push(b);
                vals.push(c);
            }
            _ => {
                vals.push(many(items, &mut |item| make_out_of_line(item, &mut make))?);
                vals.count = Count::LongList;
            }
        }
        Ok(vals)
    }

    /// The number of values.
    #[inline(always)]
    pub fn len(&self) -> usize {
        match self.count {
            Count::LongList => self.deref().len(),
            count => count as usize,
        }
    }

    /// Whether there are no values.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == Count::Zero
    }

    /// Adds a value at the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, val: Val) {
        #[cold]
        #[inline(never)]
        fn push_many([mut a, b, c]: [Val; FEW], val: Val) -> Val {
            let Some(LongList(many)) = a.get_mut() else {
                return Val::new(LongList(vec![a, b, c, val]));
            };
            many.push(val);
            a
        }
        let [a, b, c] = &mut *self.few;
        let (slot, count) = match self.count {
            Count::Zero => (a, Count::One),
            Count::One => (b, Count::Two),
            Count::Two => (c, Count::Three),
            Count::Three | Count::LongList => {
                let many = push_many(self.take(), val);
                mem::forget(mem::replace(&mut self.few[0], many));
                self.count = Count::LongList;
                return;
            }
        };
        // The slot held the integer zero, which needs no drop.
        mem::forget(mem::replace(slot, val));
        self.count = count;
    }

    /// Moves the values out of the slots, and leaves zeros. It does not change `count`.
    #[inline(always)]
    fn take(&mut self) -> [Val; FEW] {
        let [a, b, c] = &mut *self.few;
        [mem::take(a), mem::take(b), mem::take(c)]
    }

    /// Every handle that the list owns.
    pub(crate) fn handles(&self) -> &[Val; FEW] {
        &self.few
    }

    /// `Ok` with the values of a short list, padded with zeros, or `Err` with the [`LongList`] of a long
    /// list.
    #[inline(always)]
    pub(crate) fn into_parts(self) -> Result<[Val; FEW], Val> {
        let is_many = self.count == Count::LongList;
        let [a, b, c] = ManuallyDrop::new(self).take();
        if !is_many {
            return Ok([a, b, c]);
        }
        mem::forget((b, c));
        Err(a)
    }
}

impl Drop for Vals {
    // This is kept short enough to be inlined even on the paths that return an error.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn drop_all(a: Val, b: Val, c: Val) {
            drop([a, b, c]);
        }

        let [a, b, c] = &*self.few;
        // If all three are small integers, there is nothing to drop.
        if a.word() & b.word() & c.word() & 1 == 0 {
            let [a, b, c] = self.take();
            drop_all(a, b, c);
        }
    }
}

impl Default for Vals {
    fn default() -> Vals {
        Vals::new()
    }
}

impl Deref for Vals {
    type Target = [Val];

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deref(&self) -> &[Val] {
        // `Count::LongList` is past the end of `few`, so a long list gives `None`.
        match self.few.get(..self.count as usize) {
            Some(few) => few,
            None => self.few[0].get().map_or(&[], |LongList(many)| many),
        }
    }
}

impl Clone for Vals {
    fn clone(&self) -> Vals {
        self.iter().cloned().collect()
    }
}

impl FromIterator<Val> for Vals {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Val>>(items: I) -> Vals {
        let mut vals = Vals::new();
        for val in items {
            vals.push(val);
        }
        vals
    }
}

impl<'a> IntoIterator for &'a Vals {
    type Item = &'a Val;
    type IntoIter = std::slice::Iter<'a, Val>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for Vals {
    type Item = Val;
    type IntoIter = std::vec::IntoIter<Val>;

    fn into_iter(self) -> Self::IntoIter {
        Vec::from(&*self).into_iter()
    }
}

impl<T: Into<Val>> From<Vec<T>> for Vals {
    fn from(items: Vec<T>) -> Vals {
        items.into_iter().map(T::into).collect()
    }
}

impl<T: Into<Val>, const N: usize> From<[T; N]> for Vals {
    fn from(items: [T; N]) -> Vals {
        items.into_iter().map(T::into).collect()
    }
}

impl From<&[Val]> for Vals {
    fn from(items: &[Val]) -> Vals {
        items.iter().cloned().collect()
    }
}

impl fmt::Debug for Vals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
