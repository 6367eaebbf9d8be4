//! The JSON format of a trace, and the checks on reading it. `docs/trace-format.md` describes it.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

/// Each format only adds keys to the one before, so these types read them all.
const FORMAT: u64 = 3;

#[derive(Serialize, Deserialize)]
pub struct Trace {
    pub format: u64,
    #[serde(default)]
    pub language: String,
    /// The most steps that could be recorded.
    pub limit: usize,
    /// Whether recording stopped at that limit.
    pub truncated: bool,
    pub sources: Vec<Source>,
    pub steps: Vec<Step>,
    /// Every state that a frame or a value was in. Steps refer to them by index.
    pub boxes: Vec<BoxState>,
    /// The links of all continuations. A link's `pending` is the next link, and its `target` is its
    /// frame.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<Row>,
    /// Every state that a list was in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lists: Vec<List>,
    /// What was printed after the last step.
    pub printed: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Event {
    Enter,
    Exit,
    Error,
    /// A program has finished.
    Done,
}

#[derive(Serialize, Deserialize)]
pub struct Step {
    pub event: Event,
    pub depth: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// Whether this is a step of a machine in continuation-passing style (a method that is marked
    /// `#[trace(step)]`), and not an ordinary call of a node's method.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub machine: bool,
    /// Whether the method checks types, and does not evaluate.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub types: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<SourceRange>,
    /// What the language says beside the text of the node, such as a variable's lexical address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The id of the current frame. The empty environment has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub env: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Row>,
    /// How a `value` that is a type reads at the end of the program, if that is different.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solved: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<FoundBinding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// What was printed since the step before.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub printed: String,
    /// The frames and values at this step, as indices into [`Trace::boxes`].
    pub boxes: Vec<usize>,
    /// Further boxes, which can be reached only through hidden bindings and fields.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plumbing: Vec<usize>,
    /// Whether there were too many boxes to record them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    /// The first link of the continuation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending: Option<usize>,
    /// Indices into [`Trace::lists`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lists: Vec<usize>,
}

/// A range of bytes in one of [`Trace::sources`].
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SourceRange {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

/// The binding that a lookup found.
#[derive(Serialize, Deserialize)]
pub struct FoundBinding {
    pub frame: usize,
    pub name: String,
}

/// A frame or a value, as it was at some step.
#[derive(Serialize, Deserialize)]
pub struct BoxState {
    pub id: usize,
    /// The kind of a value. A frame has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// A frame's label, such as "fields of bird". Its `name` is "fields of", and its other fields give
    /// the value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<Row>,
    /// Whether it is a frame that binds names to types, and not to values.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub types: bool,
    /// The id of an earlier frame with which this one shares its bindings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shares: Option<usize>,
    /// The id of the enclosing frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<usize>,
    pub rows: Vec<Row>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub more_rows: bool,
}

/// One value as it is displayed, perhaps with a name. It is used for a frame's binding, a value's field, a
/// step's result, a frame's label, a link of a continuation, and an item of a list.
#[derive(Serialize, Deserialize)]
pub struct Row {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub text: String,
    /// The id of the box that it points at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
    /// If the row holds a reference (a mutable cell), the number that identifies it. `text` and `target`
    /// then describe the value in that cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<usize>,
    /// The first link of its continuation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending: Option<usize>,
    /// Whether the row is hidden unless the user asks for plumbing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub plumbing: bool,
}

/// A list that is shown with the diagram, such as the handlers or the threads.
#[derive(Serialize, Deserialize)]
pub struct List {
    pub title: String,
    pub rows: Vec<Row>,
    /// The index of the active row, such as the running thread.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub more_rows: bool,
}

impl Trace {
    pub fn read(bytes: &[u8]) -> Result<Trace> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        // A shell may have saved it in another encoding, as PowerShell does.
        let text = plcc_runtime::internal::decode(bytes);
        let Versioned { format } = serde_json::from_str(&text)?;
        if !(1..=FORMAT).contains(&format) {
            bail!("it has format {format}, and this plcc-rs reads formats 1 to {FORMAT}; upgrade plcc-rs");
        }
        let trace: Trace = serde_json::from_str(&text)?;
        trace.check()?;
        Ok(trace)
    }

    /// Checks that every index that is used later is in range, and that no continuation has a cycle.
    fn check(&self) -> Result<()> {
        let is_link = |link: Option<usize>| link.is_none_or(|link| link < self.links.len());
        let has_text = |place: SourceRange| {
            self.sources
                .get(place.source)
                .is_some_and(|source| source.text.get(place.start..place.end).is_some())
        };
        let is_list = |&list: &usize| {
            self.lists.get(list).is_some_and(|list| list.rows.iter().all(|row| is_link(row.pending)))
        };
        for (number, step) in (1..).zip(&self.steps) {
            let is_valid = step.boxes.iter().chain(&step.plumbing).all(|&state| state < self.boxes.len())
                && step.place.is_none_or(has_text)
                && step.lists.iter().all(is_list)
                && is_link(step.pending)
                // The depth starts at 0, and grows by at most one for each step.
                && step.depth < number;
            ensure!(is_valid, "step {number} refers to something that is not in the file");
        }
        for (index, state) in self.boxes.iter().enumerate() {
            ensure!(
                state.rows.iter().all(|row| is_link(row.pending)),
                "box {index} refers to a link that is not in the file"
            );
        }
        for (index, link) in self.links.iter().enumerate() {
            ensure!(
                link.pending.is_none_or(|next| next < index),
                "link {index} does not lead to an earlier one"
            );
        }
        Ok(())
    }
}
