//! Arithmetic, `Numb` and `Symb` against `num-bigint`.

use num_bigint::{BigInt, BigUint, Sign};
use proptest::prelude::*;
use refal_rt::compiler::Builtin;
use refal_rt::generated::{self as compiled, Parens, Piece, SmallExpr};
use refal_rt::{Error, Expr, Symbol, Term};

use crate::{AT, call, run, seeded};

/// An integer as a program may write it: with any sign, and with leading zeros.
#[derive(Clone, Debug)]
struct Written {
    sign: &'static str,
    digits: Vec<u32>,
}

impl Written {
    fn expr(&self) -> Expr {
        let digits: Expr =
            self.digits.iter().map(|&digit| Term::Sym(Symbol::number(digit))).collect();
        (self.sign, digits).into_expr()
    }

    fn value(&self) -> BigInt {
        let size = BigUint::new(self.digits.iter().rev().copied().collect());
        BigInt::from_biguint(if self.sign == "-" { Sign::Minus } else { Sign::Plus }, size)
    }
}

fn normal(value: &BigInt) -> Expr {
    let (sign, mut digits) = value.to_u32_digits();
    digits.resize(digits.len().max(1), 0);
    digits.reverse();
    Written { sign: if sign == Sign::Minus { "-" } else { "" }, digits }.expr()
}

fn integers() -> impl Strategy<Value = Written> {
    use prop::collection::vec;
    let extreme =
        || prop::sample::select(vec![0, 1, 0x7fff_ffff, 0x8000_0000, u32::MAX - 1, u32::MAX]);
    let digit = move || prop_oneof![extreme(), any::<u32>()];
    // The long ones reach two levels of Karatsuba's method.
    let digits = prop_oneof![
        4 => vec(digit(), 1..=2),
        3 => vec(digit(), 1..10),
        1 => vec(digit(), 29..35),
        1 => vec(digit(), 60..400),
        1 => vec(prop_oneof![Just(0), Just(u32::MAX)], 1..200),
        1 => (extreme(), extreme(), 0..200_usize)
            .prop_map(|(first, rest, count)| [vec![first], vec![rest; count]].concat()),
    ];
    (prop::sample::select(vec!["", "", "-", "+"]), digits)
        .prop_map(|(sign, digits)| Written { sign, digits })
}

/// Long enough to be divided and converted by halves, with runs that make carries and estimates rare.
fn long_integers() -> impl Strategy<Value = Written> {
    use prop::collection::vec;
    let run = prop_oneof![
        vec(any::<u32>(), 1..500),
        (prop::sample::select(vec![0, 1, u32::MAX, u32::MAX]), 1..500_usize)
            .prop_map(|(it, count)| vec![it; count]),
    ];
    (prop::sample::select(vec!["", "-"]), vec(run, 1..8))
        .prop_map(|(sign, runs)| Written { sign, digits: runs.concat() })
}

/// `None` for a division by zero.
fn expected(function: Builtin, a: &BigInt, b: &BigInt) -> Option<Expr> {
    Some(match function {
        Builtin::Add => normal(&(a + b)),
        Builtin::Sub => normal(&(a - b)),
        Builtin::Mul => normal(&(a * b)),
        Builtin::Compare => ["-", "0", "+"][(a.cmp(b) as i32 + 1) as usize].into(),
        _ if b.sign() == Sign::NoSign => return None,
        Builtin::Div => normal(&(a / b)),
        Builtin::Mod => normal(&(a % b)),
        _ => (Parens(normal(&(a / b))), normal(&(a % b))).into_expr(),
    })
}

/// The call as generated code makes it, with the argument in two pieces.
macro_rules! in_pieces {
    ($function:expr, $a:expr, $b:expr) => {
        run(|| {
            Ok(match $function {
                Builtin::Add => compiled::add($a, $b, AT)?.into_expr(),
                Builtin::Sub => compiled::sub($a, $b, AT)?.into_expr(),
                Builtin::Mul => compiled::mul($a, $b, AT)?.into_expr(),
                Builtin::Div => compiled::div($a, $b, AT)?.into_expr(),
                Builtin::Mod => compiled::modulo($a, $b, AT)?.into_expr(),
                Builtin::Compare => compiled::compare($a, $b, AT)?.into_expr(),
                _ => {
                    let (quotient, remainder) = compiled::divmod($a, $b, AT)?;
                    (Parens(quotient), remainder).into_expr()
                }
            })
        })
    };
}

const BINARY: [Builtin; 7] = {
    use Builtin::*;
    [Add, Sub, Mul, Div, Mod, Divmod, Compare]
};

/// The integer as the result of earlier arithmetic, which is unboxed if it is small.
fn computed(integer: &Expr) -> SmallExpr {
    run(|| compiled::numb(&compiled::symb(integer, AT)?, AT)).unwrap()
}

