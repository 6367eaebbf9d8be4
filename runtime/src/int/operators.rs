//! Arithmetic and comparison, between two `Int`s or between an `Int` and a primitive integer.
//!
//! A comparison needs the `Int` on its left. If `usize` could be compared with `Int` too, Rust could no
//! longer infer the type that `to` returns in `index < length.to()?`.

use crate::heap::BorrowedVal;
use crate::{BigInt, Error, Int, Result, Val};
use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// A type that can be the right operand of an `Int`. With one generic `impl` for all these types, Rust
/// can infer the type of `n + 1` before it has chosen a type for `1`.
pub trait Operand: Into<Int> {}

impl Operand for Int {}
impl Operand for &Int {}
impl Operand for BigInt {}

macro_rules! operators {
    ($($trait:ident $method:ident, $assigning:ident $assign:ident, |$a:ident, $b:ident| $on_words:expr;)*) => {$(
        #[inline(always)]
        fn $method(left: Int, right: Int) -> Int {
            #[cold]
            #[inline(never)]
            fn big(left: Int, right: Int) -> Int {
                Int::from((&*left.big()).$method(&*right.big()))
            }
            if let Some(($a, $b)) = left.words(&right)
                && let Some(word) = $on_words
            {
                return Int(Val::from_word(word));
            }
            big(left, right)
        }

        operators!(@between [T: Operand] Int, T, $trait $method);
        operators!(@between [T: Operand] &Int, T, $trait $method);

        #[diagnostic::do_not_recommend]
        impl<T: Operand> $assigning<T> for Int {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = $method(std::mem::take(self), other.into());
            }
        }
    )*};
    (@between [$($generics:tt)*] $left:ty, $right:ty, $trait:ident $method:ident) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: $right) -> Int {
                $method(self.into(), other.into())
            }
        }
    };
}

// A small integer n is stored as the word 2n + 1, and these formulas work on the words directly. For
// example, (2x + 1) + (2y + 1) - 1 = 2(x + y) + 1. `from_word` sets the low bit of a product.
operators! {
    Add add, AddAssign add_assign, |a, b| a.checked_add(b - 1);
    Sub sub, SubAssign sub_assign, |a, b| a.checked_sub(b - 1);
    Mul mul, MulAssign mul_assign, |a, b| (a >> 1).checked_mul(b - 1);
}

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        Int::default() - self
    }
}

impl Neg for Int {
    type Output = Int;

    fn neg(self) -> Int {
        -&self
    }
}

impl PartialEq for Int {
    #[inline]
    fn eq(&self, other: &Int) -> bool {
        self.0 == other.0
    }
}

impl Eq for Int {}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        #[cold]
        #[inline(never)]
        fn big(a: BorrowedVal, b: BorrowedVal) -> Ordering {
            a.assume_int().big().cmp(&b.assume_int().big())
        }
        match self.words(other) {
            Some((a, b)) => a.cmp(&b),
            None => big(self.0.lend(), other.0.lend()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cold]
#[inline(never)]
fn from_wide(n: impl Into<BigInt>) -> Int {
    Int::from(n.into())
}

macro_rules! primitives {
    ($($primitive:ty),*) => {$(
        impl Operand for $primitive {}

        impl From<$primitive> for Int {
            #[inline(always)]
            fn from(n: $primitive) -> Int {
                match isize::try_from(n).ok().and_then(Int::small_word) {
                    Some(word) => Int(Val::from_word(word)),
                    None => from_wide(n),
                }
            }
        }

        impl From<$primitive> for Val {
            #[inline(always)]
            fn from(n: $primitive) -> Val {
                Int::from(n).0
            }
        }

        impl PartialEq<$primitive> for Val {
            #[inline(always)]
            fn eq(&self, other: &$primitive) -> bool {
                match isize::try_from(*other).ok().and_then(Int::small_word) {
                    Some(word) => self.word() == word,
                    None => self.eq(&Val::from(*other)),
                }
            }
        }

        primitives!(@with $primitive, Int);
        primitives!(@with $primitive, &Int);
    )*};
    (@with $primitive:ty, $int:ty) => {
        operators!(@between [] $primitive, $int, Add add);
        operators!(@between [] $primitive, $int, Sub sub);
        operators!(@between [] $primitive, $int, Mul mul);

        impl PartialEq<$primitive> for $int {
            #[inline(always)]
            fn eq(&self, other: &$primitive) -> bool {
                self.0 == *other
            }
        }

        impl PartialOrd<$primitive> for $int {
            #[inline]
            fn partial_cmp(&self, other: &$primitive) -> Option<Ordering> {
                Some(Int::cmp(self, &Int::from(*other)))
            }
        }

        impl TryFrom<$int> for $primitive {
            type Error = Error;

            #[inline]
            fn try_from(int: $int) -> Result<$primitive> {
                // `to` converts through `i128`, so the largest `u128`s need the second attempt.
                int.to().or_else(|error| (&*int.big()).try_into().map_err(|_| error))
            }
        }
    };
}

primitives!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
