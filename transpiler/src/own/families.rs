//! The shapes of argument for which each function is compiled, and what it gives for each.
//!
//! A call with a new shape founds a family, so a helper such as `Map` is compiled apart for each use,
//! and gives each its own types. Only within a recursion are like shapes joined, so that it comes
//! back to a family that exists.

use rustc_hash::FxHashMap;

use super::fitting::Checks;
use super::joining::Joining;
use super::likeness::leading_word;
use super::source::Definition;
use crate::graph::own::types::*;

/// After so many families of a function that have called each other, the next joins the last. Those
/// that begin with different words, such as the states of a machine, count only a quarter.
const MAX_CHAIN: usize = 8;
/// The same after so many families have come of one call from outside.
const MAX_OFFSPRING: usize = 64;
/// A function with so many families takes general terms.
const MAX_FAMILIES: usize = 2000;
/// A function that gives more kinds of rows gives one row that holds them all.
const MAX_RESULTS: usize = 8;
/// A result that has grown so often is given up for general terms.
const MAX_CHANGES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FamilyId(usize);

pub struct Family {
    pub function: Definition,
    pub params: Vec<Shape>,
    /// It gives one of these rows. There is none while it is not known to return.
    pub results: Vec<Vec<Shape>>,
    /// The family whose call has founded it.
    founder: Option<FamilyId>,
    /// The more general one that calls now go to.
    successor: Option<FamilyId>,
    /// The first family of its function in its recursion.
    origin: FamilyId,
    /// How often its results have grown.
    changes: usize,
}

#[derive(Default)]
pub struct Families {
    all: Vec<Family>,
    of_function: FxHashMap<Definition, Vec<FamilyId>>,
    /// Whether code that has been planned may be out of date.
    pub have_changed: bool,
}

fn same_types(a: &[Shape], b: &[Shape]) -> bool {
    map_row(a, |slot| slot.ty) == map_row(b, |slot| slot.ty)
}

/// Whether the new row is the old one with more terms in a list.
fn has_grown(old: &[Shape], new: &[Shape], types: &Types) -> bool {
    let is_kept = |(a, b): &(&Shape, &Shape)| !a.is_run() && types.are_alike(a, b);
    let before = old.iter().zip(new).take_while(is_kept).count();
    let after = old[before..].iter().rev().zip(new.iter().rev()).take_while(is_kept).count();
    old.len() < new.len()
        && types.are_one_list(&old[before..old.len() - after], &new[before..new.len() - after])
}

impl std::ops::Index<FamilyId> for Families {
    type Output = Family;

    fn index(&self, id: FamilyId) -> &Family {
        &self.all[id.0]
    }
}

impl Families {
    /// The families of `function` among `from` and its founders, the latest first.
    pub fn chain(&self, from: Option<FamilyId>, function: Definition) -> Vec<FamilyId> {
        let all = std::iter::successors(from, |id| self[*id].founder);
        all.filter(|id| self[*id].function == function).collect()
    }

    /// The family for a call with a generalised `shape`, from within the family `caller`.
    pub fn choose(
        &mut self,
        function: Definition,
        shape: Vec<Shape>,
        caller: Option<FamilyId>,
        joining: &mut Joining,
    ) -> FamilyId {
        let all = self.of_function.get(&function).cloned().unwrap_or_default();
        let same = all.iter().copied().find(|id| same_types(&self[*id].params, &shape));
        let found = same.or_else(|| self.in_recursion(function, &shape, caller, joining.types));
        let Some(old) = found.or(all.get(MAX_FAMILIES).copied()).map(|id| self.latest(id)) else {
            return self.found(function, shape, caller);
        };
        let mut joined = joining.rows(&self[old].params, &shape);
        if same_types(&self[old].params, &joined) {
            self.have_changed |= joined != self[old].params;
            self.all[old.0].params = joined;
            return old;
        }
        if all.len() > MAX_FAMILIES || self.offspring(old) > 2 * MAX_OFFSPRING {
            joined = vec![Item::Run(joining.types.general_list().into())];
        }
        let same = all
            .into_iter()
            .find(|id| self[*id].successor.is_none() && same_types(&self[*id].params, &joined));
        let new = same.unwrap_or_else(|| {
            let new = self.found(function, joined.clone(), self[old].founder);
            self.all[new.0].origin = self[old].origin;
            new
        });
        if new != old {
            self.all[new.0].params = joining.rows(&self[new].params, &joined);
            (self.all[old.0].successor, self.have_changed) = (Some(new), true);
        }
        new
    }

