//! A second file, whose type and one of whose variants have names that the first has too.

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Lit(i64),
    Real(f64),
    Add(Box<Expr>, Box<Expr>),
    Sub(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
}
