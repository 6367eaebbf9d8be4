//! Records the steps of a run for `plcc-rs trace`. Only a traced build calls the hooks.
//!
//! The hooks pass the program's data as [`Part`]s. `recorder` keeps the list of steps, `snapshot`
//! describes the frames and values of each step as the boxes of a diagram, and `registry` gives those
//! their ids. `docs/tracing.md` describes the `#[trace]` notation, and the file that is written.
// Only a stand-alone interpreter starts and saves a recording.
#![cfg_attr(not(feature = "console"), allow(dead_code))]

mod cells;
mod inspect;
mod json;
mod own_env;
mod part;
mod pending;
mod recorder;
pub mod references;
mod registry;
mod snapshot;
mod step;
mod types;

pub use inspect::{AsNothing, AsParts, AsPointer, AsText, Inspect, Inspected};
pub use own_env::{AsLiveEnv, AsPlainEnv, OwnEnv};
pub use part::{FieldRole, Part, Record, clipped};
pub use types::{AsNoReprintable, AsReprintable, Reprintable};

use crate::{Name, Result, Span, Symbol, Val};
use recorder::Recorder;
use std::cell::RefCell;

thread_local! {
    static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

/// Calls `work` with the recorder, if there is one and it is not in use. It can be in use because
/// printing a value for the trace may run the language's code, which calls the hooks again.
fn with_recorder<R>(work: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
    let result = RECORDER.try_with(|slot| {
        let mut recorder = slot.try_borrow_mut().ok()?;
        recorder.as_mut().map(work)
    });
    result.ok()?
}

/// Whether the steps of this run are being recorded, and there is room for more.
pub(crate) fn is_recording() -> bool {
    while_recording(|_| ()).is_some()
}

/// Like [`with_recorder`], but does nothing once the limit on steps has been reached.
fn while_recording<R>(work: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
    with_recorder(|recorder| if recorder.has_room() { Some(work(recorder)) } else { None })?
}

/// What a trace needs to know about a language.
pub struct Notation {
    /// Gives the fields of a value, if its kind is one that the spec defines.
    pub inspect: fn(&Val) -> Part,
    /// Whether a value is a reference. Only a language in which every variable denotes a reference has this.
    pub is_reference: Option<fn(&Val) -> bool>,
    /// The statics that are shown beside every step, with their names.
    pub statics: fn() -> Vec<(&'static str, Part)>,
}

/// A call of a method that is traced.
pub struct Call {
    /// The class of the node.
    pub node: &'static str,
    /// The name of the method.
    pub method: &'static str,
    /// Whether the method is marked `#[trace(types)]`: its environment binds names to types, as in a type
    /// checker, and not to values.
    pub takes_types: bool,
    /// The notation of the language that the method belongs to.
    pub notation: &'static Notation,
}

/// Records the start of a call on a node, and says whether [`leave`] must follow.
pub fn enter(call: Call, span: Span, env: impl FnOnce() -> Part) -> bool {
    with_recorder(|recorder| recorder.check_room() && recorder.enter(call, span, &env())) == Some(true)
}

/// Like [`enter`], for one step of a continuation-passing machine, which starts from `state`.
pub fn enter_step(call: Call, state: impl FnOnce() -> Part) -> bool {
    with_recorder(|recorder| recorder.check_room() && recorder.enter_step(call, &state())) == Some(true)
}

/// Records the end of the call.
pub fn leave(result: impl FnOnce() -> Result<Part>) {
    with_recorder(|recorder| recorder.leave(result));
}

/// Records that a name is being looked up.
pub fn looked_up(env: impl FnOnce() -> Part, name: &impl Name) {
    while_recording(|recorder| recorder.looked_up(&env(), name.symbol(), name.span().is_some()));
}

/// Implements `trace_found!`. `arguments` gives the environment and the name.
pub fn found(arguments: impl FnOnce() -> (Part, String)) {
    while_recording(|recorder| {
        let (env, name) = arguments();
        recorder.looked_up(&env, Symbol::new(&name), true);
    });
}

/// Implements `trace_note!`.
pub fn note(text: impl FnOnce() -> String) {
    while_recording(|recorder| recorder.note(clipped(&text())));
}

/// Follows [`leave`] for a method that is marked `#[trace(types)]`. `copy` gives the type that it returned.
pub fn keep_type(copy: impl FnOnce() -> Option<Reprintable>) {
    while_recording(|recorder| copy().map(|copy| recorder.keep_type(copy)));
}

/// Implements `trace_label!`. `arguments` gives the environment, the label, and the text or value to
/// show after the label. A frame keeps its first label.
pub fn label(arguments: impl FnOnce() -> (Part, String, Part)) {
    while_recording(|recorder| {
        let (env, label, subject) = arguments();
        if let Some(annotations) = recorder.annotations(&env) {
            annotations.label.get_or_insert((label, subject));
        }
    });
}

/// Implements `trace_plumbing!`. `arguments` gives the environment, and the names of the bindings to hide.
pub fn plumbing(arguments: impl FnOnce() -> (Part, Vec<String>)) {
    while_recording(|recorder| {
        let (env, names) = arguments();
        if let Some(annotations) = recorder.annotations(&env) {
            annotations.plumbing.extend(names);
        }
    });
}

/// Implements `trace_show!`. `arguments` gives the list, and the index of the item to mark, if any.
pub fn show(title: &'static str, arguments: impl FnOnce() -> (Part, Option<usize>)) {
    while_recording(|recorder| {
        let (list, current) = arguments();
        recorder.show(title, &list, current);
    });
}

/// Starts a recording of at most `limit` steps, which [`finish`] will pass to `destination`.
#[cfg(feature = "console")]
pub(crate) fn start(destination: recorder::Destination, limit: usize) {
    RECORDER.set(Some(Recorder::new(destination, limit)));
}

/// Follows each program, also one that failed.
#[cfg(feature = "console")]
pub(crate) fn reprint_types() {
    with_recorder(Recorder::reprint_types);
}

#[cfg(feature = "console")]
pub(crate) fn program_done(top_env: fn() -> Option<crate::Env>) {
    with_recorder(|recorder| recorder.program_done(top_env()));
}

#[cfg(feature = "console")]
pub(crate) fn failed(error: &crate::Error) {
    with_recorder(|recorder| recorder.failed(error));
}

/// Saves the steps, if this run is being recorded.
#[cfg(feature = "console")]
pub(crate) fn finish() -> Result<()> {
    with_recorder(Recorder::save).unwrap_or(Ok(()))
}
