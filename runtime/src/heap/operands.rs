//! Keeps the one or two operands of a primitive in registers.
//!
//! A list that is passed to a function has to be in memory, even on the paths that make no such call.
//! So each path works on a copy of its own.

use super::Val;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// A copy of a borrowed list of one or two values, which counts no handles.
pub struct Operands<'a> {
    pair: ManuallyDrop<[Val; 2]>,
    count: usize,
    borrow: PhantomData<&'a Val>,
}

impl<'a> Operands<'a> {
    /// `vals`, if there are one or two.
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

    /// `vals`, if they are also small integers. The compiler then drops every later test of that.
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

    /// The same values again.
    #[inline(always)]
    pub fn as_slice(&self) -> &[Val] {
        &self.pair[..self.count]
    }
}
