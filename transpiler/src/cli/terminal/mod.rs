//! What passes between the command and its user: lines, signals, progress, messages and results.

pub mod console;
pub mod failure;
pub mod output;
pub mod progress;
pub mod signals;
