use super::support::task;
use crate::graph::FnId;
use crate::supercompile::configuration::{Restriction, Sort, Task};
use crate::supercompile::folding::{Decision, Refusal, Table};
use crate::supercompile::report::Reason;

fn function(table: &Table, task: &Task) -> Option<FnId> {
    if let Some(Decision::Function(id)) = table.find(task) { Some(id) } else { None }
}

#[test]
fn a_task_folds_into_one_that_differs_only_in_its_parameters() {
    let mut table = Table::new(7);
    let id = table.open(task("<F s.A (e.X)>"), 0, 0);
    assert_eq!(function(&table, &task("<F s.B (e.Y)>")), Some(id));
    assert_eq!(function(&table, &task("<F t.T (e.Y)>")), None);
}

#[test]
fn it_must_have_the_restrictions_of_that_one() {
    let (plain, mut table) = (task("<F s.A>"), Table::new(0));
    let number = Task {
        restrictions: vec![Restriction::Is(plain.params[0], Sort::Number)],
        ..plain.clone()
    };
    let id = table.open(number.clone(), 0, 0);
    assert_eq!([function(&table, &number), function(&table, &plain)], [Some(id), None]);
}

#[test]
fn functions_are_taken_back_and_refusals_remembered() {
    let mut table = Table::new(0);
    let (start, [built, refused]) = (table.checkpoint(), ["<F e.X>", "<G e.X>"].map(task));
    table.open(built.clone(), 0, 0);
    table.note(&refused, Decision::Split(Refusal { most: 0, reason: Reason::Diverges }));
    table.withdraw(start);
    assert!(table.find(&built).is_none() && table.find(&refused).is_some());
    table.forget_notes(start);
    assert!(table.find(&refused).is_none());
}
