//! Checks the values of a run against their inferred types. It is how soundness is tested.

use std::cell::{Cell, RefCell};

use refal_rt::{Expr, Term};
use rustc_hash::FxHashMap;

use super::grammar::Grammar;
use super::inference::{Facts, Types};
use super::rows::{Item, Row, Type, after_term, onwards, passing, repeated};
use super::terms::{Atom, Sorts, Terms};
use crate::graph::interpret::{Event, Watcher};
use crate::graph::{FnId, Program};

/// How many answers are kept, each with its value, so that the address stays its own.
const MAX_KEPT: usize = 1 << 20;

/// How much the type of brackets says. Only their own terms count, and not what those hold.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// Some of their terms may be any brackets.
    Top,
    /// They have a repeat, or several lengths.
    Sequence,
    Fixed,
}

/// It panics at the first value that is not of its type.
pub struct Checker<'t> {
    program: &'t Program,
    grammar: &'t Grammar,
    facts: Vec<Facts>,
    /// By function, the brackets that it builds.
    built: Vec<Vec<(Atom, Precision)>>,
    counts: [Cell<u64>; 3],
    answers: RefCell<FxHashMap<Question, (Expr, bool)>>,
}

/// Whether the brackets with these contents are in this set.
type Question = (*const [Term], Terms);

impl<'t> Checker<'t> {
    /// `types` are those of `program`. The run may be of that graph with its guards added.
    pub fn new(program: &'t Program, types: &'t Types) -> Checker<'t> {
        let facts = program.ids().map(|id| types.of(id)).collect();
        let (grammar, mut built) = (&types.grammar, vec![Vec::new(); program.functions.len()]);
        for (atom, made) in
            types.makers.iter().filter(|it| types.is_open_to_names || !it.1.is_alone)
        {
            let rows: Vec<_> =
                grammar.contents(*atom).rows().iter().map(|it| grammar.items(*it)).collect();
            let has_top = |item: &Item| grammar.set(item.terms).sorts.meets(Sorts::PARENS);
            let precision = if rows.iter().any(|items| items.iter().any(has_top)) {
                Precision::Top
            } else if rows.iter().any(|items| repeated(items) != 0 || items.len() != rows[0].len())
            {
                Precision::Sequence
            } else {
                Precision::Fixed
            };
            built[made.function.0 as usize].push((*atom, precision));
        }
        built.iter_mut().for_each(|own| own.sort_by_key(|(_, precision)| *precision));
        let (counts, answers) = Default::default();
        Checker { program, grammar, facts, built, counts, answers }
    }

    /// How many brackets the runs have built with this precision. Each counts for the least
    /// precise of its function's types that hold it.
    pub fn built(&self, precision: Precision) -> u64 {
        self.counts[precision as usize].get()
    }

    fn count(&self, function: FnId, value: &[Term]) {
        let holds = |(atom, _): &&(Atom, _)| self.brackets_have(*atom, value);
        let found = self.built[function.0 as usize].iter().find(holds);
        self.counts[found.map_or(Precision::Top, |it| it.1) as usize].update(|count| count + 1);
    }

    fn brackets_have(&self, atom: Atom, inner: &[Term]) -> bool {
        let (grammar, first) = (self.grammar, inner.first().and_then(Term::as_symbol));
        grammar.sort(atom) == grammar.sort_of_brackets(first)
            && grammar.tag(atom).is_none_or(|tag| Some(tag) == first)
            && self.has(grammar.contents(atom), inner)
    }

    pub fn has(&self, expected: &Type, value: &[Term]) -> bool {
        expected.is_any() || expected.rows().iter().any(|row| self.row_has(*row, value))
    }

    fn row_has(&self, row: Row, value: &[Term]) -> bool {
        let items = self.grammar.items(row);
        let repeats = repeated(&items);
        let states = value.iter().try_fold(onwards(1, repeats), |states, term| {
            let taking = passing(states, &items, |item| self.set_has(item.terms, term));
            (taking != 0).then(|| after_term(taking, repeats))
        });
        states.is_some_and(|states| states >> items.len() == 1)
    }

    fn set_has(&self, terms: Terms, term: &Term) -> bool {
        let (grammar, set) = (self.grammar, self.grammar.set(terms));
        let inner = match term {
            Term::Sym(symbol) => return grammar.has_symbol(terms, *symbol),
            Term::Br(inner) => inner,
        };
        let (first, key) = (inner.first().and_then(Term::as_symbol), (&raw const inner[..], terms));
        let sort = grammar.sort_of_brackets(first);
        if set.sorts.meets(sort) {
            return true;
        } else if let Some((_, answer)) = self.answers.borrow().get(&key) {
            return *answer;
        }
        let answer = set.atoms.iter().any(|atom| self.brackets_have(*atom, inner));
        let mut answers = self.answers.borrow_mut();
        if answers.len() > MAX_KEPT {
            answers.clear();
        }
        answers.insert(key, (inner.clone(), answer));
        answer
    }
}

impl Watcher for Checker<'_> {
    fn sees(&self, function: FnId, event: Event) {
        let Some(facts) = self.facts.get(function.0 as usize) else { return };
        let (expected, value, what) = match event {
            Event::Argument(value) => (Some(&facts.argument), value, "argument".into()),
            Event::Result(value) => (Some(&facts.result), value, "result".into()),
            Event::Variable(var, value) => (facts.variables.get(&var), value, format!("{var:?}")),
            Event::Parens(value) => return self.count(function, value),
        };
        let name = &self.program[function].name;
        let is_right = expected.is_some_and(|expected| self.has(expected, value));
        assert!(is_right, "the {what} of {name} is not of its type: {:?}", Expr::from(value));
    }
}
