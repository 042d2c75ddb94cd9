//! The values of generated enums are as safe as general terms, however deep or shared.

use std::thread;

use refal_limits_tests::trees::{deep, shared};
use refal_rt::{Context, ErrorKind, Expr, expr};

#[test]
fn the_trees_have_an_enum() {
    let rust = include_str!(concat!(env!("OUT_DIR"), "/trees.rs"));
    assert!(rust.contains("Pair(Counted<Pair>)") && !rust.contains("Sym(PAIR)"), "{rust}");
}

#[test]
fn a_million_levels_are_compared_printed_and_dropped_on_a_small_stack() {
    let test = || {
        let mut context = Context::new();
        let value = context.capture_output().run(|| deep(1_000_000)).unwrap();
        assert_eq!(value, expr!(Same Different 1_000_001));
        let printed = context.take_output();
        assert!(printed.starts_with(b"(Pair (Tip 1 )(Pair (Pair (Tip 3 )"));
        assert_eq!(printed.iter().filter(|byte| **byte == b'(').count(), 2_000_001);
        drop(value);
        assert!(Expr::statistics().buffers < 10, "{:?}", Expr::statistics());
    };
    thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_report_keeps_what_is_shared() {
    let error = shared(60).unwrap_err().to_string();
    assert!(error.contains("<Tips 0 (Pair (Pair (Pair"), "{error}");
}

#[test]
fn nodes_count_against_the_limit_on_memory() {
    let error = Context::new().memory_limit(1 << 20).run(|| deep(4_000_000_000_u32)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    assert!(Expr::statistics().buffers < 10, "{:?}", Expr::statistics());
}
