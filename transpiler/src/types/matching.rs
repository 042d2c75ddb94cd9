//! What a pattern takes of a type, and what its variables then hold.

use rustc_hash::FxHashSet;

use super::grammar::Grammar;
use super::pattern::{Part, Pattern, Test};
use super::rows::{
    Item, Row, States, Type, after_term, backwards, each, onwards, passing, repeated,
};
use super::terms::{Atom, Sorts, Terms};
use crate::graph::Var;

/// What each part of a pattern can take.
#[derive(Clone)]
pub enum Taken {
    Term(Terms),
    Run(Vec<Row>),
}

/// The pairs of brackets that are being compared, or have been found to meet, and those that do not.
#[derive(Default)]
struct Meeting {
    assumed: FxHashSet<(Atom, Atom)>,
    apart: FxHashSet<(Atom, Atom)>,
    depth: usize,
}

/// Types are taken to meet if they do down to this depth.
const MAX_DEPTH: usize = 32;

impl Grammar {
    /// At least the terms of the set that pass the test of this part.
    pub(crate) fn narrowed(&mut self, part: &Part, terms: Terms) -> Terms {
        match part.test {
            Test::Term | Test::Run => return terms,
            Test::Is(symbol) if !self.has_symbol(terms, symbol) => return Terms::NONE,
            Test::Is(symbol) => return self.only(symbol),
            Test::Symbol if self.is_within(terms, Sorts::SYMBOL) => return terms,
            Test::Parens(_) if !self.has_any(terms, Sorts::BRACKET) => return Terms::NONE,
            _ => {}
        }
        if let Some(known) = self.narrowed.get(&(part.id, terms)) {
            return *known;
        }
        let narrowed = match &part.test {
            Test::Term | Test::Run | Test::Is(_) => unreachable!("these need no table"),
            Test::Among(known) => self.common(terms, *known),
            Test::Symbol => {
                self.filter(terms, Sorts::SYMBOL, |it, atom| it.sort(atom).is_within(Sorts::SYMBOL))
            }
            Test::Parens(inner) => {
                let sort = self.sort_of_brackets(inner.tag());
                self.filter(terms, sort, |it, atom| {
                    it.may_open(inner, atom) && (inner.takes_all() || it.fits_in(inner, atom))
                })
            }
        };
        self.narrowed.insert((part.id, terms), narrowed);
        narrowed
    }

    /// Whether the atom is brackets of the sort and the tag that the pattern wants.
    pub(super) fn may_open(&self, inner: &Pattern, atom: Atom) -> bool {
        self.sort(atom) == self.sort_of_brackets(inner.tag())
            && inner.tag().zip(self.tag(atom)).is_none_or(|(wanted, own)| wanted == own)
    }

    fn fits_in(&mut self, inner: &Pattern, brackets: Atom) -> bool {
        let contents = self.read(brackets);
        self.fits(inner, &contents)
    }

    /// `false` only if no expression of the type matches.
    pub(crate) fn fits(&mut self, pattern: &Pattern, value: &Type) -> bool {
        value.rows().iter().any(|row| self.fits_row(pattern, *row))
    }

    pub(crate) fn fits_row(&mut self, pattern: &Pattern, row: Row) -> bool {
        if let Some(known) = self.fitting.get(&(pattern.id, row)) {
            return *known;
        }
        let fits = self.follow(pattern, &self.items(row), |_| {});
        self.fitting.insert((pattern.id, row), fits);
        fits
    }

    /// Runs the row's automaton on the pattern. For each part `note` gets the states that take it.
    fn follow(&mut self, pattern: &Pattern, items: &[Item], mut note: impl FnMut(States)) -> bool {
        let (repeats, end): (States, States) = (repeated(items), 1 << items.len());
        let mut states = onwards(1, repeats);
        for part in &pattern.parts {
            self.work += 1;
            if part.is_run() {
                note(states);
                states = (end | (end - 1)) & !((1 << states.trailing_zeros()) - 1);
                continue;
            }
            let taking = passing(states, items, |it| self.narrowed(part, it.terms) != Terms::NONE);
            note(taking);
            states = after_term(taking, repeats);
            if states == 0 {
                return false;
            }
        }
        states & end != 0
    }

    /// What each part takes, if anything matches. The rows of a run are found only if it has a
    /// variable.
    pub(crate) fn taken(&mut self, pattern: &Pattern, rows: &[Row]) -> Option<Vec<Taken>> {
        let empty = |part: &Part| match part.is_run() {
            true => Taken::Run(Vec::new()),
            false => Taken::Term(Terms::NONE),
        };
        let (mut taken, mut before) = (None, Vec::new());
        for row in rows {
            let items = self.items(*row);
            before.clear();
            if !self.follow(pattern, &items, |states| before.push(states)) {
                continue;
            }
            let taken =
                taken.get_or_insert_with(|| Vec::from_iter(pattern.parts.iter().map(empty)));
            let repeats = repeated(&items);
            let mut after = backwards(1 << items.len(), repeats);
            for ((part, before), taken) in pattern.parts.iter().zip(&before).zip(taken).rev() {
                after = match taken {
                    Taken::Term(terms) => {
                        let live = before & (after & repeats | after >> 1 & !repeats);
                        for at in each(live) {
                            let narrowed = self.narrowed(part, items[at].terms);
                            *terms = self.union(*terms, narrowed);
                        }
                        backwards(live, repeats)
                    }
                    Taken::Run(rows) => {
                        let live = before & States::MAX >> after.leading_zeros();
                        if !part.vars.is_empty() {
                            self.add_runs(&items, live, after, rows);
                        }
                        backwards(live, repeats)
                    }
                };
            }
        }
        taken
    }

