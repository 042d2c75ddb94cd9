//! Expressions that release 0.1.0 wrote and read back. Users keep them, and match them in Refal, so
//! none of these texts may change.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;
use std::net::Ipv4Addr;
use std::time::Duration;

use refal_rt::{Expr, from_expr, to_expr};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// It reads first, as a process does that has never written the type.
#[track_caller]
fn kept<T: Serialize + DeserializeOwned + PartialEq + Debug>(form: &str, value: T) {
    let form: Expr = form.parse().unwrap();
    assert_eq!(from_expr::<T>(&form).as_ref(), Ok(&value));
    assert_eq!(to_expr(&value).as_ref(), Ok(&form));
    assert_eq!(from_expr(&form), Ok(value));
}

macro_rules! types {
    ($($item:item)*) => { $(#[derive(Debug, PartialEq, Serialize, Deserialize)] $item)* };
}
pub(super) use types;

#[test]
fn skipped_fields() {
    types! {
        struct Last { id: u32, #[serde(skip_serializing, default)] secret: u32 }
        struct OtherType { #[serde(default)] id: u32, #[serde(skip_serializing, default)] note: String }
        struct Both { #[serde(skip)] cache: u32, #[serde(default)] id: u32 }
        struct Sometimes {
            #[serde(default, skip_serializing_if = "Option::is_none", alias = "x")] a: Option<u32>,
            #[serde(default)] b: Option<u32>,
        }
        struct Tuple(u8, #[serde(skip)] u8, u8);
        enum Event { Login { user: u32, #[serde(skip_serializing, default)] token: u32 } }
    }
    kept("((Last 1) (Last 2))", [1, 2].map(|id| Last { id, secret: 0 }));
    kept("(OtherType 1)", OtherType { id: 1, note: String::new() });
    kept("(Both 1)", Both { cache: 0, id: 1 });
    kept("(Sometimes Skipped__ (Some 1))", Sometimes { a: None, b: Some(1) });
    kept("(Tuple 1 3)", Tuple(1, 0, 3));
    kept("(Login 1)", Event::Login { user: 1, token: 0 });
}

#[test]
fn names() {
    types! {
        #[serde(rename = "my point", deny_unknown_fields)]
        struct Point { #[serde(alias = "a", alias = "z", default)] x: i8, #[serde(rename = "Y", default)] y: i8 }
        #[serde(rename_all(serialize = "camelCase", deserialize = "kebab-case"))]
        struct Cased { first_name: char, last_name: u64 }
        struct OneWay { #[serde(rename(serialize = "out", deserialize = "in"))] value: u64, more: bool }
        #[serde(rename_all = "snake_case", rename_all_fields = "UPPERCASE")]
        enum Kind { PlainText, WithSize { size: u8 }, #[serde(other)] Unknown }
    }
    kept("(\"my point\" 1 ('-' 2))", Point { x: 1, y: -2 });
    kept("(Cased 'a' 2)", Cased { first_name: 'a', last_name: 2 });
    kept("(OneWay 1 True)", OneWay { value: 1, more: true });
    kept(
        "(plain_text (with_size 1) unknown)",
        [Kind::PlainText, Kind::WithSize { size: 1 }, Kind::Unknown],
    );
}

#[test]
fn tags_and_flattening() {
    types! {
        #[serde(tag = "t", content = "c")]
        enum Adjacent { One(Vec<u8>), Two(u8, u8) }
        #[serde(untagged)]
        enum Loose { Flag(bool), Number(i64), Real(f64), Text(String), Maybe(Option<char>) }
        struct Inner { b: String, a: i32 }
        struct Outer { z: Vec<u8>, #[serde(flatten)] inner: Inner, #[serde(flatten)] rest: BTreeMap<String, u8> }
        #[serde(transparent)]
        struct Id(u32);
    }
    kept(
        "((Adjacent One (1)) (Adjacent Two (1 2)))",
        [Adjacent::One(vec![1]), Adjacent::Two(1, 2)],
    );
    kept(
        "(True ('-' 1) (Float '0.5') ('a') (Some 'b'))",
        [
            Loose::Flag(true),
            Loose::Number(-1),
            Loose::Real(0.5),
            Loose::Text("a".into()),
            Loose::Maybe(Some('b')),
        ],
    );
    let rest =
        [("Z", 1), ("k", 2), ("kk", 3), ("é", 4)].map(|(key, value)| (key.into(), value)).into();
    kept(
        "((('z') (1)) (('b') ('x')) (('a') 2) (('Z') 1) (('k') 2) (('kk') 3) (('é') 4))",
        Outer { z: vec![1], inner: Inner { b: "x".into(), a: 2 }, rest },
    );
    kept("5", Id(5));
}

#[test]
fn the_standard_library() {
    kept("((('-' 1) 0) (1 0))", BTreeMap::from([(-1, 0), (1, 0)]));
    kept("(('-' 2) ('-' 1) 0)", BTreeSet::from([-2, -1, 0]));
    kept("((Duration 1 2) (Range 3 4))", (Duration::new(1, 2), 3..4));
    kept("('127.0.0.1')", Ipv4Addr::LOCALHOST);
    let unsorted: Expr = "((2 0) (1 0))".parse().unwrap();
    assert_eq!(from_expr(&unsorted), Ok(HashMap::from([(1, 0), (2, 0)])));
}

#[test]
fn one_type_is_read_as_another_of_the_same_name() {
    types! {
        #[serde(rename = "Size")]
        struct Old { width: u32, height: u8 }
        struct Size { height: u32, depth: u8 }
    }
    let old = to_expr(&Old { width: 1, height: 2 }).unwrap();
    assert_eq!(from_expr(&old), Ok(Size { height: 1, depth: 2 }));
}
