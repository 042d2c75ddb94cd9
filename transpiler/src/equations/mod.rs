//! Proves and solves equations between expressions with variables.
//!
//! It takes parsed modules and the text of an equation. It always ends, since all work counts against
//! an `Effort`, and the same question always has the same answer. No recursion of its own is
//! deeper than a small stack allows.
//!
//! | Part | Its job |
//! |---|---|
//! | `reading`, `theory` | Link an equation with the modules |
//! | `terms`, `driving` | Steps of expressions with variables, and the cases that they need |
//! | `search` | Finds values that break a claim, by narrowing |
//! | `proof` | Induction, lemmas and invariants |
//! | `running` | Checks with the interpreter what has been found |
//! | `refutation`, `proving`, `verdict` | `Equation::prove` |
//! | `solving` | `Equation::solve` |

mod driving;
mod notation;
mod proof;
mod proving;
mod reading;
mod refutation;
mod running;
mod search;
mod solving;
mod terms;
mod theory;
mod verdict;

pub use driving::Effort;
pub use notation::Values;
pub use reading::excuse_missing_entries;
pub use running::Run;
pub use solving::{Answers, Ending};
pub use theory::{Equation, Theory};
pub use verdict::{Doubt, Example, Proof, Verdict};
