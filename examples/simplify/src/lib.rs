//! Simplifies a typed syntax tree. The rules are in `refal/rules.ref`; callers see only [`Tree`].
//!
//! ```
//! use simplify::Tree::{Add, Int, Mul, Var};
//!
//! let times = |factor| Box::new(Mul(Box::new(Var("x".into())), Box::new(Int(factor))));
//! // x*3 + x*-2
//! assert_eq!(simplify::simplify(&Add(times(3), times(-2)))?, Var("x".into()));
//! # Ok::<(), refal_rt::Error>(())
//! ```
#![forbid(unsafe_code)]

use serde::{Deserialize, Serialize};

refal_rt::include_refal!(rules);

pub use rules::simplify;

/// A formula over unbounded integers and truth values. Refal sees `Neg(Int(1))` as `(Neg (Int 1))`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Tree {
    Int(i64),
    Bool(bool),
    Var(String),
    Neg(Box<Tree>),
    Not(Box<Tree>),
    Add(Box<Tree>, Box<Tree>),
    Mul(Box<Tree>, Box<Tree>),
    Equal(Box<Tree>, Box<Tree>),
    And(Box<Tree>, Box<Tree>),
    If(Box<Tree>, Box<Tree>, Box<Tree>),
}
