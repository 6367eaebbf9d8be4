//! Records the steps of a run for `plcc-rs trace`. Only a traced build calls the hooks.
//!
//! `docs/tracing.md` describes the notation that leads to these calls, and the file that is written.
// Only a stand-alone interpreter starts and saves a recording.
#![cfg_attr(not(feature = "console"), allow(dead_code))]

mod album;
mod cells;
mod inspect;
mod json;
mod own_env;
mod part;
mod pending;
mod picture;
mod recorder;
pub mod references;
mod step;

pub use inspect::{AsNothing, AsParts, AsPointer, AsText, Inspect, Inspected};
pub(crate) use own_env::takes_printed;
pub use own_env::{AsLiveEnv, AsPlainEnv, OwnEnv};
pub use part::{FieldRole, Part, Record, clipped};

use crate::{Result, Span, Symbol, Val};
use recorder::Recorder;
use std::cell::RefCell;

thread_local! {
    static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

/// Does nothing while the recorder is at work, since printing a value may evaluate code.
fn with_recorder<R>(work: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
    RECORDER.try_with(|slot| slot.try_borrow_mut().ok()?.as_mut().map(work)).ok()?
}

/// Whether the steps of this run are being recorded, and there is room for more.
pub(crate) fn is_recording() -> bool {
    while_on(|_| ()).is_some()
}

/// Does nothing once the limit on steps has been reached.
fn while_on<R>(work: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
    with_recorder(|recorder| recorder.has_room().then(|| work(recorder)))?
}

/// What a trace needs to know about a language.
pub struct Notation {
    /// Gives the record of a value that is of one of its kinds.
    pub inspect: fn(&Val) -> Part,
    /// If every variable denotes a reference, tells the references from the other values.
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
    /// Whether the environment that it takes holds types.
    pub takes_types: bool,
    /// The language's.
    pub notation: &'static Notation,
}

/// Records the start of a call on a node, and says whether [`leave`] must follow.
pub fn enter(call: Call, span: Span, env: impl FnOnce() -> Part) -> bool {
    with_recorder(|recorder| recorder.is_on() && recorder.enter(call, span, &env())) == Some(true)
}

/// The same for one step of a machine that runs by continuations, from the state that it is in.
pub fn enter_step(call: Call, state: impl FnOnce() -> Part) -> bool {
    with_recorder(|recorder| recorder.is_on() && recorder.enter_step(call, &state())) == Some(true)
}

/// Records the end of the call.
pub fn leave(result: impl FnOnce() -> Result<Part>) {
    with_recorder(|recorder| recorder.leave(result));
}

/// Records that a name is being looked up.
pub fn looked_up(env: impl FnOnce() -> Part, name: Symbol) {
    while_on(|recorder| recorder.looked_up(&env(), name));
}

/// `trace_label!`. It is given the environment, the label, and what the label speaks of.
/// A frame keeps its first label.
pub fn label(arguments: impl FnOnce() -> (Part, String, Part)) {
    while_on(|recorder| {
        let (env, label, subject) = arguments();
        recorder.remarks(&env).map(|remarks| _ = remarks.label.get_or_insert((label, subject)))
    });
}

/// `trace_plumbing!`. It is given the environment and the names.
pub fn plumbing(arguments: impl FnOnce() -> (Part, Vec<String>)) {
    while_on(|recorder| {
        let (env, names) = arguments();
        recorder.remarks(&env).map(|remarks| remarks.plumbing.extend(names))
    });
}

/// `trace_show!`. It is given the list, and the index of the item whose turn it is.
pub fn show(title: &'static str, arguments: impl FnOnce() -> (Part, Option<usize>)) {
    while_on(|recorder| {
        let (list, current) = arguments();
        recorder.show(title, &list, current);
    });
}

#[cfg(feature = "console")]
pub(crate) fn start(path: std::path::PathBuf, limit: usize) {
    RECORDER.set(Some(Recorder::new(path, limit)));
}

#[cfg(feature = "console")]
pub(crate) fn program_done(top_env: fn() -> Option<crate::Env>) {
    with_recorder(|recorder| recorder.program_done(top_env()));
}

#[cfg(feature = "console")]
pub(crate) fn failed(error: &crate::Error) {
    with_recorder(|recorder| recorder.failed(error));
}

/// Writes the file, if this run is being recorded.
#[cfg(feature = "console")]
pub(crate) fn finish() -> Result<()> {
    with_recorder(Recorder::save).unwrap_or(Ok(()))
}
