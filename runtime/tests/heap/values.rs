//! A kind of value with every sort of field that the collector looks into, and a destructor.

use crate::model::ValueId;
use plcc_runtime::*;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, VecDeque};

/// The test has no statics, so all that this does is collect.
pub use plcc_runtime::internal::start_afresh as collect;

thread_local! {
    static DROPPED: RefCell<BTreeSet<ValueId>> = const { RefCell::new(BTreeSet::new()) };
}

pub fn dropped() -> BTreeSet<ValueId> {
    DROPPED.with_borrow(BTreeSet::clone)
}

pub fn forget_dropped() {
    DROPPED.take();
}

#[derive(Clone, Copy)]
pub enum LastAct {
    Nothing,
    Collect,
    MakeGarbage,
}

pub struct Note {
    pub id: ValueId,
    pub last_act: LastAct,
}

impl Drop for Note {
    fn drop(&mut self) {
        if !DROPPED.with_borrow_mut(|dropped| dropped.insert(self.id)) {
            // The runtime would catch a panic.
            eprintln!("a value was dropped twice");
            std::process::abort();
        }
        match self.last_act {
            LastAct::Nothing => {}
            LastAct::Collect => collect(),
            LastAct::MakeGarbage => {
                let env = Env::init_env();
                env.add(Binding::new("me", Closure(env.clone()))).unwrap();
                drop(env);
                collect();
            }
        }
    }
}

struct Closure(Env);

type Spares = Box<(HashMap<String, Env>, Option<Bindings>, [VecDeque<Val>; 1])>;

pub struct Knot {
    pub note: Note,
    pub env: Env,
    pub held: Vals,
    direct: Var<Val>,
    nested: Var<Vec<Var<Val>>>,
    shared: Shared<Var<Val>>,
    /// More handles to `env` and `held`, in each sort of container.
    spares: Spares,
}

impl Knot {
    pub fn make(note: Note, env: Env, held: Vals) -> Val {
        let (nested, shared) = (Var::new(vec![Var::default()]), Shared::new(Var::default()));
        let bindings = held.iter().map(|val| Binding::new("spare", val.clone())).collect();
        let by_name = HashMap::from([("spare".to_owned(), env.clone())]);
        let spares = Box::new((by_name, Some(bindings), [held.iter().cloned().collect()]));
        Val::new(Knot { note, env, held, direct: Var::default(), nested, shared, spares })
    }

    pub fn set(&self, var: usize, val: Val) {
        match var {
            0 => self.direct.set(val),
            1 => self.nested.read(|vars| vars[0].set(val)),
            _ => self.shared.set(val),
        }
    }

    pub fn vars(&self) -> [Val; 3] {
        [self.direct.get(), self.nested.read(|vars| vars[0].get()), self.shared.get()]
    }
}

traced!(unsafe Closure { Closure(ref env) => [env] });
traced!(unsafe Knot {
    Knot { ref note, ref env, ref held, ref direct, ref nested, ref shared, ref spares } =>
        [note, env, held, direct, nested, shared, spares]
});

macro_rules! kinds {
    ($($kind:ident),*) => {$(
        value_kind!($kind);

        impl std::fmt::Display for $kind {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str(stringify!($kind))
            }
        }
    )*};
}

kinds!(Closure, Knot);
