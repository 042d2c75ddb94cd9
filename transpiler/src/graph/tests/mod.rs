//! Tests on the graphs of small sources. They alone here use the stages that make such graphs.

mod analyses;
mod faults;
