//! Deferred concatenation, for the values that the compiler knows no pattern will look at yet.
//!
//! Such a value is a *chain*: ordinary terms, and links that each stand for a long piece. Joining
//! chains copies only their links. A chain is assembled once, when it leaves the recursion.
//!
//! A value on its way to a function that takes its first terms may likewise have a [`DeferredTail`].

use std::mem;

use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, MAX_CAPACITY, Symbol, Take};
use crate::system::budget;
use crate::values::piece::{Piece, SmallExpr};

/// A shorter piece is copied within the cache, which costs less than the memory that it would
/// hold as a link.
const LONG: usize = 2048;

/// A link is a mark and its piece in parentheses. This one's piece is a chain itself.
const CHAIN: Symbol = Symbol::internal(0);
/// This one's has no links, so that none of its terms need be looked at.
const PLAIN: Symbol = Symbol::internal(1);

/// A chain that is short, and stands for the same terms as `chain`.
#[inline(always)]
pub fn defer(chain: Expr) -> Expr {
    if chain.len() < LONG { chain } else { link(chain, true) }
}

/// A short chain that stands for an ordinary expression.
#[inline(always)]
pub fn defer_plain(expr: Expr) -> Expr {
    if expr.len() < LONG { expr } else { link(expr, false) }
}

#[inline(never)]
pub fn link(piece: Expr, is_chain: bool) -> Expr {
    let mark = if is_chain { CHAIN } else { PLAIN };
    Expr::from([Br(Expr::from([Sym(mark), Br(piece)]))])
}

/// The piece of a link, and whether that is a chain.
fn linked(term: &Term) -> Option<(&Expr, bool)> {
    let Br(inner) = term else { return None };
    let [Sym(mark @ (CHAIN | PLAIN)), Br(piece)] = &inner[..] else { return None };
    Some((piece, *mark == CHAIN))
}

/// An empty expression with room for all the terms, unless most of them are in one plain piece,
/// which had better grow in place.
fn room_for(chain: &[Term]) -> Expr {
    let (mut length, mut longest, mut pending) = (0, 0, vec![chain]);
    // Links may be shared, and stand for more terms than memory holds.
    let most = MAX_CAPACITY.min((budget::room() / size_of::<Term>() as u64) as usize);
    while length <= most
        && let Some(chain) = pending.pop()
    {
        for term in chain {
            match linked(term) {
                None => length += 1,
                Some((chain, true)) => {
                    budget::reserve(&mut pending, 1);
                    pending.push(chain);
                }
                Some((plain, false)) => {
                    length += plain.len();
                    longest = longest.max(plain.len());
                }
            }
        }
    }
    if length > 2 * longest { Expr::with_room(0, length) } else { Expr::new() }
}

/// The expression that `chain` stands for.
#[inline(never)]
pub fn assemble(mut chain: Expr) -> Expr {
    if chain.iter().all(|term| linked(term).is_none()) {
        return chain;
    }
    let (mut out, mut later) = (room_for(&chain), Vec::new());
    loop {
        let Some(at) = chain.iter().position(|term| linked(term).is_some()) else {
            out = out.filled_with(chain);
            match later.pop() {
                Some(rest) => chain = rest,
                None => return out,
            }
            continue;
        };
        out.push_all((0..at).map(|_| chain.pop_front()));
        let Br(link) = chain.pop_front() else { unreachable!("a link is parentheses") };
        match link.into_fields([0, 1]) {
            [Sym(CHAIN), Br(piece)] => {
                let rest = mem::replace(&mut chain, piece);
                budget::reserve(&mut later, 1);
                later.extend((!rest.is_empty()).then_some(rest));
            }
            [_, Br(piece)] => out = out.filled_with(piece),
            _ => unreachable!("a link holds a piece"),
        }
    }
}

/// A shorter tail is copied at once. Tests have short values, and must defer too.
const LONG_TAIL: usize = if cfg!(debug_assertions) { 1 } else { 33 };
/// The last term of a value whose tail is deferred. The tail is before it, in parentheses.
const TAIL: Symbol = Symbol::internal(2);

/// Terms can be put before a deferred tail, though its buffer is shared, with no copy.
pub trait DeferredTail: Piece {
    /// A short value that stands for the same terms, if they are many and shared.
    fn defer_tail(self) -> Self;
    /// Makes it an ordinary value.
    fn join_tail(&mut self);

    /// Each of the first terms, as far as there are any, and the rest as an ordinary value.
    fn cut_front<const N: usize>(self) -> ([SmallExpr; N], Expr);

    /// The same first terms, and nothing of the rest.
    #[inline]
    fn into_front<const N: usize>(self) -> [SmallExpr; N] {
        front_of(&mut self.into_expr()).0
    }
}

/// Removes the first terms of `value`, and what is left of its deferred tail.
#[inline(always)]
fn front_of<const N: usize>(value: &mut Expr) -> ([SmallExpr; N], Expr) {
    let mut tail = if has_deferred_tail(value) { remove_tail(value) } else { Expr::new() };
    let next = |_| match (value.is_empty(), tail.is_empty()) {
        (false, _) => SmallExpr::One(value.pop_front()),
        (true, false) => SmallExpr::One(tail.pop_front()),
        (true, true) => SmallExpr::Nothing,
    };
    (std::array::from_fn(next), tail)
}

#[inline(always)]
fn has_deferred_tail(value: &[Term]) -> bool {
    matches!(value, [.., Sym(TAIL)])
}

#[inline(never)]
fn remove_tail(value: &mut Expr) -> Expr {
    value.skip_back(1);
    value.pop_back().into_inner()
}

impl DeferredTail for Expr {
    #[inline]
    fn defer_tail(self) -> Expr {
        if self.len() < LONG_TAIL || self.is_unique() || has_deferred_tail(&self) {
            return self;
        }
        Expr::with_room(4, 2).with_last(Br(self)).with_last(Sym(TAIL))
    }

    #[inline]
    fn join_tail(&mut self) {
        if has_deferred_tail(self) {
            let tail = remove_tail(self);
            *self = mem::take(self).joined(tail);
        }
    }

    #[inline]
    fn cut_front<const N: usize>(mut self) -> ([SmallExpr; N], Expr) {
        let (front, tail) = front_of(&mut self);
        (front, self.joined(tail))
    }
}

impl DeferredTail for SmallExpr {
    #[inline]
    fn defer_tail(self) -> SmallExpr {
        if let SmallExpr::Many(expr) = self { SmallExpr::Many(expr.defer_tail()) } else { self }
    }

    #[inline]
    fn join_tail(&mut self) {
        if let SmallExpr::Many(expr) = self {
            expr.join_tail();
        }
    }

    #[inline(always)]
    fn cut_front<const N: usize>(self) -> ([SmallExpr; N], Expr) {
        #[inline(never)]
        fn of_several<const N: usize>(value: SmallExpr) -> ([SmallExpr; N], Expr) {
            value.into_expr().cut_front()
        }
        match self {
            SmallExpr::One(term) if N > 0 => {
                let mut first = Some(term);
                (
                    std::array::from_fn(|_| {
                        first.take().map_or(SmallExpr::Nothing, SmallExpr::One)
                    }),
                    Expr::new(),
                )
            }
            other => of_several(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_piece_is_one_term_until_its_chain_is_assembled() {
        let long = Expr::from(&*"x".repeat(LONG));
        let chain = ("<", defer_plain(long.clone()), defer(Expr::from(">"))).into_expr();
        assert_eq!(chain.len(), 3);
        assert_eq!(assemble(chain), ("<", long, ">").into_expr());
    }
}
