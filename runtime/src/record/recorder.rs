//! Collects the steps of a run, and saves them as JSON.

use super::pending::MachineState;
use super::registry::FrameAnnotations;
use super::snapshot::{BoxSearch, Describer};
use super::step::{RecordedStep, whole_sources};
use super::types::{Reprintable, TypesToReprint};
use super::{Call, Part, json};
use crate::{Env, Error, Result, Span, Symbol, Val, output};

/// The version of the file format.
const FORMAT: u32 = 3;
/// A step also shows the environments of callers and continuations, up to about this many.
const MAX_WAITING_ENVS: usize = 12;
/// How many of the calls in progress are looked at for each step.
const MAX_CALLS_SEARCHED: usize = 200;
const MAX_TRAILING_OUTPUT: usize = 1 << 20;

/// A call in progress.
struct ActiveCall {
    call: Call,
    /// The node being evaluated. A machine step that passes a value to a continuation has none.
    span: Option<Span>,
    /// The id of the first frame of its environment.
    env: Option<usize>,
    /// The index of the step at which it began.
    entered: usize,
    /// The lookup to mark when it ends.
    lookup: Option<Lookup>,
    /// What `trace_note!` has said of it.
    note: Option<String>,
    is_machine_step: bool,
    /// Whether a call on the same text and environment has been left out.
    has_delegated: bool,
    /// The continuation that is waiting for this call, as the index of its first link in `Describer::links`.
    pending: Option<usize>,
    /// What `trace_show!` has shown during this call: each title, and the list as JSON.
    lists: Vec<(&'static str, String)>,
}

impl ActiveCall {
    fn new(call: Call, span: Option<Span>, env: Option<usize>, pending: Option<usize>) -> ActiveCall {
        let lists = Vec::new();
        ActiveCall {
            call,
            span,
            env,
            entered: 0,
            lookup: None,
            note: None,
            is_machine_step: false,
            has_delegated: false,
            pending,
            lists,
        }
    }
}

#[derive(Clone, Copy)]
struct Lookup {
    frame: usize,
    name: Symbol,
    /// Whether the name is a token of the program. Otherwise it is the semantics' own, such as `"this"`.
    is_written: bool,
}

/// Takes the JSON of a recording.
pub(crate) type Destination = Box<dyn Fn(&str) -> Result<()>>;

pub(super) struct Recorder {
    destination: Destination,
    limit: usize,
    steps: Vec<RecordedStep>,
    /// Whether a step was left out because of the limit.
    truncated: bool,
    /// Outermost first.
    active_calls: Vec<ActiveCall>,
    describer: Describer,
    /// Every distinct state of the lists shown beside the steps. A step refers to them by index.
    lists: json::Table,
    /// The frame of the most recent call that had no caller. It is shown at the end of a program if the
    /// language has no top-level environment.
    outermost_env: Option<usize>,
    types: TypesToReprint,
    /// Whether the error now propagating through the active calls has a step already. It gets only one.
    error_is_recorded: bool,
    /// The reports of the errors that the run printed.
    error: Option<String>,
    /// What the program printed after the last recorded step.
    trailing_output: String,
}

impl Recorder {
    pub fn new(destination: Destination, limit: usize) -> Recorder {
        output::capture(Some(String::new()));
        Recorder {
            destination,
            limit,
            steps: Vec::new(),
            truncated: false,
            active_calls: Vec::new(),
            describer: Describer::default(),
            lists: json::Table::default(),
            outermost_env: None,
            types: TypesToReprint::default(),
            error_is_recorded: false,
            error: None,
            trailing_output: String::new(),
        }
    }

    pub fn has_room(&self) -> bool {
        self.steps.len() < self.limit
    }

    /// Whether the next step can be recorded. If not, marks the recording as truncated.
    pub fn check_room(&mut self) -> bool {
        if !self.has_room() {
            let was_truncated = std::mem::replace(&mut self.truncated, true);
            self.keep_trailing_output();
            // A page wants only the steps from this run, and it may be endless.
            if cfg!(in_page) && !was_truncated {
                _ = self.save();
            }
        }
        self.has_room()
    }

