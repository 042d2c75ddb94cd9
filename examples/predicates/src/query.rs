//! The predicates of a query, as in SQL: a test of a null is neither true nor false.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Predicate {
    Always(bool),
    Test { column: Column, op: Op, value: i64 },
    IsNull(Column),
    In(Column, Vec<i64>),
    Not(Box<Predicate>),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// Where the query names it. Refal only passes this on.
    pub span: Range<usize>,
}

/// A variable that a pattern repeats is compared by this.
impl PartialEq for Column {
    fn eq(&self, other: &Column) -> bool {
        self.name == other.name
    }
}

/// What is known of the values in a column.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub least: i64,
    pub most: i64,
    pub has_nulls: bool,
}
