//! The report on a value that does not have the expected form: where, what was expected, and what
//! was found.

use std::fmt::{self, Display};

use crate::run::error::{Error, ErrorKind};
use crate::storage::Term;
use crate::values::notation::write_source;

/// How many symbols and parentheses of what was found are shown.
const SHOWN: usize = 40;
/// How many segments are shown at each end of a long path.
const ENDS: usize = 16;
const PLACE: &str = "at `";

/// One step from a value into a part of it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "serde"), allow(dead_code))]
pub(super) enum Segment {
    /// A variant, or a field.
    Name(&'static str),
    /// A field with no name.
    Position(usize),
    /// An item of a sequence, or an entry of a map.
    Index(usize),
}

#[derive(Debug)]
pub(super) struct Mismatch(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: String,
    found: Option<String>,
    note: Option<&'static str>,
    /// Innermost first.
    path: Vec<Segment>,
}

impl Mismatch {
    #[cold]
    pub(super) fn because(cause: impl Display) -> Mismatch {
        Mismatch(Box::new(Details {
            cause: cause.to_string(),
            found: None,
            note: None,
            path: Vec::new(),
        }))
    }

    #[cold]
    pub(super) fn new(expected: impl Display, found: &[Term]) -> Mismatch {
        Mismatch::because(format_args!("expected {expected}")).or_found(found)
    }

    pub(super) fn of_term(expected: impl Display, found: &Term) -> Mismatch {
        Mismatch::new(expected, std::slice::from_ref(found))
    }

    /// Says what was found, unless a part of it has been named already.
    #[cold]
    pub(super) fn or_found(mut self, terms: &[Term]) -> Mismatch {
        self.0.found.get_or_insert_with(|| {
            let mut text = String::new();
            _ = write_source(terms, SHOWN, &mut text);
            if terms.is_empty() { "nothing".into() } else { format!("`{text}`") }
        });
        self
    }

    /// Adds a likely cause, unless it has one.
    #[cold]
    #[cfg(feature = "serde")]
    pub(super) fn noting(mut self, note: &'static str) -> Mismatch {
        self.0.note.get_or_insert(note);
        self
    }

    /// The same, unless the mismatch is in a part of the value.
    #[cfg(feature = "serde")]
    pub(super) fn noting_here(self, note: &'static str) -> Mismatch {
        if self.0.path.is_empty() { self.noting(note) } else { self }
    }

    /// The same mismatch, as seen from the value that holds the part.
    #[cold]
    #[cfg(feature = "serde")]
    pub(super) fn within(mut self, segment: Segment) -> Mismatch {
        self.0.path.push(segment);
        self
    }

    /// Like `within`, for one that has been made an `Error`, or for any other error.
    pub(super) fn inside(error: Error, segment: Segment) -> Error {
        let report = error.to_string();
        let report = match report.strip_prefix(PLACE) {
            Some(rest) => format!("{PLACE}{segment}{rest}"),
            None => format!("{PLACE}{segment}`: {report}"),
        };
        Error::other(report).of_kind(ErrorKind::Mismatch)
    }
}

impl Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Segment::Name(name) => write!(f, ".{name}"),
            Segment::Position(position) => write!(f, ".{position}"),
            Segment::Index(index) => write!(f, "[{index}]"),
        }
    }
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, found, note, path } = &*self.0;
        let spelt = |part: &[Segment]| part.iter().rev().map(Segment::to_string).collect();
        let whole: String = match path.len().checked_sub(2 * ENDS) {
            Some(hidden @ 1..) => {
                let (outer, inner): (String, String) =
                    (spelt(&path[ENDS + hidden..]), spelt(&path[..ENDS]));
                format!("{outer} ({hidden} more) {inner}")
            }
            _ => spelt(path),
        };
        if !whole.is_empty() {
            write!(f, "{PLACE}{}`: ", whole.strip_prefix('.').unwrap_or(&whole))?;
        }
        f.write_str(cause)?;
        found.iter().try_for_each(|found| write!(f, ", found {found}"))?;
        note.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl std::error::Error for Mismatch {}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Error {
        Error::other(mismatch.to_string()).of_kind(ErrorKind::Mismatch)
    }
}
