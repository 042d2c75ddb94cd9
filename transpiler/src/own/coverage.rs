//! Finds a value that no sentence matches, as in Maranget's "Warnings for pattern matching".
//!
//! A sentence is taken to match whatever its pattern may, so a value that is found is certain to
//! miss. Where a type is only inferred, it looks no further than the patterns do: to other variants,
//! but not to other numbers, characters or lengths.

use refal_rt::Symbol;

use super::fitting::is_of;
use super::patterns::Symbols;
use super::standard::{named, term};
use super::variants::is_sequence;
use crate::graph::own::types::*;
use crate::lower::classic::Term;
use crate::syntax::ast;

/// How many columns one search may look at.
const BUDGET: usize = 20_000;

/// A term of a pattern. `None` matches any.
type Cell<'a> = Option<&'a Term>;

#[derive(Clone)]
struct Column {
    shape: Shape,
    is_declared: bool,
}

struct Search<'a> {
    types: &'a Types,
    budget: usize,
}

/// The value is a row with no slot but for opaque ones.
pub fn missing(
    types: &Types,
    patterns: &[&[Term]],
    subject: &[Shape],
    is_declared: bool,
) -> Option<Vec<Shape>> {
    let rows: Vec<_> = patterns.iter().map(|pattern| (Some(*pattern), Vec::new())).collect();
    let mut search = Search { types, budget: BUDGET };
    match search.within(&rows, subject, is_declared, &[])?.pop()? {
        Item::Parens(value) => Some(value),
        _ => None,
    }
}

/// The cells of a pattern for a value of that length, if it can match one.
fn spread(pattern: Option<&[Term]>, length: usize) -> Option<Vec<Cell<'_>>> {
    let Some(pattern) = pattern else { return Some(vec![None; length]) };
    let terms = pattern.iter().filter(|it| !is_sequence(it)).count();
    let Some((first, last)) =
        pattern.iter().position(is_sequence).zip(pattern.iter().rposition(is_sequence))
    else {
        return (terms == length).then(|| pattern.iter().map(Some).collect());
    };
    let (before, after) = (&pattern[..first], &pattern[last + 1..]);
    let between = vec![None; length.checked_sub(terms)? + terms - before.len() - after.len()];
    Some(before.iter().map(Some).chain(between).chain(after.iter().map(Some)).collect())
}

