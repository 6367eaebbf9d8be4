//! Run it with `cargo run -p embed --example shop`.

use embed::{price, rules};
use plcc_runtime::Result;

fn main() -> Result<()> {
    println!("3 cost {}", price("+(*(quantity, 250), 499)", 3)?);

    let mut interpreter = rules::interpreter();
    interpreter.run("define double = proc(n) *(2, show n)  .double(21)")?;
    print!("It printed:\n{}", interpreter.take_output());

    if let Err(error) = price("*(quantity, unit)", 3) {
        print!("It failed:\n{}", error.report());
    }
    Ok(())
}
