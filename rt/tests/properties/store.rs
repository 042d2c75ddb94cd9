//! The store against one list of entries, newest first, as Refal-5 defines it.

use proptest::prelude::*;
use refal_rt::Expr;
use refal_rt::compiler::{Builtin, Context, run_in};
use refal_rt::generated::{SmallExpr, bury, rebury};

use crate::{AT, seeded};

/// What the call gives, as `Prout` prints it.
fn model(entries: &mut Vec<String>, function: Builtin, key: &str, value: &str) -> String {
    let find = |key: &str| entries.iter().position(|entry| entry.starts_with(&format!("{key}=")));
    let entry = format!("{key}={value}");
    match (function, find(key), find(entry.split('=').next().unwrap())) {
        (Builtin::Rp, _, Some(index)) => entries[index] = entry,
        (Builtin::Br | Builtin::Rp, ..) => entries.insert(0, entry),
        (Builtin::Dg, Some(index), _) => return entries.remove(index)[key.len() + 1..].into(),
        (Builtin::Cp, Some(index), _) => return entries[index][key.len() + 1..].into(),
        (Builtin::Dgall, ..) => {
            return entries.drain(..).map(|entry| format!("({entry})")).collect();
        }
        _ => {}
    }
    String::new()
}

fn texts() -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(vec!['a', 'b', '=']), 0..5)
        .prop_map(String::from_iter)
}

fn functions() -> impl Strategy<Value = Builtin> {
    use Builtin::*;
    prop_oneof![30 => prop::sample::select(vec![Br, Br, Rp, Dg, Cp]), 1 => Just(Dgall)]
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_store_is_a_list(
        calls in prop::collection::vec((functions(), texts(), texts(), any::<bool>()), 0..100),
    ) {
        let (mut context, mut entries) = (Context::default(), Vec::new());
        let last = (Builtin::Dgall, String::new(), String::new(), false);
        for (function, key, value, in_pieces) in calls.into_iter().chain([last]) {
            let (key_terms, few) = (Expr::from(&*key), SmallExpr::from(Expr::from(&*value)));
            let result = run_in(&mut context, || match function {
                Builtin::Br if in_pieces => bury(&key_terms, few, AT).map(|()| Expr::new()),
                Builtin::Rp if in_pieces => rebury(&key_terms, few, AT).map(|()| Expr::new()),
                Builtin::Br | Builtin::Rp => function.call((*format!("{key}={value}")).into(), AT),
                Builtin::Dgall => function.call(Expr::new(), AT),
                _ => function.call(key_terms, AT),
            })?;
            prop_assert_eq!(result.to_string(), model(&mut entries, function, &key, &value));
        }
    }
}
