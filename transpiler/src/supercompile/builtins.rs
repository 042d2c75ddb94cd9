//! Built-ins on known data: those with no effect are computed, and `Mu` becomes a direct call.

use refal_rt::compiler::Builtin;
use refal_rt::generated::function_name;

use super::Supercompiler;
use super::configuration::Pending;
use super::path::Path;
use super::term::{self, Term};
use crate::graph::marks::{self, Opaque};
use crate::graph::purity::is_pure;
use crate::graph::{self, Callee};

/// The longest argument that a built-in is computed on.
const MAX_OPERAND: usize = 200;

impl Supercompiler<'_> {
    fn runtime_site(&self, call: &Pending) -> refal_rt::generated::Site {
        self.modules[call.site.module.0 as usize].line(call.site.line)
    }

    pub(super) fn resolve_mu(&mut self, path: &mut Path, call: &mut Pending) {
        while call.callee.is_mu() {
            if let Some(Term::Parens(closure)) = call.arg.first()
                && let Some((Opaque::Closure, inside)) = marks::opened(&closure.terms)
                && let [Term::Symbol(function), ..] = inside
                && self.mu.find(call.site.module, *function).is_some()
            {
                call.arg = [inside, &call.arg[1..]].concat();
            }
            let name = match call.arg.first() {
                Some(Term::Symbol(name)) => Some(*name),
                Some(Term::Parens(group)) => graph::constant(&term::to_items(&group.terms))
                    .and_then(|text| function_name(&text, self.runtime_site(call)).ok()),
                _ => None,
            };
            // The internal built-ins exist by name only, and a program cannot call them directly.
            let is_callable = |callee: &Callee| {
                !matches!(callee, Callee::Builtin(Builtin::Imp | Builtin::Stop | Builtin::Unnamed))
            };
            let Some(callee) =
                name.and_then(|name| self.mu.find(call.site.module, name)).filter(is_callable)
            else {
                return;
            };
            call.callee = callee;
            call.arg.remove(0);
            self.gain += 3;
            path.ticks += u32::from(self.source.counts_steps);
        }
    }

    /// The value of a built-in that has no effect, if enough of its argument is known.
    pub(super) fn compute(
        &self,
        path: &Path,
        builtin: Builtin,
        call: &Pending,
    ) -> Option<Vec<Term>> {
        use Builtin as B;
        let on = |arg: &[Term]| {
            let value = graph::constant(&term::to_items(arg))?;
            builtin.call(value, self.runtime_site(call)).ok().map(|value| term::from_values(&value))
        };
        let before_argument = |mut prefix: Vec<Term>, length: usize| {
            prefix.truncate(length);
            [prefix, call.arg.clone()].concat()
        };
        match (builtin, &call.arg[..]) {
            (B::Type, [] | [Term::Symbol(_), ..]) => {
                Some(before_argument(on(&call.arg[..call.arg.len().min(1)])?, 2))
            }
            (B::Type, [Term::Parens(group), ..]) if self.source.has_opaque_terms => {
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
            (_, terms) if !term::is_known(terms) || term::size(terms) > MAX_OPERAND => None,
            (_, terms) if is_pure(builtin) => on(terms),
            _ => None,
        }
    }
}
