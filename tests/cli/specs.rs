//! Specs as people write, paste and save them.
