//! Records the steps of a run for `plcc-rs trace`. Only a traced build calls the hooks.
//!
//! The file that it writes is described in `docs/environments.md`.

mod inspect;
mod json;
mod picture;
mod recorder;

pub use inspect::{AsNothing, AsParts, AsText, Inspect, Part, Probe};

use crate::{Env, Name, Result, Span, Val};
use recorder::Recorder;
use std::cell::RefCell;

/// Gives the name and the fields of a value of one of the language's kinds.
pub type Inspector = fn(&Val) -> Option<(&'static str, Vec<(&'static str, Part)>)>;

thread_local! {
    static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

/// Does nothing while the recorder is at work, since printing a value may evaluate code.
fn with_recorder<R>(work: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
    RECORDER.try_with(|slot| slot.try_borrow_mut().ok()?.as_mut().map(work)).ok()?
}

/// A call of a method that takes an environment.
pub struct Call {
    /// The class of the node.
    pub node: &'static str,
    /// The name of the method.
    pub method: &'static str,
    /// The text of the node.
    pub span: Span,
    /// How to look into this language's values.
    pub inspector: Inspector,
}

/// Whether steps are still being recorded.
pub fn is_on() -> bool {
    with_recorder(Recorder::is_on) == Some(true)
}

/// Records the start of a call, and says whether [`leave`] must follow.
pub fn enter(call: Call, env: Part) -> bool {
    with_recorder(|recorder| recorder.enter(call, env)) == Some(true)
}

/// Records the end of the call.
pub fn leave(result: impl FnOnce() -> Result<Part>) {
    with_recorder(|recorder| recorder.leave(result));
}

/// What a traced build calls in place of the lookups of `Env`.
pub trait TracedLookup {
    /// Records and does `apply_env`.
    fn apply_env_traced(&self, id: impl Name) -> Result<Val>;
    /// Records and does `try_apply_env`.
    fn try_apply_env_traced(&self, id: impl Name) -> Option<Val>;
}

impl TracedLookup for Env {
    fn apply_env_traced(&self, id: impl Name) -> Result<Val> {
        with_recorder(|recorder| recorder.looked_up(self, id.symbol()));
        self.apply_env(id)
    }

    fn try_apply_env_traced(&self, id: impl Name) -> Option<Val> {
        with_recorder(|recorder| recorder.looked_up(self, id.symbol()));
        self.try_apply_env(id)
    }
}

#[cfg(feature = "console")]
pub(crate) fn start(path: std::path::PathBuf, limit: usize) {
    RECORDER.set(Some(Recorder::new(path, limit)));
}

#[cfg(feature = "console")]
pub(crate) fn program_done(top_env: fn() -> Option<Env>) {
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
