//! Chooses enums for the terms whose shapes are a closed set.
//!
//! Places that a term can pass between must agree, so they form a *class*. A class is *general* if
//! its terms come from or go to a place that takes any: a list, the store, a built-in, an entry.
//! Nothing is converted on the way, and so no cost changes; only what is printed or reported is.
//!
//! | File | Job |
//! |---|---|
//! | `rows` | The parentheses that are built and matched, and how they line up with fields |
//! | `reading` | Finds a function's patterns, and the parentheses that it puts back together |
//! | `flows` | Joins the places into classes |
//! | `classes` | Sorts each class's rows into variants, whose fields then join further places |
//! | `names`, `enums` | Describe the classes that are left |
//! | `rewriting` | Annotates the graph, and drops the tests that cannot hold |
//! | `words` | The pass that follows, for s-variables |

mod classes;
mod enums;
mod flows;
mod names;
mod reading;
mod rewriting;
mod rows;
mod words;

use rustc_hash::FxHashSet;

use crate::graph::{FnId, Output, Phase, Program};
use enums::Choice;
use flows::Flows;
pub use words::choose_words;

/// A place in a format.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Input(FnId, usize),
    Output(FnId, usize),
}

fn choice(program: &Program) -> Choice {
    let mut flows = Flows::of(program);
    let classes = classes::solve(&mut flows);
    Choice::new(program, flows, &classes)
}

pub fn choose_types(program: &mut Program) {
    program.enter(Phase::Typed);
    let choice = choice(program);
    rewriting::apply(program, choice);
}

/// The places that `choose_types` would give an enum.
pub(super) fn typed_places(program: &Program) -> FxHashSet<Place> {
    let (choice, mut places) = (choice(program), FxHashSet::default());
    for id in program.ids() {
        let params = program[id].params.iter().zip(0..);
        let params = params.filter(|(param, _)| choice.of_var(id, param.var).is_some());
        places.extend(params.map(|(_, at)| Place::Input(id, at)));
        if let Output::Format(format) = &program[id].output {
            let outputs = (0..format.len()).filter(|&at| choice.of_output(id, at).is_some());
            places.extend(outputs.map(|at| Place::Output(id, at)));
        }
    }
    places
}
