//! The Refal-graph: the one form of a program between its syntax and the back ends.
//!
//! `program`, `node` and `variables` define it, `phase` says what holds of it when, and `verify`
//! checks that. `calls`, `purity`, `shape`, `outputs`, `numbers`, `tails`, `deferrals` and
//! `destinations` are analyses, on `fixpoint`. `data` annotates it with types.

mod calls;
pub mod contractions;
mod controls;
pub mod data;
pub mod deferrals;
pub mod destinations;
pub mod facts;
pub mod fixpoint;
mod ids;
mod interface;
pub mod interpret;
pub mod marks;
mod node;
pub mod numbers;
mod operation;
pub mod outputs;
pub mod own;
mod phase;
mod print;
mod program;
pub mod purity;
pub mod shape;
pub mod tails;
#[cfg(test)]
mod tests;
mod variables;
pub mod verify;
mod walk;

pub use calls::{Cycles, MuScope, spread};
pub use controls::{Basic, Controls, Subtype};
pub use ids::{FnId, ModuleId, Site};
pub use interface::{Declaration, Interface, Signature, Value};
pub use node::{Call, Callee, End, Failure, Item, Node, Side, Step};
pub use operation::Operation;
pub use phase::Phase;
pub use program::{Function, LineTable, Linkage, Module, PatternLimits, Probing, Program};
pub use variables::{Binding, Hole, Kind, Output, Var, Vars};
pub use walk::{
    constant, failure_after, for_each_call_mut, for_each_item, for_each_var, has_call, size_of,
    substitute, to_items,
};
