//! A trace as the reader sees it: its frames and references have names, and plumbing is shown or hidden.

use super::{BoxState, Row, Step, Trace};
use crate::text::one_line;
use std::collections::{BTreeMap, HashMap};
use std::fmt;

pub struct View<'a> {
    pub trace: &'a Trace,
    pub shows_plumbing: bool,
    /// Each frame's name, by id: E0, E1 and so on, in order of creation. Frames of types are T0, T1.
    frames: HashMap<usize, String>,
    /// The number shown for each reference, from 1. References that only plumbing holds are numbered
    /// last, so that hiding them leaves no gaps.
    references: HashMap<usize, usize>,
    /// The first name that was bound to each value.
    values: HashMap<usize, &'a str>,
}

/// How a call ended.
pub enum Outcome {
    /// The text is empty if the method gives nothing to show.
    Value(String),
    Error(String),
    /// It went on with another continuation, and abandoned this many links of its own, as `throw` does.
    Jump(usize),
}

/// Prints as it reads after the text of the call, with the space before it.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Outcome::Value(text) if text.is_empty() => Ok(()),
            Outcome::Value(text) | Outcome::Error(text) => write!(f, "  ⇒ {text}"),
            Outcome::Jump(1) => write!(f, "  jumps, dropping 1 link"),
            Outcome::Jump(count) => write!(f, "  jumps, dropping {count} links"),
        }
    }
}

impl<'a> View<'a> {
    pub fn new(trace: &'a Trace, shows_plumbing: bool) -> View<'a> {
        let all_frames = || trace.boxes.iter().filter(|it| it.kind.is_none());
        let holds_types: BTreeMap<usize, bool> = all_frames().map(|it| (it.id, it.types)).collect();
        let mut frames = HashMap::new();
        for (letter, wanted) in [('E', false), ('T', true)] {
            let ids = holds_types.iter().filter(|(_, types)| **types == wanted);
            frames.extend(ids.enumerate().map(|(number, (&id, _))| (id, format!("{letter}{number}"))));
        }

        let results = trace.steps.iter().flat_map(|step| &step.value);
        let rows = trace.boxes.iter().flat_map(|it| &it.rows).chain(&trace.links).chain(results);
        let mut held: Vec<(bool, usize)> =
            rows.filter_map(|row| Some((row.plumbing, row.reference?))).collect();
        held.sort_unstable();
        let mut references = HashMap::new();
        for (_, reference) in held {
            let next = references.len() + 1;
            references.entry(reference).or_insert(next);
        }

        let mut values = HashMap::new();
        for row in all_frames().flat_map(|frame| &frame.rows).filter(|row| !row.plumbing) {
            if let Some(value) = row.target {
                values.entry(value).or_insert(row.name.as_str());
            }
        }
        View { trace, shows_plumbing, frames, references, values }
    }

    pub fn frame_name(&self, id: usize) -> &str {
        self.frames.get(&id).map_or("…", String::as_str)
    }

    pub fn reference_name(&self, reference: usize) -> String {
        self.references.get(&reference).map_or_else(|| "r?".to_owned(), |number| format!("r{number}"))
    }

    /// The name of a frame and its label, as in "E3 fields of bird".
    pub fn frame_title(&self, frame: &BoxState) -> String {
        if let Some(first) = frame.shares {
            return format!("{} shared with {}", self.frame_name(frame.id), self.frame_name(first));
        }
        let label = frame.label.as_ref().map_or_else(String::new, |label| {
            let subject = label.target.and_then(|value| self.values.get(&value).copied());
            format!("{} {}", label.name, subject.unwrap_or(&label.text))
        });
        one_line(&format!("{} {label}", self.frame_name(frame.id)), 36)
    }

    /// What a row holds, at most `width` wide.
    pub fn contents(&self, row: &Row, width: usize) -> String {
        match row.target {
            Some(frame) if row.text.is_empty() && self.frames.contains_key(&frame) => {
                self.frame_name(frame).to_owned()
            }
            _ => one_line(&row.text, width),
        }
    }

    /// What a row holds, with its reference if it has one: `r1[3]` is the reference r1, which holds 3.
    pub fn contents_with_reference(&self, row: &Row, width: usize) -> String {
        let contents = self.contents(row, width);
        row.reference
            .map_or(contents.clone(), |reference| format!("{}[{contents}]", self.reference_name(reference)))
    }

    /// The rows of a box that a step shows. A hidden row is shown when the step's lookup finds it.
    pub fn rows<'s>(&self, state: &'s BoxState, step: &Step) -> Vec<&'s Row> {
        let is_found = |row: &Row| {
            step.found.as_ref().is_some_and(|found| found.frame == state.id && found.name == row.name)
        };
        state.rows.iter().filter(|row| self.shows_plumbing || !row.plumbing || is_found(row)).collect()
    }

    /// Whether a step can leave a frame out: all of its rows are hidden, and it is not the current frame.
    pub fn can_skip(&self, state: &BoxState, step: &Step) -> bool {
        let is_all_hidden = !state.rows.is_empty() && self.rows(state, step).is_empty();
        state.kind.is_none() && is_all_hidden && step.env != Some(state.id)
    }

    /// The id of the nearest frame around `state` that is among `shown`, or that the step does not have.
    pub fn enclosing(&self, state: &BoxState, step: &Step, shown: &[&BoxState]) -> Option<usize> {
        let skipped = |id: usize| self.trace.box_at(step, id).filter(|_| shown.iter().all(|it| it.id != id));
        // `take` ends a cycle in a damaged file.
        std::iter::successors(state.parent, |&id| skipped(id)?.parent).take(step.boxes.len() + 1).last()
    }

    /// What a step does, as text: the expression that it evaluates, or the value that it gives to a
    /// continuation.
    pub fn describe_step(&self, step: &Step, width: usize) -> String {
        match &step.value {
            Some(given) if step.resumes() => format!("give {}", self.contents_with_reference(given, width)),
            _ => step.method_prefix() + &self.trace.text_with_note(step, width),
        }
    }

    /// What a call came to, at most `width` wide. It began and ended at the steps with these indices.
    pub fn outcome(&self, entered: usize, left: usize, width: usize) -> Outcome {
        let exit = &self.trace.steps[left];
        if let Some(error) = &exit.error {
            return Outcome::Error(one_line(error, 200));
        }
        match (self.trace.abandoned_links(entered, left), &exit.value) {
            (0, Some(value)) => Outcome::Value(self.contents_with_reference(value, width)),
            (0, None) => Outcome::Value(String::new()),
            (count, _) => Outcome::Jump(count),
        }
    }
}
