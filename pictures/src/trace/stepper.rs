//! The data for a page that steps through a run. All text is worked out here, and `stepper.js` only shows it.

use super::calls::calls;
use super::{Trace, View, diagram, tree};
use crate::text::utf16_offsets;
use serde_json::{Value, json};

/// The width, in characters, for the environment of a call.
const ENV_COLUMNS: usize = 46;

/// The views that a page can switch between: without plumbing, and then with it if the trace has any.
pub fn views(trace: &Trace) -> Vec<View<'_>> {
    let has_plumbing = trace.boxes.iter().flat_map(|state| &state.rows).any(|row| row.plumbing);
    let mut views = vec![View::new(trace, false)];
    if has_plumbing {
        views.push(View::new(trace, true));
    }
    views
}

/// Everything but the diagrams, from a trace's [`views`]. It is a `Run` in `stepper.js`.
pub fn run_data(views: &[View]) -> Value {
    let view = &views[0];
    let trace = view.trace;
    let offsets: Vec<Vec<usize>> = trace.sources.iter().map(|source| utf16_offsets(&source.text)).collect();
    let steps = trace.steps.iter().enumerate().map(|(index, step)| {
        json!({
            "caption": diagram::caption(view, index),
            "event": step.event,
            "depth": step.depth,
            "place": step.place.map(|it| [it.source, offsets[it.source][it.start], offsets[it.source][it.end]]),
            "printed": step.printed,
            "pending": step.pending.filter(|_| step.machine),
        })
    });
    let calls = calls(trace).into_iter().map(|call| {
        let envs: Vec<String> = views.iter().map(|view| tree::describe_env(view, &call, ENV_COLUMNS)).collect();
        let text = view.describe_step(&trace.steps[call.entered], 60);
        let result = call.result(view);
        json!({ "entered": call.entered, "left": call.left, "text": text, "envs": envs, "result": result.trim() })
    });
    json!({
        "hasPlumbing": views.len() > 1,
        "sources": trace.sources,
        "steps": steps.collect::<Vec<Value>>(),
        "calls": calls.collect::<Vec<Value>>(),
        "printed": trace.printed,
        "error": trace.error,
    })
}
