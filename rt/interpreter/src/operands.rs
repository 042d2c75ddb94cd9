//! Results, arguments and parentheses while they are built.
//!
//! Single terms wait on one stack, so that most arguments never need a buffer. Each open level may
//! also have one whole expression among them, its splice, which is never taken apart to wait there.

use std::mem;

use refal_rt::Term::{self, Br, Sym};
use refal_rt::compiler::evaluation::{Stacks, move_tail, take_tail};
use refal_rt::compiler::machine::MOVED;
use refal_rt::generated::{Build, Inner, Piece, SmallExpr, Take, bracket};
use refal_rt::{Expr, Symbol};

use crate::code::Format;

/// Up to so many terms are moved one by one.
const SHORT: usize = 4;
/// A level with more terms than this on the stack becomes one splice.
const LONG: usize = 256;
const NO_SPLICE: usize = usize::MAX;

/// Places on the stack. The splice is there in parentheses.
#[derive(Clone, Copy)]
struct Level {
    start: usize,
    splice: usize,
}

pub(crate) struct Operands {
    terms: Vec<Term>,
    level: Level,
    outer: Vec<Level>,
}

impl Operands {
    pub fn new() -> Operands {
        Operands {
            terms: Vec::new(),
            level: Level { start: 0, splice: NO_SPLICE },
            outer: Vec::new(),
        }
    }

    /// The number of the innermost level.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    /// Those of all levels. A splice is in parentheses.
    pub fn terms_mut(&mut self) -> &mut [Term] {
        &mut self.terms
    }

    /// As `Stacks::fit`.
    pub fn fit(&mut self) -> usize {
        Stacks::fit(&mut self.terms) + Stacks::fit(&mut self.outer)
    }

    /// The first terms of what has been built of a level.
    pub fn built(&self, depth: usize, most: usize) -> Vec<Term> {
        let level = |depth: usize| *self.outer.get(depth).unwrap_or(&self.level);
        let end = if depth < self.depth() { level(depth + 1).start } else { self.terms.len() };
        let Level { start, splice } = level(depth);
        let terms = (start..end).flat_map(|index| match self.terms.get(index) {
            Some(Br(expr)) if index == splice => &expr[..],
            term => term.map_or(&[][..], std::slice::from_ref),
        });
        terms.take(most).cloned().collect()
    }

    #[inline(always)]
    pub fn open(&mut self) {
        let inner = Level { start: self.terms.len(), splice: NO_SPLICE };
        self.outer.push(mem::replace(&mut self.level, inner));
    }

    #[inline(always)]
    fn leave(&mut self) {
        self.level = self.outer.pop().expect("it has been opened");
    }

    #[inline(always)]
    pub fn push(&mut self, term: Term) {
        self.terms.push(term);
    }

    #[inline(always)]
    pub fn push_copies(&mut self, terms: &[Term]) {
        self.terms.extend_from_slice(terms);
    }

    #[inline(always)]
    pub fn push_expr(&mut self, expr: Expr) {
        if expr.is_empty() {
        } else if self.level.splice == NO_SPLICE {
            self.level.splice = self.terms.len();
            self.terms.push(Br(expr));
        } else {
            self.join(expr);
        }
    }

    #[inline(never)]
    fn join(&mut self, mut expr: Expr) {
        if expr.len() <= SHORT {
            return self.terms.extend((0..expr.len()).map(|index| expr.take(index)));
        }
        let splice = self.level.splice;
        let joined = self.take_from(splice).append(expr);
        self.level.splice = splice;
        self.terms.push(Br(joined));
    }

    #[inline(always)]
    pub fn push_small(&mut self, value: SmallExpr) {
        match value {
            SmallExpr::One(term) => self.push(term),
            SmallExpr::Wide(value @ ..0) if value.unsigned_abs() <= u32::MAX.into() => {
                let digit = value.unsigned_abs() as u32;
                self.terms.extend([Sym(Symbol::char('-')), Sym(Symbol::number(digit))]);
            }
            other => self.push_expr(other.into_expr()),
        }
    }

    /// Removes all from `start` on, which is not past the splice.
    #[inline(always)]
    fn take_from(&mut self, start: usize) -> Expr {
        match self.level.splice {
            NO_SPLICE => take_tail(&mut self.terms, start),
            _ => self.take_spliced(start),
        }
    }

