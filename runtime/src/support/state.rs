//! The `static`s of a language: state that lasts from one program to the next.

use crate::Node;
use std::any::Any;
use std::cell::RefCell;

/// One interpreter's statics, by the number that the generator gave each.
pub(crate) type Statics = Vec<Option<Box<dyn Any>>>;

thread_local! {
    static CURRENT: RefCell<Statics> = const { RefCell::new(Vec::new()) };
}

/// The static numbered `index` of the running interpreter, which `initial` makes on first use.
pub fn state<T: 'static>(index: usize, initial: fn() -> T) -> Node<T> {
    let known = CURRENT.with_borrow(|statics| statics.get(index)?.as_ref()?.downcast_ref().cloned());
    known.unwrap_or_else(|| {
        let made = Node::new(initial());
        store(index, Box::new(made.clone()));
        made
    })
}

fn store(index: usize, value: Box<dyn Any>) {
    CURRENT.with_borrow_mut(|statics| {
        statics.resize_with(statics.len().max(index + 1), || None);
        statics[index].replace(value)
    });
}

/// Exchanges the statics in use for others.
pub(crate) fn swap(statics: &mut Statics) {
    CURRENT.with_borrow_mut(|current| std::mem::swap(current, statics));
}

/// Drops the statics and all garbage, so that the next program runs as if it were the first.
pub fn start_afresh() {
    // A `Drop` may use a static, and so make it again.
    for _ in 0..2 {
        drop(CURRENT.take());
        crate::heap::collect();
    }
}
