//! The little JSON writing that a trace needs. A serialisation crate would add several seconds
//! to every user's first build.

use std::fmt::{Display, Write};

pub(super) fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            ..' ' => _ = write!(quoted, "\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

pub(super) fn list<T: Display>(items: &[T]) -> String {
    format!("[{}]", crate::join(items, ","))
}

/// An object of the members that have a value, each of which is JSON already.
pub(super) fn object(members: &[(&str, Option<String>)]) -> String {
    let present = members.iter().filter_map(|(key, value)| Some(format!("\"{key}\":{}", value.as_ref()?)));
    format!("{{{}}}", present.collect::<Vec<_>>().join(","))
}
