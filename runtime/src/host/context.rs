//! All that belongs to one interpreter, and that the semantics reach through thread-locals.

use crate::env::references::{self, MakeReference};
use crate::heap::{self, SuspectList};
use crate::output;
use crate::support::state::{self, Statics};
use crate::text::source::Kept;

pub(super) struct Context {
    statics: Statics,
    output: String,
    text: Kept,
    suspects: SuspectList,
    make_reference: Option<MakeReference>,
}

impl Context {
    pub fn new(make_reference: Option<MakeReference>) -> Context {
        let (statics, output, text) = Default::default();
        Context { statics, output, text, suspects: SuspectList::new(), make_reference }
    }

    /// Calls `work` with this context in the thread-locals, and then puts back what was there.
    pub fn enter<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let Context { statics, output: captured, text, suspects, make_reference } = self;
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
        suspects.using(work)
    }

    pub fn take_output(&mut self) -> String {
        heap::count_allocated(-(self.output.len() as isize));
        std::mem::take(&mut self.output)
    }
}

/// The destructors of what is left still run in this context. What they print is dropped.
impl Drop for Context {
    fn drop(&mut self) {
        heap::drop_safely(|| self.enter(state::start_afresh));
        heap::drop_safely(|| self.statics.clear());
        self.take_output();
        self.text.hand_over();
    }
}
