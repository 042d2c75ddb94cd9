//! Compares the two values of a repeated variable. Two values of one type are compared by its
//! `PartialEq` if it has that, and all others as Refal sees them.

use super::super::program::Job;
use super::super::values::{Leaf, Look, Scope};
use super::matching::{Part, as_part};
use super::planner::Planner;
use crate::graph::own::code::*;
use crate::graph::own::types::*;

impl Planner<'_, '_> {
    /// `None` if they cannot be equal.
    pub fn equal_terms(&mut self, one: Leaf, other: Leaf) -> Option<Expr> {
        let types = self.types();
        let [a, b] = [one, other].map(|leaf| types.stripped(leaf.slot.ty));
        let is_number = |ty| types.is_integer(ty) || types.is_float(ty);
        let has_parts = |ty| matches!(types[ty], Type::Data(_) | Type::Sequence(_));
        Some(match (types[a], types[b]) {
            (Type::Sequence(_), Type::Sequence(_)) => self.equal_runs(one, other),
            _ if a == b && types.is_partial_eq(a) => {
                Op::Equal.of([self.view(one), self.view(other)])
            }
            _ if types.is_integer(a) && types.is_integer(b) => {
                let order = Op::Compare.of([self.copied(one), self.copied(other)]);
                Op::Equal.of([
                    order,
                    Expr::Case(self.program.types.standard(Kind::Ordering), 1, Vec::new()),
                ])
            }
            _ if is_number(a) && is_number(b) => {
                let double = self.ty(Type::Float { is_double: true });
                Op::Equal.of([one, other].map(|it| Op::Cast(double).of([self.copied(it)])))
            }
            _ if has_parts(a) => {
                self.helper(Job::CompareTerms(a, b), vec![self.view(one), self.view(other)])
            }
            _ if has_parts(b) => return self.equal_terms(other, one),
            (Type::Any, _) | (_, Type::Any) => {
                let any = self.ty(Type::Any);
                let terms = [one, other].map(|leaf| match self.types().seen(leaf.slot.ty) {
                    Type::Any => self.view(leaf),
                    _ => Op::Borrow.of([self.converted(
                        &mut Scope::new(),
                        &Item::Term(leaf),
                        any,
                        "a comparison",
                    )]),
                });
                Op::Same.of(terms)
            }
            _ => return None,
        })
    }

    pub fn equal_runs(&mut self, one: Leaf, other: Leaf) -> Expr {
        let (slices, types) = ([self.slice(one), self.slice(other)], &mut self.program.types);
        let [a, b] =
            [one, other].map(|it| types.opened(types.sequence(it.slot.ty).expect("it is a run")));
        if a == b && types.is_partial_eq(a) {
            Op::Equal.of(slices)
        } else {
            self.helper(Job::CompareRuns(a, b), slices.into())
        }
    }

    fn start_comparison(&mut self, left: Ty, right: Ty) -> [Leaf; 2] {
        self.function.name = format!("same {}", self.types().type_title(left));
        self.function.results = vec![self.program.types.standard(Kind::Bool)];
        [("left", left), ("right", right)]
            .map(|(name, ty)| self.param(name, ty.into(), Mode::Borrowed))
    }

    pub fn comparison_of_terms(&mut self, left: Ty, right: Ty) {
        let [one, other] = self.start_comparison(left, right);
        let compare = |this: &mut Self, part: Part| {
            let goal = (vec![part], vec![Item::Term(other)]);
            this.solve(Scope::new(), vec![goal], &|this, _| {
                this.emit(Statement::Return(Expr::Bool(true)))
            });
        };
        match self.types()[left] {
            Type::Sequence(_) => compare(self, Part::Parens(vec![Part::Run(one)], None)),
            _ => self.each_case(one, &|_| true, &|this, _, item| compare(this, as_part(&item))),
        }
        self.emit(Statement::Return(Expr::Bool(false)));
    }

    /// A loop over the first terms of both.
    pub fn comparison_of_runs(&mut self, left: Ty, right: Ty) {
        let runs = self.start_comparison(left, right);
        let [(one, first, rest), (other, other_first, other_rest)] = runs.map(|run| {
            let Sequence { element, is_text, .. } =
                self.types().sequence(run.slot.ty).expect("it is a run");
            let parts = [
                self.locals.add("first", element.into(), !is_text),
                self.locals.add("rest", run.slot, true),
            ];
            (Pattern::Some(self.locals.open(run.local, Look::Front, &parts)), parts[0], parts[1])
        });
        let [left, right] = runs.map(|run| Expr::Local(run.local));
        let turn = self.block(|this| {
            this.when(Op::Front.of([right.clone()]), other, |this| {
                let values = vec![
                    (runs[0].local, Expr::Local(rest.local)),
                    (runs[1].local, Expr::Local(other_rest.local)),
                ];
                if let Some(are_equal) = this.equal_terms(first, other_first) {
                    this.test(are_equal, |this| this.emit(Statement::Continue(values)));
                }
            });
            this.emit(Statement::Return(Expr::Bool(false)));
        });
        let end = vec![Statement::Return(Op::IsEmpty.of([right]))];
        self.branch(Op::Front.of([left]), vec![(one, turn), (Pattern::None, end)], true);
    }
}
