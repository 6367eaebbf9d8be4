//! Program text: its sources and places, its tokens and names, and printing it.

pub(crate) mod format;
pub(crate) mod source;
pub(crate) mod symbol;
pub(crate) mod token;
