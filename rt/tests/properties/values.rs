//! Conversions, order and sending to another thread.

use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;
use refal_rt::{ErrorKind, Expr, Symbol, Term, View, expr};

use crate::notation::{bytes, expressions};
use crate::seeded;

/// A term whose derived order is the one that is documented.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Model {
    Number(u32),
    Char(char),
    Byte(u8),
    Word(Vec<u8>),
    Parens(Vec<Model>),
}

fn model(terms: &[Term]) -> Vec<Model> {
    let of_term = |term: &Term| match term.view() {
        View::Number(number) => Model::Number(number),
        View::Char(c) => Model::Char(c),
        View::Byte(byte) => Model::Byte(byte),
        View::Word(name) => Model::Word(name.into()),
        View::RawWord(name) => Model::Word(name.into()),
        View::Parens(inner) => Model::Parens(model(inner)),
        other => panic!("{other:?}"),
    };
    terms.iter().map(of_term).collect()
}

fn any_expression() -> impl Strategy<Value = Expr> {
    expressions(prop_oneof![bytes(), any::<char>().prop_map(Symbol::char)])
}

/// Those around each power of two, where a type or a macrodigit ends.
fn integers() -> impl Strategy<Value = i128> {
    let near = |(power, offset, sign): (u32, i128, bool)| {
        (1_i128 << power).wrapping_mul(if sign { 1 } else { -1 }).wrapping_add(offset)
    };
    prop_oneof![any::<i128>(), (0..128_u32, -1..2_i128, any::<bool>()).prop_map(near)]
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_order_is_that_of_the_model(
        start in any_expression(), a in any_expression(), b in any_expression(),
    ) {
        for (a, b) in [(a.clone(), b.clone()), (expr!(({&start} {&a}) 2), expr!(({&start} {&b}) 1))] {
            prop_assert_eq!(a.cmp(&b), model(&a).cmp(&model(&b)));
        }
    }

    #[test]
    fn another_thread_gets_the_same_terms(part in any_expression()) {
        let whole = expr!(({&part}) {&part} (({&part}) ({part.slice(part.len() / 2..)})));
        let parcel = whole.to_send();
        let seen = std::thread::spawn(move || model(&parcel.to_expr())).join().unwrap();
        prop_assert!(seen == model(&whole));
    }

    #[test]
    fn an_integer_has_refals_digits_and_comes_back_where_it_fits(value in integers()) {
        let mut digits = BigInt::from(value).magnitude().to_u32_digits();
        digits.resize(digits.len().max(1), 0);
        digits.reverse();
        let expr = Expr::from(value);
        prop_assert_eq!(&expr, &(Expr::from(if value < 0 { "-" } else { "" }) + digits));
        prop_assert_eq!(i128::try_from(&Term::from(value))?, value);
        prop_assert_eq!(u128::try_from(&expr).ok(), u128::try_from(value).ok());
        prop_assert_eq!(i64::try_from(&expr).ok(), i64::try_from(value).ok());
        prop_assert_eq!(u32::try_from(&expr).ok(), u32::try_from(value).ok());
        prop_assert_eq!(i8::try_from(&expr).ok(), i8::try_from(value).ok());
    }

    #[test]
    fn texts_bytes_and_vectors_come_back(
        rows in vec(vec(any::<String>(), 0..4), 0..4), bytes in any::<Vec<u8>>(),
    ) {
        prop_assert_eq!(Vec::<Vec<String>>::try_from(Expr::from(rows.clone()))?, rows);
        prop_assert_eq!(Expr::from_bytes(&bytes).to_bytes(), Some(bytes));
    }
}

#[test]
fn a_part_that_is_shared_is_sent_once() {
    let tree = (0..200).fold(expr!(Leaf), |tree, _| expr!(({ &tree })({ &tree })));
    let mut copy = tree.to_send().to_expr();
    for turn in 0..200 {
        copy = copy[turn % 2].as_expr().unwrap().clone();
    }
    assert_eq!(copy, expr!(Leaf));
}

#[test]
fn a_conversion_that_fails_says_where_and_why() {
    let error = Vec::<Vec<u8>>::try_from(expr!((1) (2 256))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert_eq!(error.to_string(), "at `[1][1]`: expected an integer that fits `u8`, found `256`");
    assert!(u128::try_from(expr!(1 0 0 0 0)).is_err() && u8::try_from(expr!()).is_err());
    assert!(String::try_from(Expr::from_bytes(b"\xff")).is_err());
}
