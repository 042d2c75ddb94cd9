//! Finds the loop in a long run of transient steps: one that counts to a known bound, say, and does
//! unknown work on each turn.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::graph::Vars;
use crate::supercompile::configuration::{Pending, Task, Term};
use crate::supercompile::generalisation::generalise;

/// A call that stands for one point of every turn, if the later half of `calls` repeats itself but
/// for its numbers. A number that is a place in a program is the same a whole turn later, and stays.
pub fn turn_of_loop(calls: &[&Pending], vars: &Vars) -> Option<Task> {
    let outlines: Vec<u64> = calls[calls.len() / 2..].iter().map(|call| outline(call)).collect();
    let repeats = |period: &usize| outlines[*period..] == outlines[..outlines.len() - period];
    let period = (1..outlines.len() / 3).find(repeats)?;
    let task = |turns: usize| Task::new(&[calls[calls.len() - 1 - turns * period].clone()], vars).0;
    let [last, _] = generalise(&task(0), &task(1))?;
    let [all, _] = generalise(&last.general, &task(2))?;
    Some(all.general)
}

fn outline(call: &Pending) -> u64 {
    fn add(terms: &[Term], hasher: &mut FxHasher) {
        for term in terms {
            match term {
                Term::Symbol(symbol) if symbol.as_number().is_none() => symbol.hash(hasher),
                Term::Parens(group) if group.is_program.get() => group.hash(hasher),
                Term::Parens(group) => add(&group.terms, hasher),
                Term::Symbol(_) | Term::Var(_) => hasher.write_u8(1),
            }
        }
    }
    let mut hasher = FxHasher::default();
    call.callee.hash(&mut hasher);
    add(&call.arg, &mut hasher);
    hasher.finish()
}
