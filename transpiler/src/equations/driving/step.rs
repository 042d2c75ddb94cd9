//! One step of a call of a function, if it is the same for all values of the variables.

use std::ops::Range;
use std::rc::Rc;

use super::comparison::{Need, Split, Truth, compare};
use super::driver::Driver;
use crate::equations::terms::{Group, Kind, Pair, Term, Terms};
use crate::graph::{self, Callee, End, FnId, Item, Linkage, Side, Step};

pub enum Outcome {
    Gives(Terms),
    Fails,
    Needs(Need),
}

#[derive(Clone)]
struct Slice(Rc<Group>, Range<usize>);

impl Slice {
    fn whole(group: Rc<Group>) -> Slice {
        let length = group.terms.len();
        Slice(group, 0..length)
    }

    fn terms(&self) -> &[Term] {
        &self.0.terms[self.1.clone()]
    }

    /// The `count` terms at one side, and the others.
    fn cut(&self, side: Side, count: usize) -> (Slice, Slice) {
        let Range { start, end } = self.1;
        let at = if side == Side::Left { start + count } else { end - count };
        let [end, rest] = side.order(start..at, at..end).map(|it| Slice(self.0.clone(), it));
        (end, rest)
    }
}

struct Activation<'a> {
    driver: &'a Driver<'a>,
    unequal: &'a [Pair],
    /// A variable has none if the test that binds it is not decided.
    values: Vec<Option<Slice>>,
}

impl Driver<'_> {
    pub(super) fn step(&self, id: FnId, argument: &Rc<Group>, unequal: &[Pair]) -> Outcome {
        let function = &self.definitions.program[id];
        if function.linkage == Linkage::Extern {
            self.effect.set(Some(Callee::Function(id)));
            return Outcome::Needs(Need::Run);
        }
        let mut values = vec![None; function.vars.count()];
        values[function.params[0].var.0 as usize] = Some(Slice::whole(argument.clone()));
        self.budget.spend(4 + values.len() / 8);
        let mut activation = Activation { driver: self, unequal, values };
        activation.node(&function.body.steps, &function.body.end).unwrap_or(Outcome::Fails)
    }
}

