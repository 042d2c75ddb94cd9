//! The ends of the two stacks and of memory, where nothing can unwind.

use std::collections::HashSet;
use std::fmt::Debug;

use refal_rt::{CancelToken, Context, Error, ErrorKind, Expr, from_expr, to_expr};
use serde::{Deserialize, Serialize};

use crate::expr;

refal_rt::include_refal!(ends);
refal_rt::include_refal!(frames);

crate::cases![
    a_recursion_that_is_too_deep_is_an_error,
    so_it_is_with_any_frames,
    the_evaluator_recurses_in_the_heap,
    a_value_may_be_of_any_depth,
    a_conversion_that_is_too_deep_is_an_error,
    so_is_a_deep_comparison_of_unknowns,
    the_limits_of_a_context_hold,
    memory_that_cannot_grow_is_an_error,
];

/// Deeper than either stack could hold.
const DEEP: u32 = 100_000;

fn through_rust(argument: Expr) -> Result<Expr, Error> {
    ends::by_host(argument)
}

fn nest(depth: u32, core: &str) -> Expr {
    ends::nest(Expr::from(depth) + expr(core)).unwrap()
}

#[track_caller]
fn assert_too_deep<T>(outcome: Result<T, Error>) {
    let error = outcome.err().expect("it has a value");
    assert!(error.to_string().contains("too deep for this target"), "{error}");
}

#[track_caller]
fn assert_kind<T: Debug>(outcome: Result<T, Error>, kind: ErrorKind) {
    assert_eq!(outcome.map_err(|error| error.kind()).unwrap_err(), kind);
}

fn a_recursion_that_is_too_deep_is_an_error() {
    assert_too_deep(ends::depth(DEEP));
    let error = ends::depth(DEEP).unwrap_err();
    assert_eq!((error.kind(), error.function()), (ErrorKind::MemoryLimit, Some("Depth")));
    let promised: u32 = if cfg!(debug_assertions) { 1000 } else { 2000 };
    assert_eq!(ends::depth(promised), Ok(promised.into()));
}

fn so_it_is_with_any_frames() {
    assert_too_deep(ends::thin(1_u32));
    assert_too_deep(ends::by_name(expr("ByName")));
    assert_too_deep(ends::by_host(""));
    assert_too_deep(frames::passed("x".repeat(100).as_str()));
    assert_too_deep(frames::held(nest(1, &"X ".repeat(100))));
    assert_too_deep(frames::ring0(1_u32));
}

fn the_evaluator_recurses_in_the_heap() {
    assert_eq!(ends::evaluated(expr("('!' Depth 20000)")), Ok(expr("0 20000")));
}

fn a_value_may_be_of_any_depth() {
    let (a, b) = (nest(DEEP, "A"), nest(DEEP, "B"));
    assert_eq!(ends::same(a.clone() + nest(DEEP, "A")), Ok(expr("True")));
    assert_eq!(ends::same(a.clone() + b.clone()), Ok(expr("False")));
    assert!(a < b && HashSet::from([a.clone()]).contains(&nest(DEEP, "A")));
    assert!(ends::down_and_up(a.clone()) == Ok(a.clone()));
    assert!(format!("{a:?}").parse::<Expr>() == Ok(a.clone()));

    let mut context = Context::new();
    context.capture_output().run(|| ends::show(b)).unwrap();
    assert_eq!(context.take_output().len(), 2 * DEEP as usize + "B \n".len());
}

fn a_conversion_that_is_too_deep_is_an_error() {
    #[derive(Serialize, Deserialize)]
    #[serde(transparent)]
    struct Nest(Vec<Nest>);

    let deep = (0..DEEP).fold(Nest(Vec::new()), |inner, _| Nest(vec![inner]));
    assert_too_deep(to_expr(&deep));
    // To drop it would recurse.
    std::mem::forget(deep);
    assert_too_deep(from_expr::<Nest>(&nest(DEEP, "")));
    assert_eq!(to_expr(&from_expr::<Nest>(&nest(100, "")).unwrap()), Ok(nest(100, "")));
}

/// The freezer must find out whether an unknown could make the two the same.
fn so_is_a_deep_comparison_of_unknowns() {
    let metacode = |core: &str| "('*'".repeat(DEEP as usize) + core + &")".repeat(DEEP as usize);
    let call = format!("('!' Same {} {})", metacode("A"), metacode("('s' 1)"));
    assert_too_deep(ends::evaluated(expr(&call)));
}

fn the_limits_of_a_context_hold() {
    assert_kind(Context::new().step_limit(1000).run(|| ends::spin("")), ErrorKind::StepLimit);
    let outcome = Context::new().memory_limit(1 << 20).run(|| ends::runaway(expr("Doubled")));
    assert!(outcome.unwrap_err().to_string().contains("limit of 1048576 bytes"));
    let token = CancelToken::new();
    token.cancel();
    assert_kind(Context::new().cancel_on(&token).run(|| ends::spin("")), ErrorKind::Cancelled);
}

fn memory_that_cannot_grow_is_an_error() {
    for kind in ["Doubled", "Fivefold", "Long", "Nested", "Store", "Output", "Frozen", "Chance"] {
        let outcome = Context::new().capture_output().run(|| ends::runaway(expr(kind)));
        assert_eq!(
            outcome.map_err(|error| error.to_string()),
            Err("out of memory".into()),
            "{kind}"
        );
    }
}
