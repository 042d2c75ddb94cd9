//! The shapes of argument for which each function is compiled, and what it gives for each.
//!
//! A call joins the family whose shape is like its own, and else founds a new one. So a helper such
//! as `Map` is compiled apart for each use, and a recursion comes back to a family that exists.

use rustc_hash::FxHashMap;

use super::fitting::Checks;
use super::joining::Joining;
use super::likeness::leading_word;
use super::source::Definition;
use crate::graph::own::types::*;

/// After so many families of a function that have called each other, the next joins the last.
const MAX_CHAIN: usize = 8;
/// The same for all the families of a function. After twice as many, it takes general terms.
const MAX_FAMILIES: usize = 64;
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
        let (all, types) =
            (self.of_function.get(&function).cloned().unwrap_or_default(), &*joining.types);
        let current: Vec<_> =
            all.iter().copied().filter(|id| self[*id].successor.is_none()).collect();
        let chain: Vec<_> =
            self.chain(caller, function).into_iter().map(|id| self.latest(id)).collect();
        let params = |id: &FamilyId| &self[*id].params[..];
        let has_grown = |id: &&FamilyId| {
            let (old, kept) = (
                params(id),
                params(id).iter().zip(&shape).take_while(|(a, b)| types.are_alike(a, b)).count(),
            );
            let kept = kept.min(old.iter().position(Item::is_run).unwrap_or(kept));
            let ends = old[kept..]
                .iter()
                .rev()
                .zip(shape.iter().rev())
                .take_while(|(a, b)| !a.is_run() && types.are_alike(a, b))
                .count();
            old.len() < shape.len()
                && types
                    .are_one_list(&old[kept..old.len() - ends], &shape[kept..shape.len() - ends])
        };
        // A row of fixed length keeps it, since what the function gives for it may have one too.
        let is_within_run = |id: &&FamilyId| {
            let is_open = shape.iter().any(Item::is_run) || chain.contains(id);
            is_open
                && chain.first().is_some_and(|_| params(id).iter().any(Item::is_run))
                && !params(id).iter().any(|it| types.is_any(it))
                && types.fit_row(&shape, params(id), Checks::NONE).is_ok()
        };
        let is_full = chain.len() >= MAX_CHAIN && shape.len() >= params(&chain[0]).len();
        let found = (all.iter().find(|id| same_types(params(id), &shape)))
            .or_else(|| current.iter().rev().find(|id| types.are_rows_alike(params(id), &shape)))
            .or_else(|| current.iter().rev().find(is_within_run))
            .or_else(|| chain.iter().find(has_grown))
            .or_else(|| chain.first().filter(|_| is_full))
            .or_else(|| current.last().filter(|_| current.len() >= MAX_FAMILIES));
        let Some(old) = found.map(|id| self.latest(*id)) else {
            return self.found(function, shape, caller);
        };
        let mut joined = joining.rows(&self[old].params, &shape);
        if same_types(&self[old].params, &joined) {
            self.have_changed |= joined != self[old].params;
            self.all[old.0].params = joined;
            return old;
        }
        if all.len() >= 2 * MAX_FAMILIES {
            joined = vec![Item::Run(joining.types.general_list().into())];
        }
        let same = current.into_iter().find(|id| same_types(&self[*id].params, &joined));
        let new = same.unwrap_or_else(|| self.found(function, joined.clone(), self[old].founder));
        if new != old {
            self.all[new.0].params = joining.rows(&self[new].params, &joined);
            (self.all[old.0].successor, self.have_changed) = (Some(new), true);
        }
        new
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
        self.all.push(Family {
            function,
            params,
            results: Vec::new(),
            founder,
            successor: None,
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
