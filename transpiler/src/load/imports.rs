//! Follows `*$FROM` comments.
//!
//! To `refc` they are only comments, and may be out of date. So the modules that they lead to are
//! candidates, and the program takes those that it can use.

use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{LIBRARY_EX, Loader, Unit, built_in, identity, path_of, read};
use crate::graph::Callee;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{Directive, Name};

/// What Refal-5λ calls the module of its built-in functions.
const BUILTINS: &str = "Library";

impl Loader<'_> {
    /// The built-in `LibraryEx` comes last, and exports only what no other module does.
    pub fn add_imports(&mut self, units: &mut Vec<Unit>) {
        let listed = units.len();
        let mut named = self.add_candidates(units);
        let is_replaced = replaced(units, listed);
        named.iter_mut().for_each(|named| named.retain(|&index| !is_replaced[index]));
        let mut is_taken = Choice::of(units, &named, listed).into_iter();
        units.retain(|_| is_taken.next() == Some(true));
        add_library(units);
    }

    /// Adds all modules that the comments lead to. For each unit, it gives those that it names.
    fn add_candidates(&mut self, units: &mut Vec<Unit>) -> Vec<Vec<usize>> {
        let mut known: FxHashMap<PathBuf, usize> =
            units.iter().map(|unit| identity(&unit.source.path)).zip(0..).collect();
        let mut named = Vec::new();
        while named.len() < units.len() {
            let (user, mut own) = (named.len(), Vec::new());
            for (import, words) in imports(&units[user]) {
                let (path, source) = match self.find_import(&units[user].source, &words) {
                    Some(path) => (path, None),
                    None if import.text == LIBRARY_EX || import.text == BUILTINS => continue,
                    None if let Some(source) = built_in(import.text.as_ref(), "ref") => {
                        (source.path.clone(), Some(source))
                    }
                    None => {
                        units[user].unfound.extend((!import.span.is_empty()).then_some(import));
                        continue;
                    }
                };
                own.push(*known.entry(identity(&path)).or_insert_with(|| {
                    units.push(match source.map_or_else(|| read(&path), Ok) {
                        Ok(source) => self.parse(source),
                        Err(cause) => Unit {
                            problems: vec![Problem::new(Span::default(), cause)],
                            ..self.parse(Source::new(path, b""))
                        },
                    });
                    units.len() - 1
                }));
            }
            named.push(own);
        }
        // A module may be listed from a folder that the comment knows nothing of.
        let module = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
        let names: FxHashSet<_> = units.iter().map(|unit| module(&unit.source.name())).collect();
        for unit in units {
            unit.unfound.retain(|it| !names.contains(module(&it.text).trim_end_matches(".ref")));
        }
        named
    }

    /// A name may hold blanks, as for `rlmake`, or else words may follow it.
    fn find_import(&mut self, user: &Source, words: &[u8]) -> Option<PathBuf> {
        let words: Vec<u8> = words.iter().map(|&it| if it == b'\\' { b'/' } else { it }).collect();
        let first = words.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let beside = user.path.parent().unwrap_or(&user.path);
        self.find(beside, &path_of(&words)).or_else(|| self.find(beside, &path_of(first)))
    }
}

/// The first word of each `*$FROM` comment, and the bytes of all its words. The comments of
/// included files come last, and have no place.
fn imports(unit: &Unit) -> Vec<(Name, Vec<u8>)> {
    let lines = unit.syntax.directives.iter().map(|&Directive { span, .. }| {
        (span, unit.source.text[span.start as usize + "*$".len()..span.end as usize].trim_ascii())
    });
    let mut own = lines
        .filter_map(|(span, line)| Some((span, line.strip_prefix(b"FROM")?)))
        .filter(|(_, operand)| {
            matches!(operand, [b' ' | b'\t', ..]) && !operand.trim_ascii().starts_with(b";")
        });
    let import = |text: &String| {
        let (span, operand) = own.next().unwrap_or((Span::default(), text.as_bytes()));
        let words = operand.split(|&byte| byte == b';').next().unwrap_or_default();
        (Name { text: text.clone(), span }, words.trim_ascii().to_vec())
    };
    unit.syntax.imports.iter().map(import).collect()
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
    let mut builtins = unit.called().into_iter().filter_map(|name| builtin_named(name.as_bytes()));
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

fn names_library(unit: &Unit) -> bool {
    unit.syntax.imports.iter().any(|name| name == LIBRARY_EX)
}

fn add_library(units: &mut Vec<Unit>) {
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
