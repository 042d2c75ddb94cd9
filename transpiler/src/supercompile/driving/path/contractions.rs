//! Matches expressions with parameters. Each operation either decides a test, or adds the
//! contraction that makes it hold to the residual steps.

use std::hash::BuildHasher;
use std::rc::Rc;

use refal_rt::Symbol;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::graph::contractions::Chain;
use crate::graph::shape::ends;
use crate::graph::{FnId, Hole, Kind, Side, Step, Var, Vars};
use crate::supercompile::configuration::term::{self, Group, Term};
use crate::supercompile::configuration::{Pending, Restriction, Sort, Trace};
use crate::supercompile::limits::MAX_SPELT;

/// Why a test was not made to hold, or a step not taken.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    /// It cannot hold.
    Miss,
    /// It holds, and leads to a failure.
    Fails,
    /// It depends on this parameter, and no residual step may be added.
    Unknown(Var),
    /// It depends on whether this e-parameter, which is not alone, has a term at this side.
    Ambiguous(Var, Side),
    /// It cannot be made without building the expression.
    Unbuilt,
}

pub struct Path {
    pub vars: Vars,
    /// What each parameter has been contracted to, or what a pending call has turned out to give.
    values: FxHashMap<Var, Vec<Term>>,
    defined: Vec<Var>,
    /// The parameters that have been contracted to a term and a rest, on any path.
    contracted: FxHashSet<Var>,
    pub restrictions: Vec<Restriction>,
    /// The calls of the conditions that have been passed.
    made: Vec<Pending>,
    /// While transient steps are taken in a program that reads the store: the calls that run before
    /// the one in hand.
    pub stopped: Vec<Pending>,
    /// The residual steps of the node being built.
    pub steps: Vec<Step>,
    /// Whether only tests that are decided may be made.
    pub is_probing: bool,
    /// The values of pending calls. No residual step may look at them.
    pub awaited: Vec<Var>,
    /// The steps of the source that have been taken, and that the residual has yet to count.
    pub ticks: u32,
    /// Whether known data has been taken apart, on this path or on one before it.
    pub has_unpacked: bool,
    pub trace: Trace,
}

/// A state of a path, to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    defined: usize,
    restrictions: usize,
    made: usize,
    ticks: u32,
    trace: Trace,
}

type Outcome<T = ()> = Result<T, Obstacle>;

