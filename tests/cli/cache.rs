//! The cache, and the set-ups that it must work in.
