//! Prints a run as a tree of calls: each expression, its environment and its result.

use super::calls::{Call, calls};
use super::{BoxState, Step, View, pending};
use crate::text::one_line;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// Lines are shortened to this width, except for an error's message.
const COLUMNS: usize = 120;
/// The minimum width of the environment in a line. The minimum for the expression is half of this.
const MIN_COLUMNS: usize = 24;
const MAX_INDENT: usize = 20;
const MAX_FRAMES: usize = 6;

fn describe_frame(view: &View, step: &Step, frame: &BoxState, columns: usize) -> String {
    let title = view.frame_title(frame);
    let sign = if frame.types { ':' } else { '=' };
    let rows = view.rows(frame, step).into_iter().map(|row| {
        if row.name.is_empty() {
            row.text.clone()
        } else {
            format!("{}{sign}{}", row.name, view.contents_with_reference(row, 24))
        }
    });
    let room = columns.saturating_sub(title.width() + 2).clamp(1, 60);
    format!("{title}{{{}}}", one_line(&rows.collect::<Vec<_>>().join(", "), room))
}

/// The environment of a call, innermost frame first. A frame that there is no room for gets only its name.
pub(super) fn describe_env(view: &View, call: &Call, columns: usize) -> String {
    let step = &view.trace.steps[call.entered];
    let ending = call.left.map_or(step, |left| &view.trace.steps[left]);
    let mut chain = view.trace.chain(step);
    let mut has_more_frames = chain.last().is_some_and(|frame| frame.parent.is_some());
    chain.retain(|frame| !view.can_skip(frame, ending));
    let max_frames = MAX_FRAMES.min(columns / 10).max(1);
    has_more_frames |= chain.len() > max_frames;
    chain.truncate(max_frames);
    let mut texts: Vec<String> = chain.iter().map(|frame| view.frame_name(frame.id).to_owned()).collect();
    if has_more_frames {
        texts.push("…".to_owned());
    }

    // Expand names into whole frames while there is room. The frame in which a lookup found its name goes
    // first, and the first frame is cut short rather than left out.
    let mut order: Vec<usize> = (0..chain.len()).collect();
    order.sort_by_key(|&index| ending.found.as_ref().is_none_or(|found| found.frame != chain[index].id));
    for (rank, index) in order.into_iter().enumerate() {
        let room = (columns + texts[index].width()).saturating_sub(texts.join(" → ").width());
        let text = describe_frame(view, ending, chain[index], if rank == 0 { room } else { usize::MAX });
        if text.width() <= room {
            texts[index] = text;
        }
    }
    if texts.is_empty() { "{}".to_owned() } else { texts.join(" → ") }
}

/// Prints the tree. Each call has the number of its first step. The program's output appears among the
/// calls, at the point where it was printed.
pub fn write(view: &View, out: &mut impl Write) -> io::Result<()> {
    let trace = view.trace;
    let calls = calls(trace);
    let mut calls = calls.iter().peekable();
    let digits = trace.steps.len().to_string().len();
    let mut lists_shown = Vec::new();
    for (index, step) in trace.steps.iter().enumerate() {
        step.printed.lines().try_for_each(|line| writeln!(out, "{line}"))?;
        let Some(call) = calls.next_if(|call| call.entered == index) else { continue };
        let indent = if step.depth > MAX_INDENT {
            format!("(depth {}) ", step.depth)
        } else {
            "│ ".repeat(step.depth)
        };
        let result = call.result(view);
        let room = COLUMNS - digits - 1 - indent.width();
        let code_width =
            room.saturating_sub(step.method_prefix().width() + result.width() + "   in ".len() + MIN_COLUMNS);
        let line =
            format!("{}{result}   in ", view.describe_step(step, code_width.clamp(MIN_COLUMNS / 2, 60)));
        let env = describe_env(view, call, room.saturating_sub(line.width()).max(MIN_COLUMNS));
        writeln!(out, "{:digits$} {indent}{line}{env}", index + 1)?;
        if step.machine {
            let heading = format!("    {} pending: ", trace.continuation(step.pending).count());
            let chain = pending::chain_line(view, step.pending, room - heading.len());
            writeln!(out, "{:digits$} {indent}{heading}{chain}", "")?;
        }
        // A list is shown only when it has changed.
        let lists = pending::lists(trace, step);
        for list in lists.iter().filter(|it| !lists_shown.contains(*it)).map(|&list| &trace.lists[list]) {
            let mut heading = format!("    {}:", one_line(&list.title, 20));
            for line in pending::list_lines(view, list, room - heading.width() - 1) {
                writeln!(out, "{:digits$} {indent}{heading} {line}", "")?;
                heading = " ".repeat(heading.width());
            }
        }
        lists_shown = lists;
    }
    if trace.truncated {
        writeln!(out, "… (recording stopped after {} steps)", trace.limit)?;
    }
    trace.printed.lines().try_for_each(|line| writeln!(out, "{line}"))?;
    out.flush()
}
