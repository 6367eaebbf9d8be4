//! Pairs the step at which each call began with the one at which it ended.

use super::{Event, Trace, View};

/// One call, by the indices of its steps.
pub struct Call {
    pub entered: usize,
    /// `None` if an error or the limit on steps cut the call short.
    pub left: Option<usize>,
}

/// The calls, in the order in which they began.
pub fn calls(trace: &Trace) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    for (index, step) in trace.steps.iter().enumerate() {
        match step.event {
            Event::Enter => {
                open.truncate(step.depth);
                open.push(calls.len());
                calls.push(Call { entered: index, left: None });
            }
            Event::Exit | Event::Error => {
                if let Some(&call) = open.get(step.depth) {
                    calls[call].left = Some(index);
                }
            }
            Event::Done => {}
        }
    }
    calls
}

impl Call {
    /// What to write after the text of the call, such as `  ⇒ 3`.
    pub fn result(&self, view: &View) -> String {
        let Some(left) = self.left else { return String::new() };
        view.outcome(self.entered, left, if view.trace.steps[left].machine { 30 } else { 40 }).to_string()
    }
}
