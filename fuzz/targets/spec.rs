//! Any text gives modules, or else an error that can be shown.
#![no_main]

mod generate;
mod load;

libfuzzer_sys::fuzz_target!(|text: &str| generate::all(text.to_owned()));