    #[inline(never)]
    fn take_spliced(&mut self, start: usize) -> Expr {
        let splice = mem::replace(&mut self.level.splice, NO_SPLICE);
        let mut expr = mem::replace(&mut self.terms[splice], MOVED).into_inner();
        expr = match self.terms.len() - splice - 1 {
            0 => expr,
            1 => expr.append(self.pop()),
            2..=SHORT => self.terms.drain(splice + 1..).fold(expr, Expr::append),
            _ => expr.append(take_tail(&mut self.terms, splice + 1)),
        };
        mem::forget(self.pop());
        match splice - start {
            count @ ..=SHORT => (0..count).fold(expr, |expr, _| expr.prepend(self.pop())),
            _ => take_tail(&mut self.terms, start).append(expr),
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Term {
        self.terms.pop().expect("it has been pushed")
    }

    #[inline(always)]
    pub fn close(&mut self) -> Expr {
        let expr = self.take_from(self.level.start);
        self.leave();
        expr
    }

    #[inline(always)]
    pub fn close_parens(&mut self) {
        let inner = self.close();
        self.push(bracket(inner));
    }

    /// Keeps the stack from growing with a long value.
    #[inline(always)]
    pub fn compact(&mut self) {
        if self.terms.len() - self.level.start > LONG {
            self.gather();
        }
    }

    #[inline(never)]
    fn gather(&mut self) {
        let all = self.take_from(self.level.start);
        self.push_expr(all);
    }

    /// Closes the level into `registers`. If it does not fit the format, all of it goes to one.
    #[inline(always)]
    pub fn close_into(&mut self, format: Format, registers: &mut Vec<Term>) -> bool {
        let Level { start, splice } = self.level;
        let end = start + format.terms as usize;
        let is_in_shape = match format.has_rest {
            true => splice == end && self.terms.len() == end + 1,
            false => splice == NO_SPLICE && self.terms.len() == end,
        };
        let fits = is_in_shape || self.reshape(end, format.has_rest);
        move_tail(&mut self.terms, start, registers);
        self.leave();
        fits
    }

    #[inline(never)]
    fn reshape(&mut self, end: usize, has_rest: bool) -> bool {
        let mut rest = self.take_from(end.min(self.level.splice).min(self.terms.len()));
        let missing = end - self.terms.len();
        if rest.len() < missing || (rest.len() > missing && !has_rest) {
            let whole = take_tail(&mut self.terms, self.level.start).append(rest);
            self.push(Br(whole));
            return false;
        }
        for _ in 0..missing {
            self.push(rest.pop_front());
        }
        if has_rest {
            self.push(Br(rest));
        }
        true
    }

    /// If the level is two symbols and `value` has one for them, closes it with that.
    #[inline(always)]
    pub fn close_pair(&mut self, value: impl FnOnce(Symbol, Symbol) -> Option<SmallExpr>) -> bool {
        let [Sym(a), Sym(b)] = self.terms[self.level.start..] else { return false };
        let Some(value) = value(a, b) else { return false };
        mem::forget((self.pop(), self.pop()));
        self.leave();
        self.push_small(value);
        true
    }

    /// The level's first term, if that is a symbol on the stack.
    pub fn first_symbol(&self) -> Option<Symbol> {
        if let Sym(symbol) = self.terms.get(self.level.start)? { Some(*symbol) } else { None }
    }

    /// Only after `first_symbol`.
    pub fn remove_first(&mut self) {
        self.terms.remove(self.level.start);
        self.level.splice -= usize::from(self.level.splice != NO_SPLICE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `'a'`, then the others as one expression.
    fn closed_into(format: Format) -> (bool, String) {
        let (mut operands, mut registers) = (Operands::new(), Vec::new());
        operands.open();
        operands.push(Sym(Symbol::char('a')));
        operands.push_expr("'bc'".parse().unwrap());
        let fits = operands.close_into(format, &mut registers);
        (fits, format!("{:?}", Expr::from(&registers[..])))
    }

    #[test]
    fn an_argument_is_laid_out_by_its_format() {
        assert_eq!(closed_into(Format { terms: 2, has_rest: true }), (true, "'ab' ('c')".into()));
        assert_eq!(closed_into(Format { terms: 3, has_rest: false }), (true, "'abc'".into()));
    }

    #[test]
    fn an_argument_that_does_not_fit_lies_in_one_register() {
        assert_eq!(closed_into(Format { terms: 2, has_rest: false }), (false, "('abc')".into()));
    }
}
