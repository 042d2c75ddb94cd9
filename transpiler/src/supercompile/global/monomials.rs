//! Finds loops that only compute a concatenation of their parameters and constants, the identity
//! among them. A guess comes from a sentence that ends the loop, and is proved by induction.
//!
//! The loop goes, and with it any failure: this extends the domain.

use crate::graph::{Binding, Callee, End, FnId, Function, Hole, Node, Program, Var, Vars};
use crate::passes::pattern_format;
use crate::supercompile::configuration::Configuration;
use crate::supercompile::path::Path;
use crate::supercompile::term::{self, Term};
use crate::supercompile::{Supercompiler, residual};

/// The longest result that guesses are made from.
const MAX_LENGTH: usize = 12;

/// One sentence: what it makes of each parameter, and its result.
struct Case {
    path: Path,
    params: Vec<Vec<Term>>,
    result: Configuration,
}

impl Supercompiler<'_> {
    pub(super) fn replace_by_monomials(&mut self, program: &mut Program, group: &[FnId]) -> bool {
        let format = pattern_format(&self.source[group[0]]);
        if group.iter().any(|&id| {
            self.classes[id.0 as usize].is_none() || pattern_format(&self.source[id]) != format
        }) {
            return false;
        }
        let mut vars = Vars::default();
        let params: Vec<Binding> = format.iter().map(|&hole| vars.binding(hole)).collect();
        let Some(cases) =
            group.iter().map(|&id| self.cases(id, &vars, &params)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let mut cases: Vec<Case> = cases.into_iter().flatten().collect();
        let guesses =
            cases.iter().find(|case| case.result.calls.is_empty()).map_or(Vec::new(), guesses);
        let Some(monomial) = guesses
            .into_iter()
            .find(|guess| cases.iter_mut().all(|case| holds(guess, &format, group, case)))
        else {
            return false;
        };
        for &id in group {
            let (body, params) =
                (Node::leaf(End::Return(term::to_items(&monomial))), params.clone());
            program[id] = Function { vars: vars.clone(), params, body, ..program[id].clone() };
            residual::pack(&mut program[id]);
        }
        true
    }

    /// `None` unless every sentence is a plain pattern and a result.
    fn cases(&mut self, id: FnId, vars: &Vars, params: &[Binding]) -> Option<Vec<Case>> {
        let arg = term::from_items(&params.iter().map(Binding::item).collect::<Vec<_>>())?;
        let mut cases = Vec::new();
        self.work = self.allowance(0);
        for sentence in &self.code[id.0 as usize].children {
            let (mut path, mut activation) = (Path::new(vars.clone()), self.activate(id, &arg));
            let End::Return(items) = sentence.end else { return None };
            for instruction in &sentence.instructions {
                instruction
                    .is_test()
                    .then(|| self.test(&mut path, &mut activation, instruction).ok())??;
            }
            let result = self.instantiate(&mut path, &activation, items);
            let params =
                params.iter().map(|param| path.resolved(&[Term::Var(param.var)])).collect();
            cases.push(Case {
                result: Configuration { result: path.resolved(&result.result), ..result },
                path,
                params,
            });
        }
        (!cases.is_empty()).then_some(cases)
    }
}

/// The result of a last sentence, with the parameter that it finds empty put back once or twice.
fn guesses(case: &Case) -> Vec<Vec<Term>> {
    let (result, mut is_general) = (&case.result.result, true);
    term::for_each_var(result, &mut |var| is_general &= (var.0 as usize) < case.params.len());
    if !is_general || result.len() > MAX_LENGTH {
        return Vec::new();
    }
    let mut guesses = vec![result.clone()];
    for emptied in (0..)
        .zip(&case.params)
        .filter(|(_, value)| value.is_empty())
        .map(|(index, _)| Term::Var(Var(index)))
    {
        let with = |terms: &[Term], at: usize| {
            [&terms[..at], std::slice::from_ref(&emptied), &terms[at..]].concat()
        };
        for first in 0..=result.len() {
            let once = with(result, first);
            guesses.extend((first..result.len() + 1).map(|second| with(&once, second + 1)));
            guesses.push(once);
        }
    }
    guesses
}

fn applied(monomial: &[Term], params: &[Vec<Term>]) -> Vec<Term> {
    term::substitute(monomial, &mut |var, terms| terms.extend_from_slice(&params[var.0 as usize]))
}

/// The value of each parameter in `arg`, if it plainly has the format.
fn dealt(path: &Path, format: &[Hole], arg: &[Term]) -> Option<Vec<Vec<Term>>> {
    let (mut rest, mut values) = (arg, Vec::new());
    for (hole, later) in format.iter().zip((0..format.len()).rev()) {
        let (own, others) = rest.split_at_checked(if *hole == Hole::Expr {
            rest.len().checked_sub(later)?
        } else {
            1
        })?;
        values.push(match (hole, own) {
            (Hole::Parens, [Term::Parens(group)]) => group.terms.clone(),
            (Hole::Symbol | Hole::Term, [term]) if !path.is_open(term) => own.to_vec(),
            (Hole::Expr, _) => own.to_vec(),
            _ => return None,
        });
        rest = others;
    }
    rest.is_empty().then_some(values)
}

/// Whether the sentence gives the monomial, provided that the calls in its result do.
fn holds(monomial: &[Term], format: &[Hole], group: &[FnId], case: &mut Case) -> bool {
    let (path, mut is_proved) = (&mut case.path, true);
    let mark = path.mark();
    for call in &case.result.calls {
        let params = dealt(path, format, &path.resolved(&call.arg))
            .filter(|_| matches!(call.callee, Callee::Function(id) if group.contains(&id)));
        match (params, call.value) {
            (Some(params), Some(value)) => path.define(value, applied(monomial, &params)),
            _ => is_proved = false,
        }
    }
    is_proved &= path.resolved(&case.result.result) == applied(monomial, &case.params);
    path.go_back(mark);
    is_proved
}
