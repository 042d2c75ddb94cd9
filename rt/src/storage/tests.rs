//! Storage where a cycle could arise, and as the heap is used again.

use std::collections::HashSet;
use std::panic::catch_unwind;

use super::expr::Expr;
use super::expr::Term::{self, Br, Sym};
use super::shrink::bracket;
use super::symbol::Symbol;
use super::take::Take;
use super::{collector, heap, pool, sweep};

/// With room to spare, the term would go into the very buffer that it refers to.
#[test]
fn an_expression_nested_in_itself_makes_no_cycle() {
    let before = Expr::statistics().buffers;
    for length in 1..30 {
        for depth in 1..40 {
            let roomy = || Expr::with_room(1, 1 + length).with_run_last(length, Symbol::char('x'));
            let nest =
                |expr: &Expr| (0..depth).fold(expr.clone(), |inner, _| Expr::from([Br(inner)]));
            let (front, back) = (roomy(), roomy());
            assert_eq!(nest(&front).joined(front.clone()).len(), length + 1);
            assert_eq!(back.clone().joined(nest(&back)).len(), length + 1);
        }
    }
    assert_eq!(Expr::statistics().buffers, before);
}

/// Each round makes buffers of new sizes, and all but a few of them are then dropped.
#[test]
fn free_buffers_of_one_size_come_to_serve_another() {
    let before = Expr::statistics().buffers;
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
    assert_eq!(Expr::statistics().buffers, before);
}

/// Every other buffer is free, so none can be merged, and the heap goes on growing.
#[test]
fn merging_looks_at_buffers_only_as_far_as_the_heap_has_grown() {
    let mut kept: Vec<Expr> = (0..800_000).map(|_| numbers(1)).collect();
    kept.iter_mut().step_by(2).for_each(|expr| *expr = Expr::new());
    kept.extend((0..40_000).map(|_| numbers(100)));
    let (heap, looked_at) = (Expr::statistics(), pool::LOOKED_AT.get());
    assert!(looked_at > 0 && looked_at < heap.slots + heap.free_slots, "{looked_at} of {heap:?}");
}

