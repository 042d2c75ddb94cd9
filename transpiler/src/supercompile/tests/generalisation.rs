use super::support::{task, written as shown};
use crate::graph::Program;
use crate::supercompile::configuration::{Configuration, Task, Term};
use crate::supercompile::generalisation::{Instance, generalise, instance_of, join_open_runs};

/// The general argument, and what its parameters stand for in `call`.
fn written(Instance { general, args }: &Instance, call: &str) -> String {
    let terms = |task: &Task, terms: &[Term]| {
        shown(
            &Program::default(),
            &task.vars,
            &Configuration { calls: Vec::new(), result: terms.to_vec() },
        )
    };
    let args: Vec<String> = args.iter().map(|arg| terms(&task(call), arg)).collect();
    format!("{} with {}", terms(general, &general.calls[0].arg), args.join(", "))
}

fn generalised(a: &str, b: &str) -> Option<[String; 2]> {
    let [of_a, of_b] = generalise(&task(a), &task(b))?;
    Some([written(&of_a, a), written(&of_b, b)])
}

#[test]
fn generalisation_keeps_what_both_tasks_have() {
    let both = generalised("<F Go 1 (e.X)>", "<F Go 2 (A e.X)>");
    assert_eq!(both.unwrap(), ["Go s.1 (e.X) with 1, e.X", "Go s.1 (e.X) with 2, A e.X"]);
    assert_eq!(generalised("<F 1>", "<G 1>"), None);
}

#[test]
fn parts_that_differ_alike_become_one_parameter() {
    let both = generalised("<F A A A>", "<F B B (B)>");
    assert_eq!(both.unwrap(), ["s.1 s.1 t.1 with A, A", "s.1 s.1 t.1 with B, (B)"]);
}

#[test]
fn an_instance_is_found_even_between_open_parameters() {
    let instance = |general, call| {
        instance_of(&task(general), &task(call)).map(|instance| written(&instance, call))
    };
    assert_eq!(instance("<F e.X A e.Y>", "<F 1 2 A t.T>").unwrap(), "e.X A e.Y with 1 2, t.T");
    assert_eq!(instance("<F s.A s.A>", "<F 1 2>"), None);
    assert_eq!(instance("<F s.A>", "<F t.T>"), None);
}

#[test]
fn a_run_between_open_parameters_becomes_one() {
    let call = "<F 1 e.X 2 e.Y>";
    assert_eq!(written(&join_open_runs(&task(call)).unwrap(), call), "1 e.1 with e.X 2 e.Y");
}

#[test]
fn a_symbol_that_repeats_is_not_kept_as_an_end() {
    assert_eq!(generalised("<F ('*b')>", "<F ('*bbb')>").unwrap()[1], "('*' e.1) with 'bbb'");
}
