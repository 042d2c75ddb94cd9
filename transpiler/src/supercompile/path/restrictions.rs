//! Negative information: whether what is known of the parameters makes an earlier branch match, so
//! that the path cannot be taken.

use std::rc::Rc;

use super::{Path, Term};
use crate::graph::{Kind, Side, Step, Var};

/// The most cases that are tried to show that the earlier branches leave nothing.
const MAX_CASES: usize = 24;

/// Why tests are not certain to hold: the parameter whose shape would tell more, if there is one.
type Doubt = Option<(Var, Side)>;

impl Path {
    /// Notes that these residual tests do not all hold, from now on.
    pub fn restrict(&mut self, tests: Rc<[Step]>) {
        self.restrictions.push(tests);
    }

    /// Whether the contractions imply all the tests of some restriction.
    pub fn is_contradictory(&self) -> bool {
        self.restrictions.iter().any(|tests| self.implies(tests).is_ok())
    }

    /// Whether they do in every case: an expression is empty or not, and a term is a symbol or is
    /// in parentheses.
    pub fn is_exhausted(&mut self) -> bool {
        self.is_exhausted_within(&mut { MAX_CASES })
    }

    fn is_exhausted_within(&mut self, cases: &mut usize) -> bool {
        if self.is_contradictory() {
            return true;
        }
        let is_shape = |step: &Step| !matches!(step, Step::Is(..) | Step::Equal(..));
        let mut shapes = self.restrictions.iter().filter(|tests| tests.iter().all(is_shape));
        let doubt = shapes.find_map(|tests| self.implies(tests).err().flatten());
        let (Some((var, side)), Some(left)) = (doubt, cases.checked_sub(2)) else { return false };
        *cases = left;
        let kind = self.vars.kind(var);
        let mut fresh = |kind| Term::Var(self.vars.fresh(kind));
        let values = match kind {
            Kind::Term => [vec![fresh(Kind::Symbol)], vec![Term::parens(vec![fresh(Kind::Expr)])]],
            _ => [Vec::new(), side.order(fresh(Kind::Term), fresh(Kind::Expr)).into()],
        };
        values.into_iter().all(|value| {
            let mark = self.mark();
            self.define(var, value);
            let is_exhausted = self.is_exhausted_within(cases);
            self.go_back(mark);
            is_exhausted
        })
    }

    fn implies(&self, tests: &[Step]) -> Result<(), Doubt> {
        let mut parts: Vec<(Var, Vec<Term>)> = Vec::new();
        let doubt = |term: &Term, side| match *term {
            Term::Var(var) if self.vars.kind(var) != Kind::Symbol => Some((var, side)),
            _ => None,
        };
        let is_symbol = |term: &Term| match term {
            Term::Var(var) => self.vars.kind(*var) == Kind::Symbol,
            other => matches!(other, Term::Symbol(_)),
        };
        for step in tests {
            let value = |var: Var| {
                let part = parts.iter().find(|(own, _)| *own == var);
                self.opened(part.map_or(&[Term::Var(var)], |(_, value)| value))
            };
            match (step, &step.subject().map(value).unwrap_or_default()[..]) {
                (&Step::Take { side, term, rest, .. }, terms) => {
                    let (end, others) = side.split(terms).ok_or(None)?;
                    if self.is_open(end) {
                        return Err(doubt(end, side));
                    }
                    parts.extend([(term, vec![end.clone()]), (rest, others.to_vec())]);
                }
                (Step::Empty(_), []) => {}
                (Step::Empty(_), terms) if terms.iter().all(|term| self.is_open(term)) => {
                    return Err(doubt(&terms[0], Side::Left));
                }
                (Step::Is(_, wanted), [Term::Symbol(symbol)]) if wanted == symbol => {}
                (Step::Symbol { symbol, .. }, [term]) if is_symbol(term) => {
                    parts.push((*symbol, vec![term.clone()]))
                }
                (Step::Parens { inner, .. }, [Term::Parens(group)]) => {
                    parts.push((*inner, group.terms.clone()))
                }
                (Step::Symbol { .. } | Step::Parens { .. }, [term]) => {
                    return Err(doubt(term, Side::Left));
                }
                (Step::Equal(a, b), _)
                    if self.resolved(&value(*a)) == self.resolved(&value(*b)) => {}
                _ => return Err(None),
            }
        }
        Ok(())
    }
}
