//! Helpers for printing nodes and values.

use crate::support::{guard, stop};
use crate::{Node, Shared, heap};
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
        for (index, item) in self.items.iter().enumerate() {
            if index > 0 {
                f.write_str(self.separator)?;
            }
            item.fmt(f)?;
        }
        Ok(())
    }
}

/// What `#[derive(Debug)]` would write, at a fraction of the time to compile.
pub fn debug_node(f: &mut fmt::Formatter, name: &str, fields: &[(&str, &dyn Debug)]) -> fmt::Result {
    fmt_nested(f, &|f| {
        let mut node = f.debug_struct(name);
        for (name, value) in fields {
            node.field(name, value);
        }
        node.finish()
    })
}

/// Calls `show` to print one level of a structure that may nest to any depth, without overflowing the stack.
///
/// A host can print outside `eval`, on its own small stack. This then switches to a large stack, and
/// prints any error in place of the text.
pub(crate) fn fmt_nested(
    f: &mut fmt::Formatter,
    show: &dyn Fn(&mut fmt::Formatter) -> fmt::Result,
) -> fmt::Result {
    if !heap::is_on_program_stack() {
        let shown = guard::new_stack().and_then(|mut stack| stack.run(|| stop::catch_panics(|| Ok(show(f)))));
        return shown.unwrap_or_else(|error| write!(f, "{error}"));
    }
    if heap::stack_is_low() {
        return f.write_str("...");
    }
    guard::guard_or_panic();
    show(f)
}

impl<T: Display> Display for Node<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt_nested(f, &|f| T::fmt(self, f))
    }
}

impl<T: Debug> Debug for Node<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt_nested(f, &|f| T::fmt(self, f))
    }
}

impl<T: Debug> Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt_nested(f, &|f| T::fmt(self, f))
    }
}
