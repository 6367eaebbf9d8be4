//! A program's input and output: those of the process, or captured for a host.

#[cfg(in_page)]
use crate::console::page;
use crate::error::Cause;
use crate::{Error, Result, heap, system};
use std::cell::RefCell;
use std::fmt::{self, Write as _};
use std::io::{self, IsTerminal, Read, Write};

const BUFFER_BYTES: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stream {
    Out,
    Err,
}

/// A buffer for standard output and standard error. It holds text for one stream at a time, so that
/// the two stay in order.
struct Output {
    pending: String,
    /// The stream that `pending` is for.
    stream: Stream,
    /// Whether each stream is a terminal. It is found out at the first write.
    is_terminal: Option<[bool; 2]>,
    /// See [`write_through`].
    writes_through: bool,
    /// Whether the last text written did not end with a newline.
    mid_line: bool,
    /// While this is `Some`, text for standard output is collected here instead of being written.
    captured: Option<String>,
    /// Whether the program may read standard input.
    has_input: bool,
}

thread_local! {
    static OUTPUT: RefCell<Output> = const {
        RefCell::new(Output {
            pending: String::new(),
            stream: Stream::Out,
            is_terminal: None,
            writes_through: false,
            mid_line: false,
            captured: None,
            has_input: true,
        })
    };
}

impl Output {
    fn write(&mut self, stream: Stream, text: &str) {
        // In a page, the real streams below discard their text.
        #[cfg(in_page)]
        page::write(if stream == Stream::Out { page::Channel::Output } else { page::Channel::Errors }, text);
        if let Some(captured) = &mut self.captured
            && stream == Stream::Out
        {
            heap::count_allocated(text.len() as isize);
            captured.push_str(text);
            return;
        }
        if stream != self.stream {
            self.flush();
            self.stream = stream;
        }
        self.pending.push_str(text);
        if !text.is_empty() {
            self.mid_line = !text.ends_with('\n');
        }
        let is_terminal =
            self.is_terminal.get_or_insert_with(|| [io::stdout().is_terminal(), io::stderr().is_terminal()]);
        if is_terminal[stream as usize] || self.pending.len() >= BUFFER_BYTES {
            self.flush();
        } else if self.writes_through {
            self.write_pending();
        }
    }

    /// Hands the text to the standard library, whose `stdout` holds back an unfinished line.
    fn write_pending(&mut self) {
        let written = match self.stream {
            Stream::Out => io::stdout().write_all(self.pending.as_bytes()),
            Stream::Err => {
                io::stdout().flush().and_then(|()| io::stderr().write_all(self.pending.as_bytes()))
            }
        };
        self.pending.clear();
        exit_on_error(written);
    }

    fn flush(&mut self) {
        // With `writes_through`, text may be waiting in the buffer of `stdout` itself. Otherwise, do not lock
        // `stdout` unless there is text to write. The thread that enforces the time limit calls this before
        // it ends the process, and the program's thread may be holding that lock.
        if self.writes_through || !self.pending.is_empty() {
            self.write_pending();
            exit_on_error(io::stdout().flush());
        }
    }
}

fn exit_on_error(written: io::Result<()>) {
    match written {
        Ok(()) => {}
        // The reader has all that it wants, as in `plcc-rs scan | head`.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => {
            _ = writeln!(io::stderr(), "%%% Output error: {error}");
            std::process::exit(1);
        }
    }
}

/// Stops buffering text here. A language's semantics may write to `io::stdout()` directly, or call
/// `process::exit`, and buffered text would then come out of order or be lost.
pub(crate) fn write_through() {
    OUTPUT.with_borrow_mut(|output| output.writes_through = true);
}

/// Makes [`read_byte`] return `None` from now on. Batch mode needs standard input for its requests.
#[cfg(feature = "console")]
pub(crate) fn close_input() {
    OUTPUT.with_borrow_mut(|output| output.has_input = false);
}

pub(crate) fn write(stream: Stream, text: fmt::Arguments) {
    // Formatting runs the language's code, which may print too, so it happens outside the borrow.
    let mut formatted = String::new();
    let text = text.as_str().unwrap_or_else(|| {
        _ = formatted.write_fmt(text);
        &formatted
    });
    OUTPUT.with_borrow_mut(|output| output.write(stream, text));
}

/// What `print!` and `println!` mean in the semantics of a language.
pub fn print(text: fmt::Arguments) {
    write(Stream::Out, text);
}

pub(crate) fn flush() {
    // The buffer is still borrowed if a fatal error occurred in the middle of a write.
    _ = OUTPUT.try_with(|output| output.try_borrow_mut().map(|mut output| output.flush()));
}

/// Ends a line that the program left open, so that a prompt does not overwrite it.
#[cfg(feature = "console")]
pub(crate) fn finish_line() {
    if OUTPUT.with_borrow(|output| output.mid_line) {
        print(format_args!("\n"));
    }
}

/// Starts to append standard output to `captured`, or stops capturing if that is `None`. Returns the
/// previous capture's text.
pub(crate) fn capture(captured: Option<String>) -> Option<String> {
    // This fails only while the thread is ending.
    OUTPUT.try_with(|output| std::mem::replace(&mut output.borrow_mut().captured, captured)).ok()?
}

/// The next byte of standard input, or `None` at its end. An embedded language has no input.
///
/// ```
/// # use plcc_runtime::*;
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/host/doc_language.rs"));
/// # fn main() -> Result<()> {
/// assert_eq!(names::interpreter().eval(read_byte)?, None);
/// # Ok(()) }
/// ```
pub fn read_byte() -> Result<Option<u8>> {
    if !cfg!(in_page) && OUTPUT.with_borrow(|output| output.captured.is_some() || !output.has_input) {
        return Ok(None);
    }
    flush();
    Ok(system::io::stdin().lock().bytes().next().transpose()?)
}

/// Ends the run without an error: no later program is read.
///
/// ```
/// # use plcc_runtime::*;
/// fn eval_exit() -> Result<Val> {
///     exit()
/// }
/// assert_eq!(eval_exit().unwrap_err().kind(), "Exit");
/// ```
pub fn exit<T>() -> Result<T> {
    Err(Error::new("Exit", "the program ended the run").caused_by(Cause::Exit))
}
