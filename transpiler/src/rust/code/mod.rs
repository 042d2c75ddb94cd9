//! The form between matching and printing: a small, structured and typed subset of Rust.
//!
//! `plan` makes it, `passes` rewrite it, and `print` spells it. It holds no Rust names: whatever a
//! pass must know of an operation is a property in `operations`.

mod locals;
mod operations;
mod statements;
mod values;

pub use locals::{Local, Locals, Type};
pub use operations::{
    Constructor, InPlace, Method, Passing, RuntimeFn, Slack, TextBuiltin, Yields,
};
pub use statements::{
    Arm, Code, Pat, Stmt, any_stmt, falls_through, for_each_op, for_each_stmt, for_each_stmt_mut,
};
pub use values::{Mode, Need, Op, Test, Value};
