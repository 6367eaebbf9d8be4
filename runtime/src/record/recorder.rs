//! The list of steps, and the file that holds it.
// Only a stand-alone interpreter starts and saves a recording.
#![cfg_attr(not(feature = "console"), allow(dead_code))]

use super::picture::Album;
use super::{Call, Part, json};
use crate::text::source::Chunk;
use crate::{Env, Error, Result, Span, Symbol, fail, output};
use std::path::PathBuf;

const FORMAT: u32 = 1;
/// How many of the calls that are waiting have their environments drawn too.
const CALLERS_DRAWN: usize = 12;
const MAX_OUTPUT: usize = 1 << 20;

struct Open {
    call: Call,
    env: Option<usize>,
    /// The frame and the name of the last lookup that this call made.
    found: Option<(usize, Symbol)>,
}

/// A step, less its place, which is known only when all the sources are.
struct Step {
    span: Option<Span>,
    members: Vec<(&'static str, Option<String>)>,
}

pub(super) struct Recorder {
    path: PathBuf,
    limit: usize,
    steps: Vec<Step>,
    truncated: bool,
    open: Vec<Open>,
    album: Album,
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
            album: Album::default(),
            failing: false,
            error: None,
            late_output: String::new(),
        }
    }

    pub fn is_on(&mut self) -> bool {
        if self.steps.len() < self.limit {
            return true;
        }
        self.truncated = true;
        self.keep_late_output();
        false
    }

    /// Says whether the call was recorded. One that only passes its work down is not.
    pub fn enter(&mut self, call: Call, env: Part) -> bool {
        self.album.inspector = Some(call.inspector);
        let env = self.album.env_id(&env);
        let repeats = |outer: &Open| (outer.call.span, outer.env) == (call.span, env);
        if call.span.is_empty() || self.open.last().is_some_and(repeats) {
            return false;
        }
        self.failing = false;
        self.open.push(Open { call, env, found: None });
        self.add_step("enter", None, Part::Hidden, None);
        true
    }

    pub fn leave(&mut self, result: impl FnOnce() -> Result<Part>) {
        if self.is_on() {
            match result() {
                Ok(value) => self.add_step("exit", None, value, None),
                Err(_) if self.failing => {}
                Err(error) => {
                    self.failing = true;
                    self.add_step("error", None, Part::Hidden, Some(error.to_string()));
                }
            }
        }
        self.open.pop();
    }

    pub fn looked_up(&mut self, env: &Env, name: Symbol) {
        if self.steps.len() < self.limit
            && let Some(open) = self.open.last_mut()
        {
            let frame = env.frames().find(|frame| frame.lookup(name).is_some());
            open.found = frame.and_then(|frame| self.album.frame_id(&frame)).map(|id| (id, name));
        }
    }

    pub fn program_done(&mut self, top_env: Option<Env>) {
        if self.is_on() {
            let env = top_env.and_then(|env| self.album.frame_id(&env));
            self.add_step("done", env, Part::Hidden, None);
        }
    }

    pub fn failed(&mut self, error: &Error) {
        self.error.get_or_insert_default().push_str(&error.report());
    }

    fn add_step(&mut self, event: &str, top_env: Option<usize>, value: Part, error: Option<String>) {
        let printed = take_printed();
        let current = self.open.last();
        let mut picture = self.album.picture();
        let env = picture.include(current.map_or(top_env, |open| open.env));
        let value = picture.show(&value);
        let mut boxes = Vec::new();
        picture.develop(&mut boxes);
        let mut callers: Vec<Option<usize>> = self.open.iter().rev().take(200).map(|open| open.env).collect();
        callers.dedup();
        for &caller in callers.iter().take(1 + CALLERS_DRAWN) {
            picture.include(caller);
        }
        let partial = picture.develop(&mut boxes) || callers.iter().flatten().any(|&id| !picture.has(id));
        let found = current.and_then(|open| open.found).filter(|_| event != "enter").map(|(frame, name)| {
            json::object(&[("frame", Some(frame.to_string())), ("name", Some(json::string(name.text())))])
        });
        let members = vec![
            ("event", Some(json::string(event))),
            ("depth", Some(self.open.len().saturating_sub(1).to_string())),
            ("node", current.map(|open| json::string(open.call.node))),
            ("method", current.map(|open| json::string(open.call.method))),
            ("env", env.map(|id| id.to_string())),
            ("value", value.map(|shown| shown.to_json(None))),
            ("found", found),
            ("error", error.as_deref().map(json::string)),
            ("printed", (!printed.is_empty()).then(|| json::string(&printed))),
            ("boxes", Some(json::list(&boxes))),
            ("partial", partial.then(|| "true".to_owned())),
        ];
        self.steps.push(Step { span: current.map(|open| open.call.span), members });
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
            ("sources", Some(json::list(&sources.collect::<Vec<_>>()))),
            ("steps", Some(json::list(&steps))),
            ("boxes", Some(self.album.to_json())),
            ("printed", Some(json::string(&self.late_output))),
            ("error", self.error.as_deref().map(json::string)),
        ]);
        std::fs::write(&self.path, text)
            .or_else(|error| fail!("cannot write {}: {error}", self.path.display()))
    }
}

impl Step {
    fn to_json(&self, sources: &[Chunk]) -> String {
        let place = self.span.and_then(|span| {
            let index = sources.iter().rposition(|source| source.start <= span.start)?;
            let offset = |at: u64| Some((at - sources[index].start).to_string());
            let source = Some(index.to_string());
            Some(json::object(&[
                ("source", source),
                ("start", offset(span.start)),
                ("end", offset(span.end)),
            ]))
        });
        json::object(&[&self.members[..], &[("place", place)]].concat())
    }
}

fn take_printed() -> String {
    output::capture(Some(String::new())).unwrap_or_default()
}

fn whole_sources() -> Vec<Chunk> {
    let mut sources: Vec<Chunk> = Vec::new();
    for chunk in Chunk::all() {
        match sources.last_mut() {
            Some(source) if std::rc::Rc::ptr_eq(&source.name, &chunk.name) => {
                source.text.push_str(&chunk.text)
            }
            _ => sources.push(Chunk { name: chunk.name.clone(), text: chunk.text.clone(), ..*chunk }),
        }
    }
    sources
}