impl Search<'_> {
    /// A value for each column, the last one first, such that no row matches.
    fn columns(&mut self, rows: &[Vec<Cell>], columns: &[Column]) -> Option<Vec<Shape>> {
        self.budget = self.budget.checked_sub(1)?;
        let Some((Column { shape, is_declared }, others)) = columns.split_first() else {
            return rows.is_empty().then(Vec::new);
        };
        let types = self.types;
        let is_any = |cell: Cell| {
            cell.is_none_or(|it| matches!(it, Term::Variable(it, _) if it.kind == ast::Kind::Term))
        };
        let rest = |keeps: &dyn Fn(Cell) -> bool| -> Vec<_> {
            rows.iter().filter(|row| keeps(row[0])).map(|row| row[1..].to_vec()).collect()
        };
        let with =
            |found: Option<Vec<Shape>>, value: Option<Shape>| Some([found?, vec![value?]].concat());
        if types.is_any(shape) || rows.iter().all(|row| is_any(row[0])) {
            return with(self.columns(&rest(&|_| true), others), self.sample(shape, &[]));
        }
        let mut as_if = |shape: Shape, is_declared| {
            self.columns(rows, &[&[Column { shape, is_declared }], others].concat())
        };
        match shape {
            Item::Parens(inner) if types.symbols(shape) == Symbols::None => {
                let opened = rows.iter().filter_map(|row| match row[0] {
                    Some(Term::Parens(terms, _)) => Some((Some(&terms[..]), row[1..].to_vec())),
                    cell => is_any(cell).then(|| (None, row[1..].to_vec())),
                });
                self.within(&Vec::from_iter(opened), inner, *is_declared, others)
            }
            Item::Term(slot) if types.sequence(slot.ty).is_some() => {
                as_if(Item::Parens(vec![Item::Run(*slot)]), *is_declared)
            }
            Item::Term(slot) if types.data(slot.ty).is_some() => {
                let is_declared = *is_declared || types.is_declared(slot.ty);
                types.cases(*slot).find_map(|(_, case)| as_if(case.row[0].clone(), is_declared))
            }
            Item::Term(slot) => {
                let named = rows.iter().filter_map(|row| match row[0] {
                    Some(Term::Symbol(symbol, _)) if is_of(*symbol, types.seen(slot.ty)) => {
                        Some(*symbol)
                    }
                    _ => None,
                });
                let named: Vec<_> = named.collect();
                if !is_declared && !named.is_empty() {
                    return named.into_iter().find_map(|it| as_if(Item::Symbol(it), false));
                }
                let is_variable =
                    |cell: Cell| cell.is_none_or(|it| matches!(it, Term::Variable(..)));
                with(self.columns(&rest(&is_variable), others), self.other_than(&named, slot.ty))
            }
            _ => {
                let rows = rest(&|cell| cell.is_none_or(|it| types.may_match_term(it, shape)));
                with(self.columns(&rows, others), self.sample(shape, &[]))
            }
        }
    }

    /// The same, with parentheses around `inner` as the first column.
    fn within(
        &mut self,
        rows: &[(Option<&[Term]>, Vec<Cell>)],
        inner: &[Shape],
        is_declared: bool,
        others: &[Column],
    ) -> Option<Vec<Shape>> {
        let runs = inner.iter().filter(|it| it.is_run()).count();
        let longest =
            rows.iter().flat_map(|(pattern, _)| *pattern).map(<[_]>::len).max().unwrap_or(0);
        if runs > 1 || self.types.has_general_run(inner) {
            return None;
        }
        (0..=runs * (longest + 1)).find_map(|count| {
            let shapes = inner.iter().flat_map(|item| match item {
                Item::Run(slot) => vec![term(self.types.element(slot.ty)); count],
                item => vec![item.clone()],
            });
            let mut columns: Vec<_> = shapes.map(|shape| Column { shape, is_declared }).collect();
            let length = columns.len();
            let rows = rows.iter().filter_map(|(pattern, rest)| {
                Some([spread(*pattern, length)?, rest.clone()].concat())
            });
            let rows: Vec<_> = rows.collect();
            if runs > 0 && !is_declared && rows.is_empty() {
                return None;
            }
            columns.extend_from_slice(others);
            let mut found = self.columns(&rows, &columns)?;
            let inner = found.drain(others.len()..).rev().collect();
            found.push(Item::Parens(inner));
            Some(found)
        })
    }

    fn other_than(&self, named: &[Symbol], ty: Ty) -> Option<Shape> {
        let seen = self.types.seen(ty);
        if matches!(seen, Type::Opaque(_)) {
            return Some(term(ty));
        }
        let all = (0..=named.len() as u32).flat_map(|it| {
            [Some(Symbol::number(it)), char::from_u32('a' as u32 + it).map(Symbol::char)]
        });
        all.flatten().find(|it| is_of(*it, seen) && !named.contains(it)).map(Item::Symbol)
    }

    /// A small value. It has none of the types `around` within it.
    fn sample(&self, shape: &Shape, around: &[Ty]) -> Option<Shape> {
        let types = self.types;
        Some(match shape {
            Item::Parens(inner) => {
                let items =
                    inner.iter().filter(|it| !it.is_run()).map(|it| self.sample(it, around));
                Item::Parens(items.collect::<Option<_>>()?)
            }
            Item::Term(slot) => match types.seen(slot.ty) {
                Type::Any => Item::Symbol(named("Any")),
                Type::Sequence(_) => Item::Parens(Vec::new()),
                Type::Data(_) if around.contains(&types.stripped(slot.ty)) => return None,
                Type::Data(_) => {
                    let around = [around, &[types.stripped(slot.ty)]].concat();
                    let mut cases: Vec<_> =
                        types.cases(*slot).map(|(_, case)| &case.row[..]).collect();
                    cases.sort_by_key(|row| {
                        leaves(row).iter().filter(|it| types.data(it.ty).is_some()).count()
                    });
                    let first = cases.first()?;
                    // One case alone, such as `Neg`, may need its own type within.
                    cases.iter().find_map(|row| self.sample(&row[0], &around)).or_else(|| {
                        (slot.cases != Cases::ALL).then(|| self.sample(&first[0], &[]))?
                    })?
                }
                _ => self.other_than(&[], slot.ty)?,
            },
            _ => shape.clone(),
        })
    }
}
