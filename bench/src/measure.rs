//! Runs commands, and measures their time.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// The standard output of a command that must succeed.
pub fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        let report = String::from_utf8_lossy(&output.stderr);
        let cause = report.trim().lines().next().unwrap_or("no message");
        return Err(format!("{name} failed ({}): {cause}", output.status).into());
    }
    Ok(output.stdout)
}

#[derive(Clone, Copy)]
pub enum Clock {
    Cpu,
    Elapsed,
}

impl Clock {
    /// The time of one run, which must print `expected`. No other child may end meanwhile.
    pub fn seconds(self, command: &mut Command, expected: &[u8]) -> Result<f64> {
        let (before, start) = (seconds_of_children()?, Instant::now());
        if output_of(command)? != expected {
            return Err("the output is wrong".into());
        }
        Ok(match self {
            Clock::Cpu => seconds_of_children()? - before,
            Clock::Elapsed => start.elapsed().as_secs_f64(),
        })
    }
}

/// User plus system time of all the children that have ended.
#[cfg(unix)]
fn seconds_of_children() -> Result<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

#[cfg(not(unix))]
fn seconds_of_children() -> Result<f64> {
    Err("CPU time can be measured on Unix only".into())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_correct_run_has_a_time_and_waiting_is_not_counted() {
        let time = |script| Clock::Cpu.seconds(Command::new("sh").args(["-c", script]), b"right\n");
        assert!(time("sleep 0.5; echo right").unwrap() < 0.25);
        assert_eq!(time("echo wrong").unwrap_err().to_string(), "the output is wrong");
        assert!(time("echo right; exit 3").is_err());
    }
}
