//! Driving: running the source on parameters.
//!
//! `transient` takes the steps that need no test. `branches` takes one that does, for every value
//! that the parameters may have, and hands each configuration that it ends in to `Leaves`. `order`
//! chooses the call that is to take it, and moves calls where `totality` allows that. `store`
//! tells what is buried. None of them knows of folding or of the whistle.

mod activation;
mod branches;
mod builtins;
mod driver;
mod hints;
mod order;
mod path;
mod periods;
mod store;
mod totality;
mod transient;

pub use activation::{Activation, Stop};
pub use branches::Leaves;
pub use builtins::note_numbers;
pub use driver::{Driver, Strategy};
pub use hints::Hints;
pub use path::{Obstacle, Path};
