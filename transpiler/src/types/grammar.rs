//! The tables that hold atoms, sets and rows, each once, and the operations on sets.

use std::hash::Hash;
use std::rc::Rc;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use super::rows::{Item, Row, Type};
use super::terms::{Atom, Sorts, TermSet, Terms};

/// A set with more symbols of a sort than this takes the whole sort.
const MAX_SYMBOLS: [(Sorts, usize); 3] =
    [(Sorts::POSITIVE, 6), (Sorts::CHAR, 12), (Sorts::WORD, 256)];
const MAX_BRACKETS: usize = 512;

pub struct Grammar {
    /// Whether marked brackets are closures and named brackets, as in a source. After
    /// `guard-opaque-terms` they are parentheses like any others.
    pub(super) has_marks: bool,
    atoms: Vec<AtomData>,
    symbols: FxHashMap<Symbol, Atom>,
    sets: Table<TermSet>,
    outlines: Vec<Outline>,
    unions: FxHashMap<(Terms, Terms), Terms>,
    pub(super) rows: Table<[Item]>,
    /// By set, the rows of one such term and of any number, once they are made.
    pub(super) short_rows: Vec<[Option<Row>; 2]>,
    pub(super) simplified: FxHashMap<Type, Type>,
    /// The brackets whose contents have been read since `forget`.
    read: Vec<Atom>,
    period: u32,
    /// What tests have given since `forget`, by the id of their part or pattern.
    pub(super) narrowed: FxHashMap<(u32, Terms), Terms>,
    pub(super) covered: FxHashMap<(u32, Terms), Terms>,
    pub(super) fitting: FxHashMap<(u32, Row), bool>,
    pub(super) ids: u32,
    /// A set with more takes all brackets.
    pub(super) most_brackets: usize,
    /// A measure of the time that it has taken, which is the same on each run.
    pub(super) work: usize,
}

struct AtomData {
    sort: Sorts,
    /// Itself, or the symbol that these brackets always begin with.
    symbol: Option<Symbol>,
    contents: Type,
    read_in: u32,
    /// The set of it alone, once that is made.
    alone: Option<Terms>,
}

/// A summary of a set, by which two are found alike or apart.
#[derive(Clone, Copy, Default)]
pub(super) struct Outline {
    /// Those that it has any term of. Zero counts as positive.
    pub sorts: Sorts,
    /// A bit for each symbol and tag, by its hash.
    pub names: u64,
}

pub(super) struct Table<T: ?Sized> {
    values: Vec<Rc<T>>,
    places: FxHashMap<Rc<T>, u32>,
}

impl<T: ?Sized + Eq + Hash> Table<T> {
    fn new() -> Table<T> {
        Table { values: Vec::new(), places: FxHashMap::default() }
    }

    pub fn get(&self, place: u32) -> &Rc<T> {
        &self.values[place as usize]
    }

    pub fn find(&self, value: &T) -> Option<u32> {
        self.places.get(value).copied()
    }

    pub fn add(&mut self, value: Rc<T>) -> u32 {
        self.values.push(value.clone());
        self.places.insert(value, self.values.len() as u32 - 1);
        self.values.len() as u32 - 1
    }
}

fn clear<K: Eq + Hash, V>(table: &mut FxHashMap<K, V>) {
    table.clear();
    // Clearing takes as long as the table has room.
    table.shrink_to(256);
}

impl Grammar {
    pub(super) fn new(has_marks: bool) -> Grammar {
        let (symbols, unions, simplified, narrowed, covered, fitting) = Default::default();
        let mut grammar = Grammar {
            has_marks,
            atoms: Vec::new(),
            symbols,
            sets: Table::new(),
            outlines: Vec::new(),
            unions,
            rows: Table::new(),
            short_rows: Vec::new(),
            simplified,
            read: Vec::new(),
            period: 1,
            narrowed,
            covered,
            fitting,
            ids: 0,
            most_brackets: MAX_BRACKETS,
            work: 0,
        };
        // In the order of the constants of `Atom`, `Terms` and `Row`.
        grammar.atom_for(Symbol::number(0));
        for sorts in [Sorts::NONE, Sorts::ALL, Sorts::CHAR, Sorts::POSITIVE, Sorts::WORD] {
            grammar
                .set_of(sorts, Vec::from_iter(sorts.meets(Sorts::POSITIVE).then_some(Atom::ZERO)));
        }
        grammar.row_of(&[]);
        grammar.row_of(&[Item::many(Terms::ANY)]);
        grammar
    }

