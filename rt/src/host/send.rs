//! A copy of an expression that can cross threads.

use std::sync::Arc;
use std::{fmt, mem};

use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol, Table};
use crate::system::budget;

/// An expression on its way to another thread. It is `Send` and `Sync`, and cheap to clone.
///
/// An [`Expr`] counts its references without atomics, which keeps it fast and on its thread. Each
/// conversion makes a copy, in which a part that occurs many times is still stored once.
///
/// ```
/// use refal_rt::{Expr, expr};
///
/// let sent = expr!(Sum (1 2)).to_send();
/// let length = std::thread::spawn(move || Expr::from(sent).len());
/// assert_eq!(length.join().unwrap(), 2);
/// ```
#[derive(Clone)]
pub struct SendExpr(Arc<Rows>);

/// The contents of each pair of parentheses, inner ones first, and last the whole expression.
#[derive(Default)]
struct Rows {
    cells: Vec<Cell>,
    /// Where each row ends in `cells`.
    ends: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Cell {
    Symbol(Symbol),
    Row(usize),
}

impl Expr {
    /// A copy that can go to another thread.
    pub fn to_send(&self) -> SendExpr {
        let identity = |terms: &[Term]| (terms.as_ptr().addr(), terms.len());
        let (mut rows, mut copied) = (Rows::default(), Table::default());
        // The cells of the rows that are still open, outermost first.
        let mut open = Vec::new();
        let (mut current, mut outer) = ((self, self.iter()), Vec::new());
        loop {
            match current.1.next() {
                Some(Sym(symbol)) => budget::push(&mut open, Cell::Symbol(*symbol)),
                Some(Br(inner)) => match copied.get(&identity(inner)) {
                    Some(&row) => budget::push(&mut open, Cell::Row(row)),
                    None => {
                        budget::push(&mut outer, mem::replace(&mut current, (inner, inner.iter())))
                    }
                },
                None => {
                    let row = rows.ends.len();
                    budget::reserve(&mut rows.cells, current.0.len());
                    rows.cells.extend(open.drain(open.len() - current.0.len()..));
                    budget::push(&mut rows.ends, rows.cells.len());
                    let Some(rest) = outer.pop() else { return SendExpr(Arc::new(rows)) };
                    budget::insert(&mut copied, identity(current.0), row);
                    budget::push(&mut open, Cell::Row(row));
                    current = rest;
                }
            }
        }
    }
}

impl SendExpr {
    /// The expression, on the present thread.
    pub fn to_expr(&self) -> Expr {
        self.rebuilt(|symbol, terms| budget::push(terms, Sym(symbol)))
    }

    /// The expression, with the terms that `add` gives for each symbol.
    pub(super) fn rebuilt(&self, add: impl Fn(Symbol, &mut Vec<Term>)) -> Expr {
        let (mut built, mut start) = (Vec::<Expr>::new(), 0);
        budget::reserve(&mut built, self.0.ends.len());
        let mut terms = Vec::new();
        for &end in &self.0.ends {
            for cell in &self.0.cells[mem::replace(&mut start, end)..end] {
                match *cell {
                    Cell::Symbol(symbol) => add(symbol, &mut terms),
                    Cell::Row(row) => budget::push(&mut terms, Br(built[row].clone())),
                }
            }
            built.push(terms.drain(..).collect());
        }
        built.pop().unwrap_or_default()
    }
}

impl From<Expr> for SendExpr {
    fn from(expr: Expr) -> SendExpr {
        expr.to_send()
    }
}

impl From<&Expr> for SendExpr {
    fn from(expr: &Expr) -> SendExpr {
        expr.to_send()
    }
}

impl From<SendExpr> for Expr {
    fn from(sent: SendExpr) -> Expr {
        sent.to_expr()
    }
}

impl From<&SendExpr> for Expr {
    fn from(sent: &SendExpr) -> Expr {
        sent.to_expr()
    }
}

impl PartialEq for SendExpr {
    fn eq(&self, other: &SendExpr) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.to_expr() == other.to_expr()
    }
}

impl Eq for SendExpr {}

/// Writes the notation of Refal source.
impl fmt::Debug for SendExpr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_expr().fmt(f)
    }
}
