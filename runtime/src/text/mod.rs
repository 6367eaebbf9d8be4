//! Program text: sources and positions in them, tokens, interned names, and helpers for printing.

pub(crate) mod format;
pub(crate) mod source;
pub(crate) mod symbol;
pub(crate) mod token;
