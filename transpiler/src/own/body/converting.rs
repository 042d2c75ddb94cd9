//! Makes a Rust expression of a given type from a value. A leaf is moved if it is given, and else copied.

use refal_rt::Symbol;

use super::super::fitting::{Checks, align};
use super::super::program::Job;
use super::super::values::{Leaf, Scope, Value, shape};
use super::planner::Planner;
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::source::diagnostic::Problem;

/// Stands for a value that has been reported as wrong.
fn nothing() -> Expr {
    Expr::Tuple(Vec::new())
}

impl Planner<'_, '_> {
    /// With an error if it does not fit. `what` names the value in that.
    pub fn converted(&mut self, scope: &mut Scope, item: &Value, to: Ty, what: &str) -> Expr {
        let fit = self.types().fit(&shape(item), to, Checks::ALL);
        self.checked(fit, what).map_or_else(nothing, |()| self.convert(scope, item, to))
    }

    /// An expression for each slot of `shapes`, which the row must fit.
    pub fn convert_row(&mut self, scope: &mut Scope, row: &[Value], shapes: &[Shape]) -> Vec<Expr> {
        feeds(row, shapes).into_iter().map(|feed| self.fed(scope, &feed)).collect()
    }

    pub fn fed(&mut self, scope: &mut Scope, feed: &Feed) -> Expr {
        match feed {
            Feed::Term(item, slot) => self.convert(scope, item, slot.ty),
            Feed::Run(items, list) => self.list(scope, items, *list),
        }
    }

    pub fn literal(&self, symbol: Symbol, ty: Ty) -> Expr {
        symbol.as_number().map_or_else(
            || Expr::Char(symbol.as_char().unwrap_or_default()),
            |it| Expr::Number(it, Some(ty)),
        )
    }

    /// An owned value of the leaf's own type.
    pub fn copy_of(&mut self, scope: &mut Scope, leaf: Leaf) -> Expr {
        self.convert(scope, &Item::Term(Leaf { is_given: false, ..leaf }), leaf.slot.ty)
    }

    /// The item must fit.
    pub fn convert(&mut self, scope: &mut Scope, item: &Value, to: Ty) -> Expr {
        let whole = match item {
            Item::Term(leaf) => Some(*leaf),
            Item::Parens(inner) => match inner[..] {
                [Item::Run(leaf)] => Some(leaf),
                _ => None,
            },
            _ => None,
        };
        if let Some(same) = whole.and_then(|leaf| self.as_it_is(leaf, to)) {
            return same;
        }
        match (item, self.types()[to]) {
            (_, Type::Pointer(pointer, inner)) => {
                let value = self.convert(scope, item, inner);
                let is_free =
                    |(local, ty): &(Local, Ty)| *ty == inner && *local >= scope.first_movable;
                let Some(free) =
                    scope.boxes.iter().position(is_free).filter(|_| pointer == Pointer::Box)
                else {
                    return Op::Wrap(pointer).of([value]);
                };
                let (boxed, _) = scope.boxes.remove(free);
                self.emit(Statement::Refill(boxed, value));
                Expr::Local(boxed)
            }
            (Item::Term(leaf), _) => self.convert_leaf(scope, *leaf, to),
            (Item::Symbol(symbol), Type::Any) => {
                let is_new = self.program.escaped.insert(*symbol);
                self.program.families.have_changed |= is_new;
                Op::SymbolTerm.of([Expr::Symbol(*symbol)])
            }
            (Item::Parens(inner), Type::Any) => {
                let list = self.program.types.general_list();
                Op::ParensTerm.of([self.list(scope, inner, list)])
            }
            (Item::Parens(inner), Type::Sequence(_)) => self.sequence(scope, inner, to),
            (_, Type::Data(_)) => match self.types().case_for(&shape(item), to, Checks::ALL) {
                Ok(case) => self.variant(scope, item, to, case),
                Err(_) => {
                    let any = self.ty(Type::Any);
                    let term = self.convert(scope, item, any);
                    let term = self.bind("term", any, term);
                    self.convert_leaf(scope, term, to)
                }
            },
            (Item::Symbol(symbol), _) => self.literal(*symbol, to),
            _ => nothing(),
        }
    }

    fn variant(&mut self, scope: &mut Scope, item: &Value, to: Ty, case: usize) -> Expr {
        let row = self.types().case(to, case).row.clone();
        Expr::Case(to, case, self.convert_row(scope, std::slice::from_ref(item), &row))
    }

    /// The leaf itself or its clone, if it has that type.
    fn as_it_is(&mut self, leaf: Leaf, to: Ty) -> Option<Expr> {
        let (types, local) = (self.types(), Expr::Local(leaf.local));
        let is_reference = self.locals[leaf.local].is_reference;
        let reference = match types.stripped(leaf.slot.ty) {
            _ if leaf.slot.ty == to && (leaf.is_given || (types.is_copy(to) && !is_reference)) => {
                return Some(local);
            }
            _ if leaf.slot.ty == to && types.is_copy(to) => return Some(Op::Deref.of([local])),
            _ if leaf.slot.ty == to => {
                if is_reference {
                    local
                } else {
                    Op::Borrow.of([local])
                }
            }
            seen if seen == to && types.is_copy(to) => return Some(self.copied(leaf)),
            seen if seen == to && !leaf.is_given => self.view(leaf),
            _ => return None,
        };
        types.is_clone(to).then_some(())?;
        if !matches!(types[to], Type::Any | Type::Pointer(Pointer::Rc | Pointer::Arc, _)) {
            self.note_cost(format!("a clone of `{}`", types.written(types.stripped(to))));
        }
        Some(Op::Clone.of([reference]))
    }

