//! The heap as two lists that never free anything. `None` is the empty frame, or an integer.

use std::collections::BTreeSet;

pub type FrameId = usize;
pub type ValueId = usize;

pub struct Frame {
    pub parent: Option<FrameId>,
    /// The frame whose bindings this one shows in place of its own.
    pub shows: Option<FrameId>,
    pub slots: Vec<(&'static str, Option<ValueId>)>,
}

pub struct Value {
    pub env: Option<FrameId>,
    pub held: Vec<Option<ValueId>>,
    pub vars: [Option<ValueId>; 3],
}

#[derive(Default)]
pub struct Model {
    pub frames: Vec<Frame>,
    pub values: Vec<Value>,
}

impl Model {
    pub fn add_frame(&mut self, frame: Frame) -> Option<FrameId> {
        self.frames.push(frame);
        Some(self.frames.len() - 1)
    }

    pub fn holder(&self, frame: FrameId) -> FrameId {
        self.frames[frame].shows.unwrap_or(frame)
    }

    pub fn add(&mut self, frame: Option<FrameId>, name: &'static str, value: Option<ValueId>) -> bool {
        let Some(holder) = frame.map(|frame| self.holder(frame)) else { return false };
        self.frames[holder].slots.push((name, value));
        true
    }

    pub fn update(&mut self, frame: Option<FrameId>, name: &str, value: Option<ValueId>) -> bool {
        let Some(frame) = frame else { return false };
        let holder = self.holder(frame);
        match self.frames[holder].slots.iter_mut().find(|slot| slot.0 == name) {
            Some(slot) => slot.1 = value,
            None => return self.update(self.frames[frame].parent, name, value),
        }
        true
    }

    /// The values that these roots keep alive.
    pub fn held_by(
        &self,
        mut frames: Vec<Option<FrameId>>,
        mut values: Vec<Option<ValueId>>,
    ) -> BTreeSet<ValueId> {
        let (mut seen_frames, mut seen_values) = (BTreeSet::new(), BTreeSet::new());
        while !(frames.is_empty() && values.is_empty()) {
            if let Some(id) = frames.pop().flatten().filter(|&id| seen_frames.insert(id)) {
                let frame = &self.frames[id];
                frames.extend([frame.parent, frame.shows]);
                values.extend(frame.slots.iter().map(|slot| slot.1));
            }
            if let Some(id) = values.pop().flatten().filter(|&id| seen_values.insert(id)) {
                let value = &self.values[id];
                frames.push(value.env);
                values.extend(value.held.iter().chain(&value.vars));
            }
        }
        seen_values
    }
}
