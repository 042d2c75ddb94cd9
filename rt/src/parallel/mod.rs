//! Parallel evaluation, in programs that are built with `--parallel`.
//!
//! Generated code sets a pure call aside with `fork`, goes on with the calls before it, and asks
//! for its value with `join`. Meanwhile a thread of the `pool` may have made the call as a
//! `job`; if none has, `join` makes it. `places` decides where forking pays.
//!
//! The main thread thus does all that shows, in the order of the source. A call that fails on
//! another thread is reported only once a sequential run would have come to it.

mod forks;
mod freeing;
mod job;
mod pending;
mod places;
mod pool;
mod speculation;

pub use forks::{fork, join};
pub use places::may_fork;
