//! A run as a tree of calls: each expression, the environment it was given, and what it gave.

use super::{Event, FrameNames, Step, Trace};
use crate::pictures::one_line;
use std::io::{self, Write};

const MAX_INDENT: usize = 40;
const MAX_FRAMES: usize = 6;

/// One call, with the steps at which it began and ended.
#[derive(serde::Serialize)]
pub struct Call {
    pub entered: usize,
    /// A call that an error or the limit cut short has none.
    pub left: Option<usize>,
    pub depth: usize,
    pub text: String,
    pub env: String,
    pub result: String,
}

/// The environment of a step, innermost frame first.
fn describe_env(trace: &Trace, names: &FrameNames, step: &Step) -> String {
    let chain = trace.chain(step);
    let frames = chain.iter().take(MAX_FRAMES).map(|frame| {
        let rows = frame.rows.iter().map(|row| match row.name.is_empty() {
            true => row.text.clone(),
            false => format!("{}={}", row.name, one_line(&row.text, 24)),
        });
        format!("{}{{{}}}", names.of(frame.id), one_line(&rows.collect::<Vec<_>>().join(", "), 60))
    });
    let goes_on = chain.len() > MAX_FRAMES || chain.last().is_some_and(|frame| frame.parent.is_some());
    let frames: Vec<String> = frames.chain(goes_on.then(|| "…".to_owned())).collect();
    if frames.is_empty() { "{}".to_owned() } else { frames.join(" → ") }
}

pub fn calls(trace: &Trace) -> Vec<Call> {
    let names = FrameNames::new(trace);
    let (mut calls, mut open): (Vec<Call>, Vec<usize>) = (Vec::new(), Vec::new());
    for (index, step) in trace.steps.iter().enumerate() {
        match step.event {
            Event::Enter => {
                open.truncate(step.depth);
                open.push(calls.len());
                let (text, env) =
                    (step.method_prefix() + &trace.text_of(step, 60), describe_env(trace, &names, step));
                calls.push(Call {
                    entered: index,
                    left: None,
                    depth: step.depth,
                    text,
                    env,
                    result: String::new(),
                });
            }
            Event::Exit | Event::Error => {
                let Some(&call) = open.get(step.depth) else { continue };
                let value = step.value.as_ref().map(|value| match value.target {
                    Some(frame) if value.text.is_empty() => names.of(frame),
                    _ => one_line(&value.text, 60),
                });
                calls[call].left = Some(index);
                calls[call].result =
                    step.error.as_ref().map(|error| one_line(error, 200)).or(value).unwrap_or_default();
            }
            Event::Done => {}
        }
    }
    calls
}

/// Each call is numbered by its first step. What the program prints stands where it was printed.
pub fn write(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let calls = calls(trace);
    let (mut calls, width) = (calls.iter().peekable(), trace.steps.len().to_string().len());
    for (index, step) in trace.steps.iter().enumerate() {
        step.printed.lines().try_for_each(|line| writeln!(out, "{line}"))?;
        if let Some(call) = calls.next_if(|call| call.entered == index) {
            let indent = if call.depth > MAX_INDENT {
                format!("(depth {}) ", call.depth)
            } else {
                "│ ".repeat(call.depth)
            };
            let result =
                if call.result.is_empty() { String::new() } else { format!("  ⇒ {}", call.result) };
            writeln!(out, "{:width$} {indent}{}{result}   in {}", index + 1, call.text, call.env)?;
        }
    }
    if trace.truncated {
        writeln!(out, "… (recording stopped after {} steps)", trace.limit)?;
    }
    trace.printed.lines().try_for_each(|line| writeln!(out, "{line}"))?;
    out.flush()
}
