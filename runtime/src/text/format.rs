//! Helpers for printing nodes and values.

use std::fmt::{self, Debug, Display};

/// Displays `items` with `separator` between them.
///
/// ```
/// # use plcc_runtime::join;
/// assert_eq!(format!("({})", join(&[1, 2, 3], ",")), "(1,2,3)");
/// ```
pub fn join<'a, T: Display>(items: &'a [T], separator: &'a str) -> impl Display {
    Joined { items, separator }
}

struct Joined<'a, T> {
    items: &'a [T],
    separator: &'a str,
}

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (place, item) in self.items.iter().enumerate() {
            if place > 0 {
                f.write_str(self.separator)?;
            }
            item.fmt(f)?;
        }
        Ok(())
    }
}

/// What `#[derive(Debug)]` would write, at a fraction of the time to compile.
pub fn debug_node(f: &mut fmt::Formatter, name: &str, fields: &[(&str, &dyn Debug)]) -> fmt::Result {
    if crate::heap::stack_is_low() {
        return f.write_str("...");
    }
    let mut node = f.debug_struct(name);
    for (name, value) in fields {
        node.field(name, value);
    }
    node.finish()
}
