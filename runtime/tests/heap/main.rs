//! Random graphs of frames and values, checked after every move against a plain model of them.
//!
//! Each value has a destructor, and some of those make garbage or start a collection. `.ci/memory`
//! runs this under valgrind with the pools off. `large_frames` tests the frames that have an index.

mod large_frames;
mod model;
mod values;

use model::{Frame, FrameId, Model, Value, ValueId};
use plcc_runtime::*;
use std::collections::BTreeSet;
use values::{Knot, LastAct, Note, collect, dropped};

const SEEDS: u64 = 40;
const MOVES: usize = 150;
const ROOTS: usize = 4;
const NAMES: [&str; 3] = ["a", "b", "c"];

/// The handles that a program holds, each with what the model calls it.
struct World {
    model: Model,
    envs: Vec<(Env, Option<FrameId>)>,
    vals: Vec<(Val, Option<ValueId>)>,
    random: u64,
}

impl World {
    /// Knuth's linear congruential generator.
    fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 33) as usize % bound
    }

    fn some_env(&mut self) -> (Env, Option<FrameId>) {
        let root = self.below(ROOTS);
        self.envs[root].clone()
    }

    /// One that is held already, or a new one that only its user will hold.
    fn some_val(&mut self) -> (Val, Option<ValueId>) {
        let root = self.below(ROOTS + 2);
        self.vals.get(root).cloned().unwrap_or_else(|| self.knot((Env::empty(), None), Vec::new()))
    }

    fn knot(
        &mut self,
        env: (Env, Option<FrameId>),
        held: Vec<(Val, Option<ValueId>)>,
    ) -> (Val, Option<ValueId>) {
        let (id, (vals, ids)): (_, (Vals, Vec<_>)) = (self.model.values.len(), unzip(held));
        self.model.values.push(Value { env: env.1, held: ids, vars: [None; 3] });
        let last_act = [LastAct::Nothing, LastAct::Collect, LastAct::MakeGarbage][self.below(3)];
        (Knot::make(Note { id, last_act }, env.0, vals), Some(id))
    }

    fn extended(&mut self) -> (Env, Option<FrameId>) {
        let ((env, parent), size) = (self.some_env(), [0, 1, 1, 2, 2, 3, 6][self.below(7)]);
        let (mut bindings, mut slots) = (Bindings::new(), Vec::new());
        for name in NAMES.into_iter().cycle().take(size) {
            let (val, id) = self.some_val();
            bindings.add(Binding::new(name, val));
            slots.push((name, id));
        }
        (env.extend_env(bindings), self.model.add_frame(Frame { parent, shows: None, slots }))
    }

    fn make_a_move(&mut self) {
        let (root, name) = (self.below(ROOTS), NAMES[self.below(NAMES.len())]);
        match self.below(10) {
            0 => self.envs[root] = (Env::empty(), None),
            1 => self.vals[root] = (Val::default(), None),
            2 | 3 => self.envs[root] = self.extended(),
            4 => {
                let (env, held) = (self.some_env(), (0..self.below(6)).map(|_| self.some_val()).collect());
                self.vals[root] = self.knot(env, held);
            }
            5 => {
                if let ((env, parent), (other, Some(shown))) = (self.some_env(), self.some_env()) {
                    let frame = Frame { parent, shows: Some(self.model.holder(shown)), slots: Vec::new() };
                    self.envs[root] = (env.extend_sharing(&other), self.model.add_frame(frame));
                }
            }
            6 => {
                let ((env, frame), (val, id)) = (self.some_env(), self.some_val());
                assert_eq!(env.add(Binding::new(name, val)).is_ok(), self.model.add(frame, name, id));
            }
            7 => {
                let ((env, frame), (val, id)) = (self.some_env(), self.some_val());
                assert_eq!(env.update(name, val).is_ok(), self.model.update(frame, name, id));
            }
            _ => {
                let (var, (val, id)) = (self.below(3), self.some_val());
                if let (owner, Some(owner_id)) = &self.vals[root] {
                    self.model.values[*owner_id].vars[var] = id;
                    owner.get::<Knot>().unwrap().set(var, val);
                }
            }
        }
    }

    /// Walks the heap and the model side by side, and gives the values that it met.
    fn reachable(&self) -> BTreeSet<ValueId> {
        let (mut envs, mut vals) = (self.envs.clone(), self.vals.clone());
        let (mut frames, mut values) = (BTreeSet::new(), BTreeSet::new());
        loop {
            if let Some((env, id)) = envs.pop() {
                assert_eq!(env.enclosing().is_some(), id.is_some());
                let Some(id) = id.filter(|&id| frames.insert(id)) else { continue };
                let slots = &self.model.frames[self.model.holder(id)].slots;
                assert!(env.bindings().map(|binding| binding.id.text()).eq(slots.iter().map(|slot| slot.0)));
                vals.extend(env.bindings().zip(slots).map(|(binding, slot)| (binding.val, slot.1)));
                envs.push((env.enclosing().unwrap(), self.model.frames[id].parent));
            } else if let Some((val, id)) = vals.pop() {
                assert_eq!(val.get::<Knot>().map(|knot| knot.note.id), id);
                let Some(id) = id.filter(|&id| values.insert(id)) else { continue };
                let (knot, value) = (val.get::<Knot>().unwrap(), &self.model.values[id]);
                envs.push((knot.env.clone(), value.env));
                vals.extend(knot.held.iter().cloned().zip(value.held.iter().copied()));
                vals.extend(knot.vars().into_iter().zip(value.vars));
            } else {
                return values;
            }
        }
    }

    fn check(&self, collects: bool) {
        if collects {
            collect();
        }
        let (roots, dropped) = (self.envs.iter().map(|it| it.1), dropped());
        let held = self.model.held_by(roots.collect(), self.vals.iter().map(|it| it.1).collect());
        assert!(held.is_disjoint(&dropped), "a value was dropped while it was held");
        assert!(self.reachable().is_subset(&held));
        if collects {
            assert_eq!(held.len() + dropped.len(), self.model.values.len(), "garbage outlived a collection");
        }
    }
}

fn unzip(pairs: Vec<(Val, Option<ValueId>)>) -> (Vals, Vec<Option<ValueId>>) {
    (pairs.iter().map(|pair| pair.0.clone()).collect(), pairs.iter().map(|pair| pair.1).collect())
}

fn play(seed: u64) {
    values::forget_dropped();
    let (envs, vals) = (vec![(Env::empty(), None); ROOTS], vec![(Val::default(), None); ROOTS]);
    let mut world = World { model: Model::default(), envs, vals, random: seed };
    for _ in 0..MOVES {
        world.make_a_move();
        // With fewer collections, it is the destructors' own that meet the garbage.
        let collects = seed.is_multiple_of(2) || world.below(10) == 0;
        world.check(collects);
    }
    world.envs.clear();
    world.vals.clear();
    world.check(true);
}

#[test]
fn the_heap_agrees_with_its_model() {
    (0..SEEDS).for_each(play);
}

/// There, frees nest without counting their depth.
#[test]
fn it_agrees_on_a_programs_stack_too() {
    on_large_stack(|| (SEEDS..2 * SEEDS).for_each(play));
}
