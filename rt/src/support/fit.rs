//! Fitting an argument to a function's format when the fit is only a good guess.
//!
//! In `<F <Sub s.N 1> e.Rest>` the difference is nearly always one symbol, and then each piece is
//! one parameter. When it is not, the pieces are joined and split again, as Refal would.

use std::marker::PhantomData;

use crate::run::failure::{Result, fail};
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, IntoText, Symbol, Take, Text};
use crate::values::piece::{Parens, Piece, SmallExpr};

/// The test of a hole for one term; `None` for the hole that takes any number.
type Test = Option<fn(&Term) -> bool>;

/// The type of a parameter.
pub trait Hole: Sized {
    const ACCEPTS: Test;

    /// Removes this hole's value from the front of `rest`, leaving `later` terms.
    fn cut(rest: &mut Expr, later: usize) -> Self;
}

impl Hole for Symbol {
    const ACCEPTS: Test = Some(|term| matches!(term, Sym(_)));

    fn cut(rest: &mut Expr, _: usize) -> Symbol {
        SmallExpr::One(rest.pop_front()).symbol()
    }
}

impl Hole for Term {
    const ACCEPTS: Test = Some(|_| true);

    fn cut(rest: &mut Expr, _: usize) -> Term {
        rest.pop_front()
    }
}

impl Hole for Parens<Expr> {
    const ACCEPTS: Test = Some(|term| matches!(term, Br(_)));

    fn cut(rest: &mut Expr, _: usize) -> Parens<Expr> {
        Parens(rest.pop_front().into_inner())
    }
}

impl Hole for Expr {
    const ACCEPTS: Test = None;

    fn cut(rest: &mut Expr, later: usize) -> Expr {
        rest.split_front(rest.len() - later)
    }
}

impl Hole for Text {
    const ACCEPTS: Test = None;

    fn cut(rest: &mut Expr, later: usize) -> Text {
        Text::of(Expr::cut(rest, later))
    }
}

impl Hole for Parens<Text> {
    const ACCEPTS: Test = Parens::<Expr>::ACCEPTS;

    fn cut(rest: &mut Expr, _: usize) -> Parens<Text> {
        Parens(rest.pop_front().into_text())
    }
}

/// A piece that may be exactly the value of the hole `H`.
pub trait Guess<H>: Piece {
    fn fits(&self) -> bool;
    /// Only after `fits`.
    fn into_hole(self) -> H;
}

macro_rules! impl_guess {
    ($($piece:ty => $hole:ty: |$value:ident| $fits:expr, $converted:expr;)*) => {$(
        impl Guess<$hole> for $piece {
            #[inline(always)]
            fn fits(&self) -> bool {
                let $value = self;
                _ = $value;
                $fits
            }

            #[inline(always)]
            fn into_hole(self) -> $hole {
                let $value = self;
                $converted
            }
        }
    )*};
}

impl_guess! {
    Symbol => Symbol: |symbol| true, symbol;
    Term => Term: |term| true, term;
    Expr => Expr: |expr| true, expr;
    Parens<Expr> => Parens<Expr>: |parens| true, parens;
    Term => Symbol: |term| matches!(term, Sym(_)), SmallExpr::One(term).symbol();
    Term => Parens<Expr>: |term| matches!(term, Br(_)), Parens(term.into_inner());
    SmallExpr => Symbol: |short| matches!(short, SmallExpr::One(Sym(_))), short.symbol();
    SmallExpr => Term: |short| matches!(short, SmallExpr::One(_)), short.term();
    SmallExpr => Parens<Expr>: |short| matches!(short, SmallExpr::One(Br(_))), Parens(short.term().into_inner());
    Text => Text: |text| true, text;
    Parens<Text> => Parens<Text>: |parens| true, parens;
    Term => Parens<Text>: |term| matches!(term, Br(_)), Parens(term.into_text());
    SmallExpr => Parens<Text>: |short| matches!(short, SmallExpr::One(Br(_))), Parens(short.term().into_text());
}

/// Whether `terms` can be split among holes with these tests.
fn accepts(holes: &[Test], terms: &[Term]) -> bool {
    let passes = |(hole, term): (&Test, &Term)| hole.is_some_and(|test| test(term));
    match holes.iter().position(Option::is_none) {
        None => holes.len() == terms.len() && holes.iter().zip(terms).all(passes),
        Some(open) => {
            holes.len() <= terms.len() + 1
                && holes[..open].iter().zip(terms).all(passes)
                && holes[open + 1..].iter().rev().zip(terms.iter().rev()).all(passes)
        }
    }
}

/// A tuple of holes.
pub trait Holes: Sized {
    /// Or else gives it back.
    fn split(whole: Expr) -> Result<Self, Expr>;
}

/// A tuple with one piece for each hole of `F`.
pub trait Pieces<F>: Piece {
    fn fit(self, function: &str, at: Site, around: (impl Piece, impl Piece)) -> Result<F>;
}

#[cold]
#[inline(never)]
fn refit<F: Holes>(
    function: &str,
    at: Site,
    (before, pieces, after): (impl Piece, impl Piece, impl Piece),
) -> Result<F> {
    F::split(pieces.after(Expr::new())).or_else(|whole| fail(function, at, (before, whole, after)))
}

macro_rules! impl_formats {
    () => {};
    ($first_piece:ident $first_hole:ident $($piece:ident $hole:ident)*) => {
        impl_formats!(@one $first_piece $first_hole $($piece $hole)*);
        impl_formats!($($piece $hole)*);
    };
    (@one $($piece:ident $hole:ident)+) => {
        impl<$($hole: Hole),+> Holes for ($($hole,)+) {
            #[inline(never)]
            fn split(mut whole: Expr) -> Result<Self, Expr> {
                let holes = [$($hole::ACCEPTS),+];
                if !accepts(&holes, &whole) {
                    return Err(whole);
                }
                let mut later = holes.len();
                Ok(($({
                    later -= 1;
                    $hole::cut(&mut whole, later)
                },)+))
            }
        }

        #[allow(non_snake_case)]
        impl<$($hole: Hole, $piece: Guess<$hole>),+> Pieces<($($hole,)+)> for ($($piece,)+) {
            #[inline(always)]
            fn fit(self, function: &str, at: Site, around: (impl Piece, impl Piece)) -> Result<($($hole,)+)> {
                let ($($piece,)+) = self;
                if $($piece.fits())&&+ {
                    Ok(($($piece.into_hole(),)+))
                } else {
                    refit(function, at, (around.0, ($($piece,)+), around.1))
                }
            }
        }
    };
}

impl_formats!(A HA B HB C HC D HD E HE F HF G HG H HH I HI J HJ K HK L HL);

/// The input format of a function: `F` is the tuple of its parameters.
pub struct Format<F> {
    function: &'static str,
    at: Site,
    holes: PhantomData<fn() -> F>,
}

impl<F> Format<F> {
    pub const fn of(function: &'static str, at: Site) -> Format<F> {
        Format { function, at, holes: PhantomData }
    }

    /// The function's parameters, or its failure.
    // Unoptimised, its temporaries would stay in each frame of a recursion.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fit(&self, pieces: impl Pieces<F>) -> Result<F> {
        pieces.fit(self.function, self.at, ((), ()))
    }

    /// The same for the middle of an argument. The rest of it is only for the report.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fit_between(
        &self,
        before: impl Piece,
        pieces: impl Pieces<F>,
        after: impl Piece,
    ) -> Result<F> {
        pieces.fit(self.function, self.at, (before, after))
    }
}
