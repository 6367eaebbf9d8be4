//! Chooses the boxes that the diagram of a step draws in full, and folds the others into groups.
//!
//! A step involves the chain of frames that a lookup would search, the frame in which it found a name, its
//! result, and the values that those frames hold. Everything else that one of these boxes leads to becomes one
//! group. What is left then, such as the frames of callers, becomes the last group.

use super::{BoxState, Step, View};
use std::collections::{BTreeSet, HashSet};
use std::fmt;

/// A diagram with at most this many boxes is easy to read as it is, so nothing is folded.
const FEW_BOXES: usize = 7;
/// The values of a frame in the chain are drawn in full if the diagram then has at most this many open boxes.
const MAX_OPEN_BOXES: usize = 6;

/// The folded groups that the reader has opened.
#[derive(Clone, Copy, PartialEq)]
pub enum Unfolded {
    Nothing,
    /// The group whose first box has this id.
    Group(usize),
    Everything,
}

/// The form in which a page's script names it.
impl fmt::Display for Unfolded {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unfolded::Nothing => write!(f, "nothing"),
            Unfolded::Group(id) => write!(f, "{id}"),
            Unfolded::Everything => write!(f, "everything"),
        }
    }
}

impl Unfolded {
    /// Reads what `Display` writes.
    pub fn named(name: &str) -> Unfolded {
        match name.parse() {
            Ok(id) => Unfolded::Group(id),
            Err(_) if name == "everything" => Unfolded::Everything,
            Err(_) => Unfolded::Nothing,
        }
    }
}

/// Boxes that are drawn as one.
pub struct Group<'a> {
    /// The boxes that an open box points at come first.
    pub members: Vec<&'a BoxState>,
    /// How many members an open box points at.
    pub pointed_at: usize,
}

/// Splits `boxes` into those to draw in full, in their given order, and the groups.
pub fn fold<'a>(
    view: &View,
    step: &Step,
    boxes: &[&'a BoxState],
    unfolded: Unfolded,
) -> (Vec<&'a BoxState>, Vec<Group<'a>>) {
    if boxes.len() <= FEW_BOXES || unfolded == Unfolded::Everything {
        return (boxes.to_vec(), Vec::new());
    }
    let mut search = Search { view, step, boxes, taken: HashSet::new() };
    let mut open = search.involved();
    let mut groups = Vec::new();
    for state in &open {
        let mut members = search.take_targets_of(state);
        let pointed_at = members.len();
        members.sort_by_key(|state| state.id);
        groups.push(Group { members, pointed_at });
    }
    for Group { members, .. } in &mut groups {
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            members.extend(search.take_targets_of(member));
            next += 1;
        }
    }
    groups.push(Group { members: search.take(boxes.iter().map(|state| state.id)), pointed_at: 0 });
    groups.retain(|group| !group.members.is_empty());
    if let Some(index) = groups.iter().position(|group| unfolded == Unfolded::Group(group.members[0].id)) {
        open.extend(groups.remove(index).members);
    }
    let is_open = |state: &&BoxState| open.iter().any(|other| other.id == state.id);
    (boxes.iter().copied().filter(is_open).collect(), groups)
}

struct Search<'a, 'b> {
    view: &'b View<'b>,
    step: &'b Step,
    boxes: &'b [&'a BoxState],
    /// The ids of the boxes that are open or in a group already.
    taken: HashSet<usize>,
}

impl<'a> Search<'a, '_> {
    /// The boxes with these ids that have not been taken yet.
    fn take(&mut self, ids: impl IntoIterator<Item = usize>) -> Vec<&'a BoxState> {
        let with_id = |id: usize| self.boxes.iter().copied().find(|state| state.id == id);
        let states: Vec<&BoxState> = ids.into_iter().filter_map(with_id).collect();
        states.into_iter().filter(|state| self.taken.insert(state.id)).collect()
    }

    fn take_targets_of(&mut self, state: &BoxState) -> Vec<&'a BoxState> {
        let targets = self.view.rows(state, self.step).into_iter().filter_map(|row| row.target);
        self.take(targets.chain(self.view.enclosing(state, self.step, self.boxes)))
    }

    fn involved(&mut self) -> Vec<&'a BoxState> {
        let Search { view, step, .. } = *self;
        let chain = self.take(view.trace.chain(step).iter().map(|frame| frame.id));
        let mut open = chain.clone();
        if let Some(found) = &step.found {
            open.extend(self.take([found.frame]));
        }
        open.extend(self.take(step.value.as_ref().and_then(|value| value.target)));
        for frame in chain {
            let rows = view.rows(frame, step);
            let values: BTreeSet<usize> =
                rows.iter().filter_map(|row| row.target).filter(|id| !self.taken.contains(id)).collect();
            if open.len() + values.len() <= MAX_OPEN_BOXES {
                open.extend(self.take(values));
            }
        }
        open
    }
}
