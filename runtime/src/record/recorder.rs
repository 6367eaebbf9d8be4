//! The list of steps, and the file that holds it.

use super::album::Remarks;
use super::pending::{Links, State};
use super::picture::{Painter, Picture};
use super::step::{Step, whole_sources};
use super::{Call, Part, json};
use crate::{Env, Error, Result, Span, Symbol, Val, fail, output};
use std::path::PathBuf;

const FORMAT: u32 = 2;
/// How many of the calls and continuations that are waiting have their environments drawn too.
const WAITING_DRAWN: usize = 12;
/// How many of the calls in progress are looked at for each step.
const CALLS_SEARCHED: usize = 200;
const MAX_OUTPUT: usize = 1 << 20;

/// A call in progress.
struct Open {
    call: Call,
    /// A step that gives a value to a continuation has none.
    span: Option<Span>,
    env: Option<usize>,
    /// The frame and the name of the last lookup that this call made.
    found: Option<(usize, Symbol)>,
    is_machine_step: bool,
    /// The first link of the continuation.
    pending: Option<usize>,
    /// What `trace_show!` has shown during this call: each title, and the list as JSON.
    lists: Vec<(&'static str, String)>,
}

pub(super) struct Recorder {
    path: PathBuf,
    limit: usize,
    steps: Vec<Step>,
    truncated: bool,
    open: Vec<Open>,
    painter: Painter,
    links: Links,
    /// Every state that a list has been in.
    lists: json::Table,
    /// The frame of the last outermost call.
    outermost_env: Option<usize>,
    /// Whether the error that is passing out through the open calls has been recorded.
    failing: bool,
    error: Option<String>,
    late_output: String,
}

impl Recorder {
    pub fn new(path: PathBuf, limit: usize) -> Recorder {
        output::capture(Some(String::new()));
        Recorder {
            path,
            limit,
            steps: Vec::new(),
            truncated: false,
            open: Vec::new(),
            painter: Painter::default(),
            links: Links::default(),
            lists: json::Table::default(),
            outermost_env: None,
            failing: false,
            error: None,
            late_output: String::new(),
        }
    }

    pub fn has_room(&self) -> bool {
        self.steps.len() < self.limit
    }

    /// Whether the next step can be recorded.
    pub fn is_on(&mut self) -> bool {
        if !self.has_room() {
            self.truncated = true;
            self.keep_late_output();
        }
        self.has_room()
    }

    /// Says whether the call was recorded. One that only passes its work down is not.
    pub fn enter(&mut self, call: Call, span: Span, env: &Part) -> bool {
        let album = &mut self.painter.album;
        album.notation = Some(call.notation);
        let env = album.frame_id(env);
        if call.takes_types {
            let frames: Vec<usize> = album.chain(env).collect();
            frames.into_iter().for_each(|frame| album.remarks(frame).holds_types = true);
        }
        let outer = self.open.last();
        if span.is_empty() || outer.is_some_and(|outer| (outer.span, outer.env) == (Some(span), env)) {
            return false;
        }
        let (span, pending) = (Some(span), outer.and_then(|outer| outer.pending));
        let open = Open { call, span, env, found: None, is_machine_step: false, pending, lists: Vec::new() };
        self.begin(open, Part::Hidden);
        true
    }

    /// Says whether the step was recorded. A state with no continuation has nothing left to do.
    pub fn enter_step(&mut self, call: Call, state: &Part) -> bool {
        self.painter.album.notation = Some(call.notation);
        let state = self.painter.album.record(state).map(|it| State::of(&it)).unwrap_or_default();
        let pending = self.links.index(&mut self.painter, state.continuation);
        let env = match &state.env {
            Some(env) => self.painter.album.frame_id(env),
            None => {
                self.links.frames(pending, WAITING_DRAWN).next().or(self.open.last().and_then(|it| it.env))
            }
        };
        if pending.is_some() {
            let open = Open {
                call,
                span: state.code,
                env,
                found: None,
                is_machine_step: true,
                pending,
                lists: Vec::new(),
            };
            self.begin(open, state.given.unwrap_or(Part::Hidden));
        }
        pending.is_some()
    }

    fn begin(&mut self, open: Open, given: Part) {
        if self.open.is_empty() {
            self.outermost_env = open.env;
        }
        self.failing = false;
        self.open.push(open);
        self.add_step("enter", None, given, None);
    }

    pub fn leave(&mut self, result: impl FnOnce() -> Result<Part>) {
        if self.is_on() {
            match result() {
                Ok(value) => {
                    let value = self.next_state(&value).unwrap_or(value);
                    self.add_step("exit", None, value, None);
                }
                Err(_) if self.failing => {}
                Err(error) => {
                    self.failing = true;
                    self.add_step("error", None, Part::Hidden, Some(error.to_string()));
                }
            }
        }
        self.open.pop();
    }

    /// A machine's step ends with the continuation of the state that it made. Gives that state's value.
    fn next_state(&mut self, result: &Part) -> Option<Part> {
        let open = self.open.last_mut().filter(|open| open.is_machine_step)?;
        let state = State::of(&*self.painter.album.record(result)?);
        open.pending = self.links.index(&mut self.painter, state.continuation);
        state.given
    }

    pub fn looked_up(&mut self, env: &Part, name: Symbol) {
        if let Some(open) = self.open.last_mut() {
            open.found = self.painter.album.frame_that_binds(env, name.text()).map(|frame| (frame, name));
        }
    }

