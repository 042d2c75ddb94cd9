//! Builds values from items that hold no calls.

use refal_rt::compiler::{Class, class};

use super::Planner;
use super::matching::as_term;
use crate::graph::{Hole, Item, Kind, Var, constant, for_each_item, size_of};
use crate::rust::code::{Need, Op, Value};

/// The most parts that a tuple may have, to be a piece.
const MAX_TUPLE: usize = 12;
/// The longest text that is worth a constant with sixteen bytes for each character.
const MAX_CONSTANT_TEXT: usize = 1024;
/// The most characters that a constant spells one by one.
const MAX_SPELT: usize = 24;
/// Constants are macros, and rustc limits how deep those nest.
const MAX_CONSTANT_DEPTH: usize = 16;

/// A constant of more symbols and parentheses than this is read at run time.
const MAX_CONSTANT: usize = 512;

/// The constant that `items` begin with, and its length, if it is large and not just text.
fn large_constant(items: &[Item]) -> Option<(Value, usize)> {
    fn is_known(item: &Item) -> bool {
        matches!(item, Item::Symbol(_))
            || matches!(item, Item::Parens(it) if it.iter().all(is_known))
    }
    let items = &items[..items.iter().take_while(|item| is_known(item)).count()];
    if size_of(items) <= MAX_CONSTANT || text_at(items).len() == items.len() {
        return None;
    }
    let (value, mut lines, mut size) = (constant(items)?, Vec::new(), 0);
    let ends_line = |item: &Item| {
        size += size_of(std::slice::from_ref(item));
        let is_full = size >= if is_char(item) { 64 } else { 12 };
        size *= usize::from(!is_full);
        is_full
    };
    for line in items.split_inclusive(ends_line) {
        lines.push(format!("{:?}", constant(line)?));
    }
    // The values of Refal-5λ are not read back.
    (lines.join(" ").parse() == Ok(value)).then(|| (Op::Large(lines).into(), items.len()))
}

fn is_char(item: &Item) -> bool {
    matches!(item, Item::Symbol(symbol) if matches!(class(*symbol), Class::Char(_) | Class::Byte(_)))
}

fn is_ascii(item: &Item) -> bool {
    matches!(item, Item::Symbol(symbol) if symbol.as_char().is_some_and(|c| c.is_ascii()))
}

/// Whether `items` can be a constant in static memory, of reasonable length as source.
fn is_constant(items: &[Item], depth: usize) -> bool {
    if items.iter().all(is_ascii) {
        return items.len() <= MAX_CONSTANT_TEXT;
    }
    let fits = |item: &Item| match item {
        Item::Symbol(_) => true,
        Item::Parens(inner) => depth < MAX_CONSTANT_DEPTH && is_constant(inner, depth + 1),
        Item::Var(_) | Item::Call(_) => false,
    };
    items.iter().filter(|item| is_char(item)).count() <= MAX_SPELT && items.iter().all(fits)
}

/// The longest start of `items` that one string literal can spell.
fn text_at(items: &[Item]) -> &[Item] {
    let is_byte = |item: &Item| matches!(item, Item::Symbol(symbol) if matches!(class(*symbol), Class::Byte(_)));
    let chars = items.iter().take_while(|item| is_char(item) && !is_byte(item)).count();
    let bytes = items.iter().take_while(|item| is_ascii(item) || is_byte(item)).count();
    &items[..chars.max(bytes)]
}

