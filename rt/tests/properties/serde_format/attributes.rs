//! With each attribute of serde a value comes back, or the error names the attribute. Those that
//! came back from the first are in `version_1`.

use std::collections::BTreeMap;
use std::fmt::Debug;

use refal_rt::{Error, ErrorKind, Expr, Symbol, expr, from_expr, to_expr};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::version_1::types;

fn round_trip<T: Serialize + DeserializeOwned>(value: &T) -> Result<T, Error> {
    from_expr(&to_expr(value)?)
}

#[track_caller]
fn comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    assert_eq!(round_trip(&value), Ok(value));
}

#[track_caller]
fn names<T: Debug>(attribute: &str, outcome: Result<T, Error>) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert!(error.to_string().contains(&format!("`{attribute}`")), "{error}");
}

fn is_zero(value: &u32) -> bool {
    *value == 0
}

#[test]
fn a_value_stays_in_its_field() {
    types! {
        struct User { #[serde(skip_serializing, default)] secret: u32, #[serde(default)] age: u32 }
        struct Required { #[serde(skip_serializing, default)] secret: String, age: u32 }
        struct Optional { #[serde(skip_serializing)] secret: Option<u32>, #[serde(default)] age: Option<u32> }
        #[serde(deny_unknown_fields)]
        struct Row { #[serde(skip_deserializing)] id: u32, age: u32 }
        #[serde(tag = "type")]
        struct Tagged { #[serde(default)] name: String }
        struct Masked { #[serde(skip_deserializing)] id: u32, #[serde(default, alias = "years")] age: u32 }
        struct NoDefault { #[serde(skip_serializing)] secret: u32, age: u32 }
    }
    // What an earlier process has written tells too little.
    names("skip_serializing", from_expr::<User>(&expr!((User 42))));
    names("skip_serializing", from_expr::<Required>(&expr!((Required 42))));
    names("skip_serializing", from_expr::<Optional>(&expr!((Optional (Some 42)))));
    names("skip_deserializing", from_expr::<Row>(&expr!((Row 7 42))));
    names("tag", from_expr::<Tagged>(&expr!((Tagged("Tagged")("a")))));
    names("skip_deserializing", from_expr::<Masked>(&expr!((Masked 7 Skipped__))));
    let error = from_expr::<Vec<User>>(&expr!(((User 1 2) (User 42)))).unwrap_err().to_string();
    assert!(error.starts_with("at `[1]`: ") && error.ends_with("found `(User 42)`"), "{error}");
    assert_eq!(from_expr(&expr!((User Skipped__ 42))), Ok(User { secret: 0, age: 42 }));

    let boxed = vec![Box::new(User { secret: 7, age: 42 })];
    assert_eq!(to_expr(&boxed), Ok(expr!(((User 42)))));
    let elsewhere = std::thread::spawn(|| from_expr(&expr!((User 42))).ok()).join().unwrap();
    assert_eq!(elsewhere, Some(User { secret: 0, age: 42 }));
    comes_back(Required { secret: String::new(), age: 42 });
    comes_back(Optional { secret: None, age: Some(42) });
    assert_eq!(round_trip(&Row { id: 7, age: 42 }), Ok(Row { id: 0, age: 42 }));
    comes_back(Tagged { name: "a".into() });
    names("skip_serializing", round_trip(&NoDefault { secret: 7, age: 42 }));
}

/// Three fields of one type, in a struct and in a variant, where nothing but names keeps them apart.
/// JSON, which writes the names, says what should come back.
macro_rules! pairs {
    ($($test:ident: [$($a:tt)*] [$($b:tt)*])*) => {$(
        #[test]
        fn $test() {
            types! {
                struct Plain { #[serde($($a)*)] a: u32, #[serde($($b)*)] b: u32, #[serde(default)] c: u32 }
                #[serde(tag = "t", content = "c")]
                enum Adjacent { Fields { #[serde(default)] c: u32, #[serde($($a)*)] a: u32, #[serde($($b)*)] b: u32 } }
            }
            let attributes = stringify!([$($a)*] [$($b)*]);
            for (a, b) in [(1, 2), (0, 2), (1, 0)] {
                agrees_with_json(&Plain { a, b, c: 3 }, attributes);
                agrees_with_json(&Adjacent::Fields { a, b, c: 3 }, attributes);
            }
        }
    )*};
}

#[track_caller]
fn agrees_with_json<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    value: &T,
    attributes: &str,
) {
    match round_trip(value) {
        Ok(read) => {
            let json = serde_json::to_value(value).unwrap();
            assert_eq!(read, serde_json::from_value(json).unwrap(), "{attributes}");
        }
        Err(error) => {
            assert!(attributes.contains("skip_deserializing"), "{attributes}: {error}");
            names::<T>("skip_deserializing", Err(error));
        }
    }
}

pairs! {
    unwritten_and_unread: [skip_serializing, default] [skip_deserializing]
    unread_and_unwritten: [skip_deserializing] [skip_serializing, default]
    unwritten_and_sometimes: [skip_serializing, default] [default, skip_serializing_if = "is_zero"]
    sometimes_and_unread: [default, skip_serializing_if = "is_zero"] [skip_deserializing]
    alias_and_unwritten: [default, alias = "other"] [skip_serializing, default]
    alias_and_unread: [default, alias = "other"] [skip_deserializing]
}

#[test]
fn skipped_fields_inside_a_transparent_type() {
    types! {
        struct Short { #[serde(skip_serializing, default)] a: u8, #[serde(default)] b: u8 }
        struct Swapped { #[serde(skip_serializing, default)] a: u8, #[serde(skip_deserializing)] b: u8 }
        #[serde(transparent)]
        struct Around<T>(T);
        #[serde(transparent)]
        struct Named(Swapped);
    }
    comes_back(Some(Around(Short { a: 0, b: 1 })));
    names("skip_deserializing", round_trip(&vec![Named(Swapped { a: 1, b: 2 })]));
    names("skip_deserializing", round_trip(&Some(Named(Swapped { a: 1, b: 2 }))));
}

#[test]
fn adjacent_tags() {
    types! {
        #[serde(tag = "t", content = "c", deny_unknown_fields)]
        enum Shape<T> {
            Unit,
            New(Option<Box<Shape<T>>>),
            Pair(T, T),
            Empty {},
            #[serde(rename = "box")]
            Fields { size: (i64, T), #[serde(default, skip_serializing_if = "Vec::is_empty")] parts: Vec<Shape<T>>, raw: Expr },
        }
        #[serde(tag = "t", content = "c")]
        enum Lossy {
            Hidden { #[serde(skip_serializing, default)] a: u8, #[serde(default)] b: u8 },
            Pair(#[serde(skip_serializing, default)] u8, u8),
            Flat { #[serde(flatten)] rest: BTreeMap<String, u8> },
        }
    }
    let fields = |parts| Shape::Fields { size: (1 << 40, 'a'), parts, raw: expr!(A "b") };
    let all = || {
        vec![Shape::Unit, Shape::New(None), Shape::Pair('a', 'b'), Shape::Empty {}, fields(vec![])]
    };
    let form = expr!((Shape box (box ((256 0) 'a') (
        (Shape Unit) (Shape New None) (Shape Pair ('a' 'b')) (Shape Empty (Empty))
        (Shape box (box ((256 0) 'a') Skipped__ (A "b")))
    ) (A "b"))));
    assert_eq!(from_expr(&form), Ok(fields(all())));
    assert_eq!(to_expr(&fields(all())), Ok(form));
    comes_back(fields(all()));

    names("skip_serializing", from_expr::<Lossy>(&expr!((Lossy Hidden (Hidden 1)))));
    names("skip_deserializing", from_expr::<Lossy>(&expr!((Lossy Hidden (Hidden 1 2 3)))));
    comes_back(Lossy::Hidden { a: 0, b: 1 });
    names("skip_serializing", round_trip(&Lossy::Pair(1, 2)));
    comes_back(Lossy::Flat { rest: [("a".into(), 1)].into() });
}

#[test]
fn variants_and_unnamed_fields() {
    types! {
        enum Odd {
            #[serde(skip)] Skipped,
            #[serde(skip_serializing)] Unwritten,
            #[serde(skip_deserializing)] Unread,
            #[serde(rename(serialize = "Out"))] OneWay,
            NewUnwritten(#[serde(skip_serializing, default)] u32),
            NewUnread(#[serde(skip_deserializing)] u32),
            Sometimes(#[serde(skip_serializing_if = "is_zero", default)] u32, #[serde(default)] u32),
            Fields { #[serde(skip_serializing_if = "is_zero")] a: u32 },
            Hidden { #[serde(skip_serializing, default)] a: u32, #[serde(default)] b: u32 },
        }
        struct Tuple(#[serde(skip_deserializing)] u32, u32);
        #[serde(rename(serialize = "Out"))]
        struct OneWay(u32);
        struct Renamed { #[serde(rename(serialize = "out"), default)] a: u8, b: u32 }
        struct Aliased { #[serde(rename(serialize = "out"), alias = "out")] a: u8, b: u32 }
    }
    for (attribute, value) in [
        ("skip", Odd::Skipped),
        ("skip_serializing", Odd::Unwritten),
        ("skip_deserializing", Odd::Unread),
        ("rename", Odd::OneWay),
        ("skip_serializing", Odd::NewUnwritten(1)),
        ("skip_deserializing", Odd::NewUnread(1)),
        ("skip_serializing_if", Odd::Sometimes(0, 1)),
        ("skip_serializing_if", Odd::Fields { a: 0 }),
    ] {
        names(attribute, round_trip(&value));
    }
    comes_back(Odd::Hidden { a: 0, b: 1 });
    names("skip_deserializing", round_trip(&Tuple(1, 2)));
    names("rename", round_trip(&OneWay(1)));
    names("rename", round_trip(&Renamed { a: 1, b: 2 }));
    comes_back(Aliased { a: 1, b: 2 });
}

#[test]
fn types_that_buffer_their_input() {
    types! {
        #[serde(tag = "type")]
        enum Internal { Unit, Fields { a: u8 }, Number(u8) }
        #[serde(untagged)]
        enum Loose { Unit, Items(Vec<u8>), Fields { a: u8 }, Refal(Expr) }
        enum Partly { Known(u8), #[serde(untagged)] Other(String) }
        struct Inner<T> { value: T }
        struct Outer<T> { #[serde(flatten)] inner: Inner<T> }
    }
    for value in [Internal::Unit, Internal::Fields { a: 1 }, Internal::Number(1)] {
        names("tag", round_trip(&value));
    }
    for value in
        [Loose::Unit, Loose::Items(vec![1]), Loose::Fields { a: 1 }, Loose::Refal(expr!("a"))]
    {
        names("untagged", round_trip(&value));
    }
    names("untagged", round_trip(&Partly::Known(1)));
    comes_back(Partly::Other("a".into()));
    names("flatten", round_trip(&Outer { inner: Inner { value: String::new() } }));
    names("flatten", round_trip(&Outer { inner: Inner { value: vec!['a'] } }));
    names("flatten", round_trip(&Outer { inner: Inner { value: 1_u128 } }));
    comes_back(Outer { inner: Inner { value: Some(-1.5) } });
}

#[test]
fn conversions() {
    mod negated {
        use serde::{Deserialize, Deserializer, Serializer};

        pub fn serialize<S: Serializer>(value: &i8, to: S) -> Result<S::Ok, S::Error> {
            to.serialize_i8(-value)
        }

        pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<i8, D::Error> {
            i8::deserialize(from).map(|value| -value)
        }
    }
    #[derive(Serialize, Deserialize)]
    #[serde(remote = "std::ops::Range::<u8>")]
    struct Span {
        start: u8,
        end: u8,
    }
    types! {
        #[derive(Clone)]
        #[serde(into = "u8", try_from = "u8")]
        struct Digit(u8);
        #[derive(Default)]
        #[serde(default, expecting = "it", bound = "", crate = "serde")]
        struct Through { #[serde(with = "negated")] a: i8, #[serde(with = "Span")] b: std::ops::Range<u8> }
        enum Variant { #[serde(with = "negated")] Negated(i8) }
    }
    impl From<Digit> for u8 {
        fn from(digit: Digit) -> u8 {
            digit.0
        }
    }
    impl TryFrom<u8> for Digit {
        type Error = &'static str;

        fn try_from(value: u8) -> Result<Digit, &'static str> {
            if value < 10 { Ok(Digit(value)) } else { Err("no digit") }
        }
    }
    comes_back((Digit(1), Through { a: 1, b: 2..3 }, Variant::Negated(1)));
    assert_eq!(round_trip(&Digit(10)).unwrap_err().to_string(), "no digit, found `10`");
}

#[test]
fn a_field_cannot_pass_for_a_skipped_one() {
    types! {
        struct Holder { #[serde(default = "other")] word: Symbol }
    }
    fn other() -> Symbol {
        Symbol::word("Other")
    }
    names("skip_serializing_if", round_trip(&Holder { word: Symbol::word("Skipped__") }));
    comes_back(vec![Symbol::word("Skipped__")]);
}
