//! The pieces of the residual program: its functions, their results, and their size.

mod functions;
mod inlining;
mod nesting;
mod parameters;
mod size;

pub use functions::{argument, format, function, matching, pack, pack_parameters, rename};
pub use inlining::inline;
pub use nesting::{Value, nest};
pub use parameters::drop_idle_parameters;
pub use size::{size_of_node, size_of_program, size_of_value};
