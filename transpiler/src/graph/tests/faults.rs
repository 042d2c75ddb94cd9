//! One broken graph for each rule of the verifier.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use crate::graph::verify::{Rule, verify};
use crate::graph::{
    Binding, Callee, End, Failure, FnId, Function, Hole, Item, Kind, Linkage, ModuleId, Node,
    Operation, Output, Phase, Program, Site, Step, Var,
};
use crate::pipeline::testing::{after, linked};
use crate::pipeline::{Level, Settings};

const SOURCE: &str = "$ENTRY F { e.X = <G e.X>; } G { s.A (e.B) = s.A; }";
const G: FnId = FnId(1);
const SITE: Site = Site { module: ModuleId(0), line: 1 };
const ONE: Item = Item::Symbol(Symbol::number(1));
/// The parameter of `F`, an e-variable in any phase.
const ARG: Var = Var(0);

fn in_phase(phase: Phase) -> Program {
    let pass = match phase {
        Phase::Linked => return linked(SOURCE),
        Phase::Driven => return Program { phase, ..linked(SOURCE) },
        Phase::Dispatched => "expand-mu",
        Phase::Adapted => "add-adapters",
        Phase::Formatted => "infer-formats",
        Phase::Deferred => "defer-joins",
        Phase::Split => "split-long-code",
        Phase::Forked => "add-forks",
        Phase::Texts => "choose-texts",
        Phase::Typed => "choose-types",
    };
    after(pass, Settings { is_parallel: true, ..Level::O1.into() }, SOURCE)
}

/// The rule that `change` breaks in a sound program.
fn broken_by(phase: Phase, change: impl FnOnce(&mut Program)) -> Option<Rule> {
    let mut program = in_phase(phase);
    assert_eq!((program.phase, verify(&program)), (phase, Ok(())));
    change(&mut program);
    assert!(program.to_string().contains("F"), "even a broken graph can be printed");
    verify(&program).err().map(|fault| fault.rule)
}

fn in_f(phase: Phase, change: impl FnOnce(&mut Function)) -> Option<Rule> {
    broken_by(phase, |program| change(&mut program.functions[0]))
}

fn returning(items: Vec<Item>) -> Node {
    Node::leaf(End::Return(items))
}

fn calling(phase: Phase, callee: Callee, arg: Vec<Item>) -> Option<Rule> {
    in_f(phase, |f| {
        let (targets, value) =
            (vec![f.vars.binding(Hole::Expr)], vec![Item::call(callee, arg, SITE)]);
        f.body.steps.insert(0, Step::Assign { targets, value })
    })
}

fn copy_to(target: Binding) -> Step {
    Step::Assign { targets: vec![target], value: vec![Item::Var(ARG)] }
}

#[test]
fn ids_are_in_range() {
    let (function, site, var) = (FnId(9), Site { module: ModuleId(9), line: 1 }, Var(99));
    let missing = Some(Rule::NoSuchFunction(function));
    assert_eq!(broken_by(Phase::Linked, |it| it.roots.push(function)), missing);
    assert_eq!(calling(Phase::Linked, Callee::Function(function), vec![]), missing);
    assert_eq!(in_f(Phase::Linked, |f| f.site = site), Some(Rule::NoSuchModule(site)));
    let reads = |f: &mut Function| f.body = returning(vec![Item::Var(var)]);
    assert_eq!(in_f(Phase::Linked, reads), Some(Rule::NoSuchVariable(var)));
}

#[test]
fn a_variable_is_not_seen_in_the_next_branch() {
    let rule = in_f(Phase::Linked, |f| {
        let copy = f.vars.binding(Hole::Expr);
        let reads = returning(vec![copy.item()]);
        f.body = Node::branch(vec![reads.clone().after(vec![copy_to(copy)]), reads]);
    });
    assert_eq!(rule, Some(Rule::OutOfScope(Var(1))));
}

#[test]
fn a_variable_is_bound_once_on_each_path() {
    let bound = |times: usize| {
        in_f(Phase::Linked, |f| {
            let path = returning(vec![]).after(vec![copy_to(f.vars.binding(Hole::Expr)); times]);
            f.body = Node::branch(vec![path.clone(), path]);
        })
    };
    assert_eq!(bound(1), None);
    assert_eq!(bound(2), Some(Rule::BoundTwice(Var(1))));
}

#[test]
fn a_variable_has_the_kind_that_its_place_needs() {
    let tests_a_sequence = |f: &mut Function| f.body.steps.push(Step::Is(ARG, Symbol::number(1)));
    assert_eq!(in_f(Phase::Linked, tests_a_sequence), Some(Rule::WrongKind(ARG)));
    let binds_a_term = |f: &mut Function| f.vars.set_kind(ARG, Kind::Term);
    assert_eq!(in_f(Phase::Linked, binds_a_term), Some(Rule::WrongKind(ARG)));
}

#[test]
fn a_format_has_one_open_hole_and_parameters_are_certain() {
    let two = vec![Hole::Expr; 2];
    let rule = in_f(Phase::Formatted, |f| f.output = Output::Format(two.clone()));
    assert_eq!(rule, Some(Rule::MalformedFormat(two)));
    let rule = in_f(Phase::Formatted, |f| f.params = vec![f.vars.binding(Hole::SmallExpr)]);
    assert_eq!(rule, Some(Rule::MalformedFormat(vec![Hole::SmallExpr])));
}

