//! Numbers the plain references, or cells, of a run.
//!
//! A variable's reference is not allocated until it is needed (see `crate::references`), but a
//! trace shows it from the start. So the binding gets a number first, and the reference takes that
//! number over once it is made.

use crate::Val;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Cells {
    /// By the key of a frame's bindings, a name, and the word of the value that it was bound to.
    /// Binding the name to another value makes another reference.
    unmade: HashMap<(usize, String, isize), usize>,
    /// By word. Holding each keeps its address from being used again.
    made: HashMap<isize, (usize, Val)>,
    count: usize,
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count
}

impl Cells {
    pub fn of_binding(&mut self, bindings: usize, name: &str, val: &Val) -> usize {
        *self.unmade.entry((bindings, name.to_owned(), val.word())).or_insert_with(|| next(&mut self.count))
    }

    pub fn of_cell(&mut self, cell: &Val) -> usize {
        self.made.entry(cell.word()).or_insert_with(|| (next(&mut self.count), cell.clone())).0
    }

    /// Notes that a binding, which held `val`, now holds it through `cell`.
    pub fn note_made(&mut self, bindings: usize, name: &str, val: &Val, cell: &Val) {
        if let Some(number) = self.unmade.remove(&(bindings, name.to_owned(), val.word())) {
            self.made.insert(cell.word(), (number, cell.clone()));
        }
    }
}