fn text(items: &[Item]) -> Value {
    let mut symbols = Vec::new();
    for_each_item(items, &mut |item| {
        symbols.extend(if let Item::Symbol(symbol) = item { Some(*symbol) } else { None })
    });
    Op::Text(symbols).into()
}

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
                Op::Method(if hole == Hole::Symbol { "symbol" } else { "term" }).on([self.fill(
                    Hole::Few,
                    items,
                    false,
                )])
            }
            (Hole::Symbol, [item]) => self.piece(item),
            (Hole::Term, [item]) if is_borrowed => match self.rejoined(items, false)[..] {
                [Item::Var(var)] if self.vars.kind(var) == Kind::Term => {
                    Op::Var(var, Need::Borrowed).into()
                }
                _ => Op::Reference.on([self.term(item)]),
            },
            (Hole::Term, [item]) => self.term(item),
            (Hole::Expr, _) if is_borrowed => self.slice(items),
            (Hole::Expr, _) => self.expr(items),
            (Hole::Few, []) => Op::Pure("SmallExpr::default").into(),
            (Hole::Few, [item]) if self.hole_of(item) == Hole::Few => self.piece(item),
            (Hole::Few, [item]) if self.hole_of(item).is_one_term() => {
                Op::Pure("One").on([self.term(item)])
            }
            (Hole::Few, _) => Op::Pure("SmallExpr::from").on([self.expr(items)]),
            _ => unreachable!("{items:?} do not fit {hole:?}"),
        }
    }

    fn term(&self, item: &Item) -> Value {
        if self.hole_of(item) == Hole::Symbol {
            as_term(self.piece(item))
        } else {
            self.piece(item)
        }
    }

    /// One item, in the type that it has.
    pub(super) fn piece(&self, item: &Item) -> Value {
        match item {
            Item::Symbol(symbol) => Op::Symbol(*symbol).into(),
            Item::Var(var) => owned(*var),
            Item::Parens(inner) => match self.rejoined(std::slice::from_ref(item), true)[..] {
                [Item::Var(term)] if self.vars.kind(term) == Kind::Term => owned(term),
                _ => {
                    let inner = self.expr(inner);
                    // Only what was cut from another expression may hold more than its terms.
                    let mut is_cut = false;
                    inner.for_each(&mut |op| {
                        is_cut |=
                            matches!(op, Op::Var(var, _) if self.vars.kind(*var) == Kind::Expr)
                    });
                    is_cut &= inner.op != Op::Pure("Expr::from");
                    Op::Pure(if is_cut { "bracket" } else { "Br" }).on([inner])
                }
            },
            Item::Call(_) => unreachable!("calls have been made"),
        }
    }

    /// The pieces that `items` are best joined from, and whether each is an `Expr`.
    pub(super) fn pieces(&self, items: &[Item]) -> Vec<(Value, bool)> {
        let items = self.rejoined(items, true);
        let Some(splice) = self.splice(&items) else { return self.plain_pieces(&items) };
        let (terms, known): (Vec<Var>, Vec<Var>) =
            splice.old.iter().partition(|var| self.vars.kind(**var).is_one_term());
        let lengths = known.iter().map(|var| {
            Op::Method("len").on([Op::Deref.on([Op::Var(*var, Need::Borrowed).into()])])
        });
        let count = (!terms.is_empty() || known.is_empty()).then(|| Op::Count(terms.len()).into());
        let new = match &items[splice.first + 1..splice.last] {
            [] => Op::Tuple.into(),
            [item] => self.piece(item),
            new => self.expr(new),
        };
        let replaced = Op::Method("replace").on([
            Op::Var(splice.whole, Need::Hollow(splice.old.len())).into(),
            self.scope.lengths[&splice.skipped].used(crate::rust::code::Mode::Move),
            Op::Sum.on(lengths.chain(count).collect::<Vec<_>>()),
            new,
        ]);
        let mut pieces = self.plain_pieces(&items[..splice.first]);
        pieces.push((replaced, true));
        pieces.extend(self.plain_pieces(&items[splice.last + 1..]));
        pieces
    }

    fn plain_pieces(&self, mut items: &[Item]) -> Vec<(Value, bool)> {
        let mut pieces = Vec::new();
        let mut may_be_large = true;
        while let Some(first) = items.first() {
            if may_be_large && let Some((value, length)) = large_constant(items) {
                pieces.push((value, true));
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
                    ((self.expr(&items[..terms]), true), terms)
                }
                _ => ((self.piece(first), self.hole_of(first) == Hole::Expr), 1),
            };
            pieces.push(piece);
            may_be_large = length > MAX_TUPLE || !matches!(first, Item::Symbol(_));
            items = &items[length..];
        }
        pieces
    }

    /// An owned `Expr`.
    pub(super) fn expr(&self, items: &[Item]) -> Value {
        if items.is_empty() {
            return Op::Pure("Expr::new").into();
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
            return Op::Pure("Expr::from").on([self.array(items)]);
        }
        let mut pieces = self.pieces(items);
        let Some(anchor) = pieces.iter().position(|(_, is_expr)| *is_expr) else {
            return Op::Method("into_expr")
                .on([joined(pieces.into_iter().map(|(piece, _)| piece).collect())]);
        };
        let after: Vec<Value> = pieces.drain(anchor + 1..).map(|(piece, _)| piece).collect();
        let mut value = pieces.pop().expect("the anchor").0;
        let before: Vec<Value> = pieces.into_iter().map(|(piece, _)| piece).collect();
        for (method, pieces) in [("prepend", before), ("append", after)] {
            let mut pieces = if pieces.len() > 3 { vec![joined(pieces)] } else { pieces };
            if method == "prepend" {
                pieces.reverse();
            }
            value = pieces
                .into_iter()
                .fold(value, |value, piece| Op::Method(method).on([value, piece]));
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
            [Item::Var(var)] if self.vars.kind(var) == Kind::Expr => {
                Op::Var(var, Need::Borrowed).into()
            }
            [Item::Var(var)] if self.vars.kind(var) == Kind::Term => {
                Op::Pure("from_ref").on([Op::Var(var, Need::Borrowed).into()])
            }
            _ if is_fixed => Op::Reference.on([self.array(items)]),
            _ => Op::Reference.on([self.expr(items)]),
        }
    }

    /// `items` for a failure report, where no piece is worth building in advance.
    pub(super) fn shown(&self, items: &[Item]) -> Value {
        let items = self.rejoined(items, false);
        if items.len() > 1 && is_constant(&items, 0) {
            return Op::Constant(items).into();
        }
        let piece = |item: &Item| match item {
            Item::Var(var) => Op::Var(*var, Need::Shown).into(),
            Item::Parens(inner) => Op::Pure("Parens").on([self.shown(inner)]),
            _ => self.piece(item),
        };
        joined(items.iter().map(piece).collect())
    }
}