    /// The parts of a row that lie between one of the states `starts` and one of `ends`.
    fn add_runs(&mut self, items: &[Item], starts: States, ends: States, rows: &mut Vec<Row>) {
        let repeats = repeated(items);
        // A run that leaves out a repeat at its edge is within the one that has it.
        let (starts, ends) = (starts & !((starts & repeats) << 1), ends & !(ends >> 1 & repeats));
        let end_of = |at: usize| at + (repeats >> at & 1) as usize;
        if starts.count_ones() * ends.count_ones() > 6 {
            let (first, last) = (starts.trailing_zeros() as usize, ends.ilog2() as usize);
            let all = self.all_of(&items[first..end_of(last)]);
            return rows.extend(self.list(all).rows());
        }
        for start in each(starts) {
            for end in each(ends).filter(|end| start <= *end) {
                rows.push(self.row_of(&items[start..end_of(end)]));
            }
        }
    }

    /// Gives `bind` the type of each variable, and says whether anything matches.
    pub(crate) fn bind(
        &mut self,
        pattern: &Pattern,
        rows: &[Row],
        bind: &mut impl FnMut(Var, &Type),
    ) -> bool {
        let Some(taken) = self.taken(pattern, rows) else { return false };
        for (part, taken) in pattern.parts.iter().zip(taken) {
            if let (Test::Parens(inner), Taken::Term(terms)) = (&part.test, &taken)
                && inner.has_var(&|_| true)
                && let contents = self.contents_of(*terms)
                && !self.bind(inner, contents.rows(), bind)
            {
                return false;
            }
            if !part.vars.is_empty() {
                let value = match taken {
                    Taken::Term(terms) => self.term(terms),
                    Taken::Run(rows) => self.simplified(rows.into_iter().collect()),
                };
                part.vars.iter().for_each(|var| bind(*var, &value));
            }
        }
        true
    }

    /// What the brackets among these terms hold.
    pub(crate) fn contents_of(&mut self, terms: Terms) -> Type {
        let set = self.set(terms).clone();
        if set.sorts.meets(Sorts::BRACKET) {
            return Type::any();
        }
        let mut rows = Vec::new();
        set.atoms.iter().for_each(|atom| rows.extend(self.read(*atom).rows()));
        rows.into_iter().collect()
    }

    /// `false` only if the two have no expression in common.
    pub(crate) fn meets(&mut self, a: &Type, b: &Type) -> bool {
        self.types_meet(a, b, &mut Meeting::default())
    }

    fn types_meet(&mut self, a: &Type, b: &Type, meeting: &mut Meeting) -> bool {
        a.rows().iter().any(|a| b.rows().iter().any(|b| self.rows_meet(*a, *b, meeting)))
    }

    fn rows_meet(&mut self, a: Row, b: Row, meeting: &mut Meeting) -> bool {
        if a == Row::ANY || b == Row::ANY {
            return true;
        }
        let (a, b) = (self.items(a), self.items(b));
        let repeats = repeated(&b);
        let mut states = onwards(1, repeats);
        for item in a.iter() {
            let mut fresh = states;
            states = if item.is_many { states } else { 0 };
            while fresh != 0 {
                let taking =
                    passing(fresh, &b, |own| self.sets_meet(item.terms, own.terms, meeting));
                let next = after_term(taking, repeats);
                (fresh, states) = (if item.is_many { next & !states } else { 0 }, states | next);
            }
        }
        states >> b.len() == 1
    }

    fn sets_meet(&mut self, a: Terms, b: Terms, meeting: &mut Meeting) -> bool {
        let (own, other) = (self.set(a).clone(), self.set(b).clone());
        self.work += 1;
        if own.sorts.meets(other.sorts)
            || own.atoms.iter().any(|atom| self.has_atom(b, *atom))
            || other.atoms.iter().any(|atom| self.has_atom(a, *atom))
        {
            return true;
        }
        let pairs = own.atoms.iter().flat_map(|a| other.atoms.iter().map(move |b| (*a, *b)));
        pairs.into_iter().any(|(a, b)| {
            let is_possible = self.is_brackets(a)
                && self.sort(a) == self.sort(b)
                && self.tag(a).zip(self.tag(b)).is_none_or(|(a, b)| a == b)
                && !meeting.apart.contains(&(a, b));
            if !is_possible || meeting.depth > MAX_DEPTH || !meeting.assumed.insert((a, b)) {
                return is_possible;
            }
            meeting.depth += 1;
            let contents = [a, b].map(|brackets| self.read(brackets));
            let meets = self.types_meet(&contents[0], &contents[1], meeting);
            meeting.depth -= 1;
            meeting.apart.extend((!meets).then_some((a, b)));
            meets
        })
    }
}
