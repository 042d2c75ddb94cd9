//! Types: what each argument, result, variable and bracket of a program can hold.
//!
//! A type is a regular tree grammar. It is a choice of rows; a row is a sequence of sets of terms,
//! each once or repeated; a set holds symbols, whole sorts of terms, and the brackets that one place
//! of the program builds, whose contents are types again. The set of all sorts is the top.
//!
//! `infer` takes a graph before `expand-mu`, and follows values forwards from its roots. It is
//! sound: every value of a run is in its type.
//!
//! | Part | Its job |
//! |---|---|
//! | `terms`, `rows`, `grammar`, `sequences` | Types, and the tables that hold them |
//! | `widening` | Joins types so that they cannot grow for ever |
//! | `pattern`, `matching`, `remainder` | What a pattern takes of a type, and what it leaves |
//! | `declared` | `*$TYPE`, and the formats of built-ins |
//! | `inference` | The fixed point over a program |
//! | `membership` | Whether a value is in a type |
//! | `notation` | Types as text |

mod declared;
mod grammar;
mod inference;
mod matching;
mod membership;
mod notation;
pub(crate) mod pattern;
mod remainder;
mod rows;
mod sequences;
mod terms;
#[cfg(test)]
mod tests;
mod widening;

pub use declared::Declared;
pub(crate) use declared::{Approximation, BUILT_IN, Format, Meaning};
pub use grammar::Grammar;
pub use inference::{Facts, Types, infer};
pub(crate) use inference::{InstanceId, Made};
pub(crate) use matching::Taken;
pub use membership::{Checker, Precision};
pub(crate) use notation::{Line, Listed, Vote, listing, symbols_of};
pub use rows::Type;
pub(crate) use rows::{Item, Row};
pub(crate) use terms::{Atom, Sorts, Terms};
