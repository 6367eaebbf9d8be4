//! Makes invisible characters visible in a diff, where they would make two different lines look alike.

use plcc_runtime::internal::{Pasted, pasted};
use std::collections::BTreeSet;

/// The diff with each invisible character of its changed lines replaced by a mark, followed by a key to
/// the marks.
pub fn marked(diff: &str) -> String {
    let mut shown = String::new();
    let mut key = BTreeSet::new();
    for line in diff.lines() {
        let is_changed = line.starts_with(['-', '+']);
        let visible_end = line.trim_end().len();
        for (offset, character) in line.char_indices() {
            match mark(character, offset >= visible_end).filter(|_| is_changed) {
                Some((mark, meaning)) => {
                    key.insert(format!("({mark} stands for {meaning})\n"));
                    shown += &mark;
                }
                None => shown.push(character),
            }
        }
        shown.push('\n');
    }
    shown.extend(key);
    shown
}

/// What to show in place of a character that cannot be seen, and its name.
fn mark(character: char, is_trailing: bool) -> Option<(String, &'static str)> {
    match character {
        ' ' if is_trailing => Some(("·".to_owned(), "a trailing space")),
        '\t' => Some(("⇥".to_owned(), "a tab")),
        _ => {
            let name = pasted(character).filter(Pasted::is_invisible)?.name;
            Some((format!("<U+{:04X}>", u32::from(character)), name))
        }
    }
}
