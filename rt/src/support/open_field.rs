//! The field of a generated type that holds any number of terms: a name, a list or a number.

use std::ops::Deref;
use std::slice;

use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Take, bracket};
use crate::values::piece::{Piece, SmallExpr};

/// One symbol, which needs no buffer, or else parentheses around all the terms.
///
/// A reference to it serves generated code as one to an `Expr` does.
#[derive(Clone, PartialEq)]
pub struct OpenField(Term);

impl OpenField {
    #[inline(always)]
    pub fn into_inner(self) -> Expr {
        match self.0 {
            Br(terms) => terms,
            symbol => Expr::from([symbol]),
        }
    }

    #[inline]
    pub fn shared(&self) -> Expr {
        self.share(self)
    }

    #[inline]
    pub fn share(&self, part: &[Term]) -> Expr {
        if let Br(terms) = &self.0 { terms.share(part) } else { part.into() }
    }

    pub fn duplicate(&self, part: &[Term]) -> Expr {
        if let Br(terms) = &self.0 { terms.duplicate(part) } else { part.into() }
    }
}

impl From<Expr> for OpenField {
    #[inline]
    fn from(terms: Expr) -> OpenField {
        OpenField(if let [Sym(symbol)] = terms[..] { Sym(symbol) } else { bracket(terms) })
    }
}

impl From<SmallExpr> for OpenField {
    #[inline(always)]
    fn from(value: SmallExpr) -> OpenField {
        #[inline(never)]
        fn other(value: SmallExpr) -> OpenField {
            value.into_expr().into()
        }
        if matches!(value, SmallExpr::One(Sym(_))) {
            OpenField(Sym(value.symbol()))
        } else {
            other(value)
        }
    }
}

impl Deref for OpenField {
    type Target = [Term];

    #[inline(always)]
    fn deref(&self) -> &[Term] {
        match &self.0 {
            Sym(_) => slice::from_ref(&self.0),
            Br(terms) => terms,
        }
    }
}
