//! What is known on one path through the residual function being built: the contractions that
//! have held, and the restrictions, which are the tests of earlier branches that have not.

mod contractions;
mod restrictions;

pub use contractions::{Mark, Obstacle, Path};
