//! `new --copy`.