#[test]
fn a_call_that_a_pass_has_made_fits_its_callee() {
    let with = |calls_fit: bool, arg: Vec<Item>| {
        broken_by(Phase::Formatted, |program| {
            program[G].calls_fit = calls_fit;
            program.functions[0].body = returning(vec![Item::call(Callee::Function(G), arg, SITE)]);
        })
    };
    let misfit = Some(Rule::ArgumentMisfit(Callee::Function(G)));
    assert_eq!(with(true, vec![ONE, Item::Parens(vec![])]), None);
    assert_eq!(with(true, vec![ONE]), misfit);
    assert_eq!(with(true, vec![ONE, ONE]), misfit);
    assert_eq!(with(false, vec![ONE]), None, "the source may make a call that fails");
}

#[test]
fn an_operation_has_its_own_argument() {
    for (operation, arg) in [(Operation::Join, vec![ONE]), (Operation::MayFork, vec![])] {
        let callee = Callee::Operation(operation);
        assert_eq!(calling(Phase::Forked, callee, arg), Some(Rule::ArgumentMisfit(callee)));
    }
}

#[test]
fn a_value_fits_its_targets() {
    let rule = in_f(Phase::Formatted, |f| {
        let targets = vec![f.vars.binding(Hole::Symbol), f.vars.binding(Hole::Symbol)];
        let value = vec![Item::call(Callee::Function(G), vec![Item::Var(ARG)], SITE)];
        f.body.steps.push(Step::Assign { targets, value });
    });
    assert_eq!(rule, Some(Rule::TargetsMisfit));
}

#[test]
fn a_result_fits_the_output_format() {
    for output in [Output::Format(vec![Hole::Parens]), Output::Never] {
        assert_eq!(in_f(Phase::Formatted, |f| f.output = output), Some(Rule::ResultMisfit));
    }
}

#[test]
fn a_failure_makes_no_call() {
    let argument = vec![Item::call(Callee::Function(G), vec![], SITE)];
    let fails = |f: &mut Function| f.body.end = End::Fail(Failure { argument, ..f.failure() });
    assert_eq!(in_f(Phase::Linked, fails), Some(Rule::CallInFailure));
}

#[test]
fn an_external_function_has_no_body() {
    assert_eq!(in_f(Phase::Linked, |f| f.linkage = Linkage::Extern), Some(Rule::ExternWithBody));
}

#[test]
fn there_is_no_tick_unless_steps_are_counted() {
    assert_eq!(broken_by(Phase::Linked, |it| it.counts_steps = false), Some(Rule::UncountedTick));
}

#[test]
fn mu_and_up_end_with_dispatching() {
    for callee in [Builtin::Mu, Builtin::Residue, Builtin::Up].map(Callee::Builtin) {
        assert_eq!(calling(Phase::Linked, callee, vec![]), None);
        assert_eq!(
            calling(Phase::Dispatched, callee, vec![]),
            Some(Rule::CalleeOutOfPhase(callee))
        );
    }
}

#[test]
fn operations_and_kinds_of_functions_begin_with_their_phase() {
    for (before, own, operation, linkage) in [
        (Phase::Driven, Phase::Dispatched, Operation::MuAt, Linkage::Dispatcher),
        (Phase::Formatted, Phase::Deferred, Operation::Defer, Linkage::Wrapper),
        (Phase::Split, Phase::Forked, Operation::Join, Linkage::Forked),
    ] {
        let callee = Callee::Operation(operation);
        assert_eq!(calling(own, callee, vec![]), None);
        assert_eq!(calling(before, callee, vec![]), Some(Rule::CalleeOutOfPhase(callee)));
        let rule = in_f(before, |f| f.linkage = linkage);
        assert_eq!(rule, Some(Rule::LinkageOutOfPhase(linkage)));
    }
}

#[test]
fn there_are_no_formats_before_their_phase_nor_on_adapters() {
    let early = Some(Rule::FormatOutOfPhase);
    let takes_two = |f: &mut Function| f.params.push(f.vars.binding(Hole::Symbol));
    assert_eq!(in_f(Phase::Adapted, takes_two), early);
    assert_eq!(in_f(Phase::Adapted, |f| f.output = Output::Never), early);
    let no_targets = Step::Assign { targets: vec![], value: vec![] };
    assert_eq!(in_f(Phase::Adapted, |f| f.body.steps.push(no_targets)), early);
    assert_eq!(broken_by(Phase::Formatted, |it| takes_two(&mut it.functions[2])), early);

    let residual = |f: &mut Function| {
        takes_two(f);
        f.calls_fit = true;
    };
    assert_eq!(in_f(Phase::Driven, residual), None);
    assert_eq!(in_f(Phase::Linked, residual), early);
}

#[test]
fn the_adapters_are_the_roots() {
    assert_eq!(broken_by(Phase::Adapted, |it| it.roots.push(G)), Some(Rule::RootIsNotAdapter));
    assert_eq!(broken_by(Phase::Adapted, |it| it.roots.clear()), Some(Rule::AdapterIsNotRoot));
}

#[test]
fn the_limits_come_with_splitting() {
    let rule = Some(Rule::LimitsOutOfPhase);
    assert_eq!(broken_by(Phase::Split, |it| it.pattern_limits = None), rule);
    assert_eq!(broken_by(Phase::Formatted, |it| it.max_weight = Some(1)), rule);
}

#[test]
#[should_panic = "a linked program cannot become formatted"]
fn a_pass_refuses_a_program_of_the_wrong_phase() {
    linked(SOURCE).enter(Phase::Formatted);
}
