//! A recorded run, and the ways to show it.
//!
//! `format` reads the saved steps. A [`View`] names the frames and
//! references. `tree` prints the run as text. For the diagram of a step, `scene` picks the boxes,
//! `layout` places them, `routes` places the arrows, and `diagram` draws the SVG, to which `pending` adds
//! the continuation and the lists. `page` combines all of these in an HTML page.
//!
//! A *box* is a frame or a value in a diagram. *Plumbing* means the bindings and fields that a language
//! hides unless the user asks for them, such as OBJ's `self`.
//!
//! A language in continuation-passing style runs as a *machine*, one step at a time. Its *continuation*,
//! the work that remains, is a chain of *links*. A language may also show *lists* of its own beside the
//! frames, such as its handlers or its threads.

pub mod diagram;
mod format;
mod layout;
mod pending;
mod routes;
mod scene;
pub mod tree;
mod view;

pub use format::*;
pub use view::View;

use crate::text::one_line;

impl Trace {
    /// The program text of a step, on one line and at most `width` wide.
    pub fn text_of(&self, step: &Step, width: usize) -> String {
        one_line(
            step.place.map_or("", |place| &self.sources[place.source].text[place.start..place.end]),
            width,
        )
    }

    /// The state that the box with this id has at a step.
    pub fn box_at(&self, step: &Step, id: usize) -> Option<&BoxState> {
        step.boxes.iter().map(|&state| &self.boxes[state]).find(|state| state.id == id)
    }

    /// The current frame and those that enclose it, as far as they were recorded.
    pub fn chain(&self, step: &Step) -> Vec<&BoxState> {
        let frames = std::iter::successors(step.env.and_then(|id| self.box_at(step, id)), |frame| {
            self.box_at(step, frame.parent?)
        });
        frames.take(step.boxes.len()).collect()
    }

    /// The links of a continuation, starting with the one that gets the next value.
    pub fn continuation(&self, first: Option<usize>) -> impl Iterator<Item = &Row> {
        std::iter::successors(first.map(|link| &self.links[link]), |link| Some(&self.links[link.pending?]))
    }

    /// The index of the step with the most to show. A tie goes to the step whose lookup passes the most
    /// frames, and then to the earliest.
    pub fn fullest_step(&self) -> usize {
        let lookup_depth = |step: &Step| {
            let found = step.found.as_ref()?;
            self.chain(step).iter().position(|frame| frame.id == found.frame)
        };
        let size = |step: &Step| {
            let listed: usize =
                pending::lists(self, step).into_iter().map(|list| self.lists[list].rows.len()).sum();
            step.boxes.len() + listed + self.continuation(step.pending).take(pending::MAX_LINKS).count()
        };
        let steps = self.steps.iter().enumerate().rev();
        steps.max_by_key(|(_, step)| (size(step), lookup_depth(step))).map_or(0, |(index, _)| index)
    }

    pub fn truncation_notice(&self) -> Option<String> {
        self.truncated
            .then(|| format!("recording stopped at the limit of {} steps; --max-steps raises it", self.limit))
    }
}

impl Step {
    /// The step's method as a prefix, such as "apply: ". It is empty for the usual `eval`, and for a
    /// machine's step.
    pub fn method_prefix(&self) -> String {
        let method = self.method.as_deref().filter(|&method| method != "eval" && !self.machine);
        method.map(|method| format!("{}: ", one_line(method, 30))).unwrap_or_default()
    }

    /// Whether the step hands a value to a continuation. Other steps evaluate a piece of the program.
    pub fn resumes(&self) -> bool {
        self.machine && self.place.is_none()
    }
}
