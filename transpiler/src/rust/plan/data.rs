//! Builds the values of generated enums, from items that hold no calls.

use super::build::{borrowed, owned};
use super::planner::Planner;
use crate::graph::data::{Field, Form, Holds, Variant, VariantId};
use crate::graph::shape::dealt;
use crate::graph::{Hole, Item};
use crate::rust::code::{Need, Op, RuntimeFn, Value};

impl Planner<'_> {
    /// The same as `fill`, for a place that may have an enum or a text.
    pub(super) fn fill_typed(
        &self,
        (hole, form): (Hole, Form),
        items: &[Item],
        is_borrowed: bool,
    ) -> Value {
        let of = match (form, hole, items) {
            (Form::General, ..) => return self.fill(hole, items, is_borrowed),
            (Form::Text, Hole::Parens, [Item::Parens(inner)]) => {
                return self.text(inner, is_borrowed);
            }
            (Form::Text, ..) => return self.text(items, is_borrowed),
            (Form::Words(_), _, &[Item::Var(var)]) => return Op::Var(var, Need::Word).into(),
            (Form::Enum(of) | Form::Words(of), ..) => of,
        };
        let symbol = match *items {
            [Item::Var(var)] if self.enum_of(var) == Some(of) => {
                return if is_borrowed { borrowed(var) } else { owned(var) };
            }
            [Item::Symbol(symbol)] => Some(symbol),
            _ => None,
        };
        let leaf =
            self.data().leaf(of, symbol).expect("an enum has a variant for all that it gets");
        let held =
            (self.data()[leaf] == Variant::Symbol).then(|| self.fill(Hole::Symbol, items, false));
        let value = Op::Inline(leaf).on(Vec::from_iter(held));
        if is_borrowed { Op::Reference.on([value]) } else { value }
    }

    /// The value of a variant whose parentheses hold `items`.
    pub(super) fn variant(&self, variant: VariantId, items: &[Item]) -> Value {
        let row = self.data().row(variant);
        let parts = dealt(&row.format(), &items[usize::from(row.tag.is_some())..]);
        let fields = row.fields.iter().zip(parts).map(|(field, items)| self.field(field, items));
        let build = if row.is_inline() { Op::Inline } else { Op::Node };
        build(variant).on(Vec::from_iter(fields))
    }

    fn field(&self, field: &Field, items: &[Item]) -> Value {
        match field.holds {
            Holds::Symbol => self.fill(Hole::Symbol, items, false),
            Holds::Words(of) => self.fill_typed((Hole::Symbol, Form::Words(of)), items, false),
            Holds::Term => self.fill(Hole::Term, items, false),
            Holds::Value(of) => self.fill_typed((Hole::Term, Form::Enum(of)), items, false),
            Holds::Open => {
                let is_small = matches!(items, [item] if self.hole_of(item) != Hole::Expr);
                let hole = if is_small { Hole::SmallExpr } else { Hole::Expr };
                RuntimeFn::OpenFrom.on([self.fill(hole, items, false)])
            }
        }
    }
}
