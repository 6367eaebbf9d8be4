//! Advice on mistakes in Rust, for someone who knows Java.
