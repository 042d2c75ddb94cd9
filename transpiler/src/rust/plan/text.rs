//! Builds texts from items that hold no calls, and general terms from texts.

use super::build::{borrowed, joined, owned};
use super::planner::Planner;
use crate::graph::Item;
use crate::rust::code::{Method, Op, RuntimeFn, Value};

impl Planner<'_> {
    /// An owned `Text`, or something that coerces to `&[Letter]`.
    pub(super) fn text(&self, items: &[Item], is_borrowed: bool) -> Value {
        let text = match items {
            _ if self.has_text(items) && is_borrowed => return self.slice(items),
            _ if self.has_text(items) => self.expr(items),
            [] => RuntimeFn::EmptyText.on([]),
            _ => {
                let pieces = self.pieces(items).into_iter().map(|(piece, _)| piece);
                RuntimeFn::TextOf.on([joined(pieces.collect())])
            }
        };
        if is_borrowed { Op::Reference.on([text]) } else { text }
    }

    /// An owned `Expr`, whether `items` are a text or not.
    pub(super) fn terms(&self, items: &[Item]) -> Value {
        match items {
            _ if !self.has_text(items) => self.expr(items),
            [Item::Var(var)] => RuntimeFn::ToTerms.on([borrowed(*var)]),
            _ => RuntimeFn::ToTerms.on([self.slice(items)]),
        }
    }

    /// An `Expr` that is printed as the text in `item` is. Its first term `is_looked_at`.
    pub(super) fn printed(&self, item: &Item, is_looked_at: bool) -> Option<Value> {
        let Item::Var(var) = *item else { return None };
        let method = if is_looked_at { Method::IntoExpr } else { Method::Printed };
        self.is_text(var).then(|| method.on([owned(var)]))
    }
}
