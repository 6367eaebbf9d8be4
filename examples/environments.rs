//! The runtime's environments, with no language. Run it with `cargo run --example environments`.

use plcc_runtime::{Binding, Bindings, Env, Result};

fn main() -> Result<()> {
    let bindings = [Binding::new("a", 1), Binding::new("b", 2), Binding::new("c", 3)];
    let env1 = Env::empty().extend_env(Bindings::from(bindings));
    let env2 = env1.extend_env(Bindings::from_lists(&["a", "p"], [4, 5])?);

    print!("env1:\n{env1}env2:\n{env2}");
    for (id, label, env) in
        [("a", "env2", &env2), ("a", "env1", &env1), ("p", "env2", &env2), ("p", "env1", &env1)]
    {
        match env.apply_env(id) {
            Ok(val) => println!("{id}({label})={val}"),
            Err(error) => println!("{id}({label}): {error}"),
        }
    }
    Ok(())
}
