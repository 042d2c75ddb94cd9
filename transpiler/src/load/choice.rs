//! Chooses among the modules that `*$FROM` comments lead to.
//!
//! To `refc` they are only comments, and may be out of date. So those modules are candidates, and
//! the program takes those that it can use.

use std::collections::{BTreeSet, VecDeque};

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::built_in::{LIBRARY_EX, built_in};
use super::standard::module_of;
use super::unit::Unit;
use crate::graph::Callee;

/// The first `listed` units stay in any case. `named` has, for each unit, those that it names,
/// and last those that a folder offers.
pub(super) fn keep_those_used(units: &mut Vec<Unit>, mut named: Vec<Vec<usize>>, listed: usize) {
    let is_replaced = replaced(units, listed);
    named.iter_mut().for_each(|named| named.retain(|&index| !is_replaced[index]));
    let mut is_taken = Choice::of(units, &named, listed);
    take_rivals(units, &named, &mut is_taken);
    let mut is_taken = is_taken.into_iter();
    units.retain(|_| is_taken.next() == Some(true));
}

/// Where a folder offers a function twice and no comment says which is meant, both modules are
/// taken, so that linking names them.
fn take_rivals(units: &[Unit], named: &[Vec<usize>], is_taken: &mut [bool]) {
    let Some((offered, by_comments)) = named.split_last() else { return };
    let chosen = FxHashSet::from_iter(by_comments.concat());
    let guessed = offered.iter().filter(|index| is_taken[**index] && !chosen.contains(index));
    let entries = FxHashSet::from_iter(guessed.flat_map(|&index| units[index].entries()));
    offered
        .iter()
        .for_each(|&it| is_taken[it] |= units[it].entries().any(|it| entries.contains(it)));
}

/// For each unit, whether it is a candidate whose place a listed module of its name has taken, as
/// a residual may.
fn replaced(units: &[Unit], listed: usize) -> Vec<bool> {
    let names: FxHashSet<_> = units[..listed].iter().map(|unit| unit.source.name()).collect();
    let entries: FxHashSet<_> = units[..listed].iter().flat_map(Unit::entries).collect();
    let is_unfit =
        |unit: &Unit| !unit.problems.is_empty() || unit.entries().any(|it| entries.contains(it));
    let is_replaced = |(index, unit): (usize, &Unit)| {
        index >= listed && names.contains(&unit.source.name()) && is_unfit(unit)
    };
    units.iter().enumerate().map(is_replaced).collect()
}

/// The `$EXTERN` functions that a module does not define itself.
fn needs(unit: &Unit) -> impl Iterator<Item = &str> {
    let own: FxHashSet<&str> = unit.syntax.functions.iter().map(|it| &*it.name.text).collect();
    unit.syntax.externs.iter().map(|name| &*name.text).filter(move |name| !own.contains(name))
}

fn calls_by_name(unit: &Unit) -> bool {
    let mut builtins =
        unit.syntax.called().into_iter().filter_map(|name| builtin_named(name.as_bytes()));
    builtins.any(|builtin| Callee::Builtin(builtin).calls_by_name())
}

/// The candidates that a program has taken so far.
struct Choice<'a> {
    units: &'a [Unit],
    named: &'a [Vec<usize>],
    /// For each entry, the candidates that have it.
    exporters: FxHashMap<&'a str, Vec<usize>>,
    is_taken: Vec<bool>,
    exported: FxHashSet<&'a str>,
    /// Those whose needs are still to be met.
    pending: VecDeque<usize>,
}

impl<'a> Choice<'a> {
    /// Whether each unit is part of the program.
    fn of(units: &'a [Unit], named: &'a [Vec<usize>], listed: usize) -> Vec<bool> {
        let mut exporters = FxHashMap::<_, Vec<_>>::default();
        let offered: BTreeSet<usize> = (0..listed).chain(named.concat()).collect();
        for (index, unit) in offered.into_iter().map(|index| (index, &units[index])) {
            unit.entries().for_each(|name| exporters.entry(name).or_default().push(index));
        }
        let (is_taken, exported) = (vec![false; units.len()], FxHashSet::default());
        let mut choice =
            Choice { units, named, exporters, is_taken, exported, pending: VecDeque::new() };
        (0..listed).for_each(|index| choice.take(index));
        choice.meet_needs();
        if units.first().is_some_and(Unit::is_list)
            && !["Go", "GO"].iter().any(|go| choice.exported.contains(go))
        {
            ["Go", "GO"].into_iter().find(|go| choice.supply(go, |_| true));
            choice.meet_needs();
        }
        let is_taken = |index: &usize| choice.is_taken[*index];
        if listed < units.len()
            && (0..units.len()).filter(is_taken).any(|it| calls_by_name(&units[it]))
        {
            choice.take_harmless();
        }
        choice.is_taken
    }

