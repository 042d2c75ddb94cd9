//! Lays Rust out with the user's rustfmt, since no crate has all of its rules.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::toolchain::{command, program};

/// On deeply nested expressions rustfmt takes exponential time.
const PATIENCE: Duration = Duration::from_secs(10);

/// `None` if there is no rustfmt, or it gives up or takes too long.
pub fn formatted(rust: &str) -> Option<String> {
    let mut rustfmt = command(&program("RUSTFMT", "rustfmt"), None);
    rustfmt
        .arg("--edition=2024")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = rustfmt.spawn().ok()?;
    let (mut input, mut output) = child.stdin.take().zip(child.stdout.take())?;
    let (rust, (sender, receiver)) = (rust.to_owned(), mpsc::channel());
    // It writes nothing until it has read all.
    let exchange = thread::Builder::new().spawn(move || {
        let (written, mut text) = (input.write_all(rust.as_bytes()), String::new());
        drop(input);
        _ = sender.send(written.and_then(|()| output.read_to_string(&mut text)).map(|_| text));
    });
    let text = exchange.ok().and_then(|_| receiver.recv_timeout(PATIENCE).ok()?.ok());
    if text.is_none() {
        _ = child.kill();
    }
    let has_succeeded = child.wait().is_ok_and(|status| status.success());
    text.filter(|text| has_succeeded && !text.is_empty())
}
