use super::support::task;
use crate::graph::Controls;
use crate::supercompile::configuration::Trace;
use crate::supercompile::whistle::{Likeness, Visit, Whistle};

/// The ancestor that the last of the tasks is like. Each was reached by the step of this number.
fn blow(path: &[(u64, &str)]) -> Option<(usize, Likeness)> {
    let visit = |&(step, calls): &(u64, &str)| {
        let mut trace = Trace::default();
        trace.note(step);
        Visit::new(task(calls), trace)
    };
    let (visits, controls) = (Vec::from_iter(path.iter().map(visit)), Controls::default());
    let (last, ancestors) = visits.split_last().unwrap();
    let blows = Whistle::new(&controls, ancestors, &last.task.vars).blows(last, 2);
    blows.first().map(|it| (it.depth, it.likeness))
}

#[test]
fn it_blows_at_once_on_an_accumulator() {
    let after = |earlier, later| blow(&[(0, earlier), (1, later)]);
    assert_eq!(after("<F (e.X) e.Y>", "<F (s.A e.X) e.Y>"), Some((0, Likeness::Same)));
    assert_eq!(after("<F Go 0>", "<F Go s.A>"), Some((0, Likeness::Same)));
    assert_eq!(after("<F A e.X>", "<G <F A e.X>>"), Some((0, Likeness::Recursion)));
    assert_eq!(after("<F A e.X>", "<F B e.X>"), None);
    assert_eq!(after("<F e.X>", "<G e.X>"), None);
}

#[test]
fn a_number_that_grows_after_other_steps_is_a_place_in_a_program() {
    assert_eq!(blow(&[(0, "<F 1>"), (1, "<F 4>"), (2, "<F 7>"), (3, "<F 9>")]), None);
    assert_eq!(blow(&[(0, "<F 1>"), (1, "<F 2>"), (1, "<F 3>")]), None);
    assert_eq!(
        blow(&[(0, "<F 1>"), (1, "<F 2>"), (1, "<F 3>"), (1, "<F 4>")]),
        Some((0, Likeness::Same))
    );
}

#[test]
fn it_prefers_the_ancestor_at_the_same_place() {
    let path = [(0, "<F 1 0>"), (2, "<F 5 0>"), (1, "<F 5 1>"), (1, "<F 5 2>"), (1, "<F 5 3>")];
    assert_eq!(blow(&path), Some((1, Likeness::Same)));
}

#[test]
fn it_lets_a_short_count_down_be_unrolled() {
    assert_eq!(blow(&[(1, "<F 5>"), (1, "<F 4>"), (1, "<F 3>")]), None);
    assert!(blow(&[(1, "<F 500>"), (1, "<F 499>"), (1, "<F 498>")]).is_some());
}

#[test]
fn the_parts_of_a_program_are_a_finite_set() {
    assert_eq!(blow(&[(1, "<F (A)>"), (1, "<F (A (A))>"), (1, "<F (A (A (A)))>")]), None);
    assert!(blow(&[(1, "<F (t.T)>"), (1, "<F (A (t.T))>"), (1, "<F (A (A (t.T)))>")]).is_some());
}

#[test]
fn it_lets_several_calls_look_ahead() {
    assert_eq!(
        blow(&[(1, "<G <F 1>>"), (1, "<G B <F 1>>"), (1, "<G <F A 1>>"), (1, "<G B <F A 1>>")]),
        None
    );
    let growing = [
        (0, "<G <F e.X>>"),
        (1, "<G B <F e.X>>"),
        (1, "<G B B <F e.X>>"),
        (1, "<G B B B <F e.X>>"),
    ];
    assert_eq!(blow(&growing), Some((0, Likeness::Same)));
}
