//! The `expr!` macro, and what it expands to.

use crate::storage::{Expr, Symbol, Term};

/// Builds an [`Expr`](crate::Expr) from something close to Refal's notation.
///
/// | Written | Is |
/// |---|---|
/// | `Name` | A word |
/// | `12`, `-12` | An integer of up to 128 bits, as Refal's arithmetic writes it |
/// | `'a'`, `"text"` | Characters |
/// | `( ... )` | A term in parentheses |
/// | `{value}` | The terms of any Rust expression whose type is `Into<Expr>` |
///
/// ```
/// use refal_rt::{Expr, Symbol, expr};
///
/// let (name, tail) = ("Ann", expr!(2 -3));
/// let built = expr!(Greet ("Dear " {name}) {Symbol::word("two words")} (1 {&tail}));
/// assert_eq!(built, r#"Greet ('Dear Ann') "two words" (1 2 '-' 3)"#.parse::<Expr>()?);
/// # Ok::<(), refal_rt::Error>(())
/// ```
///
/// Rust reads `To-Do` as three tokens, so it is refused. Write `{Symbol::word("To-Do")}`.
///
/// ```compile_fail,E0599
/// refal_rt::expr!(To-Do);
/// ```
#[macro_export]
macro_rules! expr {
    ($($token:tt)*) => {{
        let so_far = $crate::generated::ExprSoFar::default();
        $(let so_far = $crate::expr_token!(so_far, $token);)*
        so_far.finish()
    }};
}

#[doc(hidden)]
#[macro_export]
macro_rules! expr_token {
    ($so_far:ident, -) => {
        $so_far.minus()
    };
    ($so_far:ident, ($($inner:tt)*)) => {
        $so_far.parens($crate::expr!($($inner)*))
    };
    ($so_far:ident, {$value:expr}) => {
        $so_far.value($value)
    };
    ($so_far:ident, $name:ident) => {
        $so_far.word(::core::stringify!($name))
    };
    ($so_far:ident, $literal:literal) => {
        $so_far.literal($literal)
    };
    ($so_far:ident, $other:tt) => {{
        ::core::compile_error!(::core::concat!(
            "`expr!` takes words, literals, `( ... )` and `{value}`, but not `",
            ::core::stringify!($other),
            "`"
        ));
        $so_far
    }};
}

#[derive(Default)]
pub struct ExprSoFar(Expr);

/// Its name shows in rustc's message on anything else.
pub struct MinusThatNeedsANumber(Expr);

/// With only one integer type, a literal is not taken for an `i32`.
#[diagnostic::on_unimplemented(
    message = "`expr!` takes no literal of type `{Self}`",
    note = "write an integer with no suffix, a character or a string; put other values in braces"
)]
pub trait ExprLiteral: Into<Expr> {}

impl ExprLiteral for u128 {}
impl ExprLiteral for char {}
impl ExprLiteral for &str {}

impl ExprSoFar {
    pub fn value(self, value: impl Into<Expr>) -> ExprSoFar {
        ExprSoFar(self.0 + value)
    }

    pub fn literal(self, literal: impl ExprLiteral) -> ExprSoFar {
        self.value(literal)
    }

    pub fn parens(self, inner: Expr) -> ExprSoFar {
        self.value(Term::from(inner))
    }

    pub fn word(self, name: &str) -> ExprSoFar {
        self.value(Symbol::word(name.strip_prefix("r#").unwrap_or(name)))
    }

    pub fn minus(self) -> MinusThatNeedsANumber {
        MinusThatNeedsANumber(self.0)
    }

    pub fn finish(self) -> Expr {
        self.0
    }
}

impl MinusThatNeedsANumber {
    pub fn literal(self, size: u128) -> ExprSoFar {
        ExprSoFar(if size == 0 { self.0 } else { self.0 + '-' }).value(size)
    }
}
