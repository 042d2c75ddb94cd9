//! Fitting pieces to a format gives what joining them and matching the whole would.

use proptest::prelude::*;
use refal_rt::Term::{self, Br, Sym};
use refal_rt::generated::{Format, Parens, Piece, SmallExpr};
use refal_rt::{Expr, Symbol};

use crate::{AT, run, seeded};

/// Mostly one term, which is the guess.
fn pieces() -> impl Strategy<Value = Expr> {
    let texts = vec!["", "1", "2", "A", "()", "(3 4)", "'-' 5", "6 (7)", "(8) 9 B"];
    prop::sample::select(texts).prop_map(|text| text.parse().unwrap())
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn with_an_open_hole(a in pieces(), b in pieces(), c in pieces(), d in pieces()) {
        let expected = match &(&a[..], &b[..], &c[..], &d[..]).into_expr()[..] {
            [Sym(symbol), term, rest @ .., Br(inner)] => {
                Some((*symbol, term.clone(), Expr::from(rest), inner.clone()))
            }
            _ => None,
        };
        let format = Format::<(Symbol, Term, Expr, Parens<Expr>)>::of("F", AT);
        let fitted = run(|| format.fit((SmallExpr::from(a), SmallExpr::from(b), c, SmallExpr::from(d))));
        prop_assert_eq!(fitted.ok().map(|(s, t, e, Parens(inner))| (s, t, e, inner)), expected);
    }

    #[test]
    fn with_no_open_hole(a in pieces(), b in pieces()) {
        let whole = (&a[..], &b[..]).into_expr();
        let format = Format::<(Parens<Expr>, Symbol)>::of("F", AT);
        match (run(|| format.fit((SmallExpr::from(a), SmallExpr::from(b)))), &whole[..]) {
            (fitted, [Br(inner), Sym(symbol)]) => {
                let (Parens(first), second) = fitted?;
                prop_assert_eq!((&first, &second), (inner, symbol));
            }
            (Ok(_), _) => prop_assert!(false, "{:?} does not fit", whole),
            (Err(error), []) => prop_assert!(error.to_string().ends_with("<F>")),
            (Err(error), _) => {
                let call = format!("<F {whole:?}>");
                prop_assert!(error.to_string().ends_with(&call), "{}", error);
            }
        }
    }
}