    fn add_atom(&mut self, sort: Sorts, symbol: Option<Symbol>) -> Atom {
        self.atoms.push(AtomData {
            sort,
            symbol,
            contents: Type::never(),
            read_in: 0,
            alone: None,
        });
        Atom(self.atoms.len() as u32 - 1)
    }

    pub(crate) fn atom_for(&mut self, symbol: Symbol) -> Atom {
        self.symbols.get(&symbol).copied().unwrap_or_else(|| {
            let atom = self.add_atom(Sorts::of(symbol), Some(symbol));
            self.symbols.insert(symbol, atom);
            atom
        })
    }

    /// Brackets that hold nothing yet, and will always begin with `tag` if there is one.
    pub(crate) fn new_brackets(&mut self, tag: Option<Symbol>) -> Atom {
        self.add_atom(self.sort_of_brackets(tag), tag)
    }

    pub(crate) fn sort_of_brackets(&self, first: Option<Symbol>) -> Sorts {
        Sorts::of_brackets(first.filter(|_| self.has_marks))
    }

    pub(crate) fn sort(&self, atom: Atom) -> Sorts {
        self.atoms[atom.0 as usize].sort
    }

    pub(crate) fn is_brackets(&self, atom: Atom) -> bool {
        self.sort(atom).meets(Sorts::BRACKET)
    }

    pub(crate) fn symbol(&self, atom: Atom) -> Option<Symbol> {
        self.atoms[atom.0 as usize].symbol.filter(|_| !self.is_brackets(atom))
    }

    pub(crate) fn tag(&self, atom: Atom) -> Option<Symbol> {
        self.atoms[atom.0 as usize].symbol.filter(|_| self.is_brackets(atom))
    }

    /// What the brackets hold. It notes that they have been read.
    pub(crate) fn read(&mut self, brackets: Atom) -> Type {
        let data = &mut self.atoms[brackets.0 as usize];
        if std::mem::replace(&mut data.read_in, self.period) != self.period {
            self.read.push(brackets);
        }
        data.contents.clone()
    }

    pub(crate) fn contents(&self, brackets: Atom) -> &Type {
        &self.atoms[brackets.0 as usize].contents
    }

    pub(crate) fn set_contents(&mut self, brackets: Atom, contents: Type) {
        self.atoms[brackets.0 as usize].contents = contents;
    }

    /// Drops all that depends on the contents of brackets, and gives the brackets that were read.
    pub(crate) fn forget(&mut self) -> Vec<Atom> {
        clear(&mut self.narrowed);
        clear(&mut self.covered);
        clear(&mut self.fitting);
        self.period += 1;
        std::mem::take(&mut self.read)
    }

    pub(crate) fn set(&self, terms: Terms) -> &Rc<TermSet> {
        self.sets.get(terms.0)
    }

    pub(super) fn outline(&self, terms: Terms) -> Outline {
        self.outlines[terms.0 as usize]
    }

    /// `atoms` must be in order.
    pub(crate) fn set_of(&mut self, sorts: Sorts, mut atoms: Vec<Atom>) -> Terms {
        self.work += atoms.len() / 4;
        atoms.retain(|atom| !self.sort(*atom).meets(sorts));
        let set = TermSet { sorts, atoms };
        Terms(self.sets.find(&set).unwrap_or_else(|| {
            let mut outline = Outline { sorts, names: 0 };
            for atom in &set.atoms {
                let AtomData { sort, symbol, .. } = self.atoms[atom.0 as usize];
                let name =
                    symbol.map_or(*atom, |it| self.symbols.get(&it).copied().unwrap_or(*atom));
                outline.sorts =
                    outline.sorts | if *atom == Atom::ZERO { Sorts::POSITIVE } else { sort };
                outline.names |= 1 << (name.0 % 64);
            }
            self.outlines.push(outline);
            self.short_rows.push([None; 2]);
            self.sets.add(set.into())
        }))
    }

    pub(crate) fn only(&mut self, symbol: Symbol) -> Terms {
        let atom = self.atom_for(symbol);
        self.alone(atom)
    }

    pub(crate) fn alone(&mut self, atom: Atom) -> Terms {
        let known = self.atoms[atom.0 as usize].alone;
        let terms = known.unwrap_or_else(|| self.set_of(Sorts::NONE, vec![atom]));
        *self.atoms[atom.0 as usize].alone.insert(terms)
    }

