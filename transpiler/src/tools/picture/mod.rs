//! Pictures of Refal-graphs and of process trees.
//!
//! `graphs` and `process` each make a `Panel`: trees of labelled nodes, with links that lead across
//! them. `svg` lays panels out and draws them, and `dot` leaves that to Graphviz.

mod dot;
mod graphs;
mod labels;
mod panel;
mod process;
mod svg;

pub use dot::dot;
pub use graphs::refal_graphs;
#[cfg(feature = "cli")]
pub(super) use labels::legible;
pub use panel::Panel;
pub use process::process_tree;
pub use svg::svg;
