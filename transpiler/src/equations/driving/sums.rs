//! Sums with unknown operands get one form, whatever their order and grouping: the constant, and then
//! the others. It has a value just where the sum has. The count that `Lenw` gives is a sum too.

use std::hash::BuildHasher;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use rustc_hash::FxBuildHasher;

use super::definitions::Definitions;
use crate::equations::terms::{Head, Kind, Term, Terms};
use crate::graph::{Callee, ModuleId};

/// No expression has so many terms that counts and a constant below this could overflow.
const SMALL: u32 = 1 << 16;

#[derive(Default)]
struct Sum {
    constant: u32,
    operands: Vec<Terms>,
}

fn head(builtin: Builtin, kind: Kind) -> Head {
    Head { callee: Callee::Builtin(builtin), module: ModuleId(0), kind }
}

/// Whether it is the number of terms in its argument, which `Lenw` puts before them.
fn is_count(term: &Term) -> bool {
    term.head() == Some(head(Builtin::Lenw, Kind::Symbol))
}

/// Whether it is a count, or a small sum of counts. That is one macrodigit.
fn is_length(term: &Term) -> bool {
    is_count(term) || term.head() == Some(head(Builtin::Add, Kind::Symbol))
}

fn number(terms: &[Term]) -> Option<u32> {
    if let [Term::Symbol(symbol)] = terms { symbol.as_number() } else { None }
}

/// The two, if it is plain where the first ends.
pub fn operands(argument: &[Term]) -> Option<[&[Term]; 2]> {
    match argument {
        [Term::Parens(first), second @ ..] => Some([&first.terms, second]),
        [first, second @ ..] if number(first.alone()).is_some() || is_length(first) => {
            Some([first.alone(), second])
        }
        [first, second] if first.kind() == Kind::Symbol && !second.is_open() => {
            Some([first.alone(), second.alone()])
        }
        _ => None,
    }
}

impl Sum {
    fn add(&mut self, terms: &[Term]) -> Option<()> {
        let inner = match terms {
            [Term::Call(head, argument)] if head.callee == Callee::Builtin(Builtin::Add) => {
                operands(&argument.terms)
            }
            _ => None,
        };
        match (number(terms), inner) {
            (Some(number), _) => self.constant = self.constant.checked_add(number)?,
            (None, Some(both)) => both.into_iter().try_for_each(|it| self.add(it))?,
            (None, None) => self.operands.push(terms.to_vec()),
        }
        Some(())
    }

    fn built(mut self, definitions: &Definitions) -> Terms {
        let are_counts = self.operands.iter().all(|it| matches!(&it[..], [only] if is_count(only)));
        let kind = if are_counts && self.constant < SMALL { Kind::Symbol } else { Kind::Expr };
        let is_normal = |terms: &[Term]| match terms {
            [Term::Call(head, _)] => are_counts || definitions.gives_integers(head.callee),
            _ => false,
        };
        self.operands.sort_by_cached_key(|it| FxBuildHasher.hash_one(it));
        // To add 0 puts an integer into its normal form, and refuses anything else.
        if self.constant > 0
            || self.operands.len() < 2 && !self.operands.iter().any(|it| is_normal(it))
        {
            self.operands.push(vec![Term::Symbol(Symbol::number(self.constant))]);
        }
        let sum = self.operands.into_iter().reduce(|second, first| {
            let plain = [&first[..], &second].concat();
            let argument = match operands(&plain) == Some([&first, &second]) {
                true => plain,
                false => [&[Term::parens(first)], &second[..]].concat(),
            };
            vec![Term::call(head(Builtin::Add, kind), argument)]
        });
        sum.expect("there is an operand or a constant")
    }
}

/// `<Add argument>` in that form, unless it is unclear where its first operand ends.
pub fn sum(argument: &[Term], definitions: &Definitions) -> Option<Terms> {
    let mut sum = Sum::default();
    operands(argument)?.into_iter().try_for_each(|operand| sum.add(operand))?;
    Some(sum.built(definitions))
}

/// Whether it is arithmetic that cannot refuse what its operands give.
pub fn takes_all(call: &Term, definitions: &Definitions) -> bool {
    use Builtin as B;
    let is_integer = |terms: &[Term]| match terms {
        [only @ Term::Call(head, _)] => is_length(only) || definitions.gives_integers(head.callee),
        _ => number(terms).is_some(),
    };
    let has_integers = match (operands(call.inner()), call.inner()) {
        (Some(both), _) => both.into_iter().all(is_integer),
        // Its further macrodigits only join the second operand.
        (None, [first, second]) => is_integer(first.alone()) && number(second.alone()).is_some(),
        (None, _) => false,
    };
    let callee = call.head().map(|it| it.callee);
    is_count(call)
        || has_integers
            && matches!(callee, Some(Callee::Builtin(B::Add | B::Sub | B::Mul | B::Compare)))
}

pub fn count(terms: &[Term], definitions: &Definitions) -> Terms {
    let count =
        |open: &Term| vec![Term::call(head(Builtin::Lenw, Kind::Symbol), vec![open.clone()])];
    let operands = Vec::from_iter(terms.iter().filter(|it| it.is_open()).map(count));
    Sum { constant: (terms.len() - operands.len()) as u32, operands }.built(definitions)
}
