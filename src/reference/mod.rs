//! The reference that comes with the tool: a language's classes, the runtime's types, and the manual.

pub mod language;
pub mod manual;

pub use plcc_generator::runtime_api::Definition;
use std::sync::LazyLock;

const RUNTIME_FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The runtime's public types, functions and macros, read from its source on first use.
pub fn runtime() -> &'static [Definition] {
    static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
        let sources =
            RUNTIME_FILES.iter().filter(|(path, _)| path.ends_with(".rs") && !path.contains("console"));
        let sources = sources.filter_map(|&(path, bytes)| Some((path, str::from_utf8(bytes).ok()?)));
        plcc_generator::runtime_api::read(&sources.collect::<Vec<_>>())
    });
    &DEFINITIONS
}
