//! Types of each kind that `*$TYPES` reads.

use std::collections::BTreeMap as Table;
use std::rc::Rc;
use std::sync::Arc;

use crate::span::Span;

pub type Number = i64;
pub type Child = Box<Tree>;

/// It has no traits, so Refal can neither clone it nor compare it through them.
pub enum Tree {
    Hole,
    Int(Number),
    Var(String),
    Neg(Child),
    Pair(Child, Child),
    Sum(Vec<Self>),
    Let { name: String, value: Child, body: Child },
    At(Span, Child),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shared {
    Leaf(Arc<str>),
    Fork(Rc<Shared>, Rc<Shared>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'src> {
    Word(&'src str),
    Mark(char),
    Group(Box<[Spanned<Token<'src>>]>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub r#type: Option<(u8, bool)>,
    pub weight: f32,
    pub notes: Table<String, u8>,
    pub outcome: Result<char, Unit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unit;

/// Nothing can be moved out of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Guard(pub String);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.clear();
    }
}

/// Its field is private, so it is opaque.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Secret(u8);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    Add,
    Sub,
    Mul,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Lit(i32),
    Real(f64),
    Binary(Sign, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Held(pub Rc<[i64]>, pub Arc<[String]>, pub Box<str>, pub Rc<str>, pub refal_rt::Expr);
