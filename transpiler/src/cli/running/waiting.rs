//! Waits for a compiled program, and explains it if Ctrl-C or want of memory ends it.
//!
//! Its code keeps nothing for such a report. So it only leaves a record, which the runtime's
//! `run/record.rs` describes, and the report is that of a second run.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{self, Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use refal2rs::load::Unit;
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::SIGINT;

use super::second_run::{Cause, explain};
use crate::terminal::signals::Interrupt;

/// The longest that the end of a program goes unnoticed.
const POLL: Duration = Duration::from_millis(8);
/// How often Ctrl-C is passed on, and for how long, until the program finds a moment to flush.
const REPEAT: Duration = Duration::from_millis(2);
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Record(File);

fn wait(child: &mut Child, interrupt: Option<&Interrupt>) -> io::Result<ExitStatus> {
    let Some(interrupt) = interrupt else { return child.wait() };
    let (start, mut interrupted) = (Instant::now(), None);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if !interrupt.is_raised() {
            thread::sleep((start.elapsed() / 16).min(POLL));
        } else if interrupted.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            _ = kill_process(Pid::from_child(child), Signal::INT);
            thread::sleep(REPEAT);
        } else {
            return child.kill().and_then(|()| child.wait()).map(|_| ExitStatus::from_raw(SIGINT));
        }
    }
}

impl Record {
    pub fn new() -> io::Result<Record> {
        Ok(Record(memfd_create("record", MemfdFlags::CLOEXEC)?.into()))
    }

    /// `command` runs these units, with these arguments.
    pub fn wait_for(
        mut self,
        command: &mut Command,
        program: (&[Unit], Vec<OsString>),
    ) -> io::Result<ExitStatus> {
        let (id, interrupt) = (process::id(), Interrupt::catch_if_heeded());
        command.env("REFAL2RS_RECORD", format!("{id} /proc/{id}/fd/{}", self.0.as_raw_fd()));
        let status = wait(&mut command.spawn()?, interrupt.as_ref())?;
        if status.success() {
            return Ok(status);
        }
        let mut input = Vec::new();
        _ = self.0.read_to_end(&mut input);
        let header = Vec::from_iter(input.drain(..input.len().min(2)));
        let cause = match (status.signal(), header.first()) {
            (Some(SIGINT), _) => Cause::Interrupt,
            (None, Some(1)) => Cause::Memory,
            _ => return Ok(status),
        };
        if cause == Cause::Interrupt {
            _ = writeln!(io::stderr(), "error: interrupted");
        }
        let (has_ended, is_cut) = (header.get(1) == Some(&1), header.get(1) == Some(&2));
        _ = write!(io::stderr(), "{}", explain(program, cause, (input, has_ended, is_cut)));
        Ok(status)
    }
}
