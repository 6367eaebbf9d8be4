//! Draws runs, parse trees and coloured programs. The `plcc-rs` tool uses this directly, and a playground
//! has it compiled to WebAssembly, so both show the same pictures. It changes without notice.

pub mod colours;
pub mod parse_tree;
pub mod text;
pub mod trace;
