//! Variables, and the formats that are made of them.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// One place in a format. A format has at most one `Expr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hole {
    Symbol,
    Term,
    /// `(e.X)`; the variable is what the parentheses hold.
    Parens,
    /// Any sequence, but usually one term. Only results have it.
    SmallExpr,
    Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    pub hole: Hole,
    pub var: Var,
}

/// The output format: what every result of a function is known to look like.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Format(Vec<Hole>),
    /// The function only ever fails, exits or loops.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Symbol,
    Term,
    /// An e-variable that usually holds one term.
    SmallExpr,
    Expr,
}

/// The variables of a function.
#[derive(Clone, Default)]
pub struct Vars(Vec<(Kind, Option<Arc<str>>)>);

impl Output {
    /// There are none if it never returns.
    pub fn holes(&self) -> &[Hole] {
        if let Output::Format(format) = self { format } else { &[] }
    }

    pub fn any() -> Output {
        Output::Format(vec![Hole::Expr])
    }

    pub fn is_any(&self) -> bool {
        matches!(self, Output::Format(holes) if holes == &[Hole::Expr])
    }
}

impl Hole {
    /// The kind of its variable.
    pub fn kind(self) -> Kind {
        match self {
            Hole::Symbol => Kind::Symbol,
            Hole::Term => Kind::Term,
            Hole::SmallExpr => Kind::SmallExpr,
            Hole::Parens | Hole::Expr => Kind::Expr,
        }
    }

    pub fn is_one_term(self) -> bool {
        matches!(self, Hole::Symbol | Hole::Term | Hole::Parens)
    }
}

impl Kind {
    /// The hole that a variable of this kind fills.
    pub fn hole(self) -> Hole {
        match self {
            Kind::Symbol => Hole::Symbol,
            Kind::Term => Hole::Term,
            Kind::SmallExpr => Hole::SmallExpr,
            Kind::Expr => Hole::Expr,
        }
    }

    pub fn is_one_term(self) -> bool {
        self.hole().is_one_term()
    }
}

impl Vars {
    pub fn fresh(&mut self, kind: Kind) -> Var {
        self.0.push((kind, None));
        Var(self.0.len() as u32 - 1)
    }

    pub fn binding(&mut self, hole: Hole) -> Binding {
        Binding { hole, var: self.fresh(hole.kind()) }
    }

    pub fn kind(&self, var: Var) -> Kind {
        self.0[var.0 as usize].0
    }

    pub fn set_kind(&mut self, var: Var, kind: Kind) {
        self.0[var.0 as usize].0 = kind;
    }

    /// The index that the variable has in the source.
    pub fn name(&self, var: Var) -> Option<&Arc<str>> {
        self.0[var.0 as usize].1.as_ref()
    }

    /// Names the variable, unless it has a name.
    pub fn suggest_name(&mut self, var: Var, name: Option<&Arc<str>>) {
        let own = &mut self.0[var.0 as usize].1;
        if own.is_none() {
            *own = name.cloned();
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}
