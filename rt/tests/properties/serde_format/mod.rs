//! Format version 1: its forms are fixed, every value comes back, and a mismatch is explained.

mod attributes;
mod version_1;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::CString;
use std::fmt::Debug;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use refal_rt::{ErrorKind, Expr, Symbol, Term, expr, from_expr, to_expr};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::notation::{bytes, expressions};
use crate::seeded;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Marker;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Metres(u64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Pair(i8, char);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Record {
    #[serde(alias = "key")]
    id: u16,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<Value>,
    #[serde(skip)]
    cache: u8,
    last: bool,
}

/// It has each kind of serde's data model, and variants with the names that the format uses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Value {
    None,
    True,
    #[serde(rename = "two words")]
    Renamed,
    Some(Option<Option<Box<Value>>>),
    Float(f32, f64),
    Integers(u8, i16, u32, i32, u64, i64, u128, i128),
    Text(String),
    Bytes(CString),
    Structs((), Marker, Metres, Pair),
    Empty(),
    Items(Vec<Value>),
    Map(BTreeMap<(i32, String), Value>),
    Record(Record),
    Fields {
        left: Box<Value>,
        right: Result<bool, String>,
    },
    Refal(Expr, Option<Term>),
}

fn values() -> impl Strategy<Value = Value> {
    use prop::num::{f32, f64};
    let leaf = prop_oneof![
        prop::sample::select(vec![Value::None, Value::True, Value::Renamed, Value::Empty()]),
        (any::<f32>() | f32::INFINITE, any::<f64>() | f64::INFINITE)
            .prop_map(|(a, b)| Value::Float(a, b)),
        any::<(u8, i16, u32, i32, u64, i64, u128, i128)>()
            .prop_map(|(a, b, c, d, e, f, g, h)| Value::Integers(a, b, c, d, e, f, g, h)),
        vec(any::<char>(), 0..5).prop_map(|chars| Value::Text(chars.into_iter().collect())),
        vec(1..=255_u8, 0..4).prop_map(|bytes| Value::Bytes(CString::new(bytes).unwrap())),
        any::<(u64, i8, char)>().prop_map(|(a, b, c)| Value::Structs(
            (),
            Marker,
            Metres(a),
            Pair(b, c)
        )),
        expressions(bytes()).prop_map(|expr| Value::Refal(expr.clone(), expr.first().cloned())),
    ];
    leaf.prop_recursive(4, 30, 4, |inner| {
        let boxed = inner.clone().prop_map(Box::new);
        prop_oneof![
            prop::option::of(prop::option::of(boxed.clone())).prop_map(Value::Some),
            vec(inner.clone(), 0..4).prop_map(Value::Items),
            btree_map(any::<(i32, String)>(), inner.clone(), 0..3).prop_map(Value::Map),
            (any::<u16>(), vec(inner, 0..2), any::<bool>())
                .prop_map(|(id, parts, last)| Value::Record(Record { id, parts, cache: 0, last })),
            (boxed, any::<Result<bool, String>>())
                .prop_map(|(left, right)| Value::Fields { left, right }),
        ]
    })
}

/// `terms` with the term at `place`, counted as they are written, replaced by `new`.
fn spoilt(terms: &[Term], place: &mut usize, new: &Expr) -> Expr {
    let spoil = |term: &Term| {
        *place = place.wrapping_sub(1);
        match term {
            _ if *place == 0 => new.clone(),
            Term::Br(inner) => Term::from(spoilt(inner, place, new)).into(),
            Term::Sym(_) => term.into(),
        }
    };
    terms.iter().map(spoil).collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn every_value_comes_back(value in values()) {
        let expr = to_expr(&value)?;
        prop_assert_eq!(expr.len(), 1);
        prop_assert_eq!(from_expr::<Value>(&expr)?, value);
    }

    #[test]
    fn a_spoilt_term_is_a_mismatch_or_another_value(
        value in values(), mut place in 1..12_usize, new in expressions(bytes()), length in 0..3_usize,
    ) {
        let expr = spoilt(&to_expr(&value)?, &mut place, &new.slice(..length.min(new.len())));
        match from_expr::<Value>(&expr) {
            Ok(other) => prop_assert_eq!(from_expr::<Value>(&to_expr(&other)?)?, other),
            Err(error) => {
                prop_assert_eq!(error.kind(), ErrorKind::Mismatch);
                prop_assert!(error.to_string().contains(", found "), "{}", error);
            }
        }
    }

    #[test]
    fn an_expression_passes_through_json(expr in expressions(bytes())) {
        let json = serde_json::to_value(&expr)?;
        prop_assert_eq!(&json, &format!("{expr:?}"));
        prop_assert_eq!(serde_json::from_value::<Expr>(json)?, expr);
    }
}

#[track_caller]
fn assert_form<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, form: &str) {
    let form: Expr = form.parse().unwrap();
    assert_eq!(to_expr(&value), Ok(form.clone()));
    assert_eq!(from_expr(&form), Ok(value));
}

