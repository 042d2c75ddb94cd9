//! They have the names of the standard library's and the runtime's.

/// Not the runtime's.
#[derive(Debug, PartialEq, Eq)]
pub enum Term {
    /// Not an `Option`.
    None,
    /// Nor this.
    Some(Vec, Ok),
}

/// Not the usual one.
#[derive(Debug, PartialEq, Eq)]
pub struct Vec(pub Box<[String]>);

/// Not a `Result`.
#[derive(Debug, PartialEq, Eq)]
pub struct Ok;