    /// Records the start of a call, and says whether it did. It leaves out a node with no text, and a
    /// node with the same text and environment as its caller, which only delegated to it.
    pub fn enter(&mut self, call: Call, span: Span, env: &Part) -> bool {
        let registry = &mut self.describer.registry;
        registry.notation = Some(call.notation);
        let env = registry.frame_id(env);
        if call.takes_types {
            let frames: Vec<usize> = registry.chain(env).collect();
            for frame in frames {
                registry.annotations(frame).holds_types = true;
                self.types.frames.insert(frame);
            }
        }
        let outer = self.active_calls.last_mut();
        let pending = outer.as_ref().and_then(|outer| outer.pending);
        if let Some(outer) = outer.filter(|outer| (outer.span, outer.env) == (Some(span), env)) {
            // A machine's step belongs to no node, so it takes the class of the node that it delegates to.
            if outer.is_machine_step && !std::mem::replace(&mut outer.has_delegated, true) {
                outer.call.node = call.node;
                self.steps[outer.entered].set("node", json::string(call.node));
            }
            return false;
        }
        if span.is_empty() {
            return false;
        }
        self.begin(ActiveCall::new(call, Some(span), env, pending), Part::Hidden);
        true
    }

    /// Records the start of a machine step, and says whether it did. It leaves out a state with no
    /// continuation, which has nothing left to do.
    pub fn enter_step(&mut self, call: Call, state: &Part) -> bool {
        self.describer.registry.notation = Some(call.notation);
        let state = self.describer.registry.record(state).map(|it| MachineState::of(&it)).unwrap_or_default();
        let pending = self.describer.first_link(state.continuation);
        let env = match &state.env {
            Some(env) => self.describer.registry.frame_id(env),
            None => {
                let kept_by_continuation = self.describer.links.frames(pending, MAX_WAITING_ENVS).next();
                kept_by_continuation.or(self.active_calls.last().and_then(|caller| caller.env))
            }
        };
        if pending.is_none() {
            return false;
        }
        let active = ActiveCall { is_machine_step: true, ..ActiveCall::new(call, state.code, env, pending) };
        self.begin(active, state.given.unwrap_or(Part::Hidden));
        true
    }

    fn begin(&mut self, active: ActiveCall, given: Part) {
        if self.active_calls.is_empty() {
            self.outermost_env = active.env;
        }
        self.error_is_recorded = false;
        self.active_calls.push(ActiveCall { entered: self.steps.len(), ..active });
        self.add_step("enter", None, given, None);
    }

    pub fn leave(&mut self, result: impl FnOnce() -> Result<Part>) {
        if self.check_room() {
            match result() {
                Ok(value) => {
                    let value = self.finish_machine_step(&value).unwrap_or(value);
                    self.add_step("exit", None, value, None);
                }
                Err(_) if self.error_is_recorded => {}
                Err(error) => {
                    self.error_is_recorded = true;
                    self.add_step("error", None, Part::Hidden, Some(error.to_string()));
                }
            }
        }
        self.active_calls.pop();
    }

    /// If the innermost call is a machine step, its `result` is the machine's next state. This makes that
    /// state's continuation the pending one, and returns the state's value, to be shown as the result.
    fn finish_machine_step(&mut self, result: &Part) -> Option<Part> {
        let active = self.active_calls.last_mut().filter(|active| active.is_machine_step)?;
        let state = MachineState::of(&*self.describer.registry.record(result)?);
        active.pending = self.describer.first_link(state.continuation);
        state.given
    }

    /// Marks the binding of `name`. A name that the program wrote is not displaced by one that it did not.
    pub fn looked_up(&mut self, env: &Part, name: Symbol, is_written: bool) {
        if let Some(active) = self.active_calls.last_mut()
            && (is_written || !active.lookup.is_some_and(|earlier| earlier.is_written))
        {
            let frame = self.describer.registry.frame_that_binds(env, name.text());
            active.lookup = frame.map(|frame| Lookup { frame, name, is_written });
        }
    }

    pub fn note(&mut self, text: String) {
        if let Some(active) = self.active_calls.last_mut() {
            self.steps[active.entered].set("note", json::string(&text));
            active.note = Some(text);
        }
    }

    /// Keeps the type that the call which has just ended gave, to print it again when the program ends.
    pub fn keep_type(&mut self, copy: Reprintable) {
        self.types.add_result(self.steps.len() - 1, copy);
    }

    pub fn reference_made(&mut self, env: &Part, name: Symbol, val: &Val, reference: &Val) {
        let Describer { registry, cells, .. } = &mut self.describer;
        if let Some(frame) = registry.frame_that_binds(env, name.text()) {
            cells.note_allocated(registry.bindings_key(frame), name.text(), val, reference);
        }
    }

    /// The annotations of the first frame of `env`, unless `env` is empty.
    pub fn annotations(&mut self, env: &Part) -> Option<&mut FrameAnnotations> {
        let frame = self.describer.registry.frame_id(env)?;
        Some(self.describer.registry.annotations(frame))
    }

    pub fn show(&mut self, title: &'static str, list: &Part, current: Option<usize>) {
        if let Some(active) = self.active_calls.last_mut() {
            active.lists.retain(|(other, _)| *other != title);
            active.lists.push((title, self.describer.list(title, list, current)));
        }
    }