    /// The family among the caller and its founders that a call with this shape is to be joined with.
    fn in_recursion(
        &self,
        function: Definition,
        shape: &[Shape],
        caller: Option<FamilyId>,
        types: &Types,
    ) -> Option<FamilyId> {
        let chain: Vec<_> =
            self.chain(caller, function).into_iter().map(|id| self.latest(id)).collect();
        let (last, params) = (*chain.first()?, |id: &FamilyId| &self[*id].params[..]);
        let is_of_state = |id: &&FamilyId| leading_word(params(id)) == leading_word(shape);
        // A row of fixed length keeps it, since what the function gives for it may have one too.
        let holds_it = |id: &&FamilyId| {
            params(id).iter().any(Item::is_run)
                && !params(id).iter().any(|it| types.is_any(it))
                && types.fit_row(shape, params(id), Checks::NONE).is_ok()
        };
        let same_state: Vec<_> = chain.iter().filter(is_of_state).collect();
        let is_full = same_state.len() >= MAX_CHAIN || chain.len() >= 4 * MAX_CHAIN;
        let must_join =
            (is_full && shape.len() >= params(&last).len()) || self.offspring(last) > MAX_OFFSPRING;
        (chain.iter().find(|id| types.are_rows_alike(params(id), shape)))
            .or_else(|| chain.iter().find(holds_it))
            .or_else(|| same_state.iter().copied().find(|id| has_grown(params(id), shape, types)))
            .or_else(|| must_join.then(|| same_state.first().copied().unwrap_or(&last)))
            .copied()
    }

    /// How many families of its function have the same origin as this one.
    fn offspring(&self, id: FamilyId) -> usize {
        self.of_function[&self[id].function]
            .iter()
            .filter(|other| self[**other].origin == self[id].origin)
            .count()
    }

    fn latest(&self, id: FamilyId) -> FamilyId {
        std::iter::successors(Some(id), |id| self[*id].successor).last().unwrap_or(id)
    }

    /// The family with just these parameters, which a signature has given.
    pub fn declared(
        &mut self,
        function: Definition,
        params: &[Shape],
        caller: Option<FamilyId>,
    ) -> FamilyId {
        let same = (0..self.all.len())
            .map(FamilyId)
            .find(|id| self[*id].function == function && self[*id].params == params);
        same.unwrap_or_else(|| self.found(function, params.into(), caller))
    }

    fn found(
        &mut self,
        function: Definition,
        params: Vec<Shape>,
        founder: Option<FamilyId>,
    ) -> FamilyId {
        let id = FamilyId(self.all.len());
        let origin = self.chain(founder, function).first().map_or(id, |last| self[*last].origin);
        self.all.push(Family {
            function,
            params,
            results: Vec::new(),
            founder,
            successor: None,
            origin,
            changes: 0,
        });
        self.of_function.entry(function).or_default().push(id);
        self.have_changed = true;
        id
    }

    /// Notes that the family gives a generalised `row`, and says which of its results holds that.
    pub fn add_result(&mut self, id: FamilyId, row: Vec<Shape>, joining: &mut Joining) -> usize {
        let family = &mut self.all[id.0];
        let (mut results, mut row) = (family.results.clone(), row);
        let stays_apart = joining.types.has_variant_apart(&row) && family.changes < MAX_CHANGES / 4;
        let holds = |old: &Vec<Shape>| {
            (!stays_apart || joining.types.has_variant_apart(old))
                && joining.rows(old, &row) == *old
        };
        if let Some(known) = results.iter().position(holds) {
            return known;
        }
        while let Some(kin) =
            results.iter().position(|old| are_one_result(old, &row, joining.types))
        {
            row = joining.rows(&results.remove(kin), &row);
        }
        if results.len() >= MAX_RESULTS {
            row = results.drain(..).fold(row, |all, old| joining.rows(&old, &all));
        }
        family.changes += 1;
        if family.changes >= MAX_CHANGES {
            (results, row) = (Vec::new(), vec![Item::Run(joining.types.general_list().into())]);
        }
        results.push(row);
        family.results = results;
        self.have_changed = true;
        family.results.len() - 1
    }
}

/// Rows that begin with different words, as `Found t.Value` and `Missing` do, are kept apart.
fn are_one_result(a: &[Shape], b: &[Shape], types: &Types) -> bool {
    let has_flag = |row: &[Shape]| leading_word(row).is_some_and(|it| it.as_number().is_some());
    let begins_its_list = |word: &[Shape], list: &[Shape]| {
        list.iter().any(|it| matches!(it, Item::Run(run) if !types.is_any(it) && types.fit(&word[0], types.element(run.ty), Checks::NONE).is_ok()))
    };
    if a.len() == b.len() && types.has_variant_apart(a) != types.has_variant_apart(b) {
        return false;
    }
    match (leading_word(a), leading_word(b)) {
        (one, other) if one == other => true,
        _ if has_flag(a) || has_flag(b) => false,
        _ if !a.is_empty()
            && !b.is_empty()
            && !a[0].is_run()
            && !b[0].is_run()
            && types.are_rows_alike(&a[1..], &b[1..]) =>
        {
            true
        }
        (one, other) => {
            let lists = [a, b].concat();
            (one.is_some() && begins_its_list(a, &lists))
                || (other.is_some() && begins_its_list(b, &lists))
        }
    }
}