    /// `to` is no pointer, and the leaf cannot be passed on as it is.
    fn convert_leaf(&mut self, scope: &mut Scope, leaf: Leaf, to: Ty) -> Expr {
        let types = self.types();
        let (from, item) = (types.stripped(leaf.slot.ty), Item::Term(leaf));
        if let (Type::Pointer(pointer, inner), true) =
            (types[leaf.slot.ty], leaf.is_given && !types.is_copy(from))
        {
            let local = match pointer {
                Pointer::Box => self.unboxed(scope, leaf.local, inner),
                _ => {
                    let shared = self.locals.add("shared", leaf.slot, false);
                    let mut copy = None;
                    let before = self.block(|this| {
                        copy = Some(this.convert(&mut Scope::new(), &Item::Term(shared), inner))
                    });
                    // A copy that takes statements is made whether the pointer is shared or not.
                    let Some(copy) = copy.filter(|_| before.is_empty()) else {
                        return self.convert(
                            scope,
                            &Item::Term(Leaf { is_given: false, ..leaf }),
                            to,
                        );
                    };
                    self.notes.costs.pop_if(|_| matches!(copy, Expr::Op(Op::Clone, _)));
                    let value =
                        Expr::Unshared(Expr::Local(leaf.local).into(), shared.local, copy.into());
                    let content = self.locals.successor(leaf.local, inner);
                    self.emit(Statement::Let(Pattern::Bind(content), value));
                    content
                }
            };
            return self.convert(
                scope,
                &Item::Term(Leaf { local, slot: Slot { ty: inner, ..leaf.slot }, ..leaf }),
                to,
            );
        }
        match (types[from], types[to]) {
            (Type::Sequence(_), _) => self.convert(scope, &Item::Parens(vec![Item::Run(leaf)]), to),
            (_, Type::Data(_))
                if from != to
                    && types.is_union(to)
                    && types.case_for(&shape(&item), to, Checks::ALL).is_ok() =>
            {
                let case = types.case_for(&shape(&item), to, Checks::ALL).expect("it has one");
                self.variant(scope, &item, to, case)
            }
            (Type::Data(_) | Type::Any, _) => {
                let is_owned =
                    leaf.is_given && types.can_be_taken_apart(from) && !types.is_copy(from);
                if types.is_declared(from) || types.is_declared(to) {
                    let [from, to] = [from, to].map(|ty| types.written(ty));
                    self.note_cost(if from == to {
                        format!("a copy of `{to}`")
                    } else {
                        format!("a conversion of `{from}` to `{to}`")
                    });
                }
                let cases = if from == to { Cases::ALL } else { leaf.slot.cases };
                let argument = if is_owned { Expr::Local(leaf.local) } else { self.view(leaf) };
                self.helper(
                    Job::Convert { from: Slot { ty: from, cases }, to, is_owned },
                    vec![argument],
                )
            }
            (Type::Opaque(_), _) => {
                if leaf.slot.ty != from || types.lifetimes(from) != (false, false) {
                    let cause = format!(
                        "`{}` is borrowed, and cannot be kept among general terms",
                        types.written(leaf.slot.ty)
                    );
                    self.error(Problem::new(self.span(), cause).hint(
                        "pass it as an argument of its own, outside any list or tree of yours",
                    ));
                }
                Op::ToTerm(from).of([self.convert(scope, &item, from)])
            }
            (_, Type::Any) => Op::ToTerm(from).of([self.copied(leaf)]),
            (_, Type::Float { .. }) => Op::Cast(to).of([self.copied(leaf)]),
            _ => Op::Fit(to).of([self.copied(leaf), self.at()]),
        }
    }
}

/// What one slot of a shape is made of.
pub enum Feed {
    Term(Value, Slot),
    Run(Vec<Value>, Ty),
}

pub fn feeds(row: &[Value], shapes: &[Shape]) -> Vec<Feed> {
    let pairs = align(row, shapes).unwrap_or_default().into_iter();
    let of = |(items, shape): (&[Value], &Shape)| match (items, shape) {
        (_, Item::Run(list)) => vec![Feed::Run(items.into(), list.ty)],
        ([item], Item::Term(slot)) => vec![Feed::Term(item.clone(), *slot)],
        ([Item::Parens(inner)], Item::Parens(shapes)) => feeds(inner, shapes),
        ([item @ Item::Term(leaf)], Item::Parens(shapes)) => match shapes[..] {
            [Item::Run(list)] => vec![Feed::Term(item.clone(), list)],
            _ => feeds(&[Item::Run(*leaf)], shapes),
        },
        _ => Vec::new(),
    };
    pairs.flat_map(of).collect()
}
