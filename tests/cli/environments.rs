//! Every representation under `languages/Env` behaves as one model does.

use crate::support::{Folder, ROOT, samples};
use proptest::collection::vec;
use proptest::prelude::*;

const DRIVER: &str = include_str!("env_driver.plcc");

#[derive(Clone, Debug)]
enum Operation {
    Extend(Vec<(char, u8)>),
    Apply(char),
    Lookup(char),
    Add(char, u8),
    Update(char, u8),
}

fn operations() -> impl Strategy<Value = (prop::sample::Index, Operation)> {
    let name = || prop::char::range('a', 'g');
    let operation = prop_oneof![
        vec((name(), any::<u8>()), 0..7).prop_map(Operation::Extend),
        name().prop_map(Operation::Apply),
        name().prop_map(Operation::Apply),
        name().prop_map(Operation::Lookup),
        (name(), any::<u8>()).prop_map(|(name, val)| Operation::Add(name, val)),
        (name(), any::<u8>()).prop_map(|(name, val)| Operation::Update(name, val)),
    ];
    (any::<prop::sample::Index>(), operation)
}

struct Frame {
    bindings: Vec<(char, u8)>,
    parent: usize,
}

/// Frame 0 is the empty environment.
struct Model(Vec<Frame>);

impl Model {
    fn local(&self, frame: usize, name: char) -> Option<(usize, usize)> {
        Some((frame, self.0[frame].bindings.iter().position(|binding| binding.0 == name)?))
    }

    fn nearest(&self, frame: usize, name: char) -> Option<(usize, usize)> {
        (frame != 0).then(|| self.local(frame, name).or_else(|| self.nearest(self.0[frame].parent, name)))?
    }

    fn show(&self, found: Option<(usize, usize)>) -> String {
        found.map_or("none".to_owned(), |(frame, place)| self.0[frame].bindings[place].1.to_string())
    }

    /// Gives the driver's command for the operation, and what it should print.
    fn perform(&mut self, env: usize, operation: Operation, can_change: bool) -> (String, String) {
        let verdict = |done: bool| if done { "ok" } else { "refused" }.to_owned();
        match operation {
            Operation::Extend(bindings) => {
                let pairs: String = bindings.iter().map(|(name, val)| format!(" {name} {val}")).collect();
                self.0.push(Frame { bindings, parent: env });
                (format!("{env} extend{pairs};"), verdict(true))
            }
            Operation::Apply(name) => (format!("{env} apply {name}"), self.show(self.nearest(env, name))),
            Operation::Lookup(name) => (format!("{env} lookup {name}"), self.show(self.local(env, name))),
            Operation::Add(name, val) => {
                let done = can_change && env != 0;
                self.0[env].bindings.extend(done.then_some((name, val)));
                (format!("{env} add {name} {val}"), verdict(done))
            }
            Operation::Update(name, val) => {
                let found = self.nearest(env, name).filter(|_| can_change);
                if let Some((frame, place)) = found {
                    self.0[frame].bindings[place].1 = val;
                }
                (format!("{env} update {name} {val}"), verdict(found.is_some()))
            }
        }
    }
}

fn behaves(representation: &str, can_change: bool) {
    let folder = Folder::with("driver", format!("{DRIVER}#include Env/{representation}\n"));
    let mut model = Model(vec![Frame { bindings: Vec::new(), parent: 0 }]);
    let (mut commands, mut expected) = (String::new(), String::new());
    for (env, operation) in samples(operations(), 3000) {
        let (command, answer) = model.perform(env.index(model.0.len()), operation, can_change);
        commands += &(command + "\n");
        expected += &(answer + "\n");
    }
    assert_eq!(folder.eval("driver", &commands).ok(), expected);

    // The languages themselves, with their one `#include` line changed.
    for (path, contents) in plcc_rs::BUNDLE {
        folder.write(&format!("languages/{path}"), contents);
    }
    folder.edit(
        "languages/V3/grammar",
        "#include ../Env/linked",
        &format!("#include ../Env/{representation}"),
    );
    for language in ["languages/V4"].into_iter().chain(can_change.then_some("languages/V6")) {
        folder.run(&["test", language]).ok();
        folder.run(&["test", language, "--cases", &format!("{ROOT}/{language}/examples")]).ok();
    }
}

macro_rules! representations {
    ($($name:ident: $can_change:literal),*) => {$(
        #[test]
        fn $name() {
            behaves(stringify!($name), $can_change);
        }
    )*};
}

representations!(linked: true, datatype: true, flat: true, tables: true, procedural: false, alist: false, map: false);
