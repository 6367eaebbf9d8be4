//! The state of one interpreter that the semantics reach through thread-locals. It is swapped into them
//! for each call, so that several interpreters can share a thread.

use crate::env::references::{self, MakeReference};
use crate::heap::{self, CandidateList};
use crate::output;
use crate::support::state::{self, Statics};
use crate::text::source::KeptChunks;

pub(super) struct InterpreterContext {
    statics: Statics,
    /// What the programs have printed, and the host has not taken yet.
    output: String,
    /// The source text that is kept for error messages.
    text: KeptChunks,
    candidates: CandidateList,
    make_reference: Option<MakeReference>,
}

impl InterpreterContext {
    pub fn new(make_reference: Option<MakeReference>) -> InterpreterContext {
        InterpreterContext {
            statics: Statics::new(),
            output: String::new(),
            text: KeptChunks::default(),
            candidates: CandidateList::new(),
            make_reference,
        }
    }

    /// Calls `work` with this context in the thread-locals, and then puts back what was there.
    pub fn enter<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let InterpreterContext { statics, output: captured, text, candidates, make_reference } = self;
        state::swap(statics);
        text.swap();
        let outer_output = output::capture(Some(std::mem::take(captured)));
        let outer_make_reference = references::set_make_reference(*make_reference);
        let _restore = scopeguard::guard((), |()| {
            state::swap(statics);
            text.swap();
            *captured = output::capture(outer_output).unwrap_or_default();
            references::set_make_reference(outer_make_reference);
        });
        candidates.using(work)
    }

    pub fn take_output(&mut self) -> String {
        heap::count_allocated(-(self.output.len() as isize));
        std::mem::take(&mut self.output)
    }
}

/// Drops the statics and the garbage inside this context, since their destructors may use it. Whatever
/// they print is discarded.
impl Drop for InterpreterContext {
    fn drop(&mut self) {
        heap::drop_safely(|| self.enter(state::start_afresh));
        // Some statics may be left, if a destructor panicked or initialised one again.
        heap::drop_safely(|| self.statics.clear());
        self.take_output();
        self.text.merge_into_current();
    }
}
