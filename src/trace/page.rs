//! The page that steps through a run. Its script only shows what is worked out here.

use super::{FrameNames, Trace, diagram, tree};
use crate::pictures::{FONT, escaped};
use anyhow::Result;
use indexmap::IndexSet;
use serde_json::{Value, json};

/// For each byte offset of `text`, the offset in UTF-16, which is how JavaScript counts.
fn utf16_offsets(text: &str) -> Vec<usize> {
    let (mut offsets, mut count) = (Vec::with_capacity(text.len() + 1), 0);
    for character in text.chars() {
        offsets.extend(std::iter::repeat_n(count, character.len_utf8()));
        count += character.len_utf16();
    }
    offsets.push(count);
    offsets
}

pub fn page(trace: &Trace) -> Result<String> {
    page_at(trace, 0)
}

/// The page opens at the step of this index.
pub fn page_at(trace: &Trace, first_shown: usize) -> Result<String> {
    let (names, mut pieces) = (FrameNames::new(trace), IndexSet::new());
    let offsets: Vec<Vec<usize>> = trace.sources.iter().map(|source| utf16_offsets(&source.text)).collect();
    let steps = trace.steps.iter().map(|step| {
        let drawn = diagram::draw(trace, &names, step);
        let used: Vec<usize> = drawn.pieces.into_iter().map(|piece| pieces.insert_full(piece).0).collect();
        let place = step.place.map(|it| [it.source, offsets[it.source][it.start], offsets[it.source][it.end]]);
        let caption = diagram::caption(trace, step);
        json!({ "caption": caption, "event": step.event, "place": place, "printed": step.printed, "pieces": used, "size": drawn.size })
    });
    let steps: Vec<Value> = steps.collect();
    let data = json!({
        "firstShown": first_shown,
        "sources": trace.sources,
        "steps": steps,
        "calls": tree::calls(trace),
        "pieces": Vec::from_iter(pieces),
        "printed": trace.printed,
        "error": trace.error,
        "notice": trace.truncation_notice(),
    });
    // With no `<` in it, nothing in the data can end its element.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    let (title, style, script) =
        (escaped(&trace.language), include_str!("page.css"), include_str!("page.js"));
    Ok(format!(
        include_str!("page.html"),
        mark = crate::output::MARK,
        title = title,
        font = FONT,
        style = style,
        diagram_style = diagram::STYLE,
        data = data,
        script = script
    ))
}
