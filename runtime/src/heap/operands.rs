//! Keeps the one or two operands of a primitive in registers.
//!
//! If any path through a function passes a slice to another function, the compiler keeps the values in
//! memory on every path. Giving each path its own copy of the values avoids that.

use super::Val;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// A bitwise copy of a borrowed list of one or two values. It does not change their reference counts.
pub struct Operands<'a> {
    pair: ManuallyDrop<[Val; 2]>,
    count: usize,
    borrow: PhantomData<&'a Val>,
}

impl<'a> Operands<'a> {
    /// A copy of `vals`, if there are one or two of them.
    #[inline(always)]
    pub fn few(vals: &'a [Val]) -> Option<Self> {
        // SAFETY: the copies are never dropped, and are only lent while `vals` is.
        let copy = |val: &Val| unsafe { std::ptr::read(val) };
        match vals {
            [a] => Some(Operands::new([copy(a), Val::default()], 1)),
            [a, b] => Some(Operands::new([copy(a), copy(b)], 2)),
            _ => None,
        }
    }

    /// A copy of `vals`, if they are one or two small integers. The compiler can then remove every
    /// later test of whether they are small.
    #[inline(always)]
    pub fn small(vals: &'a [Val]) -> Option<Self> {
        let (a, b) = match vals {
            [a] if a.is_small() => (a.word(), 1),
            [a, b] if a.is_small() && b.is_small() => (a.word(), b.word()),
            _ => return None,
        };
        Some(Operands::new([Val::from_word(a), Val::from_word(b)], vals.len()))
    }

    #[inline(always)]
    fn new(pair: [Val; 2], count: usize) -> Self {
        Operands { pair: ManuallyDrop::new(pair), count, borrow: PhantomData }
    }

    /// The copied values.
    #[inline(always)]
    pub fn as_slice(&self) -> &[Val] {
        &self.pair[..self.count]
    }
}
