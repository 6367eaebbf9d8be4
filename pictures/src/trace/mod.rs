//! A recorded run, and the ways to show it.
//!
//! `format` reads the saved steps, a [`View`] names the frames and references, and `calls` pairs the steps that
//! begin and end a call. `tree` prints the run as text, and `derivation` draws it as an inference tree.
//!
//! For the diagram of a step, `folding` picks the boxes to draw in full, and `scene` gives them their text. To
//! those, `pending` adds the continuations and the lists. `layout` places them all, `routes` places the arrows,
//! and `diagram` draws the SVG. `stepper` has the data for a page that steps through the run.
//!
//! A *box* is a frame or a value in a diagram. *Plumbing* means the bindings and fields that a language
//! hides unless the user asks for them, such as OBJ's `self`.
//!
//! A language in continuation-passing style runs as a *machine*, one step at a time. Its *continuation*,
//! the work that remains, is a chain of *links*. A language may also show *lists* of its own beside the
//! frames, such as its handlers or its threads.

mod calls;
pub mod derivation;
pub mod diagram;
mod folding;
mod format;
mod layout;
mod pending;
mod routes;
mod scene;
pub mod stepper;
pub mod tree;
mod view;

pub use folding::Unfolded;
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

    /// Like [`Trace::text_of`], with the step's note after it.
    pub fn text_with_note(&self, step: &Step, width: usize) -> String {
        let note = step.note.as_ref().map(|note| format!(" {}", one_line(note, 30)));
        self.text_of(step, width) + &note.unwrap_or_default()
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
        self.link_indices(first).map(|link| &self.links[link])
    }

    /// Like [`Trace::continuation`], but gives indices into `links`. Each is smaller than the one before.
    pub fn link_indices(&self, first: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(first, |&link| self.links[link].pending)
    }

    /// How many links of its continuation an expression drops, in the machine's step between these two indices. An
    /// ordinary expression keeps them all, since they wait for its value.
    pub fn abandoned_links(&self, entered: usize, left: usize) -> usize {
        let (entry, exit) = (&self.steps[entered], &self.steps[left]);
        let gives_its_value = |inner: &Step| inner.resumes() && inner.pending == entry.pending;
        if !entry.machine || exit.pending.is_none() || self.steps[entered..left].iter().any(gives_its_value) {
            return 0;
        }
        let mut kept = self.link_indices(exit.pending).peekable();
        let is_dropped = |link: &usize| {
            while kept.next_if(|other| other > link).is_some() {}
            kept.peek() != Some(link)
        };
        self.link_indices(entry.pending).take_while(is_dropped).count()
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
