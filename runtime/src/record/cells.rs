//! Numbers the plain references, or cells, of a run.
//!
//! A variable's reference is not allocated until it is needed (see `crate::references`), but a
//! trace shows it from the start. So the binding gets a number first, and the reference takes that
//! number over once it is made.

use super::Part;
use super::album::Album;
use crate::Val;
use std::collections::HashMap;

/// A binding that holds its value directly: the key of its frame's bindings, its name, and the
/// value's word. Binding the name to another value makes another reference.
type Unmade = (usize, String, isize);

#[derive(Default)]
pub(super) struct Cells {
    /// With the number, and the id of a frame that has the binding.
    unmade: HashMap<Unmade, (usize, usize)>,
    /// By word. Holding each keeps its address from being used again.
    made: HashMap<isize, (usize, Val)>,
    count: usize,
}

impl Cells {
    pub fn of_binding(&mut self, album: &Album, frame: usize, name: &str, val: &Val) -> usize {
        let binding = (album.bindings_key(frame), name.to_owned(), val.word());
        let (number, _) = self.unmade.entry(binding).or_insert_with(|| {
            self.count += 1;
            (self.count, frame)
        });
        *number
    }

    pub fn of_cell(&mut self, album: &Album, cell: &Val) -> usize {
        if let Some((number, _)) = self.made.get(&cell.word()) {
            return *number;
        }
        let holds_cell = |frame: usize, name: &str| matches!(album.lookup(frame, name), Some(Part::Val(val)) if val == *cell);
        let owners = self.unmade.iter().filter(|((_, name, _), (_, frame))| holds_cell(*frame, name));
        let owner = owners.max_by_key(|(_, (number, _))| *number).map(|(binding, _)| binding.clone());
        let number = owner
            .and_then(|binding| self.unmade.remove(&binding))
            .map(|(number, _)| number)
            .unwrap_or_else(|| {
                self.count += 1;
                self.count
            });
        self.made.insert(cell.word(), (number, cell.clone()));
        number
    }
}
