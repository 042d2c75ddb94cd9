//! The way to the page's worker, and the sandbox that stands for the operating system.
//!
//! Built for another target, the engine reads its request from standard input, and prints what it
//! sends.

use std::time::Duration;

#[cfg(target_family = "wasm")]
use refal_rt::compiler::sandbox::embedder;
use refal_rt::compiler::sandbox::{MemoryFiles, Sandbox};
use serde::Deserialize;

use crate::project::Project;
pub use embedder::request;

/// How many bytes a program may add to the files.
const ROOM_FOR_FILES: usize = 16 << 20;

/// What programs expect every system to have. The project is the only folder that these can name.
const ENVIRONMENT: [(&str, &str); 3] = [("HOME", "/"), ("PATH", "/"), ("PWD", "/")];

/// `instance.ts` has the same numbers.
#[derive(Clone, Copy)]
pub enum Channel {
    Answer = 0,
    Output = 1,
    Errors = 2,
    Event = 3,
    /// Nothing, but the worker has a moment to pass on what it holds.
    Pause = 4,
    Panic = 5,
}

pub fn send(channel: Channel, bytes: &[u8]) {
    embedder::send(channel as u32, bytes);
}

/// Sends a part of the answer ahead.
pub fn tell(event: serde_json::Value) {
    send(Channel::Event, event.to_string().as_bytes());
}

/// The time since the epoch.
pub fn now() -> Duration {
    Duration::from_secs_f64(embedder::now() / 1000.0)
}

/// What a run would not know from its project.
#[derive(Clone, Copy, Deserialize)]
pub struct Start {
    /// In milliseconds since the epoch.
    time: u64,
    /// How many seconds the local time is ahead of the universal one.
    zone: i64,
    seed: u64,
}

impl Start {
    pub fn sandbox(self, project: &Project) -> Sandbox {
        let files = project.files.iter().map(|it| (it.name.clone().into(), it.text.clone().into()));
        Sandbox {
            files: MemoryFiles::new(files, ROOM_FOR_FILES),
            environment: &ENVIRONMENT,
            clock: Box::new(now),
            zone: self.zone,
            seed: self.seed,
            on_poll: Box::new(|| send(Channel::Pause, &[])),
        }
    }

    /// One whose clock stands still, so that a run does the same each time.
    pub fn repeatable(self, project: &Project) -> Sandbox {
        let clock = Box::new(move || Duration::from_millis(self.time));
        Sandbox { clock, ..self.sandbox(project) }
    }
}

#[cfg(not(target_family = "wasm"))]
mod embedder {
    use std::io::{self, Write};
    use std::time::UNIX_EPOCH;

    pub fn request() -> Vec<u8> {
        io::read_to_string(io::stdin()).unwrap_or_default().into()
    }

    pub fn send(_channel: u32, bytes: &[u8]) {
        _ = io::stdout().write_all(bytes);
    }

    pub fn now() -> f64 {
        UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64() * 1000.0
    }
}
