//! Runs a program, compiled or interpreted, and reports where it was if it has to be stopped.

mod compiled;
mod interpreted;
#[cfg(target_os = "linux")]
mod second_run;
mod timer;
#[cfg(target_os = "linux")]
mod waiting;

pub use compiled::{command, exit_code, run_compiled};
pub use interpreted::{Interruptible, Linked, program_context};
pub use timer::Timer;
