//! An interpreter inside a playground's page, compiled to WebAssembly.
//!
//! The page's script makes an instance of the module, and calls its one export for each request. `host` has the
//! functions that the script gives in return. A program runs in an instance of its own, so its statics are new.

pub mod adapted_std;
mod host;

pub(crate) use host::{Channel, has_stack_room, write};

use super::{Options, Session, Work, exit_with_error, panic};
use crate::host::interpreter::Language;
use crate::record;
use crate::scan::Cursor;
use crate::support::guard;

/// What errors and traces call the text in the editor.
const SOURCE_NAME: &str = "program";
/// In MiB. A browser may end a whole tab that takes much more.
const MEMORY_LIMIT: usize = 512;

/// The text of the request that the script is making.
pub fn request() -> String {
    host::read_request()
}

/// Answers that request.
pub fn reply(text: &str) {
    write(Channel::Reply, text);
}

/// Makes a panic end the call with the usual error. `places` is as for [`main`](super::main).
pub fn prepare<P>(language: &Language<P>, places: &'static str) {
    crate::env::references::set_make_reference(language.make_reference);
    panic::install_handlers(places);
}

/// Runs the programs in `text` as `run` does a file's. Given a `step_limit`, it records that many steps.
pub fn run<P>(language: &Language<P>, text: &str, step_limit: Option<usize>) {
    let send_steps = |json: &str| {
        write(Channel::Steps, json);
        Ok(())
    };
    if let Some(limit) = step_limit {
        record::start(Box::new(send_steps), limit);
    }
    let options = Options { memory_limit: Some(MEMORY_LIMIT), ..Options::default() };
    let session = Session::new(options, (language.syntax)(), Work::Run { top_env: language.top_env });
    session.run_text(SOURCE_NAME, text, &mut |cursor: &mut Cursor| language.parse_and_run(cursor));
}

/// Ends a run that the browser has cut short, because its stack overflowed between two guards.
pub fn report_overflow() -> ! {
    exit_with_error(&guard::too_deep())
}
