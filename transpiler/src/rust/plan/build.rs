//! Builds values from items that hold no calls.

use std::sync::Arc;

use super::constants::{MAX_CONSTANT, is_char, is_constant, large_constant, text, text_at};
use super::planner::{Place, Planner};
use crate::graph::{Hole, Item, Kind, Side, Site, Var, size_of};
use crate::rust::code::{Constructor, Method, Mode, Need, Op, RuntimeFn, Value};

/// The most parts that a tuple may have, to be a piece.
const MAX_TUPLE: usize = 12;

/// Any number of pieces, as one.
pub(super) fn joined(mut pieces: Vec<Value>) -> Value {
    while pieces.len() > MAX_TUPLE {
        pieces = pieces.chunks(MAX_TUPLE).map(|chunk| Value::group(chunk.to_vec())).collect();
    }
    Value::group(pieces)
}

pub(super) fn owned(var: Var) -> Value {
    Op::Var(var, Need::Owned).into()
}

pub(super) fn borrowed(var: Var) -> Value {
    Op::Var(var, Need::Borrowed).into()
}

pub(super) fn fail(function: &Arc<str>, site: Site, argument: Value) -> Value {
    RuntimeFn::Fail.on([Op::Name(function.clone()).into(), Op::Site(site).into(), argument])
}

