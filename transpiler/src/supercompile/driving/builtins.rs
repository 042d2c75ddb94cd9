//! Built-ins: those with no effect are computed on known data, `Mu` becomes a direct call, and
//! arithmetic shows which parameters are numbers.

use refal_rt::compiler::Builtin;
use refal_rt::generated::function_name;

use super::driver::Driver;
use super::path::Path;
use crate::graph::marks::{self, Opaque};
use crate::graph::purity::is_pure;
use crate::graph::{self, Callee};
use crate::supercompile::configuration::{Pending, Sort, Term, term};
use crate::supercompile::limits::MAX_OPERAND;

impl Driver<'_> {
    pub(super) fn resolve_mu(&self, path: &mut Path, call: &mut Pending) {
        while call.callee.is_mu() {
            if let Some(Term::Parens(closure)) = call.arg.first()
                && let Some((Opaque::Closure, inside)) = marks::opened(&closure.terms)
                && let [Term::Symbol(function), ..] = inside
                && self.source.mu.find(call.site.module, *function).is_some()
            {
                call.arg = [inside, &call.arg[1..]].concat();
            }
            let name = match call.arg.first() {
                Some(Term::Symbol(name)) => Some(*name),
                Some(Term::Parens(group)) => graph::constant(&term::to_items(&group.terms))
                    .and_then(|text| {
                        function_name(&text, self.source.runtime_site(call.site)).ok()
                    }),
                _ => None,
            };
            // The internal built-ins exist by name only, and a program cannot call them directly.
            let is_callable = |callee: &Callee| {
                !matches!(callee, Callee::Builtin(Builtin::Imp | Builtin::Stop | Builtin::Unnamed))
            };
            let Some(callee) = name
                .and_then(|name| self.source.mu.find(call.site.module, name))
                .filter(is_callable)
            else {
                return;
            };
            call.callee = callee;
            call.arg.remove(0);
            self.budget.add_gain(3);
            path.ticks += u32::from(self.source.program.counts_steps);
        }
    }

    /// The value of a built-in that changes nothing, if enough of its argument is known.
    pub(super) fn compute(
        &self,
        path: &Path,
        builtin: Builtin,
        call: &Pending,
    ) -> Option<Vec<Term>> {
        use Builtin as B;
        let on = |arg: &[Term]| {
            let value = graph::constant(&term::to_items(arg))?;
            builtin
                .call(value, self.source.runtime_site(call.site))
                .ok()
                .map(|value| term::from_values(&value))
        };
        let before_argument = |mut prefix: Vec<Term>, length: usize| {
            prefix.truncate(length);
            [prefix, call.arg.clone()].concat()
        };
        match (builtin, &call.arg[..]) {
            (B::Type, [] | [Term::Symbol(_), ..]) => {
                Some(before_argument(on(&call.arg[..call.arg.len().min(1)])?, 2))
            }
            (B::Type, [Term::Parens(group), ..]) if self.source.program.has_opaque_terms => {
                let start = match group.terms.first() {
                    Some(Term::Var(_)) => return None,
                    Some(mark @ Term::Symbol(_)) => vec![mark.clone()],
                    Some(Term::Parens(_)) | None => Vec::new(),
                };
                Some(before_argument(on(&[Term::parens(start)])?, 2))
            }
            (B::Type, [Term::Parens(_), ..]) => {
                Some(before_argument(on(&[Term::parens(Vec::new())])?, 2))
            }
            (B::Lenw, terms) if !terms.iter().any(|term| path.is_open(term)) => {
                Some(before_argument(
                    vec![Term::Symbol(refal_rt::Symbol::number(terms.len() as u32))],
                    1,
                ))
            }
            (B::First | B::Last, [Term::Symbol(count), terms @ ..])
                if count.as_number().is_some() && !terms.iter().any(|term| path.is_open(term)) =>
            {
                let count = terms.len().min(count.as_number()? as usize);
                let at = if builtin == B::First { count } else { terms.len() - count };
                Some([&[Term::parens(terms[..at].to_vec())], &terms[at..]].concat())
            }
            (B::Cp, key) => self.copied(path, key),
            (B::Add | B::Mul, terms) if !term::is_known(terms) => {
                self.identity(path, builtin, terms)
            }
            (_, terms) if !term::is_known(terms) || term::size(terms) > MAX_OPERAND => None,
            (_, terms) if is_pure(builtin) => on(terms),
            _ => None,
        }
    }

    /// The sum of a macrodigit and 0, or its product with 1 or 0.
    fn identity(&self, path: &Path, builtin: Builtin, arg: &[Term]) -> Option<Vec<Term>> {
        let [first, second] = operands(path, arg)?;
        let (constant, other) = match (first, second) {
            ([Term::Symbol(constant)], other @ [Term::Var(_)])
            | (other @ [Term::Var(_)], [Term::Symbol(constant)]) => (constant, other),
            _ => return None,
        };
        // Anything else fails, and a longer number might have to be put into its normal form.
        let is_number = self.options.extends_domain || path.is_of(Sort::Number, other);
        let is_digit = is_number && path.fits(other, graph::Kind::Symbol);
        match (builtin, constant.as_number()?) {
            (Builtin::Add, 0) | (Builtin::Mul, 1) if is_digit => Some(other.to_vec()),
            (Builtin::Mul, 0) if is_number => Some(vec![Term::Symbol(*constant)]),
            _ => None,
        }
    }
}

