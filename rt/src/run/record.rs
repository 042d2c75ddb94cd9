//! What a program leaves for `refal2rs run`, which explains a runaway by a second run.
//!
//! `REFAL2RS_RECORD` has the command's process number and, after a blank, a file. Its first byte
//! becomes 1 if memory has run out. The second becomes 1 at the end of the standard input, or 2 if
//! more was read than is kept. What has been read follows.

use std::env;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;

use super::context;
use super::streams::Input;
use crate::system::{parent, process};

const HEADER: u64 = 2;
/// How many bytes of the input are kept.
const KEPT: u64 = 4 << 20;

static FILE: OnceLock<File> = OnceLock::new();

/// Says whether the command is waiting. A program that this one starts inherits the variable, and
/// has another parent.
pub(super) fn open() -> bool {
    let file = env::var("REFAL2RS_RECORD").ok().and_then(|text| {
        let (id, path) = text.split_once(' ')?;
        (id.parse().ok() == process::parent_id()).then(parent::attach)?;
        Some(File::options().write(true).open(path))
    });
    file.map(|file| file.map(|file| FILE.set(file))).is_some()
}

/// In the program's context: its input is kept, and Ctrl-C flushes its output.
pub(super) fn start() {
    context::with(|run| run.channels.input = Input::from_reader(RecordedInput(0)));
    // Its buffer is made now, since a handler must not allocate.
    _ = io::stdout();
    parent::on_interrupt(|| context::phase().inspect(|_| _ = context::flush()).is_some());
}

/// A record that cannot be written only costs the explanation.
fn write(at: u64, bytes: &[u8]) {
    _ = FILE.get().map(|file| file.write_all_at(bytes, at));
}

pub(super) fn note_exhaustion() {
    write(0, &[1]);
}

/// The standard input, and how much of it has been read.
struct RecordedInput(u64);

impl Read for RecordedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = io::stdin().read(buffer)?;
        if self.0 < KEPT {
            write(HEADER + self.0, &buffer[..count]);
            self.0 += count as u64;
            if count == 0 || self.0 >= KEPT {
                write(1, &[if count == 0 { 1 } else { 2 }]);
            }
        }
        Ok(count)
    }
}
