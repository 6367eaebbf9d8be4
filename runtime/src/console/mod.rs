//! An interpreter as a process: its command line, its loop over sources, and its prompt.

pub mod batch;
mod options;
#[cfg(in_page)]
pub mod page;
mod panic;
mod paste;
mod prompt;
mod session;
mod stop;

pub use batch::{reached, reached_at};
pub use options::Options;
pub use session::{Session, Work};

use crate::host::interpreter::Language;
use crate::output::{self, Stream};
use crate::scan::{Cursor, Syntax};
use crate::{Env, Error, Result, system};
use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

/// The `main` of a generated interpreter. `places` maps its generated code back to the spec.
pub fn main<P>(language: Language<P>, places: &'static str) -> ExitCode {
    crate::on_large_stack(|| {
        crate::env::references::set_make_reference(language.make_reference);
        let action = &mut |cursor: &mut Cursor| language.parse_and_run(cursor);
        interpret((language.syntax)(), language.top_env, action, places)
    })
}

/// The body of [`main`]. It is not generic, so it is compiled once with the runtime, not with each language.
fn interpret(
    syntax: Syntax,
    top_env: fn() -> Option<Env>,
    action: &mut dyn FnMut(&mut Cursor) -> Result<()>,
    places: &'static str,
) -> ExitCode {
    let options = match Options::from_arguments() {
        Ok(options) => options,
        Err(status) => return status,
    };
    panic::install_handlers(places);
    if std::env::var_os(batch::VARIABLE).is_some() {
        return batch::serve(&options, syntax, action);
    }
    Session::new(options, syntax, Work::Run { top_env }).run(action)
}

/// Prints `error` on standard error, and adds it to the recording if there is one.
fn report(error: &Error) {
    crate::record::failed(error);
    output::write(Stream::Err, format_args!("{}", error.report()));
    output::flush();
}

/// Reports `error` and ends the process. It is for code that cannot return an error, such as a panic hook.
fn exit_with_error(error: &Error) -> ! {
    if batch::is_running() {
        batch::finish_answer(Some(error), batch::Ending::Crashed);
    }
    // In a page, saving the steps can overflow the stack, which calls this again. Only the first error is reported.
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    if !IS_REPORTED.swap(true, Ordering::Relaxed) {
        output::flush();
        _ = system::io::stderr().write_all(error.report().as_bytes());
        crate::record::failed(error);
    }
    _ = crate::record::finish();
    system::process::exit(1)
}
