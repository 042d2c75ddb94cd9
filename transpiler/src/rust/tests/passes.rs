//! The passes, on code that is written by hand. `A` is the parameter, and `B` and `C` are temporaries.

use crate::graph::FnId;
use crate::rust::code::{Code, Local, Locals, Method, Mode, Op, Pat, RuntimeFn, Stmt, Type, Value};
use crate::rust::passes::{add_clones, drop_renamings, fold_temporaries, release};
use Stmt::{Do, Return};

const A: Local = Local(0);
const B: Local = Local(1);
const C: Local = Local(2);

fn after(pass: fn(&mut Code), body: Vec<Stmt>) -> Vec<Stmt> {
    let mut locals = Locals::default();
    assert_eq!([(); 3].map(|()| locals.add(Type::Expr, None)), [A, B, C]);
    let mut code = Code { locals, params: vec![A], out: None, body };
    pass(&mut code);
    code.body
}

fn call<const N: usize>(args: [Value; N]) -> Value {
    Op::Call(FnId(0), crate::graph::Site { module: crate::graph::ModuleId(0), line: 1 }).on(args)
}

fn moved(local: Local) -> Value {
    local.used(Mode::Move)
}

fn shared(local: Local) -> Value {
    local.call(Method::Shared, [])
}

fn bind(local: Local, value: Value) -> Stmt {
    Stmt::Let(Pat::bind(local), value)
}

#[test]
fn only_the_last_use_is_a_move() {
    let body = vec![Do(call([moved(A)])), Return(call([moved(A), moved(A)]))];
    assert_eq!(
        after(add_clones, body),
        [Do(call([shared(A)])), Return(call([shared(A), moved(A)]))]
    );
}

#[test]
fn a_value_that_is_lent_to_a_call_is_not_also_moved_into_it() {
    let lent = || A.used(Mode::Borrow);
    let body = vec![Return(call([lent(), moved(A)]))];
    assert_eq!(after(add_clones, body), [Return(call([lent(), shared(A)]))]);
}

#[test]
fn a_parameter_is_live_in_the_next_iteration() {
    let body = vec![Do(call([moved(A)])), Stmt::Continue];
    assert_eq!(after(add_clones, body), [Do(call([shared(A)])), Stmt::Continue]);
}

#[test]
fn a_branch_that_returns_may_move_what_a_later_one_uses() {
    let body = || vec![Stmt::If(Op::And.into(), vec![Return(moved(A))]), Return(moved(A))];
    assert_eq!(after(add_clones, body()), body());
}

#[test]
fn what_only_a_failure_takes_is_dropped_before_the_next_call() {
    let test = || Stmt::LetElse(Pat::Any, Op::Tuple.into(), RuntimeFn::Fail.on([moved(A)]));
    let release = |code: &mut Code| release(code, &Default::default(), &|_| false);
    assert_eq!(
        after(release, vec![test(), Return(call([]))]),
        [test(), Do(RuntimeFn::Drop.on([moved(A)])), Return(call([]))]
    );
}

#[test]
fn a_temporary_is_folded_into_its_only_use() {
    let body = vec![bind(B, call([moved(A)])), Return(call([moved(B)]))];
    assert_eq!(after(fold_temporaries, body), [Return(call([call([moved(A)])]))]);
    let twice = || vec![bind(B, call([])), Return(call([moved(B), moved(B)]))];
    assert_eq!(after(fold_temporaries, twice()), twice());
}

#[test]
fn folding_keeps_the_order_of_calls() {
    let (first, second) = (|| call([moved(A)]), || call([]));
    let body = vec![bind(B, first()), bind(C, second()), Return(call([moved(C), moved(B)]))];
    assert_eq!(
        after(fold_temporaries, body),
        [bind(B, first()), Return(call([second(), moved(B)]))]
    );
}

#[test]
fn a_value_keeps_its_first_local() {
    assert_eq!(
        after(drop_renamings, vec![bind(B, moved(A)), Return(moved(B))]),
        [Return(moved(A))]
    );
}

#[test]
fn a_dead_value_is_dropped_before_a_call_but_not_before_a_return() {
    let release = |code: &mut Code| release(code, &Default::default(), &|_| false);
    let dropped = Do(RuntimeFn::Drop.on([moved(A)]));
    assert_eq!(after(release, vec![Return(call([]))]), [dropped, Return(call([]))]);
    assert_eq!(after(release, vec![Return(Op::Tuple.into())]), [Return(Op::Tuple.into())]);
}

#[test]
fn a_value_that_outlives_a_recursive_call_waits() {
    let body = || vec![Do(call([])), Return(moved(A))];
    assert_eq!(
        after(|code| release(code, &Default::default(), &|_| true), body())[0],
        Do(A.call(Method::Wait, []))
    );
    assert_eq!(after(|code| release(code, &Default::default(), &|_| false), body()), body());
}