    pub fn reference_made(&mut self, env: &Part, name: Symbol, val: &Val, reference: &Val) {
        let Painter { album, cells, .. } = &mut self.painter;
        if let Some(frame) = album.frame_that_binds(env, name.text()) {
            cells.note_made(album.bindings_key(frame), name.text(), val, reference);
        }
    }

    pub fn remarks(&mut self, env: &Part) -> Option<&mut Remarks> {
        let frame = self.painter.album.frame_id(env)?;
        Some(self.painter.album.remarks(frame))
    }

    pub fn show(&mut self, title: &'static str, list: &Part, current: Option<usize>) {
        if let Some(open) = self.open.last_mut() {
            open.lists.retain(|(other, _)| *other != title);
            open.lists.push((title, self.links.list(&mut self.painter, title, list, current)));
        }
    }

    pub fn program_done(&mut self, top_env: Option<Env>) {
        if self.is_on() {
            let env = top_env.map_or(self.outermost_env, |env| self.painter.album.frame_id(&Part::Env(env)));
            self.add_step("done", env, Part::Hidden, None);
        }
    }

    pub fn failed(&mut self, error: &Error) {
        self.error.get_or_insert_default().push_str(&error.report());
    }

    /// The lists to show now: the statics, and then those of the calls in progress, outermost first.
    fn current_lists(&mut self) -> Vec<usize> {
        let statics = self.painter.album.notation.map(|it| (it.statics)()).unwrap_or_default();
        let mut lists: Vec<String> = statics
            .iter()
            .map(|(title, part)| self.links.list(&mut self.painter, title, part, None))
            .collect();
        let calls = &self.open[self.open.len().saturating_sub(CALLS_SEARCHED)..];
        lists.extend(calls.iter().flat_map(|open| &open.lists).map(|(_, list)| list.clone()));
        lists.into_iter().map(|list| self.lists.add(list)).collect()
    }

    fn add_step(&mut self, event: &str, top_env: Option<usize>, value: Part, error: Option<String>) {
        let (printed, lists) = (take_printed(), self.current_lists());
        let current = self.open.last();
        let (env, pending) = current.map_or((top_env, None), |open| (open.env, open.pending));
        let (mut picture, mut boxes) = (Picture::default(), Vec::new());
        picture.include(env);
        picture.develop(&mut self.painter, &mut boxes);
        let value = self.painter.row(&value).filter(|_| !matches!(value, Part::Absent));
        picture.include(value.as_ref().and_then(|row| row.target));
        picture.develop(&mut self.painter, &mut boxes);
        let callers = self.open.iter().rev().take(CALLS_SEARCHED).filter_map(|open| open.env);
        let mut waiting: Vec<usize> = self.links.frames(pending, CALLS_SEARCHED).chain(callers).collect();
        waiting.dedup();
        picture.include(waiting.iter().copied().take(1 + WAITING_DRAWN));
        picture.develop(&mut self.painter, &mut boxes);
        let partial = !picture.has_all(&waiting);
        let plumbing = picture.develop_plumbing(&mut self.painter);
        let found = current.and_then(|open| open.found).filter(|_| event != "enter").map(|(frame, name)| {
            json::object(&[("frame", Some(frame.to_string())), ("name", Some(json::string(name.text())))])
        });
        let unless_empty = |indices: Vec<usize>| (!indices.is_empty()).then(|| json::list(indices));
        let members = vec![
            ("event", Some(json::string(event))),
            ("depth", Some(self.open.len().saturating_sub(1).to_string())),
            ("node", current.map(|open| json::string(open.call.node))),
            ("method", current.map(|open| json::string(open.call.method))),
            ("machine", json::flag(current.is_some_and(|open| open.is_machine_step))),
            ("env", json::number(env)),
            ("value", value.map(|row| row.to_json())),
            ("found", found),
            ("error", error.as_deref().map(json::string)),
            ("printed", (!printed.is_empty()).then(|| json::string(&printed))),
            ("boxes", Some(json::list(boxes))),
            ("plumbing", unless_empty(plumbing)),
            ("partial", json::flag(partial)),
            ("pending", json::number(pending)),
            ("lists", unless_empty(lists)),
        ];
        self.steps.push(Step { span: current.and_then(|open| open.span), members });
    }

    fn keep_late_output(&mut self) {
        let printed = take_printed();
        if self.late_output.len() < MAX_OUTPUT {
            self.late_output.push_str(&printed);
        }
    }

    pub fn save(&mut self) -> Result<()> {
        self.keep_late_output();
        let sources = whole_sources();
        let steps: Vec<String> = self.steps.iter().map(|step| step.to_json(&sources)).collect();
        let sources = sources.iter().map(|source| {
            json::object(&[
                ("name", Some(json::string(&source.name))),
                ("text", Some(json::string(&source.text))),
            ])
        });
        let text = json::object(&[
            ("format", Some(FORMAT.to_string())),
            ("limit", Some(self.limit.to_string())),
            ("truncated", Some(self.truncated.to_string())),
            ("sources", Some(json::list(sources))),
            ("steps", Some(json::list(&steps))),
            ("boxes", Some(self.painter.states.to_json())),
            ("links", Some(self.links.to_json())),
            ("lists", Some(self.lists.to_json())),
            ("printed", Some(json::string(&self.late_output))),
            ("error", self.error.as_deref().map(json::string)),
        ]);
        std::fs::write(&self.path, text)
            .or_else(|error| fail!("cannot write {}: {error}", self.path.display()))
    }
}

fn take_printed() -> String {
    output::capture(Some(String::new())).unwrap_or_default()
}
