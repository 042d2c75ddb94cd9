//! Whether one expression is an instance of another. A variable may stand for calls.

use super::driver::Budget;
use crate::equations::terms::{Kind, Substitution, Term, has_var, value_of};

/// The most pairs of terms that are compared, which is also how deep that can go.
const MAX_COMPARISONS: usize = 400;

/// The levels that are still to be matched, innermost first.
struct Later<'a> {
    pattern: &'a [Term],
    terms: &'a [Term],
    next: Option<&'a Later<'a>>,
}

struct Matcher<'m> {
    values: Substitution,
    comparisons: usize,
    /// It says whether to stop.
    found: &'m mut dyn FnMut(&Substitution) -> bool,
}

/// Shows `found` ways to add to `values` so that `pattern` is `terms`, until it says to stop.
pub fn for_each_match(
    (pattern, terms): (&[Term], &[Term]),
    values: &Substitution,
    budget: &Budget,
    found: &mut dyn FnMut(&Substitution) -> bool,
) {
    let mut matcher = Matcher { values: values.clone(), comparisons: 0, found };
    matcher.level(pattern, terms, None);
    budget.spend(1 + matcher.comparisons);
}

pub fn first_match(pattern: &[Term], terms: &[Term], budget: &Budget) -> Option<Substitution> {
    let mut first = None;
    for_each_match((pattern, terms), &Vec::new(), budget, &mut |it| first.insert(it.clone()) == it);
    first
}

impl Matcher<'_> {
    /// Whether to stop.
    fn level(&mut self, pattern: &[Term], terms: &[Term], later: Option<&Later>) -> bool {
        self.comparisons += 1;
        if self.comparisons > MAX_COMPARISONS {
            return true;
        }
        let is_same_constant = |(a, b): &(&Term, &Term)| !has_var(a.alone()) && a == b;
        let same = pattern.iter().zip(terms).take_while(is_same_constant).count();
        let (pattern, terms) = (&pattern[same..], &terms[same..]);
        match (pattern, terms, later) {
            ([], [], None) => (self.found)(&self.values),
            ([], [], Some(later)) => self.level(later.pattern, later.terms, later.next),
            ([Term::Var(var), others @ ..], ..) => {
                if let Some(value) = value_of(&self.values, *var) {
                    return terms
                        .strip_prefix(value)
                        .is_some_and(|it| self.level(others, it, later));
                }
                let is_open = |it: &Term| matches!(it, Term::Var(var) if var.kind == Kind::Expr);
                let least = others.iter().filter(|it| !is_open(it)).count();
                let Some(most) = terms.len().checked_sub(least) else { return false };
                let lengths = match var.kind {
                    Kind::Expr if least == others.len() => most..=most,
                    Kind::Expr => 0..=most,
                    _ => 1..=most.min(1),
                };
                lengths.rev().filter(|length| var.kind.takes(&terms[..*length])).any(|length| {
                    self.values.push((*var, terms[..length].to_vec()));
                    let stops = self.level(others, &terms[length..], later);
                    self.values.pop();
                    stops
                })
            }
            ([a, pattern @ ..], [b, terms @ ..], next) if has_var(a.alone()) => {
                a.head() == b.head()
                    && matches!(b, Term::Parens(_) | Term::Call(..))
                    && self.level(a.inner(), b.inner(), Some(&Later { pattern, terms, next }))
            }
            _ => false,
        }
    }
}
