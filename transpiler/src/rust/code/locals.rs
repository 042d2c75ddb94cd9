//! The local variables of a function, and their types.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::graph::Hole;
use crate::graph::data::{EnumId, Form, VariantId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Symbol,
    Term,
    Expr,
    SmallExpr,
    /// `&Term`
    TermRef,
    /// `&Expr`, or `&OpenField`, which has the same methods.
    ExprRef,
    /// `&[Term]`
    Slice,
    /// A generated enum.
    Data(EnumId),
    /// A reference to one.
    DataRef(EnumId),
    /// A reference to the counted node of this variant.
    NodeRef(VariantId),
    /// What a search goes over: a `usize`, or a match from a table of patterns.
    Index,
    /// `&mut Expr`
    Out,
}

impl Type {
    pub fn of(hole: Hole, is_borrowed: bool) -> Type {
        match (hole, is_borrowed) {
            (Hole::Symbol, _) => Type::Symbol,
            (Hole::SmallExpr, _) => Type::SmallExpr,
            (Hole::Term, false) => Type::Term,
            (Hole::Term, true) => Type::TermRef,
            (Hole::Parens | Hole::Expr, false) => Type::Expr,
            (Hole::Parens | Hole::Expr, true) => Type::Slice,
        }
    }

    /// The same for a place that may have an enum.
    pub fn of_typed(hole: Hole, form: Form, is_borrowed: bool) -> Type {
        match form {
            Form::Enum(of) if is_borrowed => Type::DataRef(of),
            Form::Enum(of) => Type::Data(of),
            Form::General | Form::Words(_) | Form::Text => Type::of(hole, is_borrowed),
        }
    }

    /// The enum that it is or refers to.
    pub fn data(self) -> Option<EnumId> {
        if let Type::Data(of) | Type::DataRef(of) = self { Some(of) } else { None }
    }

    /// Whether using it by value moves it.
    pub fn is_owned(self) -> bool {
        match self {
            Type::Term | Type::Expr | Type::SmallExpr | Type::Data(_) => true,
            Type::Symbol | Type::Index => false,
            Type::TermRef | Type::ExprRef | Type::Slice | Type::Out => false,
            Type::DataRef(_) | Type::NodeRef(_) => false,
        }
    }
}

pub struct LocalInfo {
    pub name: Option<Arc<str>>,
    pub ty: Type,
    /// The owned local that a reference borrows from.
    pub root: Option<Local>,
    /// The `Expr` or `&Expr` that a slice is a part of.
    pub whole: Option<Local>,
    /// Whether it holds the value of arithmetic, which shares nothing.
    pub is_number: bool,
    /// Whether it is known not to be empty.
    pub is_something: bool,
    /// Whether it is given the fields of a node, which have a buffer of their own size.
    pub is_node: bool,
    /// A text has letters in place of terms: a `Text` for an `Expr`, a `Letter` for a `Symbol`, and
    /// so on; an `ExprRef` then refers to its enclosure. Words are a plain enum for a `Symbol`.
    pub form: Form,
}

impl LocalInfo {
    pub fn is_text(&self) -> bool {
        self.form == Form::Text
    }
}

#[derive(Default)]
pub struct Locals(Vec<LocalInfo>);

impl Locals {
    pub fn add(&mut self, ty: Type, name: Option<Arc<str>>) -> Local {
        self.0.push(LocalInfo {
            name,
            ty,
            root: None,
            whole: None,
            is_number: false,
            is_something: false,
            is_node: false,
            form: Form::General,
        });
        Local(self.0.len() as u32 - 1)
    }

    pub fn add_in(&mut self, form: Form, ty: Type, name: Option<Arc<str>>) -> Local {
        let local = self.add(ty, name);
        self[local].form = form;
        local
    }

    pub fn full_type(&self, local: Local) -> (Type, Form) {
        (self[local].ty, self[local].form)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The local whose value must be intact for `local` to be used.
    pub fn root(&self, local: Local) -> Local {
        self[local].root.unwrap_or(local)
    }
}

impl Index<Local> for Locals {
    type Output = LocalInfo;

    fn index(&self, local: Local) -> &LocalInfo {
        &self.0[local.0 as usize]
    }
}

impl IndexMut<Local> for Locals {
    fn index_mut(&mut self, local: Local) -> &mut LocalInfo {
        &mut self.0[local.0 as usize]
    }
}
