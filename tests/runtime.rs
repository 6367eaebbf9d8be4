//! The runtime alone: integers, frames, operand lists and the collector.

use plcc_runtime::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::rc::Rc;

/// A value that can be tied into a cycle. Each one that is alive holds a clone of `alive`.
struct Knot {
    next: Var<Option<Val>>,
    env: Env,
    held: Vals,
    alive: Rc<()>,
}

traced!(unsafe Knot { Knot { ref next, ref env, ref held, ref alive } => [next, env, held, alive] });
value_kind!(Knot);

impl std::fmt::Display for Knot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.next.get().map_or(Ok(()), |next| write!(f, "({next})"))
    }
}

fn knot(env: &Env, held: Vals, alive: &Rc<()>) -> Val {
    Val::new(Knot { next: Var::new(None), env: env.clone(), held, alive: alive.clone() })
}

fn tie(from: &Val, to: &Val) {
    from.get::<Knot>().unwrap().next.set(Some(to.clone()));
}

/// Makes enough garbage that the collector runs.
fn provoke_collection() {
    for _ in 0..2000 {
        let val = knot(&Env::empty(), Vals::new(), &Rc::new(()));
        tie(&val, &val);
    }
}

#[test]
fn a_long_chain_is_dropped_without_recursion() {
    let (alive, mut env) = (Rc::new(()), Env::empty());
    for _ in 0..300_000 {
        let link = knot(&env, Vals::new(), &alive);
        env = Env::empty().extend_env(Bindings::from([Binding::new("link", link)]));
    }
    drop(env);
    assert_eq!(Rc::strong_count(&alive), 1);
}

#[test]
fn a_long_chain_of_frames_is_dropped_without_recursion() {
    let (alive, mut env) = (Rc::new(()), Env::empty());
    let val = knot(&env, Vals::new(), &alive);
    for _ in 0..300_000 {
        env = env.extend_env(Bindings::from([Binding::new("x", val.clone())]));
    }
    drop((val, env));
    assert_eq!(Rc::strong_count(&alive), 1);
}

#[test]
fn a_large_cycle_lives_while_it_is_held_and_no_longer() {
    let alive = Rc::new(());
    let first = knot(&Env::empty(), Vals::new(), &alive);
    let last = (0..50_000).fold(first.clone(), |earlier, _| knot(&Env::empty(), [earlier].into(), &alive));
    tie(&first, &last);
    drop(last);
    provoke_collection();
    assert_eq!(Rc::strong_count(&alive), 50_002);
    drop(first);
    (0..20).for_each(|_| provoke_collection());
    assert_eq!(Rc::strong_count(&alive), 1);
}

#[test]
fn a_value_that_contains_itself_prints() {
    let val = knot(&Env::empty(), Vals::new(), &Rc::new(()));
    tie(&val, &val);
    assert_eq!(val.to_string(), "(...)");
}

#[test]
fn the_empty_environment_cannot_be_added_to() {
    assert_eq!(Env::empty().add(Binding::new("x", 1)).unwrap_err().message(), "no bindings to add to");
}

