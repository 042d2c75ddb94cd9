//! The passes over the planned code of one function. `rust::code_of` runs them in order.

mod ends;
mod idle;
mod liveness;
mod metering;
mod release;
mod tidy;

pub use ends::mark_ends_of_chains;
pub use idle::drop_idle_subjects;
pub use liveness::add_clones;
pub use metering::count_steps;
pub use release::release;
pub use tidy::{drop_renamings, fold_temporaries};
