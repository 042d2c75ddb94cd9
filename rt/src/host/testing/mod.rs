//! Runs one `*$TEST` and writes its report: for `cargo test`, and for the compiler's own runner.
//!
//! The compiler makes a function of each test, and a `plan` that describes it. Whoever runs the test
//! supplies that function and the limits, so only `cargo` has a clock or a thread.
//!
//! | File | Job |
//! |---|---|
//! | `plan`, `grammar` | What the compiler says of a test, and the types of its variables |
//! | `values`, `shrinking` | Random values of those types, and simpler ones |
//! | `case` | Evaluates the two sides for one choice of values, and judges that |
//! | `difference`, `report` | What a failure shows |
//! | `property` | The search for a counterexample |
//! | `cargo` | The body of a generated `#[test]` |

mod cargo;
mod case;
mod difference;
mod grammar;
mod plan;
mod property;
mod report;
mod shrinking;
pub mod usual;
mod values;

pub use cargo::{State, named, refuse, run_in_crate};
pub use case::{Setup, Subject, Trial};
pub use grammar::{Node, Sorts, heights};
pub use plan::{Input, Part, Plan, Variable};
pub use report::{Outcome, Verdict, cut_output};
pub use values::Values;

pub use crate::storage::symbol::{byte, reserved};