fn near_the_edge_of_a_word() -> impl Strategy<Value = i128> {
    (prop::sample::select(vec![0, 1 << 31, 1 << 62, 1 << 63]), -3..3_i128, prop::sample::select(vec![1, -1]))
        .prop_map(|(edge, step, sign)| sign * (edge + step))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn arithmetic_is_exact(a in near_the_edge_of_a_word(), b in near_the_edge_of_a_word()) {
        let int = |n: i128| Val::parse_int(&n.to_string()).unwrap().int().unwrap();
        let (x, y) = (int(a), int(b));
        prop_assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(int));
        prop_assert_eq!(x.cmp(&y), a.cmp(&b));
        prop_assert_eq!(x.divide(&y).ok(), a.checked_div(b).map(int));
        prop_assert_eq!(x.remainder(&y).ok(), a.checked_rem(b).map(int));
    }

    #[test]
    fn a_frame_of_any_size_finds_the_first_binding(names in vec(0..90_u8, 0..150)) {
        let frame = Env::init_env();
        let view = Env::empty().extend_sharing(&frame).extend_env(Bindings::new());
        for (count, name) in names.iter().enumerate() {
            frame.add(Binding::new(format!("n{name}"), count)).unwrap();
            for wanted in [*name, names[count / 2], 89] {
                let first = names[..=count].iter().position(|&it| it == wanted).map(Val::from);
                prop_assert_eq!(view.try_apply_env(format!("n{wanted}")), first);
            }
        }
        prop_assert_eq!(frame.bindings().count(), names.len());
    }

    #[test]
    fn a_list_of_operands_keeps_them(numbers in vec(any::<i64>(), 0..9)) {
        let expected: Vec<Val> = numbers.iter().map(|&n| Val::from(n)).collect();
        let mut mapped = Vals::try_map(&numbers, |&n| Ok(n.into())).unwrap();
        prop_assert_eq!(&mapped[..], &expected[..]);
        let bindings = Bindings::from_lists(&vec!["x"; numbers.len()], mapped.clone()).unwrap();
        prop_assert_eq!(&bindings.iter().map(|binding| binding.val).collect::<Vec<_>>(), &expected);
        mapped.push(Val::from(7));
        prop_assert_eq!(&mapped[..], &[expected, vec![Val::from(7)]].concat()[..]);
    }

    #[test]
    fn a_search_finds_the_nearest_of_any_frames(frames in vec((vec(0..90_u32, 0..30), any::<bool>()), 0..6)) {
        let (mut env, mut model) = (Env::empty(), Vec::new());
        for (depth, (names, is_shared)) in (0_i64..).zip(frames) {
            let bindings: Bindings = names.iter().map(|name| Binding::new(format!("n{name}"), depth)).collect();
            env = match is_shared {
                true => env.extend_sharing(&Env::empty().extend_env(bindings)),
                false => env.extend_env(bindings),
            };
            model.push(names);
        }
        for name in 0..90 {
            let depth = model.iter().rposition(|names| names.contains(&name));
            prop_assert_eq!(env.apply_env(format!("n{name}")).ok(), depth.map(|depth| Val::from(depth as i64)));
        }
    }

    #[test]
    fn the_collector_frees_cycles_and_nothing_else(moves in vec((0..6_u8, 0..8_usize, 0..8_usize), 0..80)) {
        let alive = Rc::new(());
        let mut envs: Vec<Env> = (0..8).map(|_| Env::init_env()).collect();
        let mut vals: Vec<Val> = envs.iter().map(|env| knot(env, Vals::new(), &alive)).collect();
        for (kind, a, b) in moves {
            match kind {
                0 => vals[a] = knot(&envs[b], Vals::from(&vals[..b]), &alive),
                1 => tie(&vals[a], &vals[b]),
                2 => envs[a].add(Binding::new("x", vals[b].clone())).unwrap(),
                3 => envs[a] = envs[b].extend_env(Bindings::from([Binding::new("x", vals[a].clone())])),
                4 => envs[a] = envs[a].extend_sharing(&envs[b]),
                _ => _ = envs[a].update("x", vals[b].clone()),
            }
        }
        let kept = vals.swap_remove(0);
        drop((vals, envs));
        provoke_collection();
        let kept_knot = kept.get::<Knot>().unwrap();
        let reached = kept_knot.held.iter().cloned().chain(kept_knot.next.get()).chain(kept_knot.env.try_apply_env("x"));
        for val in reached {
            prop_assert!(Rc::ptr_eq(&val.get::<Knot>().unwrap().alive, &alive));
        }
        drop(kept);
        provoke_collection();
        prop_assert_eq!(Rc::strong_count(&alive), 1);
    }
}