    fn take(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_taken[index], true) {
            self.exported.extend(self.units[index].entries());
            self.pending.push_back(index);
        }
    }

    /// Whether `name` is exported, if need be by the first of the candidates that `suits`.
    fn supply(&mut self, name: &str, suits: impl Fn(&usize) -> bool) -> bool {
        let mut exporters = self.exporters.get(name).into_iter().flatten().copied();
        self.exported.contains(name) || exporters.find(suits).map(|it| self.take(it)).is_some()
    }

    /// A module's own comments come first, and then those of any other.
    fn meet_needs(&mut self) {
        let mut unmet = VecDeque::new();
        loop {
            while let Some(user) = self.pending.pop_front() {
                let (unit, named) = (&self.units[user], &self.named[user]);
                named.iter().filter(|_| unit.is_list()).for_each(|&index| self.take(index));
                let named: FxHashSet<_> = named.iter().collect();
                let left = needs(unit).filter(|name| !self.supply(name, |it| named.contains(it)));
                unmet.push_back((user, left.collect::<Vec<_>>()));
            }
            let Some((user, names)) = unmet.pop_front() else { return };
            if names.into_iter().filter(|name| !self.supply(name, |_| true)).count() > 0 {
                // The function may be in a part that could not be read.
                let (units, named) = (self.units, self.named[user].iter());
                named.filter(|&&it| !units[it].problems.is_empty()).for_each(|&it| self.take(it));
            }
        }
    }

    /// `Mu` may call any entry. It takes the other candidates too, but for those that would make
    /// an error or replace a function, and those that need such a one.
    fn take_harmless(&mut self) {
        let others: Vec<usize> = (0..self.units.len()).filter(|&it| !self.is_taken[it]).collect();
        let (mut users, mut harmful) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        let library = library(self.units[0].syntax.chars);
        let is_new = |name: &str, index: usize| {
            self.exporters.get(name).is_some_and(|exporters| *exporters == [index])
                && builtin_named(name.as_bytes()).is_none()
                && !library.defines(name, true)
                && !matches!(name, "Go" | "GO")
        };
        for &index in &others {
            let unit = &self.units[index];
            let mut is_sound = unit.problems.is_empty()
                && unit.entries().next().is_some()
                && unit.entries().all(|name| is_new(name, index));
            for name in needs(unit).filter(|name| !self.exported.contains(name)) {
                match self.exporters.get(name) {
                    Some(exporters) => users.entry(exporters[0]).or_default().push(index),
                    None if builtin_named(name.as_bytes()).is_some() => {}
                    None if is_standard(unit, name) => {}
                    None => is_sound &= names_library(unit) && library.defines(name, true),
                }
            }
            harmful.extend((!is_sound).then_some(index));
        }
        others.iter().for_each(|&index| self.is_taken[index] = true);
        while let Some(index) = harmful.pop() {
            self.is_taken[index] = false;
            harmful.extend(users.remove(&index).unwrap_or_default());
        }
    }
}

fn library(chars: Chars) -> Unit {
    Unit::parse(built_in(LIBRARY_EX.as_ref(), "ref").expect("it is built in"), chars)
}

fn is_standard(unit: &Unit, function: &str) -> bool {
    let module = module_of(function).map(|module| module.name);
    unit.syntax.imports().any(|(import, _)| Some(&*import.name) == module)
}

fn names_library(unit: &Unit) -> bool {
    unit.syntax.imports().any(|(import, _)| import.name == LIBRARY_EX)
}

pub(super) fn add_library_ex(units: &mut Vec<Unit>) {
    if units.iter().any(|unit| unit.source.name() == LIBRARY_EX) {
        return;
    }
    let exported: FxHashSet<&str> = units.iter().flat_map(Unit::entries).collect();
    let mut offered = None;
    let user = units.iter().filter(|unit| names_library(unit)).find(|user| {
        let offered = offered.get_or_insert_with(|| library(user.syntax.chars));
        needs(user).any(|name| !exported.contains(name) && offered.defines(name, true))
    });
    let library = user.zip(offered).map(|(user, offered)| {
        let chars = user.syntax.chars;
        let mut library = if offered.syntax.chars == chars { offered } else { library(chars) };
        let functions = library.syntax.functions.iter_mut();
        functions.for_each(|it| it.is_entry &= !exported.contains(&*it.name.text));
        library
    });
    units.extend(library);
}
