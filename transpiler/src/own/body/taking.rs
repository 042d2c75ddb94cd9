//! Moves the parts that are still needed out of a value that a pattern has matched by reference.
//!
//! It goes again through the steps that the pattern has made, now on the owned value. A part is
//! copied only if it is also needed within a larger one, or lies behind a shared pointer.

use rustc_hash::FxHashMap;

use super::super::values::{Leaf, Look, Opening, Scope, Value};
use super::planner::Planner;
use crate::graph::own::code::*;
use crate::graph::own::types::*;

/// What is to be done to one value.
#[derive(Default)]
struct Moves {
    /// For each local on the way to a part that is moved, the opening to go through.
    through: FxHashMap<Local, usize>,
    moved: Vec<Local>,
    /// The place of each cut, from before anything is moved.
    cuts: FxHashMap<usize, Local>,
}

impl Planner<'_, '_> {
    /// Afterwards the scope refers to no local that it does not need whole and could have moved.
    pub fn take(&mut self, scope: &mut Scope) {
        let mut needed: Vec<Local> =
            scope.rows().flat_map(|row| leaves(row)).map(|leaf| leaf.local).collect();
        needed.sort();
        needed.dedup();
        let mut owners = FxHashMap::default();
        let (mut parts, types) = (Vec::new(), &self.program.types);
        let mut copies = Vec::new();
        for &local in needed.iter().filter(|it| self.locals[**it].is_reference) {
            match self.locals.owner(local) {
                Some(_) if types.is_copy(self.locals[local].ty) => copies.push(local),
                Some(whole) if whole >= scope.first_movable && !needed.contains(&whole) => {
                    parts.push((whole, local))
                }
                _ => {}
            }
        }
        let mut wholes: Vec<_> = parts.iter().map(|(whole, _)| *whole).collect();
        wholes.sort();
        wholes.dedup();
        let mut moves = Moves::default();
        wholes.retain(|&whole| {
            let own: Vec<_> = parts.iter().filter(|it| it.0 == whole).map(|it| it.1).collect();
            let before = moves.moved.len();
            self.choose_moves(whole, &own, &mut moves);
            let has_moves = moves.moved.len() > before;
            copies.extend(own.into_iter().filter(|part| has_moves && !moves.moved.contains(part)));
            has_moves
        });
        for part in copies {
            let (ty, leaf) = (
                self.locals[part].ty,
                Leaf { local: part, slot: self.locals[part].ty.into(), is_given: false },
            );
            let (copy, new) =
                (self.copy_of(&mut Scope::new(), leaf), self.locals.successor(part, ty));
            self.emit(Statement::Let(Pattern::Bind(new), copy));
            owners.insert(part, new);
        }
        let mut cuts: Vec<_> = moves
            .through
            .values()
            .copied()
            .filter(|it| self.locals.openings[*it].look == Look::Cut)
            .collect();
        cuts.sort();
        for opening in cuts {
            let size = Op::Size.of([Expr::Local(self.locals.openings[opening].parts[0])]);
            let ty = self.ty(Type::Literal);
            moves.cuts.insert(opening, self.bind("place", ty, size).local);
        }
        wholes
            .into_iter()
            .for_each(|whole| self.take_apart(whole, whole, &moves, &mut owners, scope));
        scope.change_leaves(|leaf| Leaf {
            local: *owners.get(&leaf.local).unwrap_or(&leaf.local),
            ..*leaf
        });
    }

    /// Says whether any of the `parts` within `whole` can be moved.
    fn choose_moves(&self, whole: Local, parts: &[Local], moves: &mut Moves) -> bool {
        if parts.contains(&whole) {
            moves.moved.push(whole);
            return true;
        }
        let step = |part: &Local| {
            let mut openings = self.locals.around(*part).flat_map(|it| self.locals[it].opening);
            openings.find(|it| self.locals.openings[*it].whole == whole)
        };
        let Some(opening) = parts
            .iter()
            .find_map(step)
            .filter(|_| self.types().can_be_taken_apart(self.locals[whole].ty))
        else {
            return false;
        };
        let inner = self.locals.openings[opening].parts.iter();
        let moved = inner.filter(|part| self.choose_moves(**part, parts, moves)).count();
        moves.through.extend((moved > 0).then_some((whole, opening)));
        moved > 0
    }

    /// `owner` holds the value that the pattern has known as `whole`.
    fn take_apart(
        &mut self,
        whole: Local,
        mut owner: Local,
        moves: &Moves,
        owners: &mut FxHashMap<Local, Local>,
        scope: &mut Scope,
    ) {
        let Some(&opening) = moves.through.get(&whole) else {
            return owners.extend(moves.moved.contains(&whole).then_some((whole, owner)));
        };
        let Opening { look, parts, .. } = self.locals.openings[opening].clone();
        while let Type::Pointer(_, inner) = self.types()[self.locals[owner].ty] {
            owner = self.unboxed(scope, owner, inner);
        }
        let ty = self.locals[owner].ty;
        let new: Vec<_> =
            parts.iter().map(|part| self.locals.successor(*part, self.locals[*part].ty)).collect();
        if let Look::Case(case) = look {
            self.emit(Statement::Let(Pattern::Case(ty, case, new.clone()), Expr::Local(owner)));
        } else {
            let list = self.as_list(Leaf { local: owner, slot: ty.into(), is_given: true });
            self.emit(Statement::Let(Pattern::Bind(new[1]), list));
            let rest = Expr::Local(new[1]);
            let first = match look {
                Look::Front => Op::PopFront.of([rest]),
                Look::Back => Op::PopBack.of([rest]),
                _ => Op::CutFront.of([rest, Expr::Local(moves.cuts[&opening])]),
            };
            self.emit(Statement::Let(Pattern::Bind(new[0]), first));
        }
        parts
            .into_iter()
            .zip(new)
            .for_each(|(part, owner)| self.take_apart(part, owner, moves, owners, scope));
    }

    /// Moves the content out of a box, which a result may then fill again.
    pub fn unboxed(&mut self, scope: &mut Scope, boxed: Local, inner: Ty) -> Local {
        let content = self.locals.successor(boxed, inner);
        self.emit(Statement::Let(Pattern::Bind(content), Op::Deref.of([Expr::Local(boxed)])));
        scope.boxes.push((boxed, inner));
        content
    }

    /// Marks the leaves of a row that is used up now, and that nothing else needs, as given.
    ///
    /// If the row needs one of them twice, an argument borrows it both times, and any other row
    /// copies it first. So the leaves can be used in any order.
    pub fn given(&mut self, scope: &mut Scope, row: &[Value], is_argument: bool) -> Vec<Value> {
        let all: Vec<Leaf> = leaves(row).into_iter().copied().collect();
        let mut new = all.clone();
        for (at, leaf) in all.iter().enumerate().rev() {
            if new[at] != *leaf
                || self.types().is_copy(leaf.slot.ty)
                || !scope.can_move(leaf.local, &self.locals)
            {
                continue;
            }
            let others = (0..all.len())
                .filter(|it| *it != at && self.locals.owner(all[*it].local) == Some(leaf.local));
            let others: Vec<_> = others.collect();
            new[at].is_given = others.is_empty() || !is_argument;
            for other in others.into_iter().filter(|_| !is_argument) {
                let copy = self.copy_of(scope, all[other]);
                let local = self.locals.successor(all[other].local, all[other].slot.ty);
                self.emit(Statement::Let(Pattern::Bind(local), copy));
                new[other] = Leaf { local, is_given: true, ..all[other] };
            }
        }
        let mut new = new.into_iter();
        map_row(row, |_| new.next().expect("there is one for each"))
    }
}
