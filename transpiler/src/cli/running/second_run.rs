//! Interprets a program again, briefly and with no effects, to say where it runs away.

use std::ffi::OsString;
use std::io::{self, Cursor, Read};
use std::thread;
use std::time::Duration;

use refal_rt::{CancelToken, ErrorKind};
use refal2rs::load::Unit;

use super::interpreted::{Linked, program_context};

const MEMORY: usize = 256 << 20;
const HELP: &str = "  help: for the call that it is in, and those that wait, run it with `refal2rs run --interpret`\n";

/// What has ended the first run.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Interrupt,
    Memory,
}

/// What follows the input that the first run had read, unless that was all.
struct Unread;

impl Read for Unread {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

/// The rest of the report. `input` is what the first run has read, and it `is_cut` if that was more.
pub fn explain(
    (units, arguments): (&[Unit], Vec<OsString>),
    cause: Cause,
    (input, has_ended, is_cut): (Vec<u8>, bool, bool),
) -> String {
    let (Ok(program), Ok(mut context)) = (Linked::new(units), program_context(arguments)) else {
        return HELP.into();
    };
    let (token, seconds) = (CancelToken::new(), if cause == Cause::Memory { 2 } else { 1 });
    context.without_effects();
    context.memory_at_most(MEMORY);
    match has_ended {
        true => context.cancel_on(&token).input_text(input),
        false => context.cancel_on(&token).input(Cursor::new(input).chain(Unread)),
    };
    let timer = thread::Builder::new().stack_size(128 << 10).spawn(move || {
        thread::sleep(Duration::from_secs(seconds));
        token.cancel();
    });
    let Some(Err(stopped)) = timer.ok().map(|_| program.run(&mut context)) else {
        return HELP.into();
    };
    let is_at_input = stopped.error.to_string().contains("standard input");
    let end = match stopped.error.kind() {
        ErrorKind::Cancelled => format!("was stopped after {seconds} s"),
        ErrorKind::MemoryLimit => "was stopped for its memory".into(),
        ErrorKind::Io if is_at_input && !is_cut && cause == Cause::Interrupt => {
            "came to wait for more input".into()
        }
        _ => return HELP.into(),
    };
    format!(
        "\nnote: what follows is of a second run, with no effects, which {end}\n{}",
        stopped.notes
    )
}
