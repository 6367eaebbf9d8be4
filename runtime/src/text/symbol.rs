//! Interned names.

use crate::Span;
use crate::heap::local;
use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

/// A name that is compared in one instruction. Each distinct text is stored once, for good.
///
/// ```
/// # use plcc_runtime::Symbol;
/// assert_eq!(Symbol::new("x"), Symbol::new(&"X".to_lowercase()));
/// ```
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Symbol(&'static Interned);

struct Interned {
    /// See [`Symbol::bit`].
    bit: u64,
    /// See [`Symbol::hash_code`].
    hash_code: u32,
    text: &'static str,
}

/// Spreads similar numbers over the high bits of a word. It is 2^64 divided by the golden ratio.
const HASH_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const RECENT_BITS: u32 = 10;

static SYMBOLS: LazyLock<Mutex<HashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);

thread_local! {
    /// A cache in front of `SYMBOLS`, so that most calls need not take its lock.
    static RECENT: [Cell<Option<Symbol>>; 1 << RECENT_BITS] =
        const { [const { Cell::new(None) }; 1 << RECENT_BITS] };
}

/// The slot for `text` in `RECENT`: a hash of its length and four of its bytes. For a string literal,
/// the compiler can compute it.
#[inline(always)]
fn recent_slot(text: &[u8]) -> usize {
    let byte = |index: usize| u64::from(text.get(index).copied().unwrap_or(0));
    let len = text.len();
    let sample = byte(0)
        | byte(len / 2) << 8
        | byte(len.wrapping_sub(2)) << 16
        | byte(len.wrapping_sub(1)) << 24
        | (len as u64) << 32;
    (sample.wrapping_mul(HASH_MULTIPLIER) >> (64 - RECENT_BITS)) as usize
}

static SHARED_FRAME: Interned = Interned { bit: u64::MAX, hash_code: 0, text: "" };

impl Symbol {
    /// A reserved name, different from every name that a program can use. A frame that shares another frame's
    /// bindings stores a pointer to that other frame under this name. Any name may be added to the other
    /// frame later, so this symbol sets every bit of the filter (see [`Symbol::bit`]).
    pub(crate) const SHARED_FRAME: Symbol = Symbol(&SHARED_FRAME);

    /// The symbol for `text`.
    #[inline]
    pub fn new(text: &str) -> Symbol {
        let slot = recent_slot(text.as_bytes());
        match local::with(&RECENT, |recent| recent[slot].get()) {
            Some(symbol) if symbol.0.text == text => symbol,
            _ => Symbol::intern(text, slot),
        }
    }

    #[inline(never)]
    fn intern(text: &str, slot: usize) -> Symbol {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        let symbol = symbols.get(text).copied().unwrap_or_else(|| {
            let text: &'static str = Box::leak(text.into());
            let number = symbols.len() as u64;
            let hash_code = (number.wrapping_mul(HASH_MULTIPLIER) >> 32) as u32;
            let symbol = Symbol(Box::leak(Box::new(Interned { bit: 1 << (number % 64), hash_code, text })));
            symbols.insert(text, symbol);
            symbol
        });
        RECENT.with(|recent| recent[slot].set(Some(symbol)));
        symbol
    }

    /// The name as text.
    #[inline]
    pub fn text(self) -> &'static str {
        self.0.text
    }

    /// This symbol's bit in a frame's 64-bit filter. A search skips a frame whose filter lacks the bit.
    #[inline(always)]
    pub(crate) fn bit(self) -> u64 {
        self.0.bit
    }

    /// This symbol's hash, for the index of a large frame.
    #[inline(always)]
    pub(crate) fn hash_code(self) -> usize {
        self.0.hash_code as usize
    }
}

impl PartialEq for Symbol {
    #[inline(always)]
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> std::cmp::Ordering {
        self.text().cmp(other.text())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}

/// Anything that can name a variable: a [`Token`](crate::Token), a [`Symbol`] or a string.
///
/// ```
/// # use plcc_runtime::*;
/// assert_eq!("x".symbol(), String::from("x").symbol());
/// ```
pub trait Name {
    /// The name, interned.
    fn symbol(&self) -> Symbol;

    /// Where the name stands in the program, if it came from one.
    fn span(&self) -> Option<Span> {
        None
    }
}

impl Name for Symbol {
    #[inline(always)]
    fn symbol(&self) -> Symbol {
        *self
    }
}

impl Name for str {
    #[inline(always)]
    fn symbol(&self) -> Symbol {
        Symbol::new(self)
    }
}

impl Name for String {
    fn symbol(&self) -> Symbol {
        Symbol::new(self)
    }
}

impl<T: Name + ?Sized> Name for &T {
    #[inline(always)]
    fn symbol(&self) -> Symbol {
        T::symbol(self)
    }

    fn span(&self) -> Option<Span> {
        T::span(self)
    }
}