/// Users' Refal depends on each of these.
#[test]
fn the_forms_of_version_1() {
    assert_form((true, false, 'a', ()), "(True False 'a' ())");
    assert_form([0, u32::MAX.into(), 1 << 32, -12_i64], "(0 4294967295 (1 0) ('-' 12))");
    assert_form((u128::MAX >> 95, i128::MIN), "((1 4294967295) ('-' 2147483648 0 0 0))");
    assert_form((0.1_f32, 1e300, -f64::INFINITY), "((Float '0.1') (Float '1e300') (Float '-inf'))");
    assert_form(vec![String::new(), "é".into()], "(() ('é'))");
    assert_form(CString::from(c"ab"), "(97 98)");
    assert_form(BTreeMap::from([(1, None), (2, Some(3))]), "((1 None) (2 (Some 3)))");
    assert_form((Marker, Metres(5), Pair(1, 'x')), "((Marker) (Metres 5) (Pair 1 'x'))");
    assert_form([Value::Renamed, Value::Empty()], "(\"two words\" (Empty))");
    assert_form(
        Value::Fields { left: Value::True.into(), right: Ok(true) },
        "(Fields True (Ok True))",
    );
    assert_form(Record { id: 1, parts: vec![], cache: 0, last: true }, "(Record 1 Skipped__ True)");
    assert_form((expr!(A 1), Term::from(7), Symbol::word("B")), "((A 1) 7 B)");
    assert!(from_expr::<f64>(&to_expr(&f64::NAN).unwrap()).unwrap().is_nan());
}

#[test]
fn a_mismatch_names_the_path_and_both_sides() {
    for (form, report) in [
        ("None None", "expected one term, found `None None`"),
        ("(None)", "expected the word `None` alone, found `(None)`"),
        ("(Float 1)", "expected `(Float ...)` with 2 fields, found `(Float 1)`"),
        (
            "(Items (None (Text 1)))",
            "at `Items.0[1].Text.0`: expected a string, as `('chars')`, found `1`",
        ),
        ("(Fields None (Ok 1))", "at `Fields.right.Ok.0`: expected `True` or `False`, found `1`"),
        (
            "(Map (((A ()) None)))",
            "at `Map.0[0].key[0]`: expected an integer that fits `i32`, found `A`",
        ),
    ] {
        let error = from_expr::<Value>(&form.parse::<Expr>().unwrap()).unwrap_err();
        assert_eq!(error.to_string().split("; ").next(), Some(report));
    }
}

#[test]
fn a_type_that_asks_for_the_kind_gets_only_forms_that_tell_it() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Loose {
        Number(i64),
        Text(String),
        Items(Vec<u32>),
    }
    assert_form(
        [Loose::Number(1), Loose::Number(-1), Loose::Text("a".into())],
        "(1 ('-' 1) ('a'))",
    );
    // It is both 2^32 and two items.
    assert_eq!(from_expr::<Loose>(&expr!((1 0))).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn equal_hash_tables_give_equal_expressions() {
    #[derive(Serialize)]
    struct Open {
        z: u8,
        #[serde(flatten)]
        rest: HashMap<String, u32>,
        #[serde(serialize_with = "keys")]
        a: HashMap<u32, u32>,
    }
    fn keys<S: serde::Serializer>(map: &HashMap<u32, u32>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(map.keys().map(|key| key + 1))
    }
    let pairs = || (0..20_u32).map(|i| (i, i));
    let sorted = (pairs().collect::<BTreeMap<_, _>>(), [pairs().collect::<BTreeSet<_>>()]);
    let hashed = (Box::new(pairs().collect::<HashMap<_, _>>()), [pairs().collect::<HashSet<_>>()]);
    assert_eq!(to_expr(&hashed), to_expr(&sorted));
    let rest = || pairs().map(|(key, value)| (key.to_string(), value)).collect();
    let open = || to_expr(&Open { z: 0, rest: rest(), a: pairs().collect() }).unwrap();
    assert_eq!(open(), open());
    assert!(format!("{:?}", open()).starts_with("((('z') 0) (('0') 0) (('1') 1) (('10') 10)"));
}

#[test]
fn a_mismatch_after_a_deep_field_is_reported() {
    #[derive(Deserialize)]
    #[expect(dead_code)]
    enum List {
        Nil,
        Cons(Box<List>),
    }
    fn error<T: DeserializeOwned>(before: &str, after: &str) -> String {
        let (opening, closing) = ("(Cons ".repeat(1_000_000), ")".repeat(1_000_000));
        let expr: Expr = format!("({before}{opening}Nil{closing}{after})").parse().unwrap();
        from_expr::<T>(&expr).map(std::mem::forget).unwrap_err().to_string()
    }
    let check = || {
        let report = "at `[1]`: expected an integer that fits `u32`, found `Oops`";
        assert_eq!(error::<(List, u32)>("", " Oops"), report);
        assert!(error::<BTreeMap<u8, List>>("(1 ", ") (2 3)").starts_with("at `[1].value`"));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_json_value_reads_back_or_is_an_error() {
    use serde_json::json;
    for value in [json!(true), json!(7), json!(-7), json!(1.5), json!("a"), json!("None")] {
        assert_eq!(from_expr(&to_expr(&value).unwrap()), Ok(value));
    }
    // The first four are all `()`.
    for value in [
        json!(""),
        json!(null),
        json!([]),
        json!({}),
        json!([1, 0]),
        json!(1_u64 << 32),
        json!({"a": 1}),
    ] {
        let error = from_expr::<serde_json::Value>(&to_expr(&value).unwrap()).unwrap_err();
        assert!(error.to_string().contains("one that asks what kind of value comes"), "{error}");
    }
}
