use std::rc::Rc;

use refal_rt::{Context, Error, ErrorKind};

use crate::ast::Tree::*;
use crate::span::Span;
use crate::*;

fn neg(tree: Tree) -> Tree {
    Neg(tree.into())
}

fn pair(left: Tree, right: Tree) -> Tree {
    Pair(left.into(), right.into())
}

fn var(name: &str) -> Tree {
    Var(name.into())
}

fn binding(name: &str, value: Tree, body: Tree) -> Tree {
    Let { name: name.into(), value: value.into(), body: body.into() }
}

fn shown(tree: Result<Tree, Error>) -> String {
    trees::show(&tree.unwrap()).unwrap()
}

fn first_lines<T>(outcome: Result<T, Error>, count: usize) -> String {
    Vec::from_iter(outcome.err().unwrap().to_string().lines().take(count)).join("\n")
}

#[test]
fn a_type_with_no_traits_is_matched_compared_and_copied() {
    assert_eq!(shown(trees::fold(neg(Int(-5)))), "5");
    assert_eq!(shown(trees::fold(pair(neg(var("x")), neg(var("x"))))), "[-x -x]");
    assert_eq!(shown(trees::fold(pair(neg(var("x")), neg(neg(var("y")))))), "(-x, y)");
    assert_eq!(shown(trees::fold(pair(Hole, At(Span(1), neg(Int(2)).into())))), "@-2");
    assert_eq!(shown(trees::fold(binding("é", neg(Int(1)), var("é")))), "-1");
    assert_eq!(shown(trees::fold(binding("a", Hole, var("b")))), "let a = _ in b");
}

#[test]
fn one_sentence_serves_all_variants() {
    assert_eq!(shown(trees::negate(binding("a", Int(1), Int(-2)))), "let a = -1 in 2");
    assert_eq!(shown(trees::negate(pair(Hole, Int(3)))), "(_, -3)");
    assert_eq!(shown(trees::negate(At(Span(4), Int(3).into()))), "@-3");
}

#[test]
fn an_owned_argument_is_reused_in_place() {
    let name = "x".to_owned();
    let text = name.as_ptr();
    let boxed = Box::new(Var(name));
    let place = std::ptr::from_ref(&*boxed);
    let Ok(Neg(again)) = trees::fold(Neg(boxed)) else { panic!() };
    assert!(std::ptr::eq(&*again, place) && matches!(&*again, Var(own) if own.as_ptr() == text));
}

#[test]
fn a_shared_part_stays_shared() {
    let doubled = trees::doubling(60, Shared::Leaf("ab".into())).unwrap();
    let Shared::Fork(left, right) = &doubled else { panic!() };
    let (kept, swapped) = ((left.clone(), right.clone()), trees::swap(doubled).unwrap());
    assert!(
        matches!(&swapped, Shared::Fork(a, b) if Rc::ptr_eq(a, &kept.1) && Rc::ptr_eq(b, &kept.0))
    );
    assert_eq!(trees::swap(Shared::Leaf("éb".into())), Ok(Shared::Leaf("bé".into())));
}

#[test]
fn a_tree_of_one_file_becomes_one_of_another() {
    let sum = Expr::Binary(Sign::Sub, Expr::Lit(-1).into(), Expr::Real(0.5).into());
    let lowered = ir::Expr::Sub(ir::Expr::Lit(-1).into(), ir::Expr::Real(0.5).into());
    assert_eq!(trees::lowered(&sum), Ok(lowered));
}

