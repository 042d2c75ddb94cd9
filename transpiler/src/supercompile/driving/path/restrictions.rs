//! Negative information: whether what is known of the parameters makes an earlier branch match, so
//! that the path cannot be taken.

use std::rc::Rc;

use super::contractions::Path;
use crate::graph::{Kind, Side, Step, Var};
use crate::supercompile::configuration::{Restriction, Sort, Term, term};
use crate::supercompile::limits::MAX_CASES;

/// The variables that the tests of a task's restriction bind are numbered from here.
const FIRST_LOCAL: u32 = 1 << 30;

/// Why tests are not certain to hold: the parameter whose shape would tell more, if there is one.
type Doubt = Option<(Var, Side)>;

impl Path {
    /// Notes that these residual tests do not all hold, from now on.
    pub fn restrict(&mut self, tests: Rc<[Step]>) {
        self.restrictions.push(Restriction::Not(tests));
    }

    fn refuted(&self) -> impl Iterator<Item = &[Step]> {
        self.restrictions.iter().filter_map(|it| match it {
            Restriction::Not(tests) => Some(&tests[..]),
            Restriction::Is(..) | Restriction::Buried(_) => None,
        })
    }

    /// What is known of `args`, said of the `params` that stand for them in a task.
    pub fn restrictions_on(&self, args: &[Var], params: &[Var]) -> Vec<Restriction> {
        let param = |var: Var| Some(params[args.iter().position(|arg| *arg == var)?]);
        let mut all = Vec::new();
        for restriction in &self.restrictions {
            let own = match *restriction {
                Restriction::Not(ref tests) => self.left_of(tests, &param).map(Restriction::Not),
                Restriction::Is(var, sort) => match self.opened(&[Term::Var(var)])[..] {
                    [Term::Var(var)] => param(var).map(|var| Restriction::Is(var, sort)),
                    _ => None,
                },
                Restriction::Buried(_) => None,
            };
            let new = own.filter(|own| !all.contains(own));
            all.extend(new);
        }
        all
    }

    /// Those of `tests` that the contractions leave open, if they are all about parameters.
    fn left_of(&self, tests: &[Step], param: &impl Fn(Var) -> Option<Var>) -> Option<Rc<[Step]>> {
        let (mut parts, mut left, mut locals) = (Vec::new(), Vec::new(), FIRST_LOCAL..);
        let mut bound: Vec<(Var, Var)> = Vec::new();
        for step in tests {
            let local = |var: Var| bound.iter().find(|(old, _)| *old == var).map(|(_, new)| *new);
            let mut is_local = false;
            step.for_each_input(&mut |var| is_local |= local(var).is_some());
            if !is_local && self.passes(step, &mut parts).is_ok() {
                continue;
            }
            let operand = |var: Var| match local(var) {
                Some(new) => Some(Term::Var(new)),
                None => match self.part(&parts, var)[..] {
                    [Term::Var(own)] => param(own).map(Term::Var),
                    [Term::Symbol(symbol)] => Some(Term::Symbol(symbol)),
                    _ => None,
                },
            };
            let open = match *step {
                Step::Equal(a, b) => match (operand(a)?, operand(b)?) {
                    (Term::Var(a), Term::Var(b)) => Step::Equal(a, b),
                    (Term::Var(var), Term::Symbol(it)) | (Term::Symbol(it), Term::Var(var)) => {
                        Step::Is(var, it)
                    }
                    _ => return None,
                },
                Step::Strip { .. } => return None,
                _ => {
                    let Term::Var(subject) = operand(step.subject()?)? else { return None };
                    step.renamed(&|_| subject, &mut |old| {
                        bound.push((old, Var(locals.next().unwrap_or_default())));
                        bound[bound.len() - 1].1
                    })
                }
            };
            left.push(open);
        }
        (!left.is_empty()).then(|| left.into())
    }

    /// Whether the contractions imply all the tests of some restriction.
    pub fn is_contradictory(&self) -> bool {
        self.contradiction().is_some()
    }

    /// The place of the latest such restriction.
    pub fn contradiction(&self) -> Option<usize> {
        let is_broken =
            |it: &Restriction| matches!(it, Restriction::Not(tests) if self.implies(tests).is_ok());
        self.restrictions.iter().rposition(is_broken)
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
        let shapes = self.refuted().filter(|tests| tests.iter().all(is_shape));
        let doubt = { shapes }.find_map(|tests| self.implies(tests).err().flatten());
        let (Some((var, side)), Some(left)) = (doubt, cases.checked_sub(2)) else { return false };
        *cases = left;
        let (kind, is_flat) = (self.vars.kind(var), self.is_flat(var));
        let mut fresh = |kind| Term::Var(self.vars.fresh(kind));
        let values = match kind {
            Kind::Term => [vec![fresh(Kind::Symbol)], vec![Term::parens(vec![fresh(Kind::Expr)])]],
            _ => [Vec::new(), side.order(fresh(Kind::Term), fresh(Kind::Expr)).into()],
        };
        let is_possible = |value: &Vec<Term>| !is_flat || !matches!(value[..], [Term::Parens(_)]);
        values.into_iter().filter(is_possible).all(|value| {
            let mark = self.mark();
            if is_flat {
                term::for_each_var(&value, &mut |part| self.declare(part, Sort::Flat));
            }
            self.define(var, value);
            let is_exhausted = self.is_exhausted_within(cases);
            self.go_back(mark);
            is_exhausted
        })
    }

    fn implies(&self, tests: &[Step]) -> Result<(), Doubt> {
        let mut parts = Vec::new();
        tests.iter().try_for_each(|step| self.passes(step, &mut parts))
    }

    /// The value of a parameter, or of a variable that earlier tests have bound.
    fn part(&self, parts: &[(Var, Vec<Term>)], var: Var) -> Vec<Term> {
        let part = parts.iter().find(|(own, _)| *own == var);
        self.opened(part.map_or(&[Term::Var(var)], |(_, value)| value))
    }

    /// Whether the test is certain to hold. If so, what it binds is added to `parts`.
    fn passes(&self, step: &Step, parts: &mut Vec<(Var, Vec<Term>)>) -> Result<(), Doubt> {
        let doubt = |term: &Term, side| match *term {
            Term::Var(var) if self.vars.kind(var) != Kind::Symbol => Some((var, side)),
            _ => None,
        };
        let is_symbol = |term: &Term| match term {
            Term::Var(var) => self.is_flat(*var),
            other => matches!(other, Term::Symbol(_)),
        };
        match (step, &step.subject().map(|var| self.part(parts, var)).unwrap_or_default()[..]) {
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
            (&Step::Equal(a, b), _)
                if self.resolved(&self.part(parts, a)) == self.resolved(&self.part(parts, b)) => {}
            _ => return Err(None),
        }
        Ok(())
    }
}
