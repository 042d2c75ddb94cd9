//! Makes types coarser, as a person would state them: brackets of one tag are the same,
//! so are untagged ones that share a place, and numbers and text lose their values.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;
use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use crate::graph::fixpoint::reachable;
use crate::types::grammar::Grammar;
use crate::types::rows::{Item, Row, Type};
use crate::types::terms::{Atom, Sorts, Terms};

/// How often joined brackets may bring others together.
const MAX_ROUNDS: usize = 12;
/// A choice of more characters than this is any character.
const MAX_LETTERS: usize = 6;

const MINUS: Symbol = Symbol::char('-');

pub struct Classes {
    /// All the brackets that the types lead to, in order.
    atoms: Vec<Atom>,
    groups: UnionFind<usize>,
    /// By the brackets that stand for each class.
    pub contents: FxHashMap<Atom, Type>,
    sets: FxHashMap<Terms, Terms>,
}

pub fn sets_in(grammar: &Grammar, value: &Type) -> Vec<Terms> {
    value.rows().iter().flat_map(|row| grammar.items(*row).to_vec()).map(|it| it.terms).collect()
}

fn brackets_in(grammar: &Grammar, value: &Type) -> Vec<Atom> {
    let atoms = sets_in(grammar, value).into_iter().flat_map(|it| &grammar.set(it).atoms);
    atoms.copied().filter(|atom| grammar.sort(*atom) == Sorts::PARENS).collect()
}

/// A word or a sign that the brackets begin with, unless they hold text.
fn tag(grammar: &Grammar, atom: Atom) -> Option<Symbol> {
    let is_text = sets_in(grammar, grammar.contents(atom))
        .iter()
        .all(|it| grammar.is_within(*it, Sorts::CHAR));
    let is_sign = |tag: &Symbol| tag.as_char().is_some_and(|it| !it.is_alphanumeric());
    grammar.tag(atom).filter(|tag| !is_text && (Sorts::of(*tag) == Sorts::WORD || is_sign(tag)))
}

impl Classes {
    pub fn new(grammar: &mut Grammar, roots: &[Type]) -> Classes {
        let start: Vec<Atom> = roots.iter().flat_map(|it| brackets_in(grammar, it)).collect();
        let reached = reachable(start, |atom, next| {
            next.extend(brackets_in(grammar, grammar.contents(atom)))
        });
        let mut atoms = Vec::from_iter(reached);
        atoms.sort_unstable();
        let tags = Vec::from_iter(atoms.iter().map(|atom| tag(grammar, *atom)));
        let (mut groups, mut firsts) = (UnionFind::new(atoms.len()), FxHashMap::default());
        for (at, tag) in tags.iter().enumerate().filter(|(_, tag)| tag.is_some()) {
            groups.union(at, *firsts.entry(*tag).or_insert(at));
        }
        let (contents, sets) = Default::default();
        let mut classes = Classes { atoms, groups, contents, sets };
        for round in 1.. {
            let mut values = classes.join_contents(grammar);
            values.extend(roots.iter().map(|root| classes.coarse(grammar, root)));
            let mut has_joined = false;
            for terms in
                values.iter().flat_map(|it| sets_in(grammar, it)).filter(|_| round < MAX_ROUNDS)
            {
                let mut firsts = FxHashMap::default();
                for at in grammar
                    .set(terms)
                    .atoms
                    .iter()
                    .filter_map(|it| classes.atoms.binary_search(it).ok())
                {
                    has_joined |= classes.groups.union(at, *firsts.entry(tags[at]).or_insert(at));
                }
            }
            if !has_joined {
                break;
            }
        }
        classes
    }

    fn join_contents(&mut self, grammar: &mut Grammar) -> Vec<Type> {
        self.sets.clear();
        let mut rows = BTreeMap::<Atom, Vec<Row>>::new();
        for (at, atom) in self.atoms.iter().enumerate() {
            rows.entry(self.atoms[self.groups.find(at)])
                .or_default()
                .extend(grammar.contents(*atom).rows());
        }
        let coarse = |(class, rows): (Atom, Vec<Row>)| {
            (class, self.coarse(grammar, &rows.into_iter().collect()))
        };
        let contents: Vec<(Atom, Type)> = rows.into_iter().map(coarse).collect();
        self.contents = contents.iter().cloned().collect();
        contents.into_iter().map(|(_, value)| value).collect()
    }

