//! Valid Rust that the generator must leave valid, and mistakes that must not pass in silence.