impl Activation<'_> {
    fn get(&self, var: graph::Var) -> Option<Slice> {
        self.values[var.0 as usize].clone()
    }

    fn set(&mut self, var: graph::Var, value: Slice) -> Truth {
        self.values[var.0 as usize] = Some(value);
        Truth::Yes
    }

    /// `None` is a miss. A test that is not decided is passed over, as a later one may be.
    fn node(&mut self, steps: &[Step], end: &End) -> Option<Outcome> {
        let mut need = None;
        for step in steps {
            match step {
                _ if need.is_some() && !step.is_test() => break,
                Step::Tick(_) => {}
                // Continuations take the place of the others, unless they would be too large.
                Step::Assign { targets, value } if !graph::has_call(value) => {
                    let value = Group::new(self.built(value));
                    self.set(targets[0].var, Slice::whole(value));
                }
                Step::Assign { .. } => return Some(Outcome::Needs(Need::Run)),
                Step::Search { from, skipped, rest } => {
                    let later = steps.iter().position(|it| std::ptr::eq(it, step))? + 1;
                    return self.search([*from, *skipped, *rest], &steps[later..], end);
                }
                test => {
                    self.driver.budget.spend(1);
                    match self.test(test) {
                        Some(Truth::Yes) => continue,
                        Some(Truth::No) => return None,
                        Some(Truth::Needs(own)) => need = Some(with_side(need, own)),
                        None => {}
                    }
                    test.outputs().iter().for_each(|var| self.values[var.0 as usize] = None);
                }
            }
        }
        if let Some(need) = need {
            return Some(Outcome::Needs(need));
        }
        match end {
            End::Return(items) => Some(Outcome::Gives(self.built(items))),
            End::Fail(_) => Some(Outcome::Fails),
            End::Branch(children) => {
                let mut outcomes = children.iter().filter_map(|it| self.node(&it.steps, &it.end));
                Some(match outcomes.next()? {
                    Outcome::Needs(first @ Need::Split(Split::Ends(_, None))) => {
                        Outcome::Needs(outcomes.take(4).fold(first, |need, next| match next {
                            Outcome::Needs(next) => with_side(Some(need), next),
                            _ => need,
                        }))
                    }
                    outcome => outcome,
                })
            }
        }
    }

    fn search(&mut self, vars: [graph::Var; 3], steps: &[Step], end: &End) -> Option<Outcome> {
        let [from, skipped, rest] = vars;
        let from = self.get(from).expect("all tests before it are decided");
        for length in 0.. {
            let (before, after) = from.cut(Side::Left, length);
            self.set(skipped, before);
            self.set(rest, after);
            if self.driver.budget.is_spent() {
                return Some(Outcome::Needs(Need::Fuel));
            } else if let Some(outcome) = self.node(steps, end) {
                return Some(outcome);
            }
            let next = from.terms().get(length)?;
            if next.is_open() {
                return Some(Outcome::Needs(Need::of_end(next, Some(Side::Left))));
            }
        }
        None
    }

    /// `None` if it reads a variable that has no value.
    fn test(&mut self, step: &Step) -> Option<Truth> {
        let sort = |term: &Term| match term {
            Term::Var(var) => Truth::Needs(Need::Split(Split::Sort(*var))),
            call => Truth::Needs(Need::Call(call.clone())),
        };
        Some(match *step {
            Step::Take { side, from, term, rest } => {
                let from = self.get(from)?;
                match side.of(from.terms()) {
                    None => Truth::No,
                    Some(end) if end.is_open() => Truth::Needs(Need::of_end(end, Some(side))),
                    Some(_) => {
                        let (end, others) = from.cut(side, 1);
                        self.set(term, end);
                        self.set(rest, others)
                    }
                }
            }
            Step::Empty(var) => compare(self.get(var)?.terms(), &[], &[]),
            Step::Symbol { term, symbol } => {
                let value = self.get(term)?;
                match &value.terms()[0] {
                    Term::Parens(_) => Truth::No,
                    term if term.kind() == Kind::Symbol => self.set(symbol, value),
                    term => sort(term),
                }
            }
            Step::Parens { term, inner } => match &self.get(term)?.terms()[0] {
                Term::Parens(group) => self.set(inner, Slice::whole(group.clone())),
                term if term.kind() == Kind::Symbol => Truth::No,
                term => sort(term),
            },
            Step::Is(var, symbol) => {
                compare(self.get(var)?.terms(), &[Term::Symbol(symbol)], self.unequal)
            }
            Step::Equal(a, b) => compare(self.get(a)?.terms(), self.get(b)?.terms(), self.unequal),
            Step::Strip { side, from, known, rest } => {
                let (from, known) = (self.get(from)?, self.get(known)?);
                self.strip(side, from, known).map_or_else(|truth| truth, |it| self.set(rest, it))
            }
            Step::Search { .. } | Step::Assign { .. } | Step::Tick(_) => unreachable!("not a test"),
        })
    }

    fn strip(&self, side: Side, mut from: Slice, mut known: Slice) -> Result<Slice, Truth> {
        while let Some(wanted) = side.of(known.terms()) {
            let Some(end) = side.of(from.terms()) else {
                return Err(compare(known.terms(), &[], &[]));
            };
            if end != wanted {
                if let Some(open) = [wanted, end].into_iter().find(|it| it.is_open()) {
                    return Err(Truth::Needs(Need::of_end(open, Some(side))));
                }
                let truth = compare(end.alone(), wanted.alone(), self.unequal);
                if truth != Truth::Yes {
                    return Err(truth);
                }
            }
            (from, known) = (from.cut(side, 1).1, known.cut(side, 1).1);
        }
        Ok(from)
    }

    fn built(&self, items: &[Item]) -> Terms {
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Symbol(symbol) => terms.push(Term::Symbol(*symbol)),
                Item::Var(var) => {
                    terms.extend_from_slice(self.get(*var).expect("it is bound").terms())
                }
                Item::Parens(inner) => terms.push(Term::parens(self.built(inner))),
                Item::Call(call) => {
                    let head = self.driver.definitions.head_at(call.callee, call.site.module);
                    terms.push(Term::call(head, self.built(&call.arg)));
                }
            }
        }
        self.driver.budget.spend(2 + terms.len() / 2);
        terms
    }
}

/// The first need. If that is only whether a variable is empty, the next may tell a side for it.
fn with_side(first: Option<Need>, next: Need) -> Need {
    match (first, &next) {
        (Some(Need::Split(Split::Ends(var, None))), Need::Split(Split::Ends(own, _)))
            if var == *own =>
        {
            next
        }
        (first, _) => first.unwrap_or(next),
    }
}