impl Planner<'_> {
    /// The hole that an item fills by itself.
    pub(super) fn hole_of(&self, item: &Item) -> Hole {
        match item {
            Item::Symbol(_) => Hole::Symbol,
            Item::Var(var) => self.vars.kind(*var).hole(),
            Item::Parens(_) => Hole::Parens,
            Item::Call(_) => unreachable!("calls have been made"),
        }
    }

    /// The value for a parameter or result with this hole, which `items` are known to fit.
    pub(super) fn fill(&self, hole: Hole, items: &[Item], is_borrowed: bool) -> Value {
        match (hole, items) {
            (Hole::Parens, [Item::Parens(inner)]) => self.fill(Hole::Expr, inner, is_borrowed),
            (Hole::Symbol | Hole::Term, _) if !matches!(items, [item] if hole.takes(self.hole_of(item))) =>
            {
                // The supercompiler knows more of this value than the formats do.
                let method =
                    if hole == Hole::Symbol { Method::IntoSymbol } else { Method::IntoTerm };
                method.on([self.fill(Hole::SmallExpr, items, false)])
            }
            (Hole::Symbol, [item]) => self.piece(item),
            (Hole::Term, [item]) if is_borrowed => match self.rejoined(items, false)[..] {
                [Item::Var(var)] if self.is_general_term(var) => borrowed(var),
                _ => Op::Reference.on([self.term(item)]),
            },
            (Hole::Term, [item]) => self.term(item),
            (Hole::Expr, _) if is_borrowed => self.slice(items),
            (Hole::Expr, _) => self.expr(items),
            (Hole::SmallExpr, []) => RuntimeFn::EmptySmall.on([]),
            (Hole::SmallExpr, [item]) if self.hole_of(item) == Hole::SmallExpr => self.piece(item),
            (Hole::SmallExpr, [item]) if self.hole_of(item).is_one_term() => {
                Constructor::One.on([self.term(item)])
            }
            (Hole::SmallExpr, _) if self.has_text(items) => {
                RuntimeFn::SmallFrom.on([Method::IntoExpr.on([self.expr(items)])])
            }
            (Hole::SmallExpr, _) => RuntimeFn::SmallFrom.on([self.expr(items)]),
            _ => unreachable!("{items:?} do not fit {hole:?}"),
        }
    }

    fn term(&self, item: &Item) -> Value {
        if self.hole_of(item) == Hole::Symbol {
            Constructor::Sym.on([self.piece(item)])
        } else {
            self.piece(item)
        }
    }

    /// One item, in the type that it has.
    pub(super) fn piece(&self, item: &Item) -> Value {
        match item {
            Item::Symbol(symbol) => Op::Symbol(*symbol).into(),
            Item::Var(var) if self.enum_of(*var).is_some() => Method::ToTerm.on([borrowed(*var)]),
            Item::Var(var) => owned(*var),
            Item::Parens(inner) => match self.rejoined(std::slice::from_ref(item), true)[..] {
                [Item::Var(term)] if self.vars.kind(term) == Kind::Term => owned(term),
                _ if self.has_text(inner) => RuntimeFn::Enclose.on([self.expr(inner)]),
                _ => {
                    let inner = self.expr(inner);
                    // Only what was cut from another expression may hold more than its terms.
                    let mut is_cut = false;
                    inner.for_each(&mut |op| {
                        is_cut |= matches!(op, Op::Var(var, _) if self.may_be_cut(*var))
                    });
                    is_cut &= inner.op != Op::Runtime(RuntimeFn::ExprFrom);
                    if is_cut {
                        RuntimeFn::Bracket.on([inner])
                    } else {
                        Constructor::Br.on([inner])
                    }
                }
            },
            Item::Call(_) => unreachable!("calls have been made"),
        }
    }

    fn may_be_cut(&self, var: Var) -> bool {
        let is_node = matches!(self.scope.places.get(&var), Some(Place::Local(it)) if self.locals[*it].is_node);
        self.vars.kind(var) == Kind::Expr && !is_node
    }

    /// The pieces that `items` are best joined from, and whether the others can be added to each.
    pub(super) fn pieces(&self, items: &[Item]) -> Vec<(Value, bool)> {
        let items = self.rejoined(items, true);
        let is_text = self.has_text(&items);
        let Some(splice) = self.splice(&items).filter(|it| self.is_text(it.whole) == is_text)
        else {
            return self.plain_pieces(&items, is_text);
        };
        let (terms, known): (Vec<Var>, Vec<Var>) =
            splice.old.iter().partition(|var| self.vars.kind(**var).is_one_term());
        let lengths = known.iter().map(|var| Method::Len.on([Op::Deref.on([borrowed(*var)])]));
        let count = (!terms.is_empty() || known.is_empty()).then(|| Op::Count(terms.len()).into());
        let new = match &items[splice.first + 1..splice.last] {
            [] => Op::Tuple.into(),
            [item] => self.piece(item),
            new => self.expr(new),
        };
        let replaced = Method::Replace.on([
            Op::Var(splice.whole, Need::Spliced(splice.old.len())).into(),
            self.scope.lengths[&splice.skipped].used(Mode::Move),
            Op::Sum.on(lengths.chain(count).collect::<Vec<_>>()),
            new,
        ]);
        let mut pieces = self.plain_pieces(&items[..splice.first], is_text);
        pieces.push((replaced, true));
        pieces.extend(self.plain_pieces(&items[splice.last + 1..], is_text));
        pieces
    }

    fn plain_pieces(&self, mut items: &[Item], is_text: bool) -> Vec<(Value, bool)> {
        let mut pieces = Vec::new();
        let mut may_be_large = true;
        while let Some(first) = items.first() {
            if may_be_large && let Some((value, length)) = large_constant(items) {
                pieces.push((value, !is_text));
                items = &items[length..];
                continue;
            }
            let mut size = 0;
            let is_near_term = |item: &&Item| {
                size += size_of(std::slice::from_ref(item));
                size <= MAX_CONSTANT && self.hole_of(item).is_one_term()
            };
            let terms = items.iter().take_while(is_near_term).count();
            let (piece, length) = match text_at(items) {
                run @ [_, _, ..] => ((text(run), false), run.len()),
                _ if terms > MAX_TUPLE
                    && !items[..terms].windows(3).any(|run| run.iter().all(is_char)) =>
                {
                    ((self.expr(&items[..terms]), !is_text), terms)
                }
                _ if is_text => ((self.piece(first), self.has_text(&items[..1])), 1),
                _ => ((self.piece(first), self.hole_of(first) == Hole::Expr), 1),
            };
            pieces.push(piece);
            may_be_large = length > MAX_TUPLE || !matches!(first, Item::Symbol(_));
            items = &items[length..];
        }
        pieces
    }

    /// An owned `Expr`, or a `Text` if the items are one.
    pub(super) fn expr(&self, items: &[Item]) -> Value {
        if items.is_empty() {
            return RuntimeFn::EmptyExpr.on([]);
        }
        match large_constant(items) {
            Some((value, length)) if length == items.len() => return value,
            _ if is_constant(items, 0) => return Op::Constant(items.to_vec()).into(),
            _ => {}
        }
        let is_fixed =
            self.rejoined(items, true).iter().all(|item| self.hole_of(item).is_one_term());
        if is_fixed
            && size_of(items) <= MAX_CONSTANT
            && !items.windows(3).any(|run| run.iter().all(is_char))
        {
            return RuntimeFn::ExprFrom.on([self.array(items)]);
        }
        let mut pieces = self.pieces(items);
        let Some(base) = pieces.iter().position(|(_, is_expr)| *is_expr) else {
            return Method::IntoExpr
                .on([joined(pieces.into_iter().map(|(piece, _)| piece).collect())]);
        };
        let after: Vec<Value> = pieces.drain(base + 1..).map(|(piece, _)| piece).collect();
        let mut value = pieces.pop().expect("it is the base").0;
        let before: Vec<Value> = pieces.into_iter().map(|(piece, _)| piece).collect();
        for (side, pieces) in [(Side::Left, before), (Side::Right, after)] {
            let mut pieces = if pieces.len() > 3 { vec![joined(pieces)] } else { pieces };
            if side == Side::Left {
                pieces.reverse();
            }
            value = pieces
                .into_iter()
                .fold(value, |value, piece| Method::Extend(side).on([value, piece]));
        }
        value
    }

    fn array(&self, items: &[Item]) -> Value {
        Op::Array.on(items.iter().map(|item| self.term(item)).collect::<Vec<_>>())
    }

    /// Something that coerces to `&[Term]`.
    pub(super) fn slice(&self, items: &[Item]) -> Value {
        let is_fixed =
            items.len() <= 4 && items.iter().all(|item| self.hole_of(item).is_one_term());
        match self.rejoined(items, false)[..] {
            [Item::Var(var)] if self.vars.kind(var) == Kind::Expr => borrowed(var),
            [Item::Var(var)] if self.is_general_term(var) => RuntimeFn::FromRef.on([borrowed(var)]),
            _ if is_fixed => Op::Reference.on([self.array(items)]),
            _ => Op::Reference.on([self.expr(items)]),
        }
    }

    /// `items` for a failure report, where no piece is worth building in advance.
    pub(super) fn shown(&self, items: &[Item]) -> Value {
        self.shown_if(items, true)
    }

    /// The same where the failure may not be `is_certain`. Nothing is then given away.
    pub(super) fn shown_if(&self, items: &[Item], is_certain: bool) -> Value {
        let items = self.rejoined(items, false);
        if items.len() > 1 && is_constant(&items, 0) {
            return Op::Constant(items).into();
        }
        let piece = |item: &Item| match item {
            Item::Var(var) => match self.vars.kind(*var) {
                Kind::Term if !is_certain || self.enum_of(*var).is_some() => borrowed(*var),
                Kind::Expr if !is_certain => Op::Slice(0, 0).on([borrowed(*var)]),
                _ => Op::Var(*var, Need::Shown).into(),
            },
            Item::Parens(inner) => Constructor::Parens.on([self.shown_if(inner, is_certain)]),
            _ => self.piece(item),
        };
        joined(items.iter().map(piece).collect())
    }
}