/// The operands of arithmetic, if it is plain where the first ends.
fn operands<'t>(path: &Path, arg: &'t [Term]) -> Option<[&'t [Term]; 2]> {
    match arg {
        [Term::Parens(first), second @ ..] => Some([&first.terms, second]),
        [first @ Term::Var(var), second @ ..] if path.vars.kind(*var) != graph::Kind::Symbol => {
            // Its further macrodigits would join the second operand, which must then have no sign.
            let is_unsigned = matches!(second, [only] if !path.is_open(only));
            let first = std::slice::from_ref(first);
            (is_unsigned && path.is_of(Sort::Number, first)).then_some([first, second])
        }
        [_, second] if !path.is_open(second) => Some([&arg[..1], &arg[1..]]),
        [_, ..] => path.is_of(Sort::Number, &arg[..1]).then(|| [&arg[..1], &arg[1..]]),
        [] => None,
    }
}

/// Whether the call is of a built-in that has no effect, and is certain to give a value.
pub(super) fn is_total(path: &Path, call: &Pending) -> bool {
    use Builtin as B;
    let Callee::Builtin(builtin) = call.callee else { return false };
    let numbers = operands(path, &call.arg)
        .filter(|operands| operands.iter().all(|it| path.is_of(Sort::Number, it)));
    let is_divisor = |terms: &[Term]| matches!(terms, [Term::Symbol(it)] if it.as_number().is_some_and(|number| number > 0));
    match builtin {
        B::Ord | B::Chr | B::Upper | B::Lower | B::Type | B::Lenw | B::Numb => true,
        B::Symb => path.is_of(Sort::Number, &call.arg),
        B::Add | B::Sub | B::Mul | B::Compare => numbers.is_some(),
        B::Div | B::Mod | B::Divmod => numbers.is_some_and(|[_, divisor]| is_divisor(divisor)),
        _ => false,
    }
}

/// Notes which parameters are numbers, if the call has returned.
pub fn note_numbers(path: &mut Path, call: &Pending) {
    use Builtin as B;
    let Callee::Builtin(builtin) = call.callee else { return };
    let gives_number = matches!(builtin, B::Add | B::Sub | B::Mul | B::Div | B::Mod);
    let takes_numbers = gives_number || matches!(builtin, B::Compare | B::Divmod);
    for operand in operands(path, &call.arg).filter(|_| takes_numbers).into_iter().flatten() {
        if let [Term::Var(var)] = *operand {
            path.declare(var, Sort::Number);
        }
    }
    if let (Some(value), true) = (call.value, gives_number || builtin == B::Numb) {
        path.declare(value, Sort::Number);
    }
}
