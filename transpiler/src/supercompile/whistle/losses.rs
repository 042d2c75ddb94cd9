//! What would be lost if two tasks were taken for turns of one loop.

use super::embedding::Likeness;
use crate::graph::{Var, Vars};
use crate::supercompile::configuration::{Task, Term, term};
use crate::supercompile::generalisation::{generalise, instance_of};
use crate::supercompile::limits::PROGRAM_SIZE;

pub struct Losses {
    /// The number of places that would become parameters.
    pub places: usize,
    /// Whether one of them may be a place in a program, or a look-ahead.
    pub matters: bool,
}

/// `None` if they have no generalisation.
pub fn losses(earlier: &Task, later: &Task, likeness: Likeness) -> Option<Losses> {
    let top = || Task::new(&later.calls[..earlier.calls.len()], &later.vars).0;
    let later = match likeness {
        Likeness::Same => later,
        Likeness::Recursion => &top(),
        Likeness::Scattered => return None,
    };
    let [a, b] = generalise(earlier, later)?;
    let is_param = |terms: &[Term]| matches!(terms, [Term::Var(_)]);
    let lost = || a.args.iter().zip(&b.args).filter(|(a, b)| !is_param(a) || !is_param(b));
    // A recursion is only cut, so there characters are not lost.
    let is_text = |terms| term::symbols(terms).all(|it| it.as_char().is_some());
    let matters = lost().any(|(a, b)| {
        !is_accumulator(a, b, &later.vars) && (likeness == Likeness::Same || !is_text(b))
    });
    Some(Losses { places: lost().count(), matters })
}

/// Whether a list of unknown length has grown, or a number has become unknown.
fn is_accumulator(earlier: &[Term], later: &[Term], vars: &Vars) -> bool {
    let is_number = |it: &Term| matches!(it, Term::Symbol(symbol) if symbol.as_number().is_some());
    match (earlier, later) {
        ([number], [Term::Var(_)]) | ([Term::Var(_)], [number]) if is_number(number) => true,
        _ => later.iter().any(|it| it.is_open(vars)) && term::known_size(later) < PROGRAM_SIZE,
    }
}

/// Whether `earlier` is only `later` with some lists short or empty, as on entry to a loop.
pub fn is_first_turn(earlier: &Task, later: &Task) -> bool {
    let is_open = |param: &Var| !later.vars.kind(*param).is_one_term();
    if earlier.calls.len() != later.calls.len() || earlier == later {
        return false;
    } else if later.is_generic() {
        let has_symbols = term::symbols(&earlier.calls[0].arg).next().is_some();
        return later.params.iter().any(is_open) && !has_symbols && !earlier.is_generic();
    }
    let is_list = |(param, value): (&Var, &Vec<Term>)| {
        let is_short =
            value.iter().all(|it| matches!(it, Term::Var(_)) && !it.is_open(&earlier.vars));
        matches!(value[..], [Term::Var(_)]) || (is_open(param) && is_short)
    };
    instance_of(&Task { restrictions: Vec::new(), ..later.clone() }, earlier).is_some_and(|it| {
        it.args.iter().any(|value| value.len() != 1)
            && later.params.iter().zip(&it.args).all(is_list)
    })
}
