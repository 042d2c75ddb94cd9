//! Nothing that walks an expression recurses on the native stack.

use std::hash::{BuildHasher, RandomState};

use refal_rt::{Expr, Term};

const DEPTH: usize = 1_000_000;

fn nested(core: &str) -> Expr {
    (0..DEPTH).fold(core.into(), |inner, _| Expr::from([Term::Br(inner)]))
}

#[test]
fn a_million_parentheses_on_a_small_stack() {
    let check = || {
        let (deep, same, other) = (nested("a"), nested("a"), nested("b"));
        // `assert_eq!` would print megabytes.
        assert!(deep == same && deep != other);
        assert!(deep.cmp(&same).is_eq() && deep < other);
        assert!(deep.to_send().to_expr() == deep);
        let hasher = RandomState::new();
        assert_eq!(hasher.hash_one(&deep), hasher.hash_one(&same));
        assert!(deep.to_string() == format!("{}a{}", "(".repeat(DEPTH), ")".repeat(DEPTH)));
        assert!(format!("{deep:?}").parse::<Expr>().unwrap() == deep);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(check).unwrap().join().unwrap();
}
