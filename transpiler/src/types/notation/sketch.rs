//! Types and values in a few words, for messages.

use refal_rt::compiler::intern;
use refal_rt::{Expr, Symbol, Term};
use rustc_hash::FxHashMap;

use super::rows::{alternatives, plain_alternatives};
use crate::types::grammar::Grammar;
use crate::types::rows::Type;
use crate::types::terms::{Atom, Sorts, Terms};

const MAX_ALTERNATIVES: usize = 4;
const MAX_CHARACTERS: usize = 100;
/// The most brackets that an example is looked for in, and how deep.
const MAX_TRIED: usize = 2000;
const MAX_DEPTH: usize = 6;

fn few(mut alternatives: Vec<String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    alternatives.retain(|it| seen.insert(it.clone()));
    if alternatives.len() > MAX_ALTERNATIVES {
        alternatives.splice(MAX_ALTERNATIVES - 1.., ["...".into()]);
    }
    alternatives
}

impl Grammar {
    /// The type, with as many levels of brackets as fit a line.
    pub(crate) fn sketch(&self, value: &Type) -> String {
        let mut tries = [2, 1, 0].into_iter().map(|depth| self.sketch_to(value, depth));
        tries.find(|text| text.len() <= MAX_CHARACTERS).unwrap_or_else(|| {
            self.sketch_to(value, 0).chars().take(MAX_CHARACTERS).chain(" ...".chars()).collect()
        })
    }

    fn sketch_to(&self, value: &Type, depth: usize) -> String {
        let shown = Type::from_iter(value.rows().iter().copied().take(4 * MAX_ALTERNATIVES));
        let mut all = alternatives(self, &shown, &mut |terms| self.sketch_set(terms, depth));
        all.extend((shown != *value).then(|| "...".into()));
        few(all).join(" | ")
    }

    fn sketch_set(&self, terms: Terms, depth: usize) -> Vec<String> {
        let brackets = self.set(terms).atoms.iter().filter(|it| self.is_brackets(**it));
        let depth = if brackets.clone().count() > MAX_ALTERNATIVES { 0 } else { depth };
        let shown = |atom: &Atom| match self.tag(*atom) {
            _ if self.sort(*atom) == Sorts::CLOSURE => "a closure".into(),
            _ if self.sort(*atom) == Sorts::NAMED => "[...]".into(),
            _ if depth > 0 => format!("({})", self.sketch_to(self.contents(*atom), depth - 1)),
            Some(tag) => format!("({tag:?} ...)"),
            None => "(...)".into(),
        };
        few(plain_alternatives(self, terms).into_iter().chain(brackets.map(shown)).collect())
    }

    /// A small value of the type.
    pub(crate) fn example(&self, value: &Type) -> Option<Expr> {
        let mut found = FxHashMap::default();
        (0..=MAX_DEPTH).find_map(|depth| self.example_to(value, depth, &mut found))
    }

    fn example_to(&self, value: &Type, depth: usize, found: &mut Found) -> Option<Expr> {
        let examples = value.rows().iter().filter_map(|row| {
            let items = self.items(*row);
            let singles = items.iter().filter(|item| !item.is_many);
            singles
                .map(|item| self.example_term(item.terms, depth, found))
                .collect::<Option<Expr>>()
        });
        examples.min_by_key(|example| example.len())
    }

    fn example_term(&self, terms: Terms, depth: usize, found: &mut Found) -> Option<Term> {
        let set = self.set(terms);
        let of_sort =
            [Sorts::POSITIVE, Sorts::CHAR, Sorts::WORD].into_iter().find(|it| set.sorts.meets(*it));
        let symbol = of_sort.and_then(|sort| symbols_of(sort).next());
        let symbol = symbol.or_else(|| set.atoms.iter().find_map(|atom| self.symbol(*atom)));
        if symbol.is_some() || set.sorts.meets(Sorts::PARENS) {
            return Some(symbol.map_or_else(|| Term::Br(Expr::new()), Term::Sym));
        }
        let depth = depth.checked_sub(1)?;
        let inner = set.atoms.iter().find_map(|atom| {
            if !found.contains_key(&(*atom, depth)) && found.len() < MAX_TRIED {
                let example = self.example_to(self.contents(*atom), depth, found);
                found.insert((*atom, depth), example);
            }
            found.get(&(*atom, depth)).cloned().flatten()
        });
        inner.map(Term::Br)
    }
}

type Found = FxHashMap<(Atom, usize), Option<Expr>>;

/// Symbols of one sort without end, the plainest first.
pub fn symbols_of(sort: Sorts) -> impl Iterator<Item = Symbol> {
    (0..).filter_map(move |at: u32| match sort {
        Sorts::POSITIVE => Some(Symbol::number(at + 1)),
        Sorts::CHAR => char::from_u32(u32::from('a') + at).map(Symbol::char),
        _ => intern(format!("Word{}", "s".repeat(at as usize)).as_bytes()).ok(),
    })
}
