//! The HTML page that steps through a run. Everything is computed here: the page's script only displays
//! it.

use anyhow::Result;
use indexmap::IndexSet;
use plcc_pictures::text::{FONT, escaped, html_file};
use plcc_pictures::trace::diagram::{self, DiagramDrawer};
use plcc_pictures::trace::{Trace, View, tree};
use serde_json::{Value, json};

/// The width, in characters, for the environment of a call.
const ENV_COLUMNS: usize = 46;

/// For each byte offset of `text`, the offset in UTF-16, which is how JavaScript counts.
fn utf16_offsets(text: &str) -> Vec<usize> {
    let mut offsets = Vec::with_capacity(text.len() + 1);
    let mut count = 0;
    for character in text.chars() {
        offsets.extend(std::iter::repeat_n(count, character.len_utf8()));
        count += character.len_utf16();
    }
    offsets.push(count);
    offsets
}

/// The page, opened at the step with index `first_shown` and with plumbing hidden.
pub fn page_at(trace: &Trace, first_shown: usize) -> Result<String> {
    page(trace, first_shown, false)
}

/// If `shows_plumbing`, the page opens with its checkbox for plumbing ticked.
pub fn page(trace: &Trace, first_shown: usize, shows_plumbing: bool) -> Result<String> {
    let has_plumbing = trace.boxes.iter().flat_map(|state| &state.rows).any(|row| row.plumbing);
    let mut views = vec![View::new(trace, false)];
    if has_plumbing {
        views.push(View::new(trace, true));
    }
    let view = &views[0];
    // Each distinct fragment of SVG is stored once, and diagrams refer to it by index.
    let mut pieces = IndexSet::new();
    let mut drawers: Vec<DiagramDrawer> = views.iter().map(DiagramDrawer::new).collect();
    let offsets: Vec<Vec<usize>> = trace.sources.iter().map(|source| utf16_offsets(&source.text)).collect();
    let steps = trace.steps.iter().map(|step| {
        let diagrams = drawers.iter_mut().map(|drawer| {
            let drawn = drawer.draw(step);
            let used: Vec<usize> = drawn.pieces.into_iter().map(|piece| pieces.insert_full(piece).0).collect();
            json!({ "pieces": used, "size": drawn.size })
        });
        json!({
            "caption": diagram::caption(view, step),
            "event": step.event,
            "depth": step.depth,
            "place": step.place.map(|it| [it.source, offsets[it.source][it.start], offsets[it.source][it.end]]),
            "printed": step.printed,
            "pending": step.pending.filter(|_| step.machine),
            "diagrams": diagrams.collect::<Vec<Value>>(),
        })
    });
    let steps: Vec<Value> = steps.collect();
    let calls = tree::calls(view).into_iter().map(|call| {
        let envs: Vec<String> = views.iter().map(|view| tree::describe_env(view, &call, ENV_COLUMNS)).collect();
        let text = view.describe_step(&trace.steps[call.entered], 60);
        json!({ "entered": call.entered, "left": call.left, "text": text, "envs": envs, "result": call.result })
    });
    let data = json!({
        "firstShown": first_shown,
        "showsPlumbing": has_plumbing.then_some(shows_plumbing),
        "sources": trace.sources,
        "steps": steps,
        "calls": calls.collect::<Vec<Value>>(),
        "pieces": Vec::from_iter(pieces),
        "printed": trace.printed,
        "error": trace.error,
        "notice": trace.truncation_notice(),
    });
    // Escape `<`, so that nothing in the data can close its `<script>` element.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    let style = format!(
        "pre, #tree, #caption, svg text {{ font: {FONT}; }}\n{}\n{}",
        include_str!("page.css"),
        diagram::STYLE
    );
    let script = concat!(include_str!("zoom.js"), include_str!("page.js"));
    let body =
        format!(include_str!("body.html"), title = escaped(&trace.language), data = data, script = script);
    Ok(html_file(&format!("A run of {}", trace.language), &style, &body))
}
