//! The step of a built-in: it is computed if enough of its argument is known.

use refal_rt::compiler::rules::take_name;
use refal_rt::compiler::{Builtin, Opaque};

use super::comparison::Need;
use super::driver::Driver;
use super::step::Outcome;
use super::sums;
use crate::equations::terms::{
    Head, Kind, Term, from_value, has_call, has_var, outer_calls, size, to_value, vars,
};
use crate::graph::Side;
use crate::graph::purity::is_pure;

/// The most terms of an argument. Some built-ins take more than linear time.
const MAX_OPERAND: usize = 2000;

/// What would tell more of `terms`, which have a variable or a call.
fn need_of(terms: &[Term]) -> Outcome {
    Outcome::Needs(match outer_calls(terms).into_iter().next() {
        Some(call) => Need::Call(call),
        None => Need::Known(vars(terms)[0]),
    })
}

fn is_marked(terms: &[Term], wanted: Opaque) -> bool {
    terms.first() == Some(&Term::Symbol(wanted.mark()))
}

impl Driver<'_> {
    pub(super) fn step_of_builtin(
        &self,
        builtin: Builtin,
        head: Head,
        argument: &[Term],
    ) -> Outcome {
        use Builtin as B;
        if head.callee.is_mu() {
            return self.step_of_mu(head, argument);
        } else if !is_pure(builtin) {
            self.effect.set(Some(head.callee));
            return Outcome::Needs(Need::Run);
        }
        let open = argument.iter().find(|it| it.is_open());
        match (builtin, argument, open) {
            (B::Type, [first, ..], _) if first.is_open() => {
                Outcome::Needs(Need::of_end(first, Some(Side::Left)))
            }
            (B::Type, [first, ..], _) => {
                let is_plain =
                    matches!(first, Term::Parens(_)) && !self.definitions.program.has_opaque_terms;
                let sample = if is_plain { Term::parens(Vec::new()) } else { first.clone() };
                match self.computed(builtin, head, sample.alone()) {
                    Outcome::Gives(value) => Outcome::Gives([&value[..2], argument].concat()),
                    other => other,
                }
            }
            (B::Lenw, [only], Some(_)) if head.kind == Kind::Symbol => need_of(only.alone()),
            (B::Lenw, ..) => {
                let rest = if head.kind == Kind::Symbol { &[] } else { argument };
                Outcome::Gives([&sums::count(argument, self.definitions), rest].concat())
            }
            (B::First | B::Last, [Term::Symbol(_), ..], Some(open)) => {
                Outcome::Needs(Need::of_end(open, Some(Side::Left)))
            }
            (B::First | B::Last, [Term::Symbol(count), terms @ ..], None) => {
                let Some(count) = count.as_number() else { return Outcome::Fails };
                let count = terms.len().min(count as usize);
                let at = if builtin == B::First { count } else { terms.len() - count };
                Outcome::Gives([Term::parens(terms[..at].to_vec()).alone(), &terms[at..]].concat())
            }
            (B::Add, ..) if has_var(argument) || has_call(argument) => {
                let own = [Term::call(head, argument.to_vec())];
                let sum = sums::sum(argument, self.definitions).filter(|sum| *sum != own);
                sum.map_or_else(|| need_of(argument), Outcome::Gives)
            }
            (B::Mul, [a, b], None) if is_out_of_order(a, b) => {
                Outcome::Gives(vec![Term::call(head, vec![b.clone(), a.clone()])])
            }
            _ => self.computed(builtin, head, argument),
        }
    }

    fn computed(&self, builtin: Builtin, head: Head, argument: &[Term]) -> Outcome {
        if size(argument) > MAX_OPERAND {
            self.has_long_products.update(|has| has || builtin == Builtin::Mul);
            return Outcome::Needs(Need::Run);
        }
        let Some(value) = to_value(argument) else { return need_of(argument) };
        self.budget.spend(8 + size(argument) + size(argument).pow(2) / 128);
        match builtin.call(value, self.definitions.site(head.module)) {
            Ok(value) => Outcome::Gives(from_value(&value)),
            Err(_) => Outcome::Fails,
        }
    }

    fn step_of_mu(&self, head: Head, argument: &[Term]) -> Outcome {
        let Some((first, rest)) = argument.split_first() else { return Outcome::Fails };
        let (name, rest) = match first.inner() {
            inner @ [_, name, captured @ ..]
                if first.head().is_none() && is_marked(inner, Opaque::Closure) =>
            {
                (name, [captured, rest].concat())
            }
            _ => (first, rest.to_vec()),
        };
        let Some(mut name) = to_value(name.alone()) else { return need_of(name.alone()) };
        let name = take_name(&mut name, self.definitions.site(head.module));
        match name.ok().and_then(|name| self.definitions.mu.find(head.module, name)) {
            Some(callee) => Outcome::Gives(vec![Term::call(
                self.definitions.head_at(callee, head.module),
                rest,
            )]),
            None => Outcome::Fails,
        }
    }
}

/// Two symbols may change places in a product: it fails unless both are numbers.
fn is_out_of_order(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Var(a), Term::Var(b)) => (a.kind, b.kind) == (Kind::Symbol, Kind::Symbol) && a > b,
        (Term::Symbol(_), Term::Var(b)) => b.kind == Kind::Symbol,
        _ => false,
    }
}