    /// The one symbol that the set consists of.
    pub(crate) fn constant(&self, terms: Terms) -> Option<Symbol> {
        match **self.set(terms) {
            TermSet { sorts: Sorts::NONE, ref atoms } if atoms.len() == 1 => self.symbol(atoms[0]),
            _ => None,
        }
    }

    pub(crate) fn has_atom(&self, terms: Terms, atom: Atom) -> bool {
        let set = self.set(terms);
        set.sorts.meets(self.sort(atom)) || set.atoms.binary_search(&atom).is_ok()
    }

    pub(crate) fn has_symbol(&self, terms: Terms, symbol: Symbol) -> bool {
        self.set(terms).sorts.meets(Sorts::of(symbol))
            || self.symbols.get(&symbol).is_some_and(|atom| self.has_atom(terms, *atom))
    }

    pub(crate) fn sorts_in(&self, terms: Terms) -> Sorts {
        self.outline(terms).sorts
    }

    /// Whether all its terms are of these sorts. Zero counts as positive.
    pub(crate) fn is_within(&self, terms: Terms, sorts: Sorts) -> bool {
        self.outline(terms).sorts.is_within(sorts)
    }

    /// Whether any is.
    pub(crate) fn has_any(&self, terms: Terms, sorts: Sorts) -> bool {
        self.outline(terms).sorts.meets(sorts)
    }

    pub(crate) fn is_subset(&self, small: Terms, large: Terms) -> bool {
        if small == large || large == Terms::ANY {
            return true;
        }
        let (own, other) = (self.outline(small), self.outline(large));
        let is_plain = self.set(large).sorts == Sorts::NONE;
        own.sorts.is_within(other.sorts)
            && (!is_plain || own.names & !other.names == 0)
            && self.set(small).sorts.is_within(self.set(large).sorts)
            && self.set(small).atoms.iter().all(|atom| self.has_atom(large, *atom))
    }

    pub(crate) fn union(&mut self, a: Terms, b: Terms) -> Terms {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == Terms::NONE {
            return b;
        } else if a == Terms::ANY {
            return a;
        } else if let Some(known) = self.unions.get(&(a, b)) {
            return *known;
        }
        let (left, right) = (self.set(a), self.set(b));
        let (mut sorts, mut atoms) =
            (left.sorts | right.sorts, [&left.atoms[..], &right.atoms].concat());
        // It finds the two runs, and merges them.
        atoms.sort();
        atoms.dedup();
        let longest = left.atoms.len().max(right.atoms.len());
        let limits = MAX_SYMBOLS.into_iter().chain([(Sorts::BRACKET, self.most_brackets)]);
        for (sort, most) in limits.filter(|it| atoms.len() > it.1.max(longest)) {
            let members = || atoms.iter().map(|it| self.sort(*it)).filter(|it| it.meets(sort));
            if members().count() > most {
                sorts = members().fold(sorts, |all, sort| all | sort);
            }
        }
        let union = self.set_of(sorts, atoms);
        self.unions.insert((a, b), union);
        union
    }

    /// The terms of the set that are of `sorts`, or atoms that pass the test.
    pub(crate) fn filter(
        &mut self,
        terms: Terms,
        sorts: Sorts,
        mut keeps: impl FnMut(&mut Grammar, Atom) -> bool,
    ) -> Terms {
        let set = self.set(terms).clone();
        self.work += set.atoms.len() / 4;
        let atoms: Vec<Atom> = set.atoms.iter().copied().filter(|it| keeps(self, *it)).collect();
        match atoms.len() == set.atoms.len() && set.sorts.is_within(sorts) {
            true => terms,
            false => self.set_of(set.sorts & sorts, atoms),
        }
    }

    /// At least the terms of `a` that can equal one of `b`.
    pub(crate) fn common(&mut self, a: Terms, b: Terms) -> Terms {
        let [first, second] = [(a, b), (b, a)].map(|(own, other)| {
            let (sorts, may_have) = (self.set(other).sorts, self.outline(other).sorts);
            self.filter(own, sorts, |it, atom| match it.is_brackets(atom) {
                true => it.sort(atom).meets(if own == a { may_have } else { sorts }),
                false => it.has_atom(other, atom),
            })
        });
        self.union(first, second)
    }
}
