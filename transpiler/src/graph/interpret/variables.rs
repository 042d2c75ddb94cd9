//! The values of variables, and the steps that test and bind them.
//!
//! They lie on one stack, from the `base` of each frame on; a miss pops them.

use std::mem;

use refal_rt::Term::{Br, Sym};
use refal_rt::generated::{Build, Inner, Take};
use refal_rt::{Expr, Term};

use crate::graph::node::{Side, Step};
use crate::graph::variables::{Binding, Hole, Var};

#[derive(Clone, Default)]
enum Value {
    #[default]
    Gone,
    Term(Term),
    Expr(Expr),
}

impl Value {
    #[inline]
    fn terms(&self) -> &[Term] {
        match self {
            Value::Gone => &[],
            Value::Term(term) => std::slice::from_ref(term),
            Value::Expr(expr) => expr,
        }
    }
}

/// Each variable, with the uses that the chosen result still has for it; 0 until then.
#[derive(Default)]
pub(super) struct Variables(Vec<(Value, u32)>);

/// Whether `value` has the format `holes`.
pub(super) fn has_format(value: &[Term], holes: &[Hole]) -> bool {
    let Some((hole, later)) = holes.split_first() else { return value.is_empty() };
    match (hole, value) {
        (Hole::Symbol, [Sym(_), rest @ ..])
        | (Hole::Parens, [Br(_), rest @ ..])
        | (Hole::Term, [_, rest @ ..]) => has_format(rest, later),
        (Hole::SmallExpr | Hole::Expr, _) => {
            (0..=value.len()).rev().any(|length| has_format(&value[length..], later))
        }
        _ => false,
    }
}

impl Variables {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    fn push(&mut self, value: Value) {
        self.0.push((value, 0));
    }

    /// Splits `value` among `targets`, or gives it back if it does not have their format.
    pub fn bind(&mut self, targets: &[Binding], mut value: Expr) -> Result<(), Expr> {
        if let [Binding { hole: Hole::Expr, .. }] = targets {
            self.push(Value::Expr(value));
            return Ok(());
        }
        if !has_format(&value, &targets.iter().map(|target| target.hole).collect::<Vec<_>>()) {
            return Err(value);
        }
        for (index, target) in targets.iter().enumerate() {
            let later = &targets[index + 1..];
            let terms = later.iter().filter(|target| target.hole.is_one_term()).count();
            // Before another open target it takes one term at most.
            let most = if terms < later.len() { 1 } else { usize::MAX };
            self.push(match target.hole {
                Hole::Symbol | Hole::Term => Value::Term(value.pop_front()),
                Hole::Parens => Value::Expr(value.pop_front().into_inner()),
                Hole::SmallExpr | Hole::Expr => {
                    Value::Expr(value.split_front(most.min(value.len() - terms)))
                }
            });
        }
        Ok(())
    }

    #[inline]
    pub fn terms(&self, var: Var, base: usize) -> &[Term] {
        self.0[base + var.0 as usize].0.terms()
    }

    #[inline]
    fn expr(&self, var: Var, base: usize) -> &Expr {
        match &self.0[base + var.0 as usize].0 {
            Value::Expr(expr) => expr,
            _ => unreachable!("only an e-variable is taken apart"),
        }
    }

    /// `None` is a miss.
    #[inline]
    pub fn test(&mut self, step: &Step, base: usize) -> Option<()> {
        let part = match *step {
            Step::Empty(var) => return self.terms(var, base).is_empty().then_some(()),
            Step::Is(var, symbol) => return (self.terms(var, base) == [Sym(symbol)]).then_some(()),
            Step::Equal(a, b) => return (self.terms(a, base) == self.terms(b, base)).then_some(()),
            Step::Take { side, from, .. } => {
                let whole = self.expr(from, base);
                let (term, rest) = side.split(whole)?;
                let (term, rest) = (term.clone(), whole.share(rest));
                self.push(Value::Term(term));
                Value::Expr(rest)
            }
            Step::Symbol { term, .. } => match self.terms(term, base) {
                [Sym(symbol)] => Value::Term(Sym(*symbol)),
                _ => return None,
            },
            Step::Parens { term, .. } => match self.terms(term, base) {
                [Br(inner)] => Value::Expr(inner.clone()),
                _ => return None,
            },
            Step::Strip { side, from, known, .. } => {
                let (whole, known) = (self.expr(from, base), self.terms(known, base));
                let rest = if side == Side::Left {
                    whole.strip_prefix(known)
                } else {
                    whole.strip_suffix(known)
                };
                Value::Expr(whole.share(rest?))
            }
            Step::Search { .. } | Step::Assign { .. } | Step::Tick(_) => unreachable!("not a test"),
        };
        self.push(part);
        Some(())
    }

    /// Lets go of all that the result does not use, so that what it uses can change in place.
    pub fn commit(&mut self, uses: &[u32], skipped: &[Var], base: usize) {
        let frame = &mut self.0[base..];
        for var in skipped {
            // It shares a buffer with what follows it. The copy costs what the search did.
            let value = &mut frame[var.0 as usize].0;
            *value = Value::Expr(value.terms().into());
        }
        for (slot, &count) in frame.iter_mut().zip(uses) {
            match count {
                0 => slot.0 = Value::Gone,
                _ => slot.1 = count,
            }
        }
        for (value, _) in frame {
            if let Value::Expr(expr) = value {
                expr.trim();
            }
        }
    }

    /// Binds the two parts of `from`, for one try of a search. `None` if it is too short.
    pub fn split(&mut self, from: Var, length: usize, base: usize) -> Option<()> {
        let whole = self.expr(from, base);
        let (skipped, rest) = whole.split_at_checked(length)?;
        for part in [whole.share(skipped), whole.share(rest)] {
            self.push(Value::Expr(part));
        }
        Some(())
    }

    /// Appends the value of `var`, which is moved at its last use.
    pub fn push_to(&mut self, out: &mut Expr, var: Var, base: usize) {
        let (value, uses) = &mut self.0[base + var.0 as usize];
        let value = if *uses == 1 { mem::take(value) } else { value.clone() };
        *uses = uses.saturating_sub(1);
        match value {
            Value::Term(term) => out.push(term),
            Value::Expr(expr) => out.push(expr),
            Value::Gone => unreachable!("a variable is moved at its last use"),
        }
    }
}
