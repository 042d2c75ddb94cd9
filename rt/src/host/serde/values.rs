//! `Serialize` and `Deserialize` for Refal's own values.
//!
//! To any other format a value is a string in Refal's notation, which needs no recursion however
//! deep the value is. To this one it is its own term. Serde's data model cannot carry a term, so
//! the value announces itself as a newtype named `MARK`, and the term passes through a
//! thread-local, in constant time.

use std::cell::Cell;
use std::fmt;

use serde_core::de::{self, Deserialize, Deserializer, Visitor};
use serde_core::ser::{Serialize, Serializer};

use super::exact::{Exact, read_exact};
use super::notes;
use crate::host::convert::not_an_expression;
use crate::host::mismatch::Mismatch;
use crate::host::send::SendExpr;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol};

pub(super) const MARK: &str = "RefalValue__";

thread_local! {
    static IS_TERM_WANTED: Cell<bool> = const { Cell::new(false) };
    static PASSED: Cell<Option<Term>> = const { Cell::new(None) };
    /// While a term is being read: whether serde has buffered a part of it, by a guess at its kind.
    static HAS_GUESSED: Cell<Option<bool>> = const { Cell::new(None) };
}

pub(super) fn ask_for_term(
    serialize: impl FnOnce() -> Result<Term, Mismatch>,
) -> Result<Term, Mismatch> {
    IS_TERM_WANTED.set(true);
    let written = serialize();
    IS_TERM_WANTED.set(false);
    PASSED.take().map_or(written, Ok)
}

pub(super) fn offer_term<T>(term: &Term, visit: impl FnOnce() -> T) -> T {
    PASSED.set(Some(term.clone()));
    let value = visit();
    PASSED.take();
    value
}

/// Runs the whole of one pass over a term.
pub(super) fn reading<T>(read: impl FnOnce() -> Result<T, Mismatch>) -> Result<T, Mismatch> {
    struct Restore(Option<bool>);

    impl Drop for Restore {
        fn drop(&mut self) {
            HAS_GUESSED.set(self.0);
        }
    }

    let _restore = Restore(HAS_GUESSED.replace(Some(false)));
    let has_guessed = || HAS_GUESSED.get() == Some(true);
    read().map_err(|error| if has_guessed() { error.noting(notes::GUESS) } else { error })
}

pub(super) fn note_guess() {
    HAS_GUESSED.set(HAS_GUESSED.get().map(|_| true));
}

/// A value as a term, and whether it is what that term's parentheses hold.
struct Outgoing(Term, bool);

impl Serialize for Outgoing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if IS_TERM_WANTED.replace(false) {
            PASSED.set(Some(self.0.clone()));
            return serializer.serialize_unit();
        }
        serializer.collect_str(&Exact(match self {
            Outgoing(Br(inner), true) => inner,
            Outgoing(term, _) => std::slice::from_ref(term),
        }))
    }
}

enum Incoming {
    Term(Term),
    Notation(Expr),
}

struct IncomingVisitor;

impl<'de> Visitor<'de> for IncomingVisitor {
    type Value = Incoming;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string in Refal's notation")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Incoming, E> {
        let term = PASSED.take().ok_or_else(|| E::invalid_type(de::Unexpected::Unit, &self))?;
        Ok(Incoming::Term(term))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Incoming, D::Error> {
        // The characters `('a b')` would come as a string, and be misread as two words.
        if HAS_GUESSED.get() == Some(true) {
            return Err(de::Error::custom(
                "an untagged or flattened type cannot hold Refal values",
            ));
        }
        inner.deserialize_str(self)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Incoming, E> {
        read_exact(text).map_err(not_an_expression).map(Incoming::Notation).map_err(E::custom)
    }
}

impl Incoming {
    fn into_expr(self) -> Option<Expr> {
        match self {
            Incoming::Term(Br(expr)) | Incoming::Notation(expr) => Some(expr),
            Incoming::Term(Sym(_)) => None,
        }
    }

    fn into_term(self) -> Option<Term> {
        match self {
            Incoming::Term(term) => Some(term),
            Incoming::Notation(expr) => expr.first().filter(|_| expr.len() == 1).cloned(),
        }
    }
}

macro_rules! impl_serde {
    ($($type:ty: $expected:literal, |$value:ident| $outgoing:expr, |$incoming:ident| $read:expr;)*) => {$(
        /// With the `serde` feature. To other formats it is a string in Refal's notation.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                serializer.serialize_newtype_struct(MARK, &$outgoing)
            }
        }

        /// With the `serde` feature.
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<$type, D::Error> {
                let $incoming = deserializer.deserialize_newtype_struct(MARK, IncomingVisitor)?;
                $read.ok_or_else(|| de::Error::custom(concat!("expected ", $expected)))
            }
        }
    )*};
}

impl_serde! {
    Expr: "terms in parentheses", |expr| Outgoing(Br(expr.clone()), true), |it| it.into_expr();
    SendExpr: "terms in parentheses", |sent| Outgoing(Br(sent.into()), true), |it| it.into_expr().map(Into::into);
    Term: "one term", |term| Outgoing(term.clone(), false), |it| it.into_term();
    Symbol: "one symbol", |symbol| Outgoing(Sym(*symbol), false), |it| it.into_term().and_then(|it| it.as_symbol());
}
