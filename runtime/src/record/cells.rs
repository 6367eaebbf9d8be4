//! Numbers the references that a trace shows. A plain reference, marked `#[trace(cell)]`, is a *cell*.
//!
//! A variable's reference is not allocated until it is needed (see `crate::references`), but a
//! trace shows it from the start. So the binding gets a number first, and the reference takes that
//! number over once it is made.

use crate::Val;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct CellNumbers {
    /// The numbers of the bindings whose reference has not been made yet. The key is the frame (as its
    /// `Registry::bindings_key`), the name, and the value (as its `Val::word`). The value is part of the key
    /// because binding the name to another value makes another reference.
    unallocated: HashMap<(usize, String, isize), usize>,
    /// The numbers of cells, by `Val::word`. Each cell is kept alive so that its address is not reused.
    allocated: HashMap<isize, (usize, Val)>,
    count: usize,
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count
}

impl CellNumbers {
    pub fn of_binding(&mut self, bindings_key: usize, name: &str, val: &Val) -> usize {
        let key = (bindings_key, name.to_owned(), val.word());
        *self.unallocated.entry(key).or_insert_with(|| next(&mut self.count))
    }

    pub fn of_cell(&mut self, cell: &Val) -> usize {
        self.allocated.entry(cell.word()).or_insert_with(|| (next(&mut self.count), cell.clone())).0
    }

    /// Notes that a binding, which held `val`, now holds it through `cell`.
    pub fn note_allocated(&mut self, bindings_key: usize, name: &str, val: &Val, cell: &Val) {
        if let Some(number) = self.unallocated.remove(&(bindings_key, name.to_owned(), val.word())) {
            self.allocated.insert(cell.word(), (number, cell.clone()));
        }
    }
}
