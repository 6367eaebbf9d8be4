//! Gives an id to each frame, and to each value that is drawn as a box. An id lasts for the whole run.

use super::own_env::OwnEnv;
use super::part::Record;
use super::{Notation, Part};
use crate::{Env, Val};
use std::collections::HashMap;
use std::rc::Rc;

/// What tells one entity from another: its address, where it has one.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Frame(usize),
    /// A frame of an [`OwnEnv`] that holds no pointer, and so is known only by its printed text.
    Printed(String),
    Value(usize),
}

/// A frame or a value that has an id. It is kept alive so that its address is not reused.
#[derive(Clone)]
pub(super) enum Entity {
    Frame(Env),
    /// A frame of an environment type that the language defines, and the id of its enclosing frame.
    OwnFrame(OwnEnv, Option<usize>),
    /// A `Val` or a pointer.
    Value(Part),
}

/// What the spec's trace notation has said about a frame.
#[derive(Clone, Default)]
pub(super) struct FrameAnnotations {
    /// Its label and the subject that follows the label, such as "fields of" and a class.
    pub label: Option<(String, Part)>,
    /// The names of its bindings that are shown only with `--plumbing`.
    pub plumbing: Vec<String>,
    /// Whether it binds names to types, as in a type checker.
    pub holds_types: bool,
    /// The id of the first frame that was seen with these bindings. Later ones may share them.
    pub first_frame: Option<usize>,
}

#[derive(Default)]
pub(super) struct Registry {
    ids: HashMap<Identity, usize>,
    /// Indexed by id.
    pub entities: Vec<Entity>,
    /// By [`Registry::bindings_key`].
    annotations: HashMap<usize, FrameAnnotations>,
    pub notation: Option<&'static Notation>,
}

impl Registry {
    /// The id for `identity`. If it is new, `entity` is called to make its entry.
    fn id(&mut self, identity: Identity, entity: impl FnOnce() -> Entity) -> usize {
        *self.ids.entry(identity).or_insert_with(|| {
            self.entities.push(entity());
            self.entities.len() - 1
        })
    }

    /// The id of the first frame of `env`, or `None` if `env` is empty.
    pub fn frame_id(&mut self, env: &Part) -> Option<usize> {
        match env {
            Part::Env(env) => self.env_frame_id(env),
            Part::OwnEnv(env) => self.own_env_frame_id(env),
            // Any other environment is known only by the text that it prints.
            Part::Text(text) => self.own_env_frame_id(&OwnEnv::printed(text)),
            Part::Record(record) => self.own_env_frame_id(&OwnEnv::printed(&record.text)),
            _ => None,
        }
    }

    /// The id of the first frame of an `Env`. Enclosing frames are numbered first, so that ids follow the
    /// order in which frames were made.
    fn env_frame_id(&mut self, env: &Env) -> Option<usize> {
        let identity = |env: &Env| Identity::Frame(env.0.address());
        let unnumbered: Vec<Env> =
            env.frames().take_while(|it| !self.ids.contains_key(&identity(it))).collect();
        for frame in unnumbered.into_iter().rev() {
            self.id(identity(&frame), || Entity::Frame(frame));
        }
        self.ids.get(&identity(env)).copied()
    }

    fn own_env_frame_id(&mut self, env: &OwnEnv) -> Option<usize> {
        let Some(address) = env.address() else {
            let mut innermost = None;
            for text in env.printed_frames() {
                let frame = Entity::OwnFrame(OwnEnv::printed(&text), innermost);
                innermost = Some(self.id(Identity::Printed(text), || frame));
            }
            return innermost;
        };
        // For a new frame, the nearest known frame is its parent. For a known frame, the search finds the
        // frame itself. That does no harm, because `id` calls the closure only for a new frame.
        let parent = env.find_nearest(|address| self.ids.get(&Identity::Frame(address)).copied());
        Some(self.id(Identity::Frame(address), || Entity::OwnFrame(env.clone(), parent)))
    }

    pub fn parent(&mut self, id: usize) -> Option<usize> {
        match &self.entities[id] {
            Entity::Frame(env) => self.env_frame_id(&env.enclosing()?),
            Entity::OwnFrame(_, parent) => *parent,
            Entity::Value(_) => None,
        }
    }

