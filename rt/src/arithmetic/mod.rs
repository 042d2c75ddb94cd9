//! Integers of any size.
//!
//! No crate does this job here: the command compiles the runtime with rustc alone, from the
//! source that it carries. The tests check every operation against `num-bigint`.

pub(crate) mod by_digit;
mod decimal;
mod division;
mod limbs;
pub(crate) mod long;
#[cfg(test)]
mod tests;