    pub fn reprint_types(&mut self) {
        self.types.record_solutions(&mut self.steps, &mut self.describer);
    }

    pub fn program_done(&mut self, top_env: Option<Env>) {
        if self.check_room() {
            let env =
                top_env.map_or(self.outermost_env, |env| self.describer.registry.frame_id(&Part::Env(env)));
            self.add_step("done", env, Part::Hidden, None);
        }
    }

    pub fn failed(&mut self, error: &Error) {
        self.error.get_or_insert_default().push_str(&error.report());
    }

    /// The indices in `self.lists` of the lists to show now: the statics, and then the lists of the
    /// active calls, outermost first.
    fn current_lists(&mut self) -> Vec<usize> {
        let statics = self.describer.registry.notation.map(|it| (it.statics)()).unwrap_or_default();
        let mut lists: Vec<String> =
            statics.iter().map(|(title, part)| self.describer.list(title, part, None)).collect();
        let calls = &self.active_calls[self.active_calls.len().saturating_sub(MAX_CALLS_SEARCHED)..];
        lists.extend(calls.iter().flat_map(|active| &active.lists).map(|(_, list)| list.clone()));
        lists.into_iter().map(|list| self.lists.add(list)).collect()
    }

    /// Records a step of the innermost call. If no call is active, the step shows the frame `top_env`.
    fn add_step(&mut self, event: &str, top_env: Option<usize>, value: Part, error: Option<String>) {
        let printed = take_printed();
        let lists = self.current_lists();
        let current = self.active_calls.last();
        let (env, pending) = current.map_or((top_env, None), |active| (active.env, active.pending));

        // The number of boxes is limited, so describe the most important first: the current
        // environment, then the value, then the environments of continuations and callers.
        let mut snapshot = BoxSearch::default();
        let mut boxes = Vec::new();
        let lookup = if event == "enter" { None } else { current.and_then(|active| active.lookup) };
        snapshot.include(env.into_iter().chain(lookup.map(|it| it.frame)));
        snapshot.describe_queued(&mut self.describer, &mut boxes);
        let value = if matches!(value, Part::Absent) { None } else { self.describer.row(&value) };
        snapshot.include(value.as_ref().and_then(|row| row.target));
        snapshot.describe_queued(&mut self.describer, &mut boxes);
        let callers = self.active_calls.iter().rev().take(MAX_CALLS_SEARCHED).filter_map(|active| active.env);
        let mut waiting: Vec<usize> =
            self.describer.links.frames(pending, MAX_CALLS_SEARCHED).chain(callers).collect();
        waiting.dedup();
        snapshot.include(waiting.iter().copied().take(1 + MAX_WAITING_ENVS));
        snapshot.describe_queued(&mut self.describer, &mut boxes);
        let partial = !snapshot.has_all(&waiting);
        let plumbing = snapshot.describe_plumbing(&mut self.describer);

        let found = lookup.map(|Lookup { frame, name, .. }| {
            json::object(&[("frame", Some(frame.to_string())), ("name", Some(json::string(name.text())))])
        });
        let unless_empty = |indices: Vec<usize>| (!indices.is_empty()).then(|| json::list(indices));
        let members = vec![
            ("event", Some(json::string(event))),
            ("depth", Some(self.active_calls.len().saturating_sub(1).to_string())),
            ("node", current.map(|active| json::string(active.call.node))),
            ("method", current.map(|active| json::string(active.call.method))),
            ("machine", json::flag(current.is_some_and(|active| active.is_machine_step))),
            ("types", json::flag(current.is_some_and(|active| active.call.takes_types))),
            ("note", current.and_then(|active| active.note.as_deref()).map(json::string)),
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
        self.steps.push(RecordedStep { span: current.and_then(|active| active.span), members });
    }

    fn keep_trailing_output(&mut self) {
        let printed = take_printed();
        if self.trailing_output.len() < MAX_TRAILING_OUTPUT {
            self.trailing_output.push_str(&printed);
        }
    }

    pub fn save(&mut self) -> Result<()> {
        self.keep_trailing_output();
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
            ("boxes", Some(self.describer.states.to_json())),
            ("links", Some(self.describer.links.to_json())),
            ("lists", Some(self.lists.to_json())),
            ("printed", Some(json::string(&self.trailing_output))),
            ("error", self.error.as_deref().map(json::string)),
        ]);
        (self.destination)(&text)
    }
}

/// What the program has printed since the last call.
fn take_printed() -> String {
    output::capture(Some(String::new())).unwrap_or_default()
}
