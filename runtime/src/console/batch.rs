//! Batch mode: one process runs many candidate programs for `plcc-rs compare`, each from a fresh state.
//!
//! Both ends of the protocol are here:
//!
//! - A request is a line with the step limit and a length, and then that many bytes of candidates,
//!   each followed by `MARK`.
//! - For each candidate, the reply has what it printed, `MARK`, a summary of the run, and `MARK` again.
//!   [`DONE`] ends the reply.
//! - A summary has two numbers: the [`Ending`], and the trail's length in bytes. Then come the trail and the
//!   error's message.
//! - The *trail* lists the coverage probes that the run passed, as three numbers for each [`Visit`].
//!
//! Each number in a summary is written as one character, which is quick at both ends.

use super::{Options, stop};
use crate::error::Cause;
use crate::scan::{Cursor, Syntax, TextInput};
use crate::support::{guard, state, steps};
use crate::{Error, Result, Span, output};
use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, Read};
use std::ops::{Range, RangeInclusive};
use std::process::ExitCode;
use std::rc::Rc;
use std::str::Chars;

/// An interpreter runs in batch mode if this is in its environment.
pub const VARIABLE: &str = "PLCC_RS_BATCH";
/// Ends a reply. It is made of Unicode noncharacters, which real text does not contain.
pub const DONE: &str = "\u{10FFFF}\u{FFFF}";
const MARK: &str = "\u{10FFFF}\u{FFFE}";
/// The characters that stand for numbers: a space is 0, `!` is 1, and so on. A number that is too large is
/// written as the last of them. They exclude the newline, which would make standard output flush.
const NUMBERS: RangeInclusive<char> = ' '..='\u{D7FF}';
/// Once the trail is this long, it gets only one more visit for each probe, which shows that the probe was reached.
const FULL_TRAIL_BYTES: usize = 4096;
/// Its length must fit in one of [`NUMBERS`].
const MAX_TRAIL_BYTES: usize = 50_000;

thread_local! {
    /// The trail of the running candidate.
    static TRAIL: RefCell<String> = const { RefCell::new(String::new()) };
    /// For each probe, whether it has been added to a trail that was full.
    static IS_IN_FULL_TRAIL: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
    /// Where the running candidate's first token starts. It is `None` unless one is running.
    static CANDIDATE_START: Cell<Option<u64>> = const { Cell::new(None) };
}

/// How a candidate's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Every program ran, or one asked to exit.
    Finished,
    /// It stopped with an ordinary error of the language.
    Failed,
    /// It ran out of steps, stack or memory.
    Limited,
    /// The semantics panicked, or the process was ended.
    Crashed,
}

/// The result of running one candidate.
#[derive(Clone, Debug)]
pub struct Answer {
    /// What it printed.
    pub output: String,
    /// How it ended.
    pub ending: Ending,
    /// The first line of its error.
    pub message: String,
    /// See [`Answer::visits`].
    trail: String,
}

/// One execution of a coverage probe.
pub struct Visit {
    /// The probe's number.
    pub probe: usize,
    /// For a probe at the start of a node's method, the node's bytes, counted from the candidate's first
    /// token. Otherwise it is empty.
    pub node: Range<usize>,
}

/// Records a visit. A build with coverage probes calls this at the start of each branch and each method.
#[inline(never)]
pub fn reached(probe: u32) {
    reached_at(probe, Span::default());
}

/// Takes the place of [`reached`] at the start of a method of a node.
#[inline(never)]
pub fn reached_at(probe: u32, node: Span) {
    let Some(origin) = CANDIDATE_START.get() else { return };
    TRAIL.with_borrow_mut(|trail| {
        if trail.len() < FULL_TRAIL_BYTES || trail.len() < MAX_TRAIL_BYTES && is_first_since_full(probe) {
            let numbers = [probe.into(), node.start.saturating_sub(origin), node.end.saturating_sub(origin)];
            trail.extend(numbers.map(as_char));
        }
    });
}

fn is_first_since_full(probe: u32) -> bool {
    IS_IN_FULL_TRAIL.with_borrow_mut(|flags| {
        flags.resize(flags.len().max(probe as usize + 1), false);
        !std::mem::replace(&mut flags[probe as usize], true)
    })
}

fn as_char(number: u64) -> char {
    let mut characters = NUMBERS;
    characters.nth(number as usize).unwrap_or(*NUMBERS.end())
}

fn next_number(summary: &mut Chars) -> Option<usize> {
    (summary.next()? as usize).checked_sub(*NUMBERS.start() as usize)
}

/// The request to run each candidate for at most `steps`.
pub fn request<'a>(candidates: impl Iterator<Item = &'a str>, steps: u64) -> String {
    let body: String = candidates.flat_map(|candidate| [candidate, MARK]).collect();
    format!("{steps} {}\n{body}", body.len())
}

