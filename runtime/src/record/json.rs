//! The little JSON writing that a trace needs. A serialisation crate would add several seconds
//! to every user's first build.

use std::collections::HashMap;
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

pub(super) fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", crate::join(&Vec::from_iter(items), ","))
}

pub(super) fn number(number: Option<usize>) -> Option<String> {
    number.map(|number| number.to_string())
}

/// A member of an [`object`] that is `true`, or else is left out.
pub(super) fn flag(is_set: bool) -> Option<String> {
    is_set.then(|| "true".to_owned())
}

/// An object with the given members, whose values are JSON already. A `None` member is left out.
pub(super) fn object(members: &[(&str, Option<String>)]) -> String {
    let present = members.iter().filter_map(|(key, value)| Some(format!("\"{key}\":{}", value.as_ref()?)));
    format!("{{{}}}", present.collect::<Vec<_>>().join(","))
}

/// A list of JSON values, in which each is stored once.
#[derive(Default)]
pub(super) struct Table(HashMap<String, usize>);

impl Table {
    /// Adds `value` unless it is there already, and returns its index.
    pub fn add(&mut self, value: String) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    pub fn to_json(&self) -> String {
        let mut values: Vec<(&String, &usize)> = self.0.iter().collect();
        values.sort_by_key(|&(_, index)| index);
        list(values.into_iter().map(|(value, _)| value))
    }
}
