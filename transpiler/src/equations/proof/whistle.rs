//! Whether an expression looks like an earlier one grown, and one of which both are instances.

use crate::equations::driving::Driver;
use crate::equations::terms::{Kind, Pair, Term, Terms, size};
use crate::graph::Side;

/// Whether `small` is what is left of `large` when some terms and brackets are struck out.
pub fn embeds(small: &[Term], large: &[Term], driver: &Driver) -> bool {
    let mut candidates = large.iter();
    size(small) <= size(large)
        && small.iter().all(|term| candidates.any(|other| embeds_term(term, other, driver)))
}

fn embeds_term(small: &Term, large: &Term, driver: &Driver) -> bool {
    driver.budget.spend(1);
    let couples = match (small, large) {
        _ if driver.budget.is_spent() => return false,
        (Term::Symbol(a), Term::Symbol(b)) => {
            a == b || a.as_number().zip(b.as_number()).is_some_and(|(a, b)| a < b)
        }
        (Term::Var(_), Term::Var(_)) => true,
        (Term::Var(_), Term::Symbol(_)) | (Term::Symbol(_), Term::Var(_)) => false,
        _ => are_alike(small, large) && embeds(small.inner(), large.inner(), driver),
    };
    couples || large.inner().iter().any(|inner| embeds_term(small, inner, driver))
}

/// Whether both are parentheses, or calls of one function.
fn are_alike(a: &Term, b: &Term) -> bool {
    matches!((a, b), (Term::Parens(_), Term::Parens(_)))
        || (a.head().is_some() && a.head() == b.head())
}

/// `made` has the variable for each two parts that have got one.
pub fn generalised(
    mut a: &[Term],
    mut b: &[Term],
    made: &mut Vec<(Pair, Term)>,
    driver: &Driver,
) -> Terms {
    let mut ends = [Terms::new(), Terms::new()];
    for (side, end) in [Side::Left, Side::Right].into_iter().zip(&mut ends) {
        while let (Some((x, xs)), Some((y, ys))) = (side.split(a), side.split(b)) {
            end.push(match x.kind().max(y.kind()) {
                _ if are_alike(x, y) => {
                    x.with_inner(generalised(x.inner(), y.inner(), made, driver))
                }
                Kind::Expr => break,
                _ if x == y && matches!(x, Term::Symbol(_)) => x.clone(),
                kind => variable(x.alone(), y.alone(), kind, made, driver),
            });
            (a, b) = (xs, ys);
        }
    }
    let [mut result, right] = ends;
    if a.len() + b.len() > 0 {
        result.push(variable(a, b, Kind::Expr, made, driver));
    }
    result.extend(right.into_iter().rev());
    result
}

fn variable(
    a: &[Term],
    b: &[Term],
    kind: Kind,
    made: &mut Vec<(Pair, Term)>,
    driver: &Driver,
) -> Term {
    let pair = (a.to_vec(), b.to_vec());
    made.iter().find(|(own, _)| *own == pair).map(|(_, var)| var.clone()).unwrap_or_else(|| {
        let var = driver.fresh(kind);
        made.push((pair, var.clone()));
        var
    })
}
