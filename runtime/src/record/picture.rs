//! A snapshot of the frames and values that can be reached at one step, as boxes.

use super::inspect::clipped;
use super::{Inspector, Part, json};
use crate::{Env, Val};
use std::collections::{HashMap, HashSet, VecDeque};

const MAX_BOXES: usize = 40;
const MAX_ROWS: usize = 40;
/// What follows each frame when an environment is printed.
const FRAME_END: &str = "----\n";

/// A value as a step or a row shows it: its text, and the box that it points at, if any.
#[derive(Clone, Default)]
pub(super) struct Shown {
    pub text: String,
    pub target: Option<usize>,
}

impl Shown {
    pub fn to_json(&self, name: Option<&str>) -> String {
        json::object(&[
            ("name", name.map(json::string)),
            ("text", Some(json::string(&self.text))),
            ("target", self.target.map(|id| id.to_string())),
        ])
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Address(usize),
    /// An environment of the language's own making, of which only the printed form is known.
    Printed(String),
}

/// Every state that any box has been in, each stored once.
#[derive(Default)]
pub(super) struct Album {
    ids: HashMap<Identity, usize>,
    /// By id. Holding each thing keeps its address from being used again.
    things: Vec<Part>,
    states: HashMap<String, usize>,
    pub inspector: Option<Inspector>,
}

/// The boxes of one step.
pub(super) struct Picture<'a> {
    album: &'a mut Album,
    waiting: VecDeque<usize>,
    seen: HashSet<usize>,
}

impl Album {
    pub fn picture(&mut self) -> Picture<'_> {
        Picture { album: self, waiting: VecDeque::new(), seen: HashSet::new() }
    }

    pub fn to_json(&self) -> String {
        let mut states: Vec<(&String, &usize)> = self.states.iter().collect();
        states.sort_by_key(|&(_, index)| index);
        json::list(&states.into_iter().map(|(state, _)| state).collect::<Vec<_>>())
    }

    fn id(&mut self, identity: Identity, thing: impl FnOnce() -> Part) -> usize {
        *self.ids.entry(identity).or_insert_with(|| {
            self.things.push(thing());
            self.things.len() - 1
        })
    }

    /// Numbers enclosing frames first, so that ids follow the order in which frames were made.
    pub fn frame_id(&mut self, env: &Env) -> Option<usize> {
        let identity = |env: &Env| (!env.0.is_empty()).then(|| Identity::Address(env.0.address()));
        let is_new = |frame: &Env| identity(frame).is_some_and(|it| !self.ids.contains_key(&it));
        let unnumbered: Vec<Env> = env.frames().take_while(is_new).collect();
        for frame in unnumbered.into_iter().rev() {
            self.id(identity(&frame)?, || Part::Env(frame));
        }
        self.ids.get(&identity(env)?).copied()
    }

    /// The same for an environment that is known only by its printed form.
    fn printed_frame_id(&mut self, text: &str) -> Option<usize> {
        let outward = std::iter::successors(Some(text), |text| Some(text.split_once(FRAME_END)?.1));
        let texts: Vec<&str> = outward.filter(|text| !text.trim().is_empty()).collect();
        let number =
            |text: &&str| self.id(Identity::Printed((*text).to_owned()), || Part::Text((*text).to_owned()));
        texts.iter().rev().map(number).fold(None, |_, id| Some(id))
    }

    pub fn env_id(&mut self, env: &Part) -> Option<usize> {
        match env {
            Part::Env(env) => self.frame_id(env),
            Part::Text(text) => self.printed_frame_id(text),
            _ => None,
        }
    }

    /// A value gets a box if it holds an environment or can change, or holds cells that can.
    fn deserves_box(&self, val: &Val, look_inside: bool) -> bool {
        fn holds(album: &Album, part: &Part, look_inside: bool) -> bool {
            match part {
                Part::Env(_) | Part::Var(_) => true,
                Part::List(items) if look_inside => {
                    items.iter().any(|item| matches!(item, Part::Val(val) if album.deserves_box(val, false)))
                }
                _ => false,
            }
        }
        let fields = self.inspector.and_then(|inspect| inspect(val));
        fields.is_some_and(|(_, fields)| fields.iter().any(|(_, part)| holds(self, part, look_inside)))
    }
}

