//! The reference that comes with the tool: a language's classes, the runtime's types, and the manual.

pub mod language;
pub mod manual;

pub use plcc_generator::advice::api::Definition;
use std::sync::LazyLock;

const RUNTIME_FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The runtime's public types, functions and macros, read from its source on first use.
pub fn runtime() -> &'static [Definition] {
    static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
        let text = |bytes: &'static [u8]| str::from_utf8(bytes).unwrap_or_default();
        let (root, others): (Vec<_>, Vec<_>) = RUNTIME_FILES
            .iter()
            .filter(|(path, _)| path.starts_with("src/") && !path.starts_with("src/console/"))
            .partition(|(path, _)| *path == "src/lib.rs");
        let root = root.first().map_or("", |&(_, bytes)| text(bytes));
        plcc_generator::advice::api::read(root, others.iter().map(|&(_, bytes)| text(bytes)))
    });
    &DEFINITIONS
}
