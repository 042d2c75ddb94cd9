//! Random values for the parameters of a task, drawn as those of a property are.

use refal_rt::generated::Chars;
use refal_rt::generated::refal_testing::{Plan, Values, usual};

use super::declared::Declared;
use super::drafts::Drafts;
use super::inferred::Inference;
use super::plans::{add_variables, finish, literals};
use crate::load::Unit;
use crate::tools::calls::Variables;
use crate::tools::comparison::Subject;

const CASES: usize = 120;
const WANTED: usize = 3;

/// A few choices of values, from a usual one to the costliest. `cost` runs the task, and gives its
/// steps if it has a value. The `units` are those of the subject's modules. A function of
/// several sentences is no task, and gets none.
pub fn samples(
    units: &[Unit],
    subject: &Subject,
    mut cost: impl FnMut(&Variables) -> Option<u64>,
) -> Vec<Variables> {
    let (modules, function) = subject.definition();
    if modules[function.0].functions[function.1].sentences.len() != 1 {
        return Vec::new();
    }
    let is_unicode = modules[function.0].header.chars == Chars::Unicode;
    // Like a test that says `fails`, a task has only a left side.
    let mut plans = [Plan { expects_failure: true, is_unicode, ..Plan::default() }];
    let mut drafts = Drafts::new();
    let declared = Declared::read(units, modules, false, &mut drafts);
    let mut inference = Inference::new(modules, declared, drafts);
    let variables = Vec::from_iter(subject.parameters().into_iter().cloned());
    add_variables(&mut inference, function, &variables, &mut plans[0]);
    plans[0].literals = literals(&inference, function);
    finish(inference, &mut plans);

    let (mut random, mut found) = (Values::new(&plans[0], usual::SEED), Vec::new());
    for number in 0..CASES {
        let names = variables.iter().map(|it| it.text.to_string());
        let values = Variables::from_iter(names.zip(random.next(number)));
        let steps = cost(&values);
        random.note(steps.is_some());
        found.extend(steps.map(|steps| (steps, values)));
    }
    found.sort_by_key(|(steps, _)| *steps);
    found.dedup_by_key(|(steps, _)| *steps);
    let (count, apart) = (found.len(), (found.len() / WANTED).max(1));
    let chosen = found.into_iter().skip(count.saturating_sub(1 + apart * (WANTED - 1)));
    chosen.step_by(apart).map(|(_, values)| values).collect()
}
