//! The functions that the page's script gives to the module. `src/playground/instance.js` defines them.
#![allow(unsafe_code)]

/// What a text that is sent to the script is. The script has the same numbers.
#[derive(Clone, Copy)]
pub(crate) enum Channel {
    Output = 0,
    Errors = 1,
    Reply = 2,
    /// The JSON of a recording.
    Steps = 3,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn request_length() -> usize;
    /// Writes `request_length()` bytes at `destination`.
    fn copy_request(destination: *mut u8);
    /// Reads `length` bytes at `text`.
    fn send(channel: u32, text: *const u8, length: usize);
    /// The next byte of the program's input, or -1 at its end.
    safe fn next_input_byte() -> i32;
    /// The time since 1970, in milliseconds.
    pub(super) safe fn now() -> f64;
    /// Whether the browser's stack has this many more bytes. WebAssembly's calls use that stack, and cannot see it.
    pub(crate) safe fn has_stack_room(bytes: usize) -> bool;
    /// Leaves the module by a JavaScript exception.
    pub(super) safe fn exit() -> !;
}

pub(super) fn read_request() -> String {
    let mut bytes = vec![0; request_length()];
    // SAFETY: the vector has the length that the script asked for.
    unsafe { copy_request(bytes.as_mut_ptr()) };
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(crate) fn write(channel: Channel, text: impl AsRef<[u8]>) {
    let bytes = text.as_ref();
    // SAFETY: the script reads only the bytes of the slice.
    unsafe { send(channel as u32, bytes.as_ptr(), bytes.len()) };
}

pub(super) fn read_input() -> Option<u8> {
    next_input_byte().try_into().ok()
}