    pub fn coarse_set(&mut self, grammar: &mut Grammar, terms: Terms) -> Terms {
        if let Some(known) = self.sets.get(&terms) {
            return *known;
        }
        let set = grammar.set(terms).clone();
        let class = |atom: &Atom| {
            self.atoms.binary_search(atom).map_or(*atom, |at| self.atoms[self.groups.find(at)])
        };
        let mut atoms = Vec::from_iter(set.atoms.iter().map(class));
        let mut sorts = set.sorts
            | (grammar.outline(terms).sorts & (Sorts::POSITIVE | Sorts::CLOSURE | Sorts::NAMED));
        if atoms.iter().filter(|it| grammar.sort(**it) == Sorts::CHAR).count() > MAX_LETTERS {
            sorts = sorts | Sorts::CHAR;
        }
        if atoms.iter().filter_map(|it| grammar.symbol(*it)).any(crate::graph::marks::is_reserved) {
            sorts = sorts | Sorts::WORD;
        }
        // A sign is a part of its number.
        atoms.retain(|it| !sorts.meets(Sorts::POSITIVE) || grammar.symbol(*it) != Some(MINUS));
        atoms.extend(sorts.meets(Sorts::POSITIVE).then_some(Atom::ZERO));
        atoms.sort_unstable();
        atoms.dedup();
        let coarse = grammar.set_of(sorts, atoms);
        self.sets.insert(terms, coarse);
        coarse
    }

    pub fn coarse(&mut self, grammar: &mut Grammar, value: &Type) -> Type {
        let row = |row: &Row| {
            let (all, mut items) = (grammar.items(*row), Vec::new());
            for (at, item) in all.iter().enumerate() {
                let is_letters = |at: usize| {
                    all.get(at).is_some_and(|it| grammar.is_within(it.terms, Sorts::CHAR))
                };
                let follows_text = at > 0 && is_letters(at - 1) && all[at - 1].is_many;
                let is_text = is_letters(at)
                    && (item.is_many || is_letters(at + 1) || (at > 0 && is_letters(at - 1)));
                let is_digits =
                    |it: &Item| it.is_many && grammar.is_within(it.terms, Sorts::POSITIVE);
                let is_signed = !item.is_many
                    && all.get(at + 1).is_some_and(is_digits)
                    && grammar.has_symbol(item.terms, MINUS);
                if is_signed && self.coarse_set(grammar, item.terms) == Terms::NUMBER {
                    items.push(Item::many(grammar.only(MINUS)));
                }
                let item = match grammar.constant(item.terms) {
                    // It marks the end of a file.
                    Some(zero) if zero == Symbol::number(0) && follows_text => *item,
                    _ if is_text => Item::many(Terms::CHAR),
                    _ => Item { terms: self.coarse_set(grammar, item.terms), ..*item },
                };
                grammar.push(&mut items, item);
            }
            grammar.row_of(&items)
        };
        let rows: Vec<Row> = value.rows().iter().map(row).collect();
        in_few_rows(grammar, &rows)
    }
}

/// The type with each set replaced. A list that has lost its ends is one repeat again.
pub fn with_sets(grammar: &mut Grammar, value: &Type, sets: &FxHashMap<Terms, Terms>) -> Type {
    let row = |row: &Row| {
        let mut items: Vec<Item> = Vec::new();
        for item in grammar.items(*row).iter() {
            let item =
                Item { terms: sets.get(&item.terms).copied().unwrap_or(item.terms), ..*item };
            let is_in_list = items
                .last()
                .is_some_and(|last| last.is_many && grammar.is_subset(item.terms, last.terms));
            let has_first = matches!(items[..], [.., first, last] if first.terms == last.terms);
            if !is_in_list || !has_first || item.terms == Terms::NUMBER {
                grammar.push(&mut items, item);
            }
        }
        grammar.row_of(&items)
    };
    let rows: Vec<Row> = value.rows().iter().map(row).collect();
    in_few_rows(grammar, &rows)
}

fn in_few_rows(grammar: &mut Grammar, rows: &[Row]) -> Type {
    let value = grammar.widened(&Type::never(), rows).unwrap_or_default();
    as_list(grammar, &value).unwrap_or(value)
}

/// The list that rows of like terms and of three lengths are cases of.
fn as_list(grammar: &mut Grammar, value: &Type) -> Option<Type> {
    let lengths = BTreeSet::from_iter(value.rows().iter().map(|row| grammar.items(*row).len()));
    let all = grammar.terms_in(value);
    let is_alike =
        sets_in(grammar, value).iter().all(|it| grammar.sorts_in(*it) == grammar.sorts_in(all));
    let first = usize::from(grammar.meets(value, &Row::EMPTY.into()));
    (is_alike && lengths.len() > 2)
        .then(|| grammar.row_of(&[Item::one(all), Item::many(all)][first..]).into())
}
