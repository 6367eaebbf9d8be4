//! Records types again at the end of their program. With type inference, a type may be printed as `t1` when a
//! call gives it, and as `int` later. A step shows the first, and a derivation shows the second.

use super::snapshot::{BoxSearch, Describer};
use super::step::RecordedStep;
use super::{Inspected, clipped, json};
use std::collections::BTreeSet;
use std::fmt::Display;

/// A copy of a type, which can be printed again later.
pub type Reprintable = Box<dyn Display>;

/// Generated code calls `(&&Inspected(type)).reprintable()`, and Rust picks this trait if it applies, or else
/// [`AsNoReprintable`].
pub trait AsReprintable {
    /// A copy of the type.
    fn reprintable(&self) -> Option<Reprintable>;
}

impl<T: Clone + Display + 'static> AsReprintable for &Inspected<'_, T> {
    fn reprintable(&self) -> Option<Reprintable> {
        Some(Box::new(self.0.clone()))
    }
}

/// The fallback for [`AsReprintable`], for a type that cannot be cloned or printed.
pub trait AsNoReprintable {
    /// There is none.
    fn reprintable(&self) -> Option<Reprintable> {
        None
    }
}

impl<T> AsNoReprintable for Inspected<'_, T> {}

/// The types that the current program has had so far.
#[derive(Default)]
pub(super) struct TypesToReprint {
    /// For each call that gave a type: the index of its last step, the type, and how it printed then.
    results: Vec<(usize, Reprintable, String)>,
    /// The ids of the frames of types.
    pub frames: BTreeSet<usize>,
}

impl TypesToReprint {
    pub fn add_result(&mut self, step: usize, copy: Reprintable) {
        let text = clipped(&copy);
        self.results.push((step, copy, text));
    }

    /// Gives each step whose type has changed its `solved` text, and adds the present state of each frame.
    pub fn record_solutions(&mut self, steps: &mut [RecordedStep], describer: &mut Describer) {
        let TypesToReprint { results, frames } = std::mem::take(self);
        for (step, copy, first_text) in results {
            let text = clipped(&copy);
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
