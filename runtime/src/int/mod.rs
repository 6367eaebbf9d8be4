//! Exact integers: one word while they fit, and a `BigInt` only when they do not.

mod operators;

use crate::heap::{self, BorrowedVal};
use crate::{BigInt, Error, Int, Limit, Result, Val, fail};
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

/// An integer that is too large to be stored in a `Val`'s own word. A smaller integer is never stored
/// as a `Big`, so each number has one representation.
#[derive(PartialEq)]
pub(crate) struct Big(BigInt);

crate::value_kind!(Big);

/// The largest size of an integer: about ten million digits. Without this limit, endless squaring would
/// run for hours before memory ran out.
const MAX_BITS: u64 = 1 << 25;

thread_local! {
    /// How many integers over `MAX_BITS` have been made since the last check, and are still held.
    static OVERSIZED: Cell<isize> = const { Cell::new(0) };
}

impl Big {
    fn new(n: BigInt) -> Big {
        let big = Big(n);
        big.count_memory(1);
        crate::support::steps::spend(big.0.bits() / 8);
        big
    }

    /// Adds this integer to the memory in use if `sign` is 1, or subtracts it if `sign` is -1.
    fn count_memory(&self, sign: isize) {
        heap::count_held(sign * (self.0.bits() / 8) as isize);
        if self.0.bits() > MAX_BITS {
            OVERSIZED.set((OVERSIZED.get() + sign).max(0));
            heap::request_heap_check();
        }
    }
}

impl Drop for Big {
    fn drop(&mut self) {
        self.count_memory(-1);
    }
}

/// Fails if an oversized integer has been made. Arithmetic operators cannot return an error, so the
/// next guard calls this.
pub(crate) fn check_sizes() -> Result<()> {
    if OVERSIZED.take() > 0 {
        let message = "an integer has grown past ten million digits; is a recursion endless?";
        return Err(Error::at_limit(Limit::Memory, message));
    }
    Ok(())
}

impl fmt::Display for Big {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Which result of a division is wanted. If `division` took a closure instead, it would be generic, and
/// `BigInt`'s code would be compiled again for each language.
enum DivisionResult {
    Quotient,
    Remainder,
}

impl Int {
    /// The tagged word `2n + 1`, if `n` fits in a small integer.
    #[inline(always)]
    pub(crate) fn small_word(n: isize) -> Option<isize> {
        n.checked_mul(2).map(|doubled| doubled | 1)
    }

    /// The tagged words of `self` and `other`, if both are small integers.
    #[inline(always)]
    fn words(&self, other: &Int) -> Option<(isize, isize)> {
        let (a, b) = (self.0.word(), other.0.word());
        (a & b & 1 == 1).then_some((a, b))
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match self.0.get::<Big>() {
            Some(big) => Cow::Borrowed(&big.0),
            None => Cow::Owned(BigInt::from(self.0.word() >> 1)),
        }
    }

    /// The quotient, rounded toward zero, or the error "attempt to divide by zero".
    #[inline(always)]
    pub fn divide(&self, divisor: impl Into<Int>) -> Result<Int> {
        Int::division(self.0.lend(), divisor.into().0.lend(), DivisionResult::Quotient)
    }

    /// What [`divide`](Int::divide) leaves over. It has the sign of `self`.
    #[inline(always)]
    pub fn remainder(&self, divisor: impl Into<Int>) -> Result<Int> {
        Int::division(self.0.lend(), divisor.into().0.lend(), DivisionResult::Remainder)
    }

    #[inline(never)]
    fn division(a: BorrowedVal, b: BorrowedVal, wanted: DivisionResult) -> Result<Int> {
        let (a, b) = (a.assume_int(), b.assume_int());
        Ok(match (a.words(b), wanted) {
            _ if b == 0 => fail!("attempt to divide by zero"),
            (Some((a, b)), DivisionResult::Quotient) => Int::from((a >> 1) / (b >> 1)),
            (Some((a, b)), DivisionResult::Remainder) => Int::from((a >> 1) % (b >> 1)),
            (None, DivisionResult::Quotient) => Int::from(&*a.big() / &*b.big()),
            (None, DivisionResult::Remainder) => Int::from(&*a.big() % &*b.big()),
        })
    }

    /// The same number as a Rust integer such as `usize` or `i64`, or an error if it does not fit.
    pub fn to<T: TryFrom<i128>>(&self) -> Result<T> {
        let wide = match self.0.get::<Big>() {
            Some(big) => big.0.to_i128(),
            None => Some((self.0.word() >> 1) as i128),
        };
        wide.and_then(|n| T::try_from(n).ok())
            .ok_or_else(|| Error::formatted(format_args!("{self}: out of range")))
    }
}

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Int {
        match n.to_isize().and_then(Int::small_word) {
            Some(word) => Int(Val::from_word(word)),
            None => Int(Val::new(Big::new(n))),
        }
    }
}

impl From<&Int> for Int {
    #[inline(always)]
    fn from(int: &Int) -> Int {
        int.clone()
    }
}

impl From<Int> for BigInt {
    fn from(int: Int) -> BigInt {
        BigInt::from(&int)
    }
}

impl From<&Int> for BigInt {
    fn from(int: &Int) -> BigInt {
        int.big().into_owned()
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.display_contents(f)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.display_contents(f)
    }
}