    /// The ids of `frame` and of the frames that enclose it, innermost first.
    pub fn chain(&mut self, frame: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(frame, |&id| self.parent(id))
    }

    /// The bindings of the frame `id`, without those of enclosing frames, up to `limit` of them.
    pub fn bindings(&self, id: usize, limit: usize) -> Vec<(String, Part)> {
        match &self.entities[id] {
            Entity::Frame(env) => {
                env.stored_bindings().take(limit).map(|it| (it.id.to_string(), Part::Val(it.val))).collect()
            }
            Entity::OwnFrame(env, parent) => {
                let inherited = match parent.map(|id| &self.entities[id]) {
                    Some(Entity::OwnFrame(outer, _)) => outer.all_bindings().len(),
                    _ => 0,
                };
                let mut bindings = env.all_bindings();
                bindings.truncate(bindings.len().saturating_sub(inherited).min(limit));
                bindings
            }
            Entity::Value(_) => Vec::new(),
        }
    }

    /// The frame in which a lookup finds a name.
    pub fn frame_that_binds(&mut self, env: &Part, name: &str) -> Option<usize> {
        let mut frame = self.frame_id(env)?;
        loop {
            let binds = match &self.entities[frame] {
                Entity::Frame(env) => env.0.get_local(crate::Symbol::new(name)).is_some(),
                _ => self.bindings(frame, usize::MAX).iter().any(|(bound, _)| bound == name),
            };
            if binds {
                return Some(frame);
            }
            frame = self.parent(frame)?;
        }
    }

    /// A key for the bindings of the frame `id`. Frames that share their bindings have the same key.
    pub fn bindings_key(&self, id: usize) -> usize {
        match &self.entities[id] {
            Entity::Frame(env) => env.0.bindings_address(),
            _ => id,
        }
    }

    pub fn annotations(&mut self, id: usize) -> &mut FrameAnnotations {
        let key = self.bindings_key(id);
        self.annotations
            .entry(key)
            .or_insert_with(|| FrameAnnotations { first_frame: Some(id), ..Default::default() })
    }

    /// The fields of a value, or of a struct of the spec.
    pub fn record(&self, part: &Part) -> Option<Rc<Record>> {
        match part {
            Part::Record(record) => Some(record.clone()),
            Part::Val(val) => self.record(&(self.notation?.inspect)(val)),
            Part::Pointer(_, read_target) => self.record(&read_target()),
            _ => None,
        }
    }

    /// Whether `val` is a bare value in a language whose variables all denote references. A binding that
    /// holds such a value has not had its reference allocated yet.
    pub fn lacks_reference(&self, val: &Val) -> bool {
        self.notation.and_then(|it| it.is_reference).is_some_and(|is_reference| !is_reference(val))
    }

    /// The id of the box for `part`, if it is drawn as one. A [`Part::Record`] does not keep its struct
    /// alive, so it never gets a new id. It has one only if a `Val` or a pointer with the same address has.
    pub fn box_id(&mut self, part: &Part) -> Option<usize> {
        let address = match part {
            Part::Record(record) => return self.ids.get(&Identity::Value(record.address)).copied(),
            Part::Pointer(address, read_target) if !read_target().children().is_empty() => *address,
            Part::Val(_) => self.record(part).filter(|it| self.needs_box(it, true))?.address,
            _ => return None,
        };
        Some(self.id(Identity::Value(address), || Entity::Value(part.clone())))
    }

    /// Whether a value is drawn as a box: it holds an environment, mutable state or a pointer to more
    /// data. With `look_in_lists`, a list of such values counts too.
    pub fn needs_box(&self, record: &Record, look_in_lists: bool) -> bool {
        record.fields.iter().any(|(_, _, part)| match part {
            Part::Env(_) | Part::OwnEnv(_) | Part::Var(_) => true,
            Part::Pointer(_, read_target) => !read_target().children().is_empty(),
            Part::Record(inner) => self.needs_box(inner, look_in_lists),
            Part::List(_) | Part::Map(_) if look_in_lists => part
                .children()
                .into_iter()
                .filter_map(|item| self.record(item))
                .any(|it| self.needs_box(&it, false)),
            _ => false,
        })
    }
}
