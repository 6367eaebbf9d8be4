//! The cost of a lookup and of an extension in each representation.

use crate::figures::heading;
use crate::measure::Bench;
use anyhow::Result;

const DRIVER: &str = include_str!("environments.plcc");

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&[
        "Representation",
        "Nearest of 20",
        "Farthest of 20",
        "Farthest of 200",
        "Extend 20",
        "Extend 200",
    ]);
    for name in ["linked", "procedural", "datatype", "flat", "tables", "alist", "map", "symtab"] {
        let scopes = if name == "symtab" { "table-scopes.plcc" } else { "env-scopes.plcc" };
        let scopes =
            std::fs::read_to_string(format!("{}/benches/compare/{scopes}", env!("CARGO_MANIFEST_DIR")))?;
        bench.write("ours/driver", [DRIVER, &scopes, &format!("#include Env/{name}\n")])?;
        println!("| `{name}` | {} |", bench.tool(&["run", "driver", "--release", "-e", "go"]).run()?.1);
    }
    Ok(())
}