#[test]
fn a_large_buffer_grows_with_its_terms_and_not_under_a_second_slice() {
    let before = Expr::statistics().buffers;
    let term = |number: u32| Br(Expr::from([Sym(Symbol::number(number))]));
    let (mut expr, mut copies) = (Expr::new(), Vec::new());
    for number in 0..40_000 {
        expr = expr.with_last(term(number));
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
    assert_eq!(Expr::statistics().buffers, before);
}

fn numbers(count: u32) -> Expr {
    (0..count).map(|number| Sym(Symbol::number(number))).collect()
}

#[test]
fn a_length_that_would_wrap_is_refused() {
    let x = Symbol::char('x');
    for count in [usize::MAX, usize::MAX - 2, usize::MAX / 2, usize::MAX / 16 + 1, 1 << 31] {
        for length in [0, 3, 1000] {
            assert!(catch_unwind(|| numbers(length).with_run_last(count, x).len()).is_err());
            assert!(catch_unwind(|| numbers(length).with_run_first(count, x).len()).is_err());
            let endless = || std::iter::repeat_n(Sym(x), count);
            assert!(catch_unwind(|| numbers(length).push_all(endless())).is_err());
        }
    }
}

#[test]
fn a_count_of_references_that_overflows_never_frees_its_buffer() {
    let expr = numbers(3);
    // SAFETY: the buffer is alive. This is what so many forgotten clones would leave.
    unsafe { (*expr.header()).refs = u32::MAX - 1 };
    let clones = vec![expr.clone(); 4];
    assert!(!expr.is_unique());
    let before = Expr::statistics().buffers;
    drop(clones);
    assert_eq!((Expr::statistics().buffers, expr), (before, numbers(3)));
}

/// Each state holds a part of the last, which is still shared when that part is cut.
#[test]
fn a_chain_of_dead_terms_is_cut_though_no_copy_is_paid_for() {
    let (mut state, mut most) = (numbers(101), 0);
    for round in 0..20_000 {
        let now = state.share(&state[1..]);
        collector::note_hidden_terms();
        state = numbers(100).with_first(Br(now));
        if round % 100 == 0 {
            most = most.max(Expr::statistics().slots);
        }
    }
    assert!(most < 200_000, "{most} slots");
}

#[test]
fn copies_that_leave_a_shared_buffer_cost_no_more_than_it_did() {
    let (whole, before) = (numbers(100_000), Expr::statistics().copied);
    let parts: Vec<Term> = (0..1000).map(|at| bracket(whole.share(&whole[at..][..9000]))).collect();
    assert!(Expr::statistics().copied - before < 3 * 100_000);
    assert!(matches!(&parts[0], Br(first) if first.is_unique()));
    assert!(matches!(&parts[999], Br(last) if last[..] == whole[999..9999]));
}

fn tree(depth: u32) -> Expr {
    if depth == 0 { numbers(1) } else { Expr::from([Br(tree(depth - 1)), Br(tree(depth - 1))]) }
}

#[test]
fn free_chunks_go_back_to_the_system() {
    let (first, large, last) = (tree(3), tree(20), tree(3));
    drop(large);
    assert!(Expr::statistics().free_slots < 300_000, "{:?}", Expr::statistics());
    drop(tree(15));
    (0..256).for_each(|_| sweep::note_call());
    assert_eq!(first, last);
    drop((first, last, tree(15)));
    (0..256).for_each(|_| sweep::note_call());
    assert_eq!((Expr::statistics().slots, Expr::statistics().free_slots), (0, 0));
}

/// As at the end of a thread on a system that destroys the pool first, and then makes a new one.
#[test]
fn a_chunk_outlives_its_values_whatever_the_pool_knows() {
    let kept = [tree(4), tree(12), tree(4)].map(|tree| tree.share(&tree[..1]));
    pool::forget_free_blocks();
    heap::with_heap(sweep::sweep);
    let others: Vec<Expr> = (0..20_000).map(|_| numbers(2)).collect();
    assert_eq!(kept.each_ref().map(|it| it[0].clone()), [3, 11, 3].map(|depth| Br(tree(depth))));
    assert!(others.iter().all(|other| *other == numbers(2)));
}

/// Seeded changes to a few texts that share buffers, beside the same changes to vectors.
#[test]
fn texts_behave_as_vectors_and_free_their_memory() {
    use super::{InnerText, IntoText, Letter, Text, enclose};
    use crate::values::piece::Piece;

    let (before, mut state) = (Expr::statistics().buffers, 1_u64);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let symbols =
        [Symbol::char('a'), Symbol::char('я'), Symbol::number(0), Symbol::number(u32::MAX)];
    let mut all = vec![(Text::new(), Vec::<Symbol>::new()); 4];
    for _ in 0..30_000 {
        let (mut text, mut model) = all[below(4)].clone();
        let (to, symbol, at) = (below(4), symbols[below(4)], below(model.len() + 1));
        all[to] = Default::default();
        let (other, more) = all[below(4)].clone();
        match below(11) {
            0 => (text, model) = (text.append(symbol), [&model[..], &[symbol]].concat()),
            1 => (text, model) = (text.prepend(symbol), [&[symbol], &model[..]].concat()),
            2 | 3 if model.len() < 5000 => {
                (text, model) = (text.append(other), [model, more].concat())
            }
            4 => (text, model) = (text.split_front(at), model[..at].to_vec()),
            5 => (text, model) = (text.share(&text[at..]), model[at..].to_vec()),
            6 => (text, model) = (text.duplicate(&text[..at]), model[..at].to_vec()),
            7 => {
                let count = below(model.len() - at + 1).min(3);
                text = text.replace(at, count, (symbol, symbol));
                model.splice(at..at + count, [symbol; 2]);
            }
            8 => {
                let (term, plain) = (enclose(text), Br(model.iter().copied().map(Sym).collect()));
                assert_eq!(format!("{term:?}"), format!("{plain:?}"));
                assert_eq!(term == enclose(other), model == more);
                // No other code can put a term in it, or see its letters.
                let Br(inner) = term.clone() else { unreachable!() };
                assert_eq!(inner.text().len(), model.len());
                assert_eq!(inner.with_first(Sym(symbol)).with_last(Sym(symbol)).len(), 2);
                text = term.into_text();
            }
            9 => text = Text::of(text.into_expr()),
            _ => text.shrink(),
        }
        assert_eq!(Vec::from_iter(text.iter().copied().map(Letter::symbol)), model);
        all[to] = (text, model);
    }
    drop(all);
    assert_eq!(Expr::statistics().buffers, before);
}
