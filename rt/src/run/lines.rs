//! The lines of a program that the command has built.
//!
//! Its sites count tokens, so that comments and layout do not reach its code. The command writes
//! the line of each token into the executable, and does so again when only those have changed.

use std::sync::OnceLock;

static LINES: OnceLock<&[[u8; 4]]> = OnceLock::new();

/// The command finds it by its mark. Each line is little-endian.
#[repr(C)]
pub struct Lines<const COUNT: usize> {
    mark: [u8; 24],
    lines: [[u8; 4]; COUNT],
}

impl<const COUNT: usize> Lines<COUNT> {
    pub const fn new(mark: &[u8; 24]) -> Lines<COUNT> {
        Lines { mark: *mark, lines: [[0; 4]; COUNT] }
    }

    /// From now on a site's number is looked up here.
    pub fn install(&'static self) {
        // The compiler must not go by the zeros that it has seen.
        _ = LINES.set(&std::hint::black_box(self).lines);
    }
}

/// The line that a site with this number is on.
pub(crate) fn line_of(number: u32) -> u32 {
    let line = LINES.get().and_then(|lines| lines.get(number as usize));
    line.map_or(number, |line| u32::from_le_bytes(*line))
}
