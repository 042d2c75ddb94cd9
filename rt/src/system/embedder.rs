//! The way between a WebAssembly module and the JavaScript that runs it: bytes in, bytes out, and
//! the time. A module imports these functions only if it calls them.

#[link(wasm_import_module = "embedder")]
unsafe extern "C" {
    #[link_name = "requestLength"]
    safe fn request_length() -> usize;
    #[link_name = "readRequest"]
    fn read_request(start: *mut u8, length: usize);
    #[link_name = "send"]
    fn send_bytes(channel: u32, start: *const u8, length: usize);
    /// In milliseconds since the epoch.
    pub safe fn now() -> f64;
}

/// What the instance has been started for.
pub fn request() -> Vec<u8> {
    let mut bytes = vec![0; request_length()];
    // SAFETY: the embedder writes at most `length` bytes, and the vector has as many.
    unsafe { read_request(bytes.as_mut_ptr(), bytes.len()) };
    bytes
}

pub fn send(channel: u32, bytes: &[u8]) {
    // SAFETY: the embedder only reads the slice, and not after it has returned.
    unsafe { send_bytes(channel, bytes.as_ptr(), bytes.len()) };
}