#[test]
fn generic_and_borrowing_types_and_opaque_fields_pass_through() {
    let (text, at) = (String::from("word"), |node, place| Spanned { node, span: Span(place) });
    let word = || at(Token::Word(&text), 2);
    let tokens = vec![at(Token::Group([word()].into()), 1), at(Token::Mark('!'), 3), word()];
    assert_eq!(trees::unwrap(tokens), Ok(vec![word(), at(Token::Group([word()].into()), 3)]));

    let notes = [("a".to_owned(), 1)].into();
    let record = Record { r#type: Some((254, true)), weight: 0.25, notes, outcome: Err(Unit) };
    let touched =
        Record { r#type: Some((255, false)), weight: 0.5, outcome: Ok('é'), ..record.clone() };
    let touch = |record| trees::touch(record, Guard("kept".into()), Secret::default());
    assert_eq!(touch(record.clone()), Ok((touched.clone(), "kept".into(), Secret::default())));
    let overflow = touch(Record { r#type: Some((255, true)), ..record });
    assert!(first_lines(overflow, 1).ends_with("overflow: 256 does not fit `u8`"));
    let argument =
        "(Record (Some (255 False)) 0.5 {BTreeMap<String, u8>} (Ok 'é')) (Guard ('kept')) {Secret}";
    assert_eq!(touch(touched).unwrap_err().argument(), Some(argument));
}

#[test]
fn a_number_has_its_sign_and_an_overflow_is_an_error() {
    let product = |a, b| Expr::Binary(Sign::Mul, Expr::Lit(a).into(), Expr::Lit(b).into());
    assert_eq!(numbers::compute(&product(-3, 7)), Ok(-21));
    let report = "Compute: overflow: 4294967294 does not fit `i32`\n  --> refal/numbers.ref:7";
    assert_eq!(first_lines(numbers::compute(&product(i32::MAX, 2)), 2), report);
    assert!(trees::fold(neg(Int(i64::MIN))).is_err());
    assert_eq!(numbers::mean(u64::MAX, u64::MAX - 2), Ok(u64::MAX - 1));
    assert_eq!(numbers::divide(-7, 2), Ok((-3, -1)));
    assert_eq!(first_lines(numbers::divide(1, 0), 1), "Divide: division by zero in 1 / 0");
    assert!(numbers::divide(i8::MIN, -1).is_err());
    assert_eq!(numbers::factorial(30), Ok(265252859812191058636308480000000));
    assert!(first_lines(numbers::factorial(40), 1).starts_with("Factorial: overflow in 34 * "));
    assert_eq!(numbers::order(-1, u128::MAX, -0.5).unwrap(), "-0+");
    assert!(numbers::order(0, 0, f32::NAN).is_err());
    assert_eq!(numbers::parse(" -9000000000 and"), Ok(9000000000));
    assert_eq!([0.0, -1.0, 1.0].map(|x| numbers::sign(x).unwrap()), ["zero", "minus one", "0.25"]);
}

#[test]
fn integers_and_floats_keep_their_kinds_where_they_meet() {
    use ir::Expr::{Add, Lit, Real};
    assert_eq!(numbers::mixed(&Add(Lit(-8).into(), Lit(1).into())), Ok(Lit(-6)));
    assert_eq!(numbers::mixed(&Add(Lit(-8).into(), Real(1.0).into())), Ok(Real(-7.0)));
}

/// If any of these moved its whole list at each turn, it would take many minutes.
#[test]
fn a_long_list_is_taken_apart_at_either_end() {
    const COUNT: i64 = 400_000;
    let all = || Vec::from_iter((1..=COUNT).map(Int));
    assert_eq!(lists::total(&lists::increase(Sum(all())).unwrap()), Ok(COUNT * (COUNT + 3) / 2));
    assert!(matches!(lists::backwards(all()).unwrap()[..], [Int(COUNT), .., Int(1)]));
    assert!(matches!(
        lists::turn(3 * COUNT as usize + 1, all()).unwrap()[..],
        [Int(2), .., Int(1)]
    ));
    let shifted = lists::shift(COUNT as usize, Sum(all()), Sum(Vec::new()));
    assert!(matches!(shifted, Ok(Sum(all)) if matches!(all[..], [Int(COUNT), .., Int(1)])));
    assert_eq!(lists::is_palindrome("é".repeat(4 * COUNT as usize)), Ok(true));
    assert_eq!(
        lists::split(", ", &"a, ".repeat(COUNT as usize)).unwrap().len(),
        COUNT as usize + 1
    );
}

#[test]
fn a_window_moves_both_ways_along_a_list() {
    let all = vec![Int(1), Hole, neg(var("x")), var("x"), Int(-3), var(""), Int(9), var("y")];
    assert_eq!(shown(lists::compact(all).map(Sum)), "[-2 _ y]");
}

#[test]
fn a_sequence_looks_the_same_whatever_holds_it() {
    let held = |numbers: [i64; 2], [a, b, c, d]: [&str; 4], terms: &str| {
        Held(
            numbers.into(),
            [a.into(), b.into()].into(),
            c.into(),
            d.into(),
            terms.parse().unwrap(),
        )
    };
    let rotated = lists::rotate(held([-1, 2], ["a", "b", "c", "d"], "(X) Y"));
    assert_eq!(rotated, Ok(held([2, -1], ["c", "a", "d", "b"], "Y (X) '-' 1")));
}

#[test]
fn a_string_is_its_characters() {
    assert_eq!(lists::split("€", "a€€ñ").unwrap(), ["a", "", "ñ"]);
    assert_eq!(lists::is_palindrome("añb".into()), Ok(false));
    assert_eq!([2, 9].map(|count| lists::ends(count, "éañ").unwrap()), ["éa..añ", "éañ..éañ"]);
    assert_eq!(lists::shout("aÉé").unwrap(), "A201!ThenÉ");
}

#[test]
fn a_deep_tree_needs_no_large_stack() {
    let deep = || trees::depth(trees::nest(1_000_000).unwrap());
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(deep);
    assert_eq!(thread.unwrap().join().unwrap(), Ok(1_000_000));
}

#[test]
fn a_value_that_cannot_be_cloned_is_passed_along_and_given_back() {
    let schema = Schema([("x".into(), -4)].into());
    let tree = pair(binding("x", pair(var("x"), Int(1)), pair(var("x"), var("x"))), var("x"));
    assert_eq!(borders::evaluate(&schema, &tree), Ok(-10));
    let error = borders::evaluate(&schema, &pair(Int(1), var("y"))).unwrap_err();
    assert_eq!(
        (error.kind(), error.location()),
        (ErrorKind::Native, Some(("refal/borders.ref", 24)))
    );
    assert_eq!(error.downcast().ok(), Some(Unbound("y".into())));
    assert!(std::panic::catch_unwind(|| borders::evaluate(&schema, &Hole)).is_err());
    assert_eq!(borders::evaluate(&schema, &var("x")), Ok(-4));
}

#[test]
fn native_functions_change_the_state_of_the_caller() {
    let (mut log, mut counter) = (Vec::new(), 6);
    assert_eq!(
        shown(borders::rename(&mut log, pair(var("a"), var("b")), &mut counter)),
        "(a7, b8)"
    );
    assert_eq!((log, counter), (vec!["renamed a".into(), "renamed b".into()], 8));
    assert_eq!(borders::halve(&[-4, 3, 2]), Ok(vec![2, -2, 1, 1, 4]));
}

#[test]
fn general_terms_are_checked_as_they_come_in() {
    assert_eq!(format!("{:?}", borders::anything("a").unwrap()), "'a-' 2 'a-' 2");
    let tree = |text: &str| borders::from_terms(text.parse().unwrap());
    assert_eq!(shown(tree("(Sum ((Neg (Var ('x'))) Hole))")), "[-x _]");
    assert_eq!(
        first_lines(tree("(Neg (Nge Hole))"), 1),
        "FromTerms: expected `Tree`, found `(Nge Hole)`"
    );
    assert_eq!(tree("Hole Hole").err().map(|it| it.kind()), Some(ErrorKind::Mismatch));
}

#[test]
fn the_limits_of_a_context_hold() {
    let mut context = Context::new();
    context.step_limit(1_000_000).memory_limit(8 << 20);
    assert_eq!(context.run(|| borders::forever(1)).unwrap_err().kind(), ErrorKind::StepLimit);
    assert_eq!(context.run(|| borders::deeper(1)).unwrap_err().kind(), ErrorKind::MemoryLimit);
}

#[test]
fn the_library_closures_and_the_store_work_on_own_values() {
    assert_eq!(shown(general::scale(-2, vec![Int(3), Hole, var("x")]).map(Sum)), "[-6 x]");
    let rows = |keys: [f64; 4]| keys.map(|key| (key, key.to_string())).to_vec();
    assert_eq!(general::sorted(rows([2.0, -1.5, 0.25, -7.0])), Ok(rows([-7.0, -1.5, 0.25, 2.0])));
    assert_eq!(general::count(&[3, -1, i64::MIN, -1]), Ok(vec![(i64::MIN, 1), (-1, 2), (3, 1)]));
    assert_eq!(general::odd_part(-96), Ok(-3));
    let mut context = Context::new();
    let stored = context.capture_output().run(|| general::stored(At(Span(1), Int(-5).into())));
    assert!(matches!(&stored, Ok(Neg(_))) && shown(stored) == "---@-5");
    assert_eq!(context.take_output(), b"(At {refal_own_types_tests::span::Span} (Int -5 ))\n");
}

#[test]
fn a_failure_and_a_trace_show_the_values() {
    let mut context = Context::new();
    context.capture_error_output().trace_only(&["Leaves"]);
    assert_eq!(context.run(|| traced::leaves(&pair(Int(-1), Int(2)))), Ok(vec![-1, 2]));
    let trace = "<Leaves (Pair (Int -1) (Int 2))>\n  <Leaves (Int -1)>\n  Leaves = -1\nthen <Leaves (Int 2)>\nLeaves = -1 2\n";
    assert_eq!(String::from_utf8(context.take_error_output()).unwrap(), trace);
    let error = traced::leaves(&pair(var("x"), Hole)).unwrap_err();
    assert_eq!((error.function(), error.argument()), (Some("Value"), Some("(Var ('x'))")));
    let pending = Vec::from_iter(error.pending_calls().map(|(function, _, line)| (function, line)));
    assert_eq!(pending, [("Leaves", 7), ("Leaves", 6)]);
}
