//! Runs the tests of a program: its `*$TEST` lines, and the programs in `tests` with a `.out` file.
//!
//! The loader has made a function of each `*$TEST`. This stage links those and gives each a plan,
//! which the runtime's `host/testing` follows, here and in a crate. It has no clock: the caller's
//! contexts bring the limits on time and memory.
//!
//! | File | Job |
//! |---|---|
//! | `drafts`, `declared`, `alignment`, `inferred` | The types of a property's variables |
//! | `plans`, `linking` | The tests that can run, and what is wrong with the others |
//! | `in_crate` | The code of a crate's `#[test]`s |
//! | `evaluator`, `coverage`, `programs`, `proofs`, `running` | A run with the interpreter |
//! | `samples` | Values for the parameters of a task |

mod alignment;
#[cfg(feature = "tools")]
mod coverage;
mod declared;
mod drafts;
#[cfg(feature = "tools")]
mod evaluator;
mod in_crate;
mod inferred;
mod linking;
mod plans;
#[cfg(feature = "tools")]
mod programs;
#[cfg(feature = "tools")]
mod proofs;
#[cfg(feature = "tools")]
mod running;
#[cfg(feature = "tools")]
mod samples;

#[cfg(feature = "tools")]
pub use coverage::{Coverage, Unreached};
pub use in_crate::{CrateTests, for_crate};
pub use linking::Test;
pub use refal_rt::generated::refal_testing::usual;
#[cfg(feature = "tools")]
pub use running::{Event, Options, Outcome, Status, Summary, run};
#[cfg(feature = "tools")]
pub use samples::samples;
