//! What every value can do, whatever its kind.

use crate::heap::BorrowedVal;
use crate::int::Big;
use crate::text::format::fmt_nested;
use crate::{Int, Kind, Result, Val, fail};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::fmt;

/// The longest integer literal. There is a limit because parsing takes time quadratic in the length.
const MAX_DIGITS: usize = 100_000;

impl Val {
    /// The integer that decimal `digits` spell, with an optional sign.
    pub fn parse_int(digits: &str) -> Result<Val> {
        if let Ok(small) = digits.parse::<i64>() {
            return Ok(small.into());
        }
        if digits.len() > MAX_DIGITS {
            fail!("an integer literal may have at most {MAX_DIGITS} digits");
        }
        match digits.parse::<crate::BigInt>() {
            Ok(big) => Ok(Int::from(big).into()),
            Err(_) => fail!("{digits}: not an Int"),
        }
    }

    /// Whether this value is of the kind `T`.
    #[inline(always)]
    pub fn is<T: Kind>(&self) -> bool {
        self.get::<T>().is_some()
    }

    /// Whether this value is an integer.
    #[inline(always)]
    pub fn is_int(&self) -> bool {
        self.is_small() || self.is::<Big>()
    }

    /// The integer, or the error "not an Int".
    #[inline(always)]
    pub fn int(&self) -> Result<Int> {
        #[cold]
        #[inline(never)]
        fn big(val: BorrowedVal) -> Result<Int> {
            if !val.is::<Big>() {
                fail!("{}: not an Int", *val);
            }
            Ok(Int(val.clone()))
        }
        if self.is_small() { Ok(Int(Val::from_word(self.word()))) } else { big(self.lend()) }
    }
}

/// Zero.
impl Default for Val {
    #[inline(always)]
    fn default() -> Val {
        Val::ZERO
    }
}

impl<T: Kind> From<T> for Val {
    #[inline(always)]
    fn from(contents: T) -> Val {
        Val::new(contents)
    }
}

impl From<Int> for Val {
    #[inline(always)]
    fn from(int: Int) -> Val {
        int.0
    }
}

impl From<&Int> for Val {
    #[inline(always)]
    fn from(int: &Int) -> Val {
        int.0.clone()
    }
}

/// Integers are equal by value. Any other value equals only itself.
impl PartialEq for Val {
    #[inline]
    fn eq(&self, other: &Val) -> bool {
        self.word() == other.word() || self.get::<Big>().is_some_and(|big| other.get() == Some(big))
    }
}

thread_local! {
    /// The addresses of the values that are being displayed, to detect a value that contains itself.
    static BEING_SHOWN: RefCell<FxHashSet<isize>> = RefCell::default();
}

/// Where a value contains itself, the inner occurrence is shown as `...`.
impl fmt::Display for Val {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_int() {
            return self.display_contents(f);
        }
        if !BEING_SHOWN.with_borrow_mut(|shown| shown.insert(self.word())) {
            return f.write_str("...");
        }
        let _done = scopeguard::guard((), |()| {
            BEING_SHOWN.with_borrow_mut(|shown| shown.remove(&self.word()));
        });
        fmt_nested(f, &|f| self.display_contents(f))
    }
}

impl fmt::Debug for Val {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
