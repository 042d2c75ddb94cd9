//! Format version 1 of Rust values as Refal terms. `to_expr` has its table.

mod de;
mod errors;
mod exact;
mod fields;
mod layouts;
mod notes;
mod parts;
mod pass;
mod passes;
mod reader;
mod ser;
pub(crate) mod signature;
mod unordered;
mod values;
mod words;

use serde_core::Serialize;
use serde_core::de::DeserializeOwned;

use crate::run::error::Error;
use crate::run::limits::catch_exhaustion;
use crate::storage::{Expr, Term};

/// Converts a Rust value to an expression of one term. It needs the `serde` feature.
///
/// This is format version 1, which every later release will read and write.
///
/// | Rust | Refal |
/// |---|---|
/// | `bool` | `True`, `False` |
/// | An integer from 0 to 2³² − 1 | A macrodigit: `12` |
/// | Any other integer | A long number in parentheses: `('-' 12)`, `(1 0)` |
/// | `f32`, `f64` | `(Float '1.5')`, in the shortest digits that read back exactly |
/// | `char` | A character: `'a'` |
/// | A string | `('chars')` |
/// | A sequence, a tuple, bytes | `(items)` |
/// | `()` | `()` |
/// | A map | `((key value) (key value))`; a `HashMap` or a `HashSet` is sorted |
/// | `Option` | `None`, `(Some value)` |
/// | A unit variant | A word: `Name` |
/// | Any other variant, any struct | `(Name fields)`, with the fields in order and unnamed |
/// | A field that `skip_serializing_if` skips | `Skipped__` |
/// | [`Expr`], [`SendExpr`](crate::SendExpr) | `(terms)` |
/// | [`Term`], [`Symbol`](crate::Symbol) | Itself |
///
/// ```
/// use refal_rt::{expr, from_expr, to_expr};
/// use serde::{Deserialize, Serialize};
///
/// #[derive(Debug, PartialEq, Serialize, Deserialize)]
/// enum Shape {
///     Point,
///     Label { text: String, at: (i32, i32) },
/// }
///
/// let shapes = vec![Shape::Point, Shape::Label { text: "hi".into(), at: (3, -4) }];
/// assert_eq!(to_expr(&shapes)?, expr!((Point (Label ("hi") (3 (-4))))));
/// assert_eq!(from_expr::<Vec<Shape>>(&to_expr(&shapes)?)?, shapes);
/// # Ok::<(), refal_rt::Error>(())
/// ```
///
/// # Errors
///
/// If the value's `Serialize` fails, or if a named field is itself the word `Skipped__`.
pub fn to_expr<T: Serialize + ?Sized>(value: &T) -> Result<Expr, Error> {
    catch_exhaustion(|| Ok(ser::to_term(value)?.into()))
}

/// Converts an expression of one term, in the form that [`to_expr`] gives, to a Rust value. It
/// needs the `serde` feature. It may run the type's `Deserialize` more than once.
///
/// # Errors
///
/// A mismatch names the path to the part, what was expected there and what was found. Where
/// a serde attribute may be the cause, it names that too.
///
/// ```
/// # use refal_rt::{expr, from_expr};
/// let error = from_expr::<Vec<Option<bool>>>(&expr!((None (Some 7)))).unwrap_err();
/// assert_eq!(error.to_string(), "at `[1].Some.0`: expected `True` or `False`, found `7`");
/// ```
pub fn from_expr<T: DeserializeOwned>(expr: &[Term]) -> Result<T, Error> {
    catch_exhaustion(|| Ok(passes::from_only_term(expr)?))
}
