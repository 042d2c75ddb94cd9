//! What works as on any other target.

use refal_rt::{Context, ErrorKind};
use serde::{Deserialize, Serialize};

use crate::expr;

refal_rt::include_refal!(calls);

crate::cases![
    entries_give_values_and_failures,
    long_numbers_are_exact,
    functions_are_found_by_name,
    the_store_lasts_from_call_to_call,
    input_and_output_are_those_of_the_context,
    a_signature_takes_rust_types,
];

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Tree {
    Leaf(u64),
    Pair(Box<Tree>, Box<Tree>),
}

fn square(side: u32) -> u32 {
    side * side
}

fn entries_give_values_and_failures() {
    assert_eq!(calls::reverse(expr("A ('ёж') 7")), Ok(expr("7 ('ёж') A")));
    let error = calls::area("ab").unwrap_err();
    assert_eq!((error.kind(), error.function()), (ErrorKind::Failure, Some("Area")));
}

fn long_numbers_are_exact() {
    let product: u128 = (286..=300).product();
    assert_eq!(calls::digits(300_u32).unwrap().to_string(), product.to_string());
}

fn functions_are_found_by_name() {
    assert_eq!(calls::apply(expr("Area 12")), Ok(expr("Area 144")));
    assert_eq!(calls::evaluated(expr("('!' Reverse 1 2 3)")), Ok(expr("0 3 2 1")));
}

fn the_store_lasts_from_call_to_call() {
    let mut context = Context::new();
    context.bury(expr("Key"), 40_u32);
    assert_eq!(context.run(|| calls::count(expr("Key"))), Ok(expr("41")));
    assert_eq!(context.run(|| calls::count(expr("Key"))), Ok(expr("42")));
}

fn input_and_output_are_those_of_the_context() {
    let mut context = Context::new();
    context.input_text("hello\n").capture_output().capture_error_output();
    assert_eq!(context.run(|| calls::echo("")), Ok(expr("")));
    assert_eq!(context.take_output(), b"HELLO\n");
    assert_eq!(context.take_error_output(), b"done\n");
}

fn a_signature_takes_rust_types() {
    let pair = |left, right| Tree::Pair(Tree::Leaf(left).into(), Tree::Leaf(right).into());
    assert_eq!(calls::mirror(&pair(1, u64::MAX)), Ok(pair(u64::MAX, 1)));
}
