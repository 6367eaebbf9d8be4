//! Gathers the changes that may mend one of the compiler's errors or warnings.
//!
//! The generator knows no types, so a proposal is unproven until the tool has compiled it. They come from
//! these places, best first:
//!
//! - [`advice`](crate::advice), the table of known mistakes;
//! - `conversions`, from the type that the compiler found to the type that it expected;
//! - `suggestions`, the compiler's own;
//! - `general`, the edits that any error may need.

mod conversions;
mod general;
mod suggestions;

use crate::advice::{Adviser, error_text};
use crate::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use crate::files::Edit;
use crate::semantics::AnalysedSpec;

/// One of the compiler's errors or warnings, placed in the spec.
pub struct Message {
    pub diagnostic: Diagnostic,
    /// Each of its helps that comes with edits.
    pub suggestions: Vec<(String, Vec<Edit>)>,
}

/// Makes proposals for the messages about one language.
pub struct Proposer<'a> {
    model: AnalysedSpec<'a>,
    adviser: Adviser<'a>,
}

impl<'a> Proposer<'a> {
    pub fn new(model: AnalysedSpec<'a>) -> Proposer<'a> {
        Proposer { model, adviser: Adviser::new(model) }
    }

    /// The message with its proposals, reworded if a rule explains it.
    pub fn diagnostic(&self, message: &Message) -> Diagnostic {
        let model = self.model;
        if let Some(dropped_token) = general::dropped_token(&message.diagnostic, model) {
            return dropped_token;
        }
        let mut advised = self.adviser.advise(suggestions::without_bad_advice(&message.diagnostic), false);
        let mut gathered = std::mem::take(&mut advised.proposals);
        // For a warning, any of these would only quiet it.
        if let Some(place) = message.diagnostic.place().filter(|_| advised.severity == Severity::Error) {
            gathered.extend(conversions::proposals(place, &error_text(&message.diagnostic), model));
            gathered.extend(general::enum_names(place, model));
            gathered.extend(suggestions::proposals(&message.suggestions, model.files));
            gathered.extend(general::trials(place, model));
        }
        for Proposal { advice, edits, mut basis } in gathered {
            if general::copies_what_changes(&edits, model) {
                basis = Basis::Guess;
            }
            if advised.proposals.iter().all(|earlier| earlier.edits != edits) {
                advised.proposals.push(Proposal { advice, edits, basis });
            }
        }
        advised
    }
}