impl Path {
    pub fn new(vars: Vars) -> Path {
        Path {
            vars,
            values: FxHashMap::default(),
            defined: Vec::new(),
            contracted: FxHashSet::default(),
            restrictions: Vec::new(),
            made: Vec::new(),
            stopped: Vec::new(),
            steps: Vec::new(),
            is_probing: false,
            awaited: Vec::new(),
            ticks: 0,
            has_unpacked: false,
            trace: Trace::default(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            defined: self.defined.len(),
            restrictions: self.restrictions.len(),
            made: self.made.len(),
            ticks: self.ticks,
            trace: self.trace,
        }
    }

    pub fn go_back(&mut self, mark: Mark) {
        self.defined.drain(mark.defined..).for_each(|var| _ = self.values.remove(&var));
        self.restrictions.truncate(mark.restrictions);
        self.made.truncate(mark.made);
        (self.ticks, self.trace) = (mark.ticks, mark.trace);
    }

    /// Has the residual count now the steps that are owed, but for `kept` of them.
    pub fn count_steps(&mut self, kept: u32) {
        let owed = std::mem::replace(&mut self.ticks, kept) - kept;
        self.steps.extend((owed > 0).then_some(Step::Tick(owed)));
    }

    pub fn define(&mut self, var: Var, value: Vec<Term>) {
        self.values.insert(var, value);
        self.defined.push(var);
    }

    /// `terms` with all that is known put in, at the top level only.
    pub fn opened(&self, terms: &[Term]) -> Vec<Term> {
        let mut result = Vec::with_capacity(terms.len());
        self.open_into(terms, &mut result);
        result
    }

    fn open_into(&self, terms: &[Term], result: &mut Vec<Term>) {
        for term in terms {
            match self.value_of(term) {
                Some(value) => self.open_into(value, result),
                None => result.push(term.clone()),
            }
        }
    }

    /// `terms` with all that is known put in.
    pub fn resolved(&self, terms: &[Term]) -> Vec<Term> {
        term::substitute(terms, &mut |var, result| match self.values.get(&var) {
            Some(value) => result.extend(self.resolved(value)),
            None => result.push(Term::Var(var)),
        })
    }

    fn one(&self, term: &Term) -> Term {
        if let Some([value]) = self.value_of(term) { self.one(value) } else { term.clone() }
    }

    /// What the term stands for, if it is a parameter that has been contracted.
    fn value_of(&self, term: &Term) -> Option<&[Term]> {
        let Term::Var(var) = term else { return None };
        self.values.get(var).map(Vec::as_slice)
    }

    pub fn is_open(&self, term: &Term) -> bool {
        term.is_open(&self.vars)
    }

    /// Whether `terms` are certain to be a value for a variable of this kind.
    pub fn fits(&self, terms: &[Term], kind: Kind) -> bool {
        match (kind, &self.opened(terms)[..]) {
            (Kind::SmallExpr | Kind::Expr, _) | (_, [Term::Symbol(_)]) => true,
            (Kind::Term, [term]) => !self.is_open(term),
            (Kind::Symbol, [Term::Var(var)]) => self.vars.kind(*var) == Kind::Symbol,
            _ => false,
        }
    }

    /// The e-parameters of `terms`, if to build those is to join one with other terms.
    pub fn joined_in(&self, terms: &[Term]) -> Vec<Var> {
        let terms = self.opened(terms);
        let spells = |whole: &Var| self.opened(&[Term::Var(*whole)]) == terms;
        let open = terms.iter().filter_map(|term| match term {
            Term::Var(var) if self.is_open(term) && terms.len() > 1 => Some(*var),
            _ => None,
        });
        let mut open: Vec<Var> = open.collect();
        let mut wholes = self.defined.iter().filter(|var| self.contracted.contains(var));
        if !open.is_empty() && wholes.any(spells) {
            open.clear();
        }
        open
    }

    pub fn made(&self) -> &[Pending] {
        &self.made
    }

    pub fn declare(&mut self, var: Var, sort: Sort) {
        if !self.restrictions.contains(&Restriction::Is(var, sort)) {
            self.restrictions.push(Restriction::Is(var, sort));
        }
    }

    /// Whether `terms` are certain to be of this sort.
    pub fn is_of(&self, sort: Sort, terms: &[Term]) -> bool {
        sort.holds_for(&self.resolved(terms), &self.vars, &self.restrictions)
    }

    /// The function that has computed `var`, if that has been noted.
    pub fn producer(&self, var: Var) -> Option<FnId> {
        self.restrictions.iter().find_map(|it| match *it {
            Restriction::Is(own, Sort::ValueOf(id)) if own == var => Some(id),
            _ => None,
        })
    }

    /// Whether a parameter that has not been contracted is certain to hold symbols alone.
    pub fn is_flat(&self, var: Var) -> bool {
        Sort::Flat.holds_for(&[Term::Var(var)], &self.vars, &self.restrictions)
    }

    fn metacode(&self, var: Var) -> Option<usize> {
        self.restrictions.iter().find_map(|it| match *it {
            Restriction::Is(own, Sort::Metacode(times)) if own == var => Some(times),
            _ => None,
        })
    }

    /// Notes a call that a condition has made.
    pub fn make(&mut self, call: Pending) {
        self.made.push(call);
    }

    /// Adds a residual step that reads `subject`; `step` gets new variables of these kinds.
    pub fn emit<const N: usize>(
        &mut self,
        subject: Var,
        kinds: [Kind; N],
        step: impl FnOnce([Var; N]) -> Step,
    ) -> Outcome<[Term; N]> {
        if self.is_probing || self.awaited.contains(&subject) {
            return Err(Obstacle::Unknown(subject));
        }
        let fresh = kinds.map(|kind| self.vars.fresh(kind));
        self.steps.push(step(fresh));
        Ok(fresh.map(Term::Var))
    }

    /// The contraction of `from` to a term at `side` and a rest.
    pub fn contract(&mut self, from: Var, side: Side) -> Outcome<[Term; 2]> {
        let [term, rest] = self.emit(from, [Kind::Term, Kind::Expr], |[term, rest]| {
            Step::Take { side, from, term, rest }
        })?;
        let flat = self.is_flat(from).then_some(Sort::Flat);
        for sort in self.metacode(from).map(Sort::Metacode).into_iter().chain(flat) {
            for part in [&term, &rest] {
                term::for_each_var(std::slice::from_ref(part), &mut |var| self.declare(var, sort));
            }
        }
        let parts = side.order(term, rest);
        self.define(from, parts.to_vec());
        self.contracted.insert(from);
        Ok(parts)
    }

    pub fn empty(&mut self, terms: &[Term]) -> Outcome {
        if self.opened(terms).iter().any(|term| !self.is_open(term)) {
            return Err(Obstacle::Miss);
        }
        while let Some(&Term::Var(var)) = self.opened(terms).first() {
            self.emit(var, [], |[]| Step::Empty(var))?;
            self.define(var, Vec::new());
        }
        Ok(())
    }

    /// Removes the term at one end of `terms`.
    fn take(&mut self, terms: &mut Vec<Term>, side: Side) -> Outcome<Term> {
        loop {
            match side.of(terms).ok_or(Obstacle::Miss)? {
                Term::Var(var) if self.values.contains_key(var) => *terms = self.opened(terms),
                end @ &Term::Var(var) if self.is_open(end) && terms.len() == 1 => {
                    *terms = self.contract(var, side)?.into()
                }
                end @ &Term::Var(var) if self.is_open(end) => {
                    return Err(Obstacle::Ambiguous(var, side));
                }
                _ => return Ok(terms.remove(if side == Side::Left { 0 } else { terms.len() - 1 })),
            }
        }
    }

    /// Matches one level of a pattern, and gives `terms` with the terms of `chain` at its ends.
    pub fn split(&mut self, terms: &[Term], chain: &Chain) -> Outcome<Vec<Term>> {
        let mut terms = self.opened(terms);
        let open: Vec<usize> =
            (0..terms.len()).filter(|&index| self.is_open(&terms[index])).collect();
        let (wanted, fixed) = (chain.left.len() + chain.right.len(), terms.len() - open.len());
        if (chain.is_closed && fixed > wanted) || (open.is_empty() && fixed < wanted) {
            return Err(Obstacle::Miss);
        }
        // What the pattern needs beyond the terms that are there must come out of the e-parameter.
        let counts = match open[..] {
            [] => return Ok(terms),
            [_] if chain.is_closed => [wanted - fixed, 0],
            [at] if (chain.left.len() <= at) == (chain.right.len() <= fixed - at)
                || chain.left.len() == at
                || chain.right.len() == fixed - at =>
            {
                [chain.left.len().saturating_sub(at), chain.right.len().saturating_sub(fixed - at)]
            }
            _ => return self.split_by_cases(terms, chain),
        };
        let mut middle = vec![terms[open[0]].clone()];
        let left = (0..counts[0])
            .map(|_| self.take(&mut middle, Side::Left))
            .collect::<Outcome<Vec<_>>>()?;
        let right = (0..counts[1])
            .map(|_| self.take(&mut middle, Side::Right))
            .collect::<Outcome<Vec<_>>>()?;
        if chain.is_closed {
            self.empty(&std::mem::take(&mut middle))?;
        }
        terms.splice(
            open[0]..=open[0],
            left.into_iter().chain(middle).chain(right.into_iter().rev()),
        );
        Ok(terms)
    }

    /// The value of each hole, where `arg` has the format.
    pub fn distributed(&mut self, format: &[Hole], arg: &[Term]) -> Outcome<Vec<Vec<Term>>> {
        let ((left, right), is_closed) = (ends(format), !format.contains(&Hole::Expr));
        let (any, right) = (Var(0), if is_closed { 0 } else { right });
        let chain = Chain {
            left: vec![any; left],
            right: vec![any; right],
            rest: any,
            is_closed,
            stages: Vec::new(),
        };
        let mut terms = self.split(arg, &chain)?;
        if is_closed {
            terms.retain(|term| !self.is_open(term));
        }
        let mut rest = &terms[..];
        let value = |(index, hole): (usize, &Hole)| {
            let own;
            (own, rest) = rest.split_at(if *hole == Hole::Expr {
                rest.len() + index + 1 - format.len()
            } else {
                1
            });
            match hole {
                Hole::Parens => self.inside(&own[0]).map(|group| group.terms.clone()),
                Hole::Symbol => self.symbol(&own[0]).map(|symbol| vec![symbol]),
                Hole::Term | Hole::SmallExpr | Hole::Expr => Ok(own.to_vec()),
            }
        };
        format.iter().enumerate().map(value).collect()
    }

    fn split_by_cases(&mut self, mut terms: Vec<Term>, chain: &Chain) -> Outcome<Vec<Term>> {
        let left = chain
            .left
            .iter()
            .map(|_| self.take(&mut terms, Side::Left))
            .collect::<Outcome<Vec<_>>>()?;
        let right = chain
            .right
            .iter()
            .map(|_| self.take(&mut terms, Side::Right))
            .collect::<Outcome<Vec<_>>>()?;
        if chain.is_closed {
            self.empty(&std::mem::take(&mut terms))?;
        }
        Ok(left.into_iter().chain(terms).chain(right.into_iter().rev()).collect())
    }

    pub fn symbol(&mut self, term: &Term) -> Outcome<Term> {
        match self.one(term) {
            Term::Parens(_) => Err(Obstacle::Miss),
            Term::Var(term) if self.vars.kind(term) == Kind::Term => {
                let [symbol] =
                    self.emit(term, [Kind::Symbol], |[symbol]| Step::Symbol { term, symbol })?;
                self.define(term, vec![symbol.clone()]);
                Ok(symbol)
            }
            symbol => Ok(symbol),
        }
    }

    pub fn inside(&mut self, term: &Term) -> Outcome<Rc<Group>> {
        match self.one(term) {
            Term::Parens(group) => {
                self.has_unpacked |= group.is_known;
                if group.is_program.get() {
                    self.trace.note(group.hash);
                }
                Ok(group)
            }
            Term::Var(var) if !self.is_flat(var) => {
                let step = |[inner]: [Var; 1]| Step::Parens { term: var, inner };
                let inner = self.emit(var, [Kind::Expr], step)?;
                self.define(var, vec![Term::parens(inner.to_vec())]);
                if let Some(times) = self.metacode(var) {
                    let mut rest = inner.to_vec();
                    for _ in 0..times {
                        let star = self.take(&mut rest, Side::Left)?;
                        self.is(&star, Sort::STAR)?;
                    }
                    term::for_each_var(&rest, &mut |var| self.declare(var, Sort::Metacode(times)));
                }
                self.inside(term)
            }
            _ => Err(Obstacle::Miss),
        }
    }

    pub fn is(&mut self, term: &Term, symbol: Symbol) -> Outcome {
        match self.one(term) {
            Term::Symbol(own) if own == symbol => Ok(()),
            Term::Var(var) => {
                self.emit(var, [], |[]| Step::Is(var, symbol))?;
                self.trace.note(FxBuildHasher.hash_one(symbol));
                self.define(var, vec![Term::Symbol(symbol)]);
                Ok(())
            }
            _ => Err(Obstacle::Miss),
        }
    }

    fn same_term(&mut self, a: &Term, b: &Term) -> Outcome {
        match (self.one(a), self.one(b)) {
            (a, b) if a == b => Ok(()),
            (other, Term::Symbol(symbol)) | (Term::Symbol(symbol), other) => {
                self.is(&other, symbol)
            }
            (Term::Parens(a), Term::Parens(b)) if a.is_known && b.is_known => Err(Obstacle::Miss),
            (other, Term::Parens(group)) | (Term::Parens(group), other) => {
                let inner = self.inside(&other)?;
                self.equal(&inner.terms, &group.terms)
            }
            (Term::Var(a), Term::Var(b)) => self.equate(a, b),
        }
    }

    fn equate(&mut self, a: Var, b: Var) -> Outcome {
        self.emit(if self.awaited.contains(&b) { b } else { a }, [], |[]| Step::Equal(a, b))?;
        // The one that is known to be a symbol stands for both, or else the older one.
        let (kept, replaced) =
            if (self.vars.kind(a) != Kind::Symbol, a) < (self.vars.kind(b) != Kind::Symbol, b) {
                (a, b)
            } else {
                (b, a)
            };
        self.define(replaced, vec![Term::Var(kept)]);
        Ok(())
    }

    /// Makes two sequences equal.
    pub fn equal(&mut self, a: &[Term], b: &[Term]) -> Outcome {
        if let ([Term::Symbol(a)], [Term::Symbol(b)]) = (a, b) {
            return if a == b { Ok(()) } else { Err(Obstacle::Miss) };
        }
        let (mut a, mut b) = (self.opened(a), self.opened(b));
        let start = a.iter().zip(&b).take_while(|(x, y)| x == y).count();
        let pairs = a[start..].iter().rev().zip(b[start..].iter().rev());
        let end = pairs.take_while(|(x, y)| x == y).count();
        for terms in [&mut a, &mut b] {
            terms.truncate(terms.len() - end);
            terms.drain(..start);
        }
        for (x, y) in [(&a, &b), (&b, &a)] {
            if let [end @ Term::Var(var)] = &x[..]
                && self.is_open(end)
            {
                // Spelling out `x = ... x ...` would never end.
                if term::size(y) > MAX_SPELT || term::count_var(&self.resolved(y), *var) > 0 {
                    return Err(Obstacle::Unbuilt);
                }
            }
        }
        if a.is_empty() || b.is_empty() {
            return self.empty(&[a, b].concat());
        }
        for side in [Side::Left, Side::Right] {
            let (x, y) = (side.split(&a).expect("not empty"), side.split(&b).expect("not empty"));
            if (!self.is_open(x.0) || a.len() == 1)
                && (!self.is_open(y.0) || b.len() == 1)
                && !(self.is_open(x.0) && self.is_open(y.0))
            {
                let (x, y) = (self.take(&mut a, side)?, self.take(&mut b, side)?);
                self.same_term(&x, &y)?;
                return self.equal(&a, &b);
            }
        }
        match (&a[..], &b[..]) {
            ([Term::Var(a)], [Term::Var(b)]) => self.equate(*a, *b),
            _ => Err(Obstacle::Unbuilt),
        }
    }

    /// Removes `known` from one end of `terms`, and gives the rest.
    pub fn strip(&mut self, terms: &[Term], known: &[Term], side: Side) -> Outcome<Vec<Term>> {
        let (mut terms, known) = (self.opened(terms), self.opened(known));
        let Some((end, others)) = side.split(&known) else { return Ok(terms) };
        match (end, &terms[..]) {
            // Spelling out `x = ... x ...` would never end.
            (_, [whole @ Term::Var(var)])
                if self.is_open(whole)
                    && end != whole
                    && term::count_var(&self.resolved(&known), *var) > 0 =>
            {
                return Err(Obstacle::Unbuilt);
            }
            _ if !self.is_open(end) => {
                let term = self.take(&mut terms, side)?;
                self.same_term(&term, end)?;
            }
            (_, []) => self.empty(std::slice::from_ref(end))?,
            _ if side.of(&terms) == Some(end) => {
                terms = side.split(&terms).expect("not empty").1.to_vec()
            }
            (&Term::Var(known), [whole @ Term::Var(from)]) if self.is_open(whole) => {
                let from = *from;
                let subject = if self.awaited.contains(&known) { known } else { from };
                terms = self
                    .emit(subject, [Kind::Expr], |[rest]| Step::Strip { side, from, known, rest })?
                    .into();
            }
            _ => return Err(Obstacle::Unbuilt),
        }
        if term::size(others) > MAX_SPELT {
            return Err(Obstacle::Unbuilt);
        }
        self.strip(&terms, others, side)
    }
}