impl Answer {
    /// The answer for a run that ended before it printed its summary.
    pub fn cut_short(output: &str, ending: Ending, message: String) -> Answer {
        Answer { output: output.to_owned(), ending, message, trail: String::new() }
    }

    /// Takes the next answer from the front of a reply, if it is all there.
    pub fn take(reply: &mut &str) -> Option<Answer> {
        let (output, rest) = reply.split_once(MARK)?;
        let (summary, rest) = rest.split_once(MARK)?;
        let mut characters = summary.chars();
        let mut number = || next_number(&mut characters);
        let ending = *[Ending::Finished, Ending::Failed, Ending::Limited, Ending::Crashed].get(number()?)?;
        let trail_bytes = number()?;
        let (trail, message) = characters.as_str().split_at_checked(trail_bytes)?;
        *reply = rest;
        Some(Answer { trail: trail.to_owned(), ..Answer::cut_short(output, ending, message.into()) })
    }

    /// The probes that the run passed, in order. Only a probed build has any.
    pub fn visits(&self) -> impl Iterator<Item = Visit> {
        let mut trail = self.trail.chars();
        std::iter::from_fn(move || {
            Some(Visit {
                probe: next_number(&mut trail)?,
                node: next_number(&mut trail)?..next_number(&mut trail)?,
            })
        })
    }
}

/// Answers requests until standard input ends.
pub(super) fn serve(
    options: &Options,
    syntax: Syntax,
    action: &mut dyn FnMut(&mut Cursor) -> Result<()>,
) -> ExitCode {
    output::close_input();
    let syntax = Rc::new(syntax);
    let mut stack = guard::new_stack().unwrap_or_else(|error| super::exit_with_error(&error));
    stack.run(|| {
        if let Some(limit) = options.memory_limit {
            stop::limit_memory(limit);
        }
        while let Some((limit, candidates)) = read_request() {
            for candidate in candidates.split_terminator(MARK) {
                let cursor = Cursor::new(syntax.clone(), "<candidate>", Box::new(TextInput::new(candidate)));
                let error = steps::with_step_limit(limit, || run(cursor, action)).err();
                let error = error.filter(|error| error.cause() != Cause::Exit);
                // Discard what destructors print during the reset. A stand-alone run would not print it.
                let outer = output::capture(Some(String::new()));
                state::start_afresh();
                output::capture(outer);
                finish_answer(error.as_ref(), Ending::Failed);
            }
            output::print(format_args!("{DONE}"));
            output::flush();
        }
    });
    ExitCode::SUCCESS
}

/// Reads the next request's step limit and candidates, or returns `None` at the end of the input.
fn read_request() -> Option<(u64, String)> {
    let mut input = io::stdin().lock();
    let mut head = String::new();
    let mut candidates = String::new();
    input.read_line(&mut head).ok()?;
    let (steps, bytes) = head.trim_end().split_once(' ')?;
    input.take(bytes.parse().ok()?).read_to_string(&mut candidates).ok()?;
    Some((steps.parse().ok()?, candidates))
}

fn run(mut cursor: Cursor, action: &mut dyn FnMut(&mut Cursor) -> Result<()>) -> Result<()> {
    cursor.configure(false, 0);
    IS_IN_FULL_TRAIL.with_borrow_mut(Vec::clear);
    // Set a placeholder first, so that `is_running` is true if the process has to exit while the first token
    // is scanned. The candidate then still gets its summary.
    CANDIDATE_START.set(Some(0));
    CANDIDATE_START.set(Some(cursor.start()?));
    while !cursor.at_end()? {
        action(&mut cursor)?;
    }
    Ok(())
}

/// Whether a candidate is running.
pub(super) fn is_running() -> bool {
    CANDIDATE_START.get().is_some()
}

/// Prints the running candidate's summary. Its ending is `Finished` if there is no error, `Limited` if the
/// error is from a limit, and otherwise `failure`.
pub(super) fn finish_answer(error: Option<&Error>, failure: Ending) {
    CANDIDATE_START.set(None);
    let ending = match error {
        None => Ending::Finished,
        Some(error) if error.limit().is_some() => Ending::Limited,
        Some(_) => failure,
    };
    // The trail is still borrowed if the memory limit was reached while it was growing.
    let trail = TRAIL.with(|cell| cell.try_borrow_mut().map(|mut trail| std::mem::take(&mut *trail)));
    let trail = trail.unwrap_or_default();
    let numbers = String::from_iter([ending as usize, trail.len()].map(|it| as_char(it as u64)));
    let message = error.map(Error::to_string).unwrap_or_default();
    output::print(format_args!("{MARK}{numbers}{trail}{message}{MARK}"));
}
