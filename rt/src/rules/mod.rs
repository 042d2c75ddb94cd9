//! A program's sentences as data, and all that the evaluators do with them alike.
//!
//! The compiler builds the `form`, and `text` carries it into generated code. `linked` says what
//! each name means, `dynamic` and `metacode` serve `Mu` and `Up`, and `order` is the order of matching a pattern.
//! Nothing here runs a sentence, so `Up` needs no evaluator.

mod dynamic;
mod form;
mod linked;
pub(crate) mod metacode;
mod order;
mod text;

pub use dynamic::{PlanStep, take_name};
pub use form::{
    Block, Condition, Definition, Element, Item, Kind, Module, Numbering, Rules, Sentence,
    Variable, all_elements,
};
pub use linked::{Callee, Function, FunctionId, Line, Link, Linked, ModuleId};
pub use order::{Matcher, Place, Side, open_value};
