//! Gives each frame and each value with a box an id, which it keeps for the whole run.

use super::own_env::OwnEnv;
use super::part::Record;
use super::{Notation, Part};
use crate::{Env, Val};
use std::collections::HashMap;
use std::rc::Rc;

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Frame(usize),
    /// An environment of the language's own that holds no pointer.
    Printed(String),
    Value(usize),
}

/// What has an id. Holding it keeps its address from being used again.
#[derive(Clone)]
pub(super) enum Thing {
    Frame(Env),
    /// With the id of the frame that encloses it.
    OwnFrame(OwnEnv, Option<usize>),
    /// A `Val` or a pointer.
    Value(Part),
}

/// What the spec has said about a frame.
#[derive(Clone, Default)]
pub(super) struct Remarks {
    /// Its label, and what the label speaks of: "fields of", and a class.
    pub label: Option<(String, Part)>,
    /// The names of the bindings that are plumbing.
    pub plumbing: Vec<String>,
    pub holds_types: bool,
}

#[derive(Default)]
pub(super) struct Album {
    ids: HashMap<Identity, usize>,
    pub things: Vec<Thing>,
    /// By [`Album::bindings_key`].
    remarks: HashMap<usize, Remarks>,
    pub notation: Option<&'static Notation>,
}

impl Album {
    fn id(&mut self, identity: Identity, thing: impl FnOnce() -> Thing) -> usize {
        *self.ids.entry(identity).or_insert_with(|| {
            self.things.push(thing());
            self.things.len() - 1
        })
    }

    /// The id of the first frame of an environment. The empty one has none.
    pub fn frame_id(&mut self, env: &Part) -> Option<usize> {
        match env {
            Part::Env(env) => self.linked_frame_id(env),
            Part::OwnEnv(env) => self.own_frame_id(env),
            Part::Text(text) => self.own_frame_id(&OwnEnv::printed(text)),
            Part::Record(record) => self.own_frame_id(&OwnEnv::printed(&record.text)),
            _ => None,
        }
    }

    /// Numbers enclosing frames first, so that ids follow the order in which frames were made.
    fn linked_frame_id(&mut self, env: &Env) -> Option<usize> {
        let identity = |env: &Env| Identity::Frame(env.0.address());
        let unnumbered: Vec<Env> =
            env.frames().take_while(|it| !self.ids.contains_key(&identity(it))).collect();
        for frame in unnumbered.into_iter().rev() {
            self.id(identity(&frame), || Thing::Frame(frame));
        }
        self.ids.get(&identity(env)).copied()
    }

    fn own_frame_id(&mut self, env: &OwnEnv) -> Option<usize> {
        let Some(address) = env.address() else {
            return env.printed_frames().into_iter().fold(None, |parent, text| {
                let frame = Thing::OwnFrame(OwnEnv::printed(&text), parent);
                Some(self.id(Identity::Printed(text), || frame))
            });
        };
        // A frame that is known already finds itself.
        let parent = env.nearest(|address| self.ids.get(&Identity::Frame(address)).copied());
        Some(self.id(Identity::Frame(address), || Thing::OwnFrame(env.clone(), parent)))
    }

    pub fn parent(&mut self, id: usize) -> Option<usize> {
        match &self.things[id] {
            Thing::Frame(env) => self.linked_frame_id(&env.enclosing()?),
            Thing::OwnFrame(_, parent) => *parent,
            Thing::Value(_) => None,
        }
    }

    /// A frame and those that enclose it.
    pub fn chain(&mut self, frame: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(frame, |&id| self.parent(id))
    }

    /// The first `most` of a frame's own bindings.
    pub fn bindings(&self, id: usize, most: usize) -> Vec<(String, Part)> {
        match &self.things[id] {
            Thing::Frame(env) => {
                env.stored_bindings().take(most).map(|it| (it.id.to_string(), Part::Val(it.val))).collect()
            }
            Thing::OwnFrame(env, parent) => {
                let inherited = match parent.map(|id| &self.things[id]) {
                    Some(Thing::OwnFrame(outer, _)) => outer.all_bindings().len(),
                    _ => 0,
                };
                let mut bindings = env.all_bindings();
                bindings.truncate(bindings.len().saturating_sub(inherited).min(most));
                bindings
            }
            Thing::Value(_) => Vec::new(),
        }
    }

    /// The frame in which a lookup finds a name.
    pub fn frame_that_binds(&mut self, env: &Part, name: &str) -> Option<usize> {
        let mut frame = self.frame_id(env)?;
        loop {
            let binds = match &self.things[frame] {
                Thing::Frame(env) => env.0.get_local(crate::Symbol::new(name)).is_some(),
                _ => self.bindings(frame, usize::MAX).iter().any(|(bound, _)| bound == name),
            };
            if binds {
                return Some(frame);
            }
            frame = self.parent(frame)?;
        }
    }

    /// The same for all the frames that share one set of bindings.
    pub fn bindings_key(&self, id: usize) -> usize {
        match &self.things[id] {
            Thing::Frame(env) => env.0.bindings_address(),
            _ => id,
        }
    }

    pub fn remarks(&mut self, id: usize) -> &mut Remarks {
        let key = self.bindings_key(id);
        self.remarks.entry(key).or_default()
    }

    /// The fields of a value, or of a struct of the spec.
    pub fn record(&self, part: &Part) -> Option<Rc<Record>> {
        match part {
            Part::Record(record) => Some(record.clone()),
            Part::Val(val) => self.record(&(self.notation?.inspect)(val)),
            Part::Pointer(_, look) => self.record(&look()),
            _ => None,
        }
    }

    /// Whether the language has references, and this is a value that is not one.
    pub fn lacks_reference(&self, val: &Val) -> bool {
        self.notation.and_then(|it| it.is_reference).is_some_and(|is_reference| !is_reference(val))
    }

    /// The id of a value's box, if it deserves one. A bare record has that of the value that it is.
    pub fn box_id(&mut self, part: &Part) -> Option<usize> {
        let address = match part {
            Part::Record(record) => return self.ids.get(&Identity::Value(record.address)).copied(),
            Part::Pointer(address, look) if !look().inner().is_empty() => *address,
            Part::Val(_) => self.record(part).filter(|it| self.deserves_box(it, true))?.address,
            _ => return None,
        };
        Some(self.id(Identity::Value(address), || Thing::Value(part.clone())))
    }

    /// A value gets a box if it holds an environment or can change, or has a list of such values.
    pub fn deserves_box(&self, record: &Record, look_in_lists: bool) -> bool {
        record.fields.iter().any(|(_, _, part)| match part {
            Part::Env(_) | Part::OwnEnv(_) | Part::Var(_) => true,
            Part::Pointer(_, look) => !look().inner().is_empty(),
            Part::Record(inner) => self.deserves_box(inner, look_in_lists),
            Part::List(_) | Part::Map(_) if look_in_lists => part
                .inner()
                .into_iter()
                .filter_map(|item| self.record(item))
                .any(|it| self.deserves_box(&it, false)),
            _ => false,
        })
    }
}
