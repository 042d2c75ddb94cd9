//! Storage against its model, where a cycle could arise, and as the heap is used again.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::model::check_storage;
use super::{Take, pool};
use crate::Term::{self, Br, Sym};
use crate::piece::Build;
use crate::{Expr, Symbol};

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

/// Each round makes buffers of new sizes, and all but a few of them are then dropped.
#[test]
fn free_buffers_of_one_size_come_to_serve_another() {
    let before = pool::buffers_in_use();
    let numbers = |from: usize, count| (from..from + count).map(|n| Sym(Symbol::number(n as u32)));
    let (mut kept, mut pages) = (Vec::new(), HashSet::new());
    let (rounds, slots) = ([3, 9, 20, 31, 60, 100, 17, 250, 5], 200_000);
    for size in rounds {
        let made: Vec<(usize, usize, Expr)> = (0..slots / size)
            .map(|index| (index, size + index % 2))
            .map(|(from, count)| (from, count, numbers(from, count).collect()))
            .collect();
        pages.extend(made.iter().map(|(.., expr)| expr.as_ptr().addr() / 4096));
        for (from, count, expr) in made.iter().chain(&kept) {
            assert!(expr.iter().cloned().eq(numbers(*from, *count)));
        }
        kept.extend(made.into_iter().step_by(5000 / size));
    }
    assert!(pages.len() * 4096 < 3 * slots * size_of::<Term>(), "{} pages", pages.len());
    drop(kept);
    assert_eq!(pool::buffers_in_use(), before);
}

#[test]
fn a_large_buffer_grows_with_its_terms_and_not_under_a_second_slice() {
    let before = pool::buffers_in_use();
    let term = |number: u32| Br(Expr::from([Sym(Symbol::number(number))]));
    let (mut expr, mut copies) = (Expr::new(), Vec::new());
    for number in 0..40_000 {
        expr.push(term(number));
        if number % 10 == 9 {
            expr.skip(1);
        }
        if number % 9000 == 0 {
            copies.push((number, expr.clone()));
        }
    }
    copies.push((39_999, expr));
    for (last, copy) in copies {
        assert!(copy.iter().cloned().eq(((last + 1) / 10..=last).map(term)));
    }
    assert_eq!(pool::buffers_in_use(), before);
}
