//! Functions that generated code calls. The author of a spec never calls them directly.

pub(crate) mod guard;
pub(crate) mod parse_text;
pub(crate) mod stashed_error;
pub(crate) mod state;
pub(crate) mod steps;
pub(crate) mod stop;
