//! Records types again at the end of their program. With type inference, a type may be printed as `t1` when a
//! call gives it, and as `int` later. A step shows the first, and a derivation shows the second.

use super::snapshot::{BoxSearch, Describer};
use super::step::RecordedStep;
use super::{Inspected, clipped, json};
use std::collections::BTreeSet;
use std::fmt::Display;

/// A copy of a type, which can be printed again later.
pub type LiveType = Box<dyn Display>;

/// Generated code calls `(&&Inspected(type)).live_type()`, and Rust picks this trait if it applies, or else
/// [`AsNoLiveType`].
pub trait AsLiveType {
    /// A copy of the type.
    fn live_type(&self) -> Option<LiveType>;
}

impl<T: Clone + Display + 'static> AsLiveType for &Inspected<'_, T> {
    fn live_type(&self) -> Option<LiveType> {
        Some(Box::new(self.0.clone()))
    }
}

/// The fallback for [`AsLiveType`], for a type that cannot be cloned or printed.
pub trait AsNoLiveType {
    /// There is none.
    fn live_type(&self) -> Option<LiveType> {
        None
    }
}

impl<T> AsNoLiveType for Inspected<'_, T> {}

/// The types that the current program has had so far.
#[derive(Default)]
pub(super) struct UnsolvedTypes {
    /// For each call that gave a type: the index of its last step, the type, and how it printed then.
    results: Vec<(usize, LiveType, String)>,
    /// The ids of the frames of types.
    pub frames: BTreeSet<usize>,
}

impl UnsolvedTypes {
    pub fn add_result(&mut self, step: usize, live: LiveType) {
        let text = clipped(&live);
        self.results.push((step, live, text));
    }

    /// Gives each step whose type has changed its `solved` text, and adds the present state of each frame.
    pub fn record_solutions(&mut self, steps: &mut [RecordedStep], describer: &mut Describer) {
        let UnsolvedTypes { results, frames } = std::mem::take(self);
        for (step, live, first_text) in results {
            let text = clipped(&live);
            if text != first_text {
                steps[step].set("solved", json::string(&text));
            }
        }
        for frame in frames {
            let state = describer.describe(frame, &mut BoxSearch::default());
            describer.states.add(state);
        }
    }
}
