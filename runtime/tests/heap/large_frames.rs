//! A frame of any size finds what a search of a plain list finds, though names repeat.

use plcc_runtime::{Binding, Bindings, Env, Val};

#[test]
fn a_growing_frame_agrees_with_a_list() {
    let names: Vec<String> = (0..150).map(|number| format!("name{number}")).collect();
    let frame = Env::empty().extend_env(Bindings::new());
    let sharing = Env::empty().extend_sharing(&frame);
    let mut list: Vec<(&String, usize)> = Vec::new();
    for value in 0..280 {
        // Squares repeat early and often, and leave some names unused.
        let name = &names[(value * value + value / 3) % names.len()];
        frame.add(Binding::new(name, value)).unwrap();
        list.push((name, value));
        for name in &names {
            let expected = list.iter().find(|(bound, _)| *bound == name).map(|&(_, value)| Val::from(value));
            assert_eq!(frame.try_apply_env(name), expected, "{name} among {} bindings", list.len());
            assert_eq!(sharing.apply_env(name).ok(), expected, "{name} among {} bindings", list.len());
        }
    }
}
