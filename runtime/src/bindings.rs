//! Names paired with values.

use crate::heap::FrameBuilder;
use crate::vals::LongList;
use crate::{Error, Name, Result, Symbol, Val, Vals};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::fmt;
use std::mem::ManuallyDrop;

/// A name and its value.
///
/// ```
/// # use plcc_runtime::*;
/// assert_eq!(Binding::new("x", 10).to_string(), "[x:10]");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The name.
    pub id: Symbol,
    /// The value.
    pub val: Val,
}

impl Binding {
    /// Binds `id` to `val`.
    #[inline(always)]
    pub fn new(id: impl Name, val: impl Into<Val>) -> Binding {
        Binding { id: id.symbol(), val: val.into() }
    }
}

thread_local! {
    /// During [`intercepting_bindings`], the bindings that have been displayed.
    static INTERCEPTED: RefCell<Option<Vec<Binding>>> = const { RefCell::new(None) };
}

/// Calls `print`, and also gives each binding that it displays. Those are left out of its text.
/// This is the only way to list the bindings of an environment type that a language defines.
pub(crate) fn intercepting_bindings(print: impl FnOnce() -> String) -> (String, Vec<Binding>) {
    INTERCEPTED.set(Some(Vec::new()));
    let text = print();
    (text, INTERCEPTED.take().unwrap_or_default())
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let intercept = |list: &RefCell<Option<Vec<Binding>>>| match &mut *list.borrow_mut() {
            Some(bindings) => {
                bindings.push(self.clone());
                true
            }
            None => false,
        };
        if INTERCEPTED.try_with(intercept) == Ok(true) {
            return Ok(());
        }
        write!(f, "[{}:{}]", self.id, self.val)
    }
}

/// A list of bindings, ready to extend an environment. Of two for one name, the first counts.
///
/// ```
/// # use plcc_runtime::*;
/// let mut bindings = Bindings::from_lists(&["a", "b"], [1, 2])?;
/// bindings.add(Binding::new("c", 3));
/// assert_eq!(bindings.lookup("b"), Some(Binding::new("b", 2)));
/// assert!(Bindings::from_lists(&["a", "b"], [1]).is_err());
/// assert!(Bindings::check_duplicates(&["a", "a"], "in proc formals").is_err());
/// # Ok::<(), Error>(())
/// ```
pub struct Bindings(pub(crate) FrameBuilder);

impl Bindings {
    /// No bindings.
    #[inline(always)]
    pub fn new() -> Bindings {
        Bindings(FrameBuilder::new())
    }

    /// Pairs each name with the value in the same place. Unequal lengths are an error.
    #[inline(always)]
    pub fn from_lists(ids: &[impl Name], vals: impl Into<Vals>) -> Result<Bindings> {
        let vals: Vals = vals.into();
        if ids.len() != vals.len() {
            return Err(size_mismatch(ids.len(), vals.len()));
        }
        let [a, b, c] = match vals.into_parts() {
            Ok(few) => few,
            Err(many) => return Ok(Bindings::of_many(&|index| ids[index].symbol(), many)),
        };
        // With fewer than three values, the rest are padding: the integer zero, which needs no drop.
        let [a, b, c] = [ManuallyDrop::new(a), ManuallyDrop::new(b), ManuallyDrop::new(c)];
        let take = ManuallyDrop::into_inner;
        Ok(Bindings(match ids {
            [] => FrameBuilder::new(),
            [x] => FrameBuilder::of([x.symbol()], [take(a)]),
            [x, y] => FrameBuilder::of([x.symbol(), y.symbol()], [take(a), take(b)]),
            [x, y, z, ..] => {
                FrameBuilder::of([x.symbol(), y.symbol(), z.symbol()], [take(a), take(b), take(c)])
            }
        }))
    }

    /// The slow path of `from_lists`, for more than three values. `many` holds a [`LongList`], and `id`
    /// gives the name at an index.
    #[inline(never)]
    fn of_many(id: &dyn Fn(usize) -> Symbol, many: Val) -> Bindings {
        let vals = many.get().into_iter().flat_map(|LongList(vals)| vals).cloned();
        vals.enumerate().map(|(index, val)| Binding { id: id(index), val }).collect()
    }

    /// Fails if a name occurs twice. `context` ends the message, as in "in proc formals".
    pub fn check_duplicates(ids: &[impl Name], context: &str) -> Result<()> {
        let repeated = if ids.len() <= 8 {
            let is_repeat = |&(index, id): &(usize, &_)| {
                ids[..index].iter().any(|earlier| earlier.symbol() == Name::symbol(id))
            };
            ids.iter().enumerate().find(is_repeat).map(|(_, id)| id)
        } else {
            let mut seen = FxHashSet::default();
            ids.iter().find(|id| !seen.insert(id.symbol()))
        };
        let Some(id) = repeated else { return Ok(()) };
        let message = format!("duplicate ID {} {context}", id.symbol());
        Err(Error::new("Semantic error", message.trim_end()).at_optional(id.span()))
    }

    /// The first binding of `id`.
    pub fn lookup(&self, id: impl Name) -> Option<Binding> {
        let id = id.symbol();
        self.0.get(id).map(|val| Binding { id, val })
    }

    /// Adds a binding at the end.
    #[inline(always)]
    pub fn add(&mut self, binding: Binding) {
        self.0.push(binding.id, binding.val);
    }

    /// The number of bindings.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no bindings.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bindings, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Binding> {
        (0..self.len()).filter_map(|index| self.0.entry(index)).map(|(id, val)| Binding { id, val })
    }
}

#[cold]
#[inline(never)]
fn size_mismatch(ids: usize, vals: usize) -> Error {
    Error::formatted(format_args!("list sizes mismatch: {ids} names, {vals} values"))
}

impl Default for Bindings {
    fn default() -> Bindings {
        Bindings::new()
    }
}

impl Clone for Bindings {
    fn clone(&self) -> Bindings {
        self.iter().collect()
    }
}

impl FromIterator<Binding> for Bindings {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Binding>>(items: I) -> Bindings {
        let mut bindings = Bindings::new();
        for binding in items {
            bindings.add(binding);
        }
        bindings
    }
}

impl From<Vec<Binding>> for Bindings {
    fn from(items: Vec<Binding>) -> Bindings {
        items.into_iter().collect()
    }
}

impl<const N: usize> From<[Binding; N]> for Bindings {
    #[inline]
    fn from(items: [Binding; N]) -> Bindings {
        items.into_iter().collect()
    }
}

/// One binding a line.
impl fmt::Display for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.iter().try_for_each(|binding| writeln!(f, "{binding}"))
    }
}

impl fmt::Debug for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.iter().map(|binding| (binding.id, binding.val))).finish()
    }
}
