//! Entry functions that take and give the caller's own types.

use refal_rt::{ErrorKind, Term, expr};

use crate::Expr::{self, Leaf, Nil, Pair};
use crate::typed::*;
use crate::{Module, on_small_stack};

fn pair(left: Expr, right: Expr) -> Expr {
    Pair(Box::new(left), Box::new(right))
}

#[test]
fn a_value_is_one_term() {
    assert_eq!(mirror(&pair(Leaf(-1), pair(Nil, Leaf(2)))), Ok(pair(pair(Leaf(2), Nil), Leaf(-1))));
    assert_eq!(quotient(-7_000_000_000, -2), Ok(Ok(3_500_000_000)));
    assert_eq!(quotient(1, 0), Ok(Err("division by zero".into())));
}

#[test]
fn a_spread_value_has_no_outer_parentheses() {
    assert_eq!(split(',', "a,,б").unwrap(), ["a", "", "б"]);
    assert_eq!(ends(expr!(1 2 (3))), Ok((Term::from(1), Term::from(expr!(3)))));
    for tree in [Nil, Leaf(1), pair(Nil, Nil)] {
        assert_eq!(same(&tree), Ok(tree));
    }
}

#[test]
fn a_result_that_does_not_fit_names_the_line_and_the_path() {
    let error = spoil(Module { name: "m".into(), items: vec![Nil] }).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert_eq!(
        error.to_string(),
        "Spoil: the result does not fit the signature: at `Module.items[1].Pair.1.Leaf.0`: \
         expected an integer that fits `i32`, found `Seven`\n  --> refal/typed.ref:10"
    );
}

#[test]
fn with_no_result_type_the_result_must_be_empty() {
    assert_eq!(r#type(&[0, 1]), Ok(()));
    assert_eq!(r#type(&[1, 1]).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn a_tree_may_be_a_million_deep_on_a_small_stack() {
    /// The number of pairs down the right side. The tree's own drop would recurse.
    fn dismantle(mut tree: Expr, is_mirrored: bool) -> usize {
        let mut depth = 0;
        while let Pair(left, right) = tree {
            (tree, depth) = (if is_mirrored { *left } else { *right }, depth + 1);
        }
        depth
    }

    let depths = on_small_stack(|| {
        let tree = (0..1_000_000).fold(Nil, |tree, _| pair(Nil, tree));
        [dismantle(mirror(&tree).unwrap(), true), dismantle(tree, false)]
    });
    assert_eq!(depths, [1_000_000; 2]);
}
