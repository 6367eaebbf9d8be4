//! The `static`s of a language: state that lasts from one program to the next.

use crate::Node;
use std::any::Any;
use std::cell::RefCell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The values of one interpreter's statics, indexed by the number of each static's [`StaticKey`].
pub(crate) type Statics = Vec<Option<Box<dyn Any>>>;

thread_local! {
    static CURRENT: RefCell<Statics> = const { RefCell::new(Vec::new()) };
}

/// Identifies one `static` among the statics of all the languages in the process.
pub struct StaticKey(OnceLock<usize>);

impl StaticKey {
    /// A key that gets its number when it is first used.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> StaticKey {
        StaticKey(OnceLock::new())
    }

    #[inline]
    fn number(&self) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        *self.0.get_or_init(|| NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The running interpreter's value of the static `key`, which `initial` makes on first use.
pub fn state<T: 'static>(key: &'static StaticKey, initial: fn() -> T) -> Node<T> {
    let index = key.number();
    let known = CURRENT.with_borrow(|statics| statics.get(index)?.as_ref()?.downcast_ref().cloned());
    if let Some(value) = known {
        return value;
    }
    let value = Node::new(initial());
    store(index, Box::new(value.clone()));
    value
}

fn store(index: usize, value: Box<dyn Any>) {
    CURRENT.with_borrow_mut(|statics| {
        statics.resize_with(statics.len().max(index + 1), || None);
        // Return the old value, so that it is dropped after the borrow ends.
        statics[index].replace(value)
    });
}

/// Swaps the statics in use with `statics`. It may do nothing if the thread is ending.
pub(crate) fn swap(statics: &mut Statics) {
    _ = CURRENT.try_with(|current| std::mem::swap(&mut *current.borrow_mut(), statics));
}

/// Drops the statics and all garbage, so that the next program runs as if it were the first.
pub fn start_afresh() {
    // Twice, because a destructor may use a static, which initialises that static again.
    for _ in 0..2 {
        drop(CURRENT.try_with(RefCell::take));
        crate::heap::collect();
    }
}