fn in_every_form(function: Builtin, first: &Written, b: &Expr) -> Vec<Result<Expr, Error>> {
    let a = &first.expr();
    let mut results = vec![
        call(function, (Parens(&a[..]), &b[..]).into_expr()),
        in_pieces!(function, Parens(&a[..]), &b[..]),
        in_pieces!(function, Parens(computed(a)), computed(b)),
        in_pieces!(function, Parens(SmallExpr::from(a.clone())), SmallExpr::from(b.clone())),
    ];
    if first.digits.len() == 1 {
        results.push(call(function, (&a[..], &b[..]).into_expr()));
        results.push(in_pieces!(function, computed(a), computed(b)));
    }
    if let ([Term::Sym(a)], [Term::Sym(b)]) = (&a[..], &b[..]) {
        results.push(in_pieces!(function, *a, *b));
        results.push(in_pieces!(function, Parens(*a), *b));
    }
    results
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn binary_functions(a in integers(), b in integers()) {
        for function in BINARY {
            let expected = expected(function, &a.value(), &b.value());
            for (form, result) in in_every_form(function, &a, &b.expr()).into_iter().enumerate() {
                prop_assert_eq!(&result.ok(), &expected, "{:?} in form {}", function, form);
            }
        }
    }

    #[test]
    fn a_long_number_by_a_macrodigit(
        digits in prop::collection::vec(prop_oneof![Just(0), Just(u32::MAX), any::<u32>()], 30..70),
        divisor in prop_oneof![0..5_u32, Just(1 << 31), Just(u32::MAX), any::<u32>()],
        place in any::<prop::sample::Index>(),
    ) {
        let (a, b) = (Written { sign: "", digits }, Expr::from(divisor));
        for function in [Builtin::Div, Builtin::Divmod] {
            let expected = expected(function, &a.value(), &divisor.into());
            for result in in_every_form(function, &a, &b) {
                prop_assert_eq!(&result.ok(), &expected, "{:?}", function);
            }
            let (a, at) = (a.expr(), place.index(a.digits.len()));
            for stray in [Symbol::char('1').into(), Term::Br(Expr::new())] {
                let spoilt = (&a[..at], stray, &a[at + 1..]).into_expr();
                prop_assert!(call(function, (Parens(spoilt), &b[..]).into_expr()).is_err());
            }
        }
    }

    /// Without parentheses the first operand is one macrodigit, wherever the pieces meet.
    #[test]
    fn pieces_mean_their_concatenation(a in integers(), b in integers()) {
        let (a, b) = (a.expr(), b.expr());
        for function in BINARY {
            let joined = call(function, (&a[..], &b[..]).into_expr());
            prop_assert_eq!(in_pieces!(function, &a[..], &b[..]).ok(), joined.ok());
            let joined = call(function, (computed(&a), computed(&b)).into_expr());
            prop_assert_eq!(in_pieces!(function, computed(&a), computed(&b)).ok(), joined.ok());
        }
    }

    #[test]
    fn numb_and_symb(integer in integers()) {
        let decimal = format!("{}{}", integer.sign, integer.value().magnitude());
        prop_assert_eq!(call(Builtin::Symb, integer.expr())?.to_string(), &*decimal);
        for text in [format!(" \t{decimal}x1"), decimal] {
            prop_assert_eq!(call(Builtin::Numb, text.as_str().into())?, normal(&integer.value()));
        }
    }
}

fn assert_converts(value: &BigInt) {
    let (decimal, value) = (value.to_string(), normal(value));
    assert!(call(Builtin::Symb, value.clone()).unwrap().to_string() == decimal, "{decimal:.99}");
    assert!(call(Builtin::Numb, decimal.as_str().into()).unwrap() == value, "{decimal:.99}");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn long_numbers(a in long_integers(), b in long_integers(), shift in 0..300_usize) {
        let (a, b) = (a.value(), b.value());
        // Just below a multiple, the tops of the remainder and of the divisor agree.
        for a in [&a * &b, &a * &b - 1, (&b << (64 * shift)) - 1, a.clone()] {
            for function in [Builtin::Mul, Builtin::Div, Builtin::Mod, Builtin::Divmod] {
                let result = call(function, (Parens(normal(&a)), normal(&b)).into_expr());
                prop_assert!(result.ok() == expected(function, &a, &b), "{:?}", function);
            }
        }
        assert_converts(&a);
    }
}

#[test]
fn conversions_around_powers_of_ten() {
    let splits = (0..11).flat_map(|level| [19 << level, (57 << level) / 2]);
    for digits in splits.flat_map(|digits| digits - 1..=digits + 1) {
        let power = BigInt::from(10).pow(digits);
        [&power - 1, &power + 1, power].iter().for_each(assert_converts);
    }
}

#[test]
fn results_at_the_edges_of_machine_integers() {
    let powers: [BigInt; 5] = [0_u32, 31, 32, 63, 64].map(|power| BigInt::from(1) << power);
    let edges = powers.iter().flat_map(|power| [power - 1_u8, power.clone(), -power, 1_u8 - power]);
    let edges: Vec<BigInt> = edges.collect();
    // A difference can be `i64::MIN`, which no text is read as.
    let unboxed = |value: &BigInt| {
        run(|| compiled::sub(Parens(computed(&normal(&(value + 1)))), Symbol::number(1), AT))
            .unwrap()
    };
    for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
        for function in BINARY {
            let result = in_pieces!(function, Parens(unboxed(a)), unboxed(b));
            assert_eq!(result.ok(), expected(function, a, b), "{function:?} of {a} and {b}");
        }
    }
}
