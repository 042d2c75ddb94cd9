//! Optimises the predicates of queries. The rules are in `refal/optimiser.ref`, and work on the
//! types of [`query`] as they are.

pub mod query;

use std::collections::HashMap;
use std::fmt;

use query::{Bounds, Column, Op, Predicate};

refal_rt::include_refal!(optimiser);

/// The caller's state. The rules reach it only through native functions.
#[derive(Default)]
pub struct Catalogue {
    pub columns: HashMap<String, Bounds>,
    pub lookups: usize,
}

/// The caller gets it back with `Error::downcast`.
#[derive(Debug, PartialEq)]
pub struct UnknownColumn(pub Column);

impl fmt::Display for UnknownColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no column `{}`, at byte {}", self.0.name, self.0.span.start)
    }
}

impl std::error::Error for UnknownColumn {}

pub fn bounds_of(catalogue: &mut Catalogue, column: &Column) -> Result<Bounds, UnknownColumn> {
    catalogue.lookups += 1;
    catalogue.columns.get(&column.name).copied().ok_or_else(|| UnknownColumn(column.clone()))
}
