//! A recorded run, and the ways to show it. `docs/environments.md` describes the format.

pub mod diagram;
mod layout;
pub mod page;
pub mod record;
pub mod tree;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Trace {
    pub format: u64,
    #[serde(default)]
    pub language: String,
    pub limit: usize,
    pub truncated: bool,
    pub sources: Vec<Source>,
    pub steps: Vec<Step>,
    /// Every state that a frame or a value was in. Steps refer to them by index.
    pub boxes: Vec<BoxState>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The id of the current frame. The empty environment has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub env: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<Found>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// What was printed since the step before.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub printed: String,
    pub boxes: Vec<usize>,
    /// Whether there were too many boxes to record them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
}

/// Offsets in bytes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

/// The binding that a lookup found.
#[derive(Serialize, Deserialize)]
pub struct Found {
    pub frame: usize,
    pub name: String,
}

#[derive(Serialize, Deserialize)]
pub struct BoxState {
    pub id: usize,
    /// The kind of a value. A frame has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// The id of the enclosing frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<usize>,
    pub rows: Vec<Row>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub more_rows: bool,
}

/// A binding, a field or a result.
#[derive(Serialize, Deserialize)]
pub struct Row {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub text: String,
    /// The id of the box that it points at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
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
        if format != FORMAT {
            bail!("it has format {format}, and this plcc-rs reads format {FORMAT}; upgrade plcc-rs");
        }
        let trace: Trace = serde_json::from_str(&text)?;
        for (number, step) in (1..).zip(&trace.steps) {
            let has_text = |it: Place| {
                trace.sources.get(it.source).is_some_and(|source| source.text.get(it.start..it.end).is_some())
            };
            let is_sound =
                step.boxes.iter().all(|&state| state < trace.boxes.len()) && step.place.is_none_or(has_text);
            ensure!(
                is_sound && step.depth < number,
                "step {number} refers to something that is not in the file"
            );
        }
        Ok(trace)
    }

    /// The program text of a step, on one line and at most `width` wide.
    pub fn text_of(&self, step: &Step, width: usize) -> String {
        let text = step.place.map_or("", |it| &self.sources[it.source].text[it.start..it.end]);
        crate::pictures::one_line(text, width)
    }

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

    /// The index of the step with the most boxes: of those, the first whose lookup goes furthest.
    pub fn fullest_step(&self) -> usize {
        let reach = |step: &Step| {
            step.found
                .as_ref()
                .and_then(|found| self.chain(step).iter().position(|frame| frame.id == found.frame))
        };
        let steps = self.steps.iter().enumerate().rev();
        steps.max_by_key(|(_, step)| (step.boxes.len(), reach(step))).map_or(0, |(index, _)| index)
    }

    pub fn truncation_notice(&self) -> Option<String> {
        self.truncated
            .then(|| format!("recording stopped at the limit of {} steps; --max-steps raises it", self.limit))
    }
}

impl Step {
    /// Names the method of a step, unless it is `eval`, as most are.
    pub fn method_prefix(&self) -> String {
        let method = self.method.as_deref().filter(|&method| method != "eval");
        method.map(|method| format!("{}: ", crate::pictures::one_line(method, 30))).unwrap_or_default()
    }
}

/// Frames are called E0, E1 and so on, in the order in which they were first seen.
pub struct FrameNames(std::collections::BTreeMap<usize, usize>);

impl FrameNames {
    pub fn new(trace: &Trace) -> FrameNames {
        let ids: std::collections::BTreeSet<usize> =
            trace.boxes.iter().filter(|it| it.kind.is_none()).map(|it| it.id).collect();
        FrameNames(ids.into_iter().zip(0..).collect())
    }

    pub fn of(&self, id: usize) -> String {
        self.0.get(&id).map_or_else(|| "…".to_owned(), |number| format!("E{number}"))
    }
}
