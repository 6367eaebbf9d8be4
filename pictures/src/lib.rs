//! Draws runs, parse trees and coloured programs. The `plcc-rs` tool uses this directly, and a playground
//! has it compiled to WebAssembly, so both show the same pictures. It changes without notice.

pub mod colours;
pub mod parse_tree;
#[cfg(target_family = "wasm")]
pub mod playground;
pub mod text;
pub mod trace;