impl Picture<'_> {
    pub fn include(&mut self, id: Option<usize>) -> Option<usize> {
        self.waiting.extend(id.filter(|&id| self.seen.insert(id)));
        id
    }

    pub fn has(&self, id: usize) -> bool {
        self.seen.contains(&id)
    }

    pub fn show(&mut self, part: &Part) -> Option<Shown> {
        let (text, target) = match part {
            Part::Hidden => return None,
            Part::Var(contents) => return self.show(contents),
            Part::Text(text) => (text.clone(), None),
            Part::Env(env) => match self.album.frame_id(env) {
                Some(id) => (String::new(), Some(id)),
                None => ("empty".to_owned(), None),
            },
            Part::Val(val) if self.album.deserves_box(val, true) => {
                let address = Identity::Address(val.word() as usize);
                (clipped(val), Some(self.album.id(address, || Part::Val(val.clone()))))
            }
            Part::Val(val) => (clipped(val), None),
            Part::List(items) => {
                let texts: Vec<String> =
                    items.iter().filter_map(|item| self.show(item)).map(|it| it.text).collect();
                (clipped(&format_args!("[{}]", crate::join(&texts, ", "))), None)
            }
        };
        Some(Shown { text, target: self.include(target) })
    }

    /// Describes all that has been included, and all that it leads to. Gives the states of those
    /// boxes, and whether some were left out.
    pub fn develop(&mut self, states: &mut Vec<usize>) -> bool {
        while states.len() < MAX_BOXES
            && let Some(id) = self.waiting.pop_front()
        {
            let state = self.describe(id);
            let next = self.album.states.len();
            states.push(*self.album.states.entry(state).or_insert(next));
        }
        !self.waiting.is_empty()
    }

    fn describe(&mut self, id: usize) -> String {
        let (mut title, mut parent) = (None, None);
        let rows: Vec<(String, Part)> = match &self.album.things[id] {
            Part::Env(env) => {
                let env = env.clone();
                parent = env.enclosing().and_then(|outer| self.album.frame_id(&outer));
                let bindings = env.bindings().take(MAX_ROWS + 1);
                bindings.map(|binding| (binding.id.to_string(), Part::Val(binding.val))).collect()
            }
            Part::Val(val) => {
                let (kind, fields) =
                    self.album.inspector.and_then(|inspect| inspect(val)).unwrap_or_default();
                title = Some(kind);
                fields.into_iter().flat_map(rows_of_field).collect()
            }
            Part::Text(text) => {
                let text = text.clone();
                let (frame, outer) = text.split_once(FRAME_END).unwrap_or((&text, ""));
                parent = self.album.printed_frame_id(outer);
                frame.lines().filter(|line| !line.trim().is_empty()).map(printed_row).collect()
            }
            _ => Vec::new(),
        };
        self.include(parent);
        let shown =
            rows.iter().take(MAX_ROWS).filter_map(|(name, part)| Some(self.show(part)?.to_json(Some(name))));
        json::object(&[
            ("rows", Some(json::list(&shown.collect::<Vec<_>>()))),
            ("id", Some(id.to_string())),
            ("kind", title.map(json::string)),
            ("parent", parent.map(|id| id.to_string())),
            ("more_rows", (rows.len() > MAX_ROWS).then(|| "true".to_owned())),
        ])
    }
}

/// A binding printed as `[name:value]`, or else any line.
fn printed_row(line: &str) -> (String, Part) {
    let binding = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')?.split_once(':'));
    let (name, text) = binding.unwrap_or(("", line));
    (name.to_owned(), Part::Text(text.to_owned()))
}

fn rows_of_field((name, part): (&str, Part)) -> Vec<(String, Part)> {
    match part {
        Part::List(items) if !items.is_empty() => {
            (0..).zip(items).map(|(place, item): (usize, _)| (format!("{name}[{place}]"), item)).collect()
        }
        part => vec![(name.to_owned(), part)],
    }
}
