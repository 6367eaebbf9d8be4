//! Bytes decode to the same text whether they come at once, or a few at a time as from a pipe.
#![no_main]

use plcc_runtime::internal::{Input, ReaderInput, decode};
use std::io::{self, Read};

struct Pipe<'a>(std::slice::Chunks<'a, u8>);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.next().unwrap_or_default().read(buffer)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&size, bytes)) = bytes.split_first() else { return };
    let mut input = ReaderInput::new("pipe", Pipe(bytes.chunks(usize::from(size % 8) + 1)));
    let mut text = String::new();
    while let Some(lines) = input.next_lines(false).expect("a short input can be read") {
        assert!(lines.ends_with('\n'));
        text += &lines;
    }
    assert_eq!(text, decode(bytes));
});
