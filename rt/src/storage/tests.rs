//! Storage against its model, and where a cycle could arise.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::model::check_storage;
use super::pool;
use crate::Expr;
use crate::Term::Br;
use crate::piece::Build;

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn expressions_behave_as_vectors_and_leave_no_buffer(
        operations in prop::collection::vec(any::<[u8; 8]>(), 1..150),
    ) {
        check_storage(operations.as_flattened());
    }
}

/// With room to spare, the term would go into the very buffer that it refers to.
#[test]
fn an_expression_nested_in_itself_makes_no_cycle() {
    let before = pool::buffers_in_use();
    for length in 1..30 {
        for depth in 1..40 {
            let roomy = || Expr::with_room(1, 1 + length).append(&*"x".repeat(length));
            let nest =
                |expr: &Expr| (0..depth).fold(expr.clone(), |inner, _| Expr::from([Br(inner)]));
            let (front, back) = (roomy(), roomy());
            assert_eq!(front.clone().prepend(nest(&front)).len(), length + 1);
            assert_eq!(back.clone().append(nest(&back)).len(), length + 1);
        }
    }
    assert_eq!(pool::buffers_in_use(), before);
}
