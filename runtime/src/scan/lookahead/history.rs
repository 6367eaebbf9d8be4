//! The ways that a thread of the simulation has taken at contested choices.
//!
//! A history is a linked list, latest entry first, so threads share the part before they parted. A rule's
//! history starts empty, since several callers may share one reading of the rule. When the rule returns, its
//! history becomes one entry of each caller's.

use std::cmp::Ordering;

/// A list in [`Histories`]: one more than the index of its latest entry, or 0 if it is empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct History(u32);

impl History {
    pub const EMPTY: History = History(0);
}

#[derive(Clone, Copy)]
enum Entry {
    Way(u32),
    Nested(History),
}

#[derive(Clone, Copy)]
struct Node {
    entry: Entry,
    earlier: History,
    /// How many entries the list has, up to this one.
    length: u32,
    /// A still earlier history, so that a long list can be walked in logarithmic time. See Myers, "An
    /// applicative random-access stack" (1983).
    shortcut: History,
}

/// A place in a history: for each list that it is in, outermost first, the list and the index of its next entry.
type Reader = Vec<(History, u32)>;

#[derive(Default)]
pub(super) struct Histories {
    nodes: Vec<Node>,
}

impl Histories {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
    }

    fn add(&mut self, earlier: History, entry: Entry) -> History {
        let mut node = Node { entry, earlier, length: 1, shortcut: earlier };
        if let Some(last) = self.last(earlier) {
            node.length += last.length;
            // Two shortcuts of equal length in a row make one of twice that length.
            if let Some(middle) = self.last(last.shortcut)
                && last.length - middle.length == middle.length - self.length(middle.shortcut)
            {
                node.shortcut = middle.shortcut;
            }
        }
        self.nodes.push(node);
        History(self.nodes.len() as u32)
    }

    fn last(&self, history: History) -> Option<&Node> {
        Some(&self.nodes[history.0.checked_sub(1)? as usize])
    }

    fn length(&self, history: History) -> u32 {
        self.last(history).map_or(0, |node| node.length)
    }

    /// The first `length` entries of `history`.
    fn prefix(&self, mut history: History, length: u32) -> History {
        while let Some(node) = self.last(history).filter(|node| node.length > length) {
            history = if self.length(node.shortcut) >= length { node.shortcut } else { node.earlier };
        }
        history
    }

    /// How many entries two lists share at their start.
    fn common_length(&self, one: History, another: History) -> u32 {
        let length = self.length(one).min(self.length(another));
        let mut pair = [self.prefix(one, length), self.prefix(another, length)];
        while pair[0] != pair[1]
            && let [Some(first), Some(second)] = pair.map(|history| self.last(history))
        {
            let can_skip = first.shortcut != second.shortcut;
            pair = [first, second].map(|node| if can_skip { node.shortcut } else { node.earlier });
        }
        self.length(pair[0])
    }

    /// The entry that `reader` is at, after it has left each list that has ended.
    fn next_entry(&self, reader: &mut Reader) -> Option<Entry> {
        while reader.pop_if(|(list, index)| *index == self.length(*list)).is_some() {}
        let &(list, index) = reader.last()?;
        Some(self.last(self.prefix(list, index + 1))?.entry)
    }

    pub fn with_way(&mut self, earlier: History, way: u32) -> History {
        self.add(earlier, Entry::Way(way))
    }

    /// A caller's history, followed by that of the rule that it called.
    #[inline]
    pub fn joined(&mut self, caller: History, callee: History) -> History {
        match (caller, callee) {
            (only, History::EMPTY) | (History::EMPTY, only) => only,
            _ => self.add(caller, Entry::Nested(callee)),
        }
    }

    /// Orders two histories of one rule by the ways that they took at the choice where they parted. They may nest
    /// the same ways differently. Its work is subtracted from `work_left`.
    pub fn compare(&self, one: History, another: History, work_left: &mut usize) -> Ordering {
        let mut readers: [Reader; 2] = [vec![(one, 0)], vec![(another, 0)]];
        while *work_left > 0
            && let [Some(first), Some(second)] = readers.each_mut().map(|reader| self.next_entry(reader))
            && let [Some(left), Some(right)] = readers.each_mut().map(|reader| reader.last_mut())
        {
            *work_left -= 1;
            let shared = if left.1 == right.1 { self.common_length(left.0, right.0) } else { 0 };
            if shared > left.1 {
                (left.1, right.1) = (shared, shared);
                continue;
            }
            if let (Entry::Way(first), Entry::Way(second)) = (first, second) {
                if first != second {
                    return first.cmp(&second);
                }
                left.1 += 1;
                right.1 += 1;
            }
            for (reader, entry) in readers.iter_mut().zip([first, second]) {
                if let (Entry::Nested(inner), Some((_, index))) = (entry, reader.last_mut()) {
                    *index += 1;
                    reader.push((inner, 0));
                }
            }
        }
        Ordering::Equal
    }

    /// Appends the ways of `history` to `ways`, latest first.
    pub fn list_backwards(&self, mut history: History, ways: &mut Vec<u32>) {
        let mut waiting = Vec::new();
        loop {
            history = match self.last(history).map(|node| (node.entry, node.earlier)) {
                Some((Entry::Way(way), earlier)) => {
                    ways.push(way);
                    earlier
                }
                Some((Entry::Nested(inner), earlier)) => {
                    waiting.push(earlier);
                    inner
                }
                None => match waiting.pop() {
                    Some(earlier) => earlier,
                    None => return,
                },
            };
        }
    }
}
