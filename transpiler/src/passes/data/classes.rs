//! Sorts the rows of each class into variants, and joins the places that their fields pass between.
//!
//! Rows that can be one term are one variant. Joining fields changes other classes, so this goes
//! round until nothing does. All places inside a general term are general.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flows::Flows;
use super::rows::{Built, GENERAL, Layout, Matched, Outline, Slot, Source};
use crate::graph::shape::MAX_HOLES;
use crate::graph::{Hole, ModuleId};

/// A round follows terms one level down. After so many, all stay general.
const MAX_ROUNDS: usize = 200;
/// A class with more different rows stays general.
const MAX_OUTLINES: usize = 128;

/// With more enums than this, only trees have them: a trampoline has a variant for each list of types.
const MAX_ENUMS: usize = 256;

/// One variant. It gives its rows by their places in the `Flows`.
pub struct Group {
    pub built: Vec<usize>,
    pub matched: Vec<usize>,
    pub layout: Layout,
    /// For each field but the open one, a slot of its class.
    pub fields: Vec<Slot>,
}

/// The variants of each class that is to be an enum, by its representative.
pub type Classes = BTreeMap<Slot, Vec<Group>>;

#[derive(Default)]
struct Rows {
    built: Vec<usize>,
    matched: Vec<usize>,
}

struct Solver<'f> {
    flows: &'f mut Flows,
    built: &'f [Built],
    matched: &'f [Matched],
    /// The slot for a field of a row that is built, where a symbol is put in it.
    holders: FxHashMap<(usize, usize), Slot>,
    has_changed: bool,
}

pub fn solve(flows: &mut Flows) -> Classes {
    let (built, matched) = (std::mem::take(&mut flows.built), std::mem::take(&mut flows.matched));
    let holders = FxHashMap::default();
    let classes =
        Solver { flows, built: &built, matched: &matched, holders, has_changed: false }.run();
    (flows.built, flows.matched) = (built, matched);
    classes
}

impl Solver<'_> {
    fn run(&mut self) -> Classes {
        let (built, matched) = (0..self.built.len(), 0..self.matched.len());
        let mut live = Rows { built: built.collect(), matched: matched.collect() };
        for _ in 0..MAX_ROUNDS {
            self.has_changed = false;
            self.dissolve_general(&mut live);
            let mut by_class = BTreeMap::<Slot, Rows>::new();
            for &row in &live.built {
                by_class.entry(self.class(self.built[row].slot)).or_default().built.push(row);
            }
            for &row in &live.matched {
                by_class.entry(self.class(self.subject(row))).or_default().matched.push(row);
            }
            let mut classes = Classes::new();
            for (class, rows) in by_class {
                match self.variants(&rows) {
                    Some(groups) => _ = classes.insert(class, groups),
                    None => self.join(class, GENERAL),
                }
            }
            if !self.has_changed {
                self.drop_unfit(&classes);
            }
            if !self.has_changed {
                return classes;
            }
        }
        Classes::new()
    }

    fn class(&mut self, slot: Slot) -> Slot {
        self.flows.classes.find_mut(slot)
    }

    fn subject(&self, row: usize) -> Slot {
        self.flows.var(self.matched[row].function, self.matched[row].term)
    }

    fn join(&mut self, a: Slot, b: Slot) {
        self.has_changed |= self.flows.classes.union(a, b);
    }

    fn put(&mut self, source: Source, slot: Slot) {
        self.has_changed |= self.flows.put(source, slot);
    }

    /// Outer parentheses come first, so that one sweep goes all the way down.
    fn dissolve_general(&mut self, live: &mut Rows) {
        let (built, matched) = (self.built, self.matched);
        live.built.reverse();
        live.built.retain(|&row| {
            let is_general = self.class(built[row].slot) == self.class(GENERAL);
            built[row]
                .parts
                .iter()
                .filter(|_| is_general)
                .for_each(|it| self.put(it.source, GENERAL));
            !is_general
        });
        live.built.reverse();
        live.matched.retain(|&row| {
            let Matched { function, left, right, .. } = &matched[row];
            let is_general = self.class(self.subject(row)) == self.class(GENERAL);
            let terms = left.iter().chain(right).filter(|_| is_general);
            terms.for_each(|&term| self.join(self.flows.var(*function, term), GENERAL));
            !is_general
        });
    }

    /// `None` if the class is better left general. A pattern that no row can fit is in no variant.
    fn variants(&mut self, rows: &Rows) -> Option<Vec<Group>> {
        let mut outlines = Vec::<(Outline, bool)>::new();
        let mut number = |outline: (Outline, bool)| {
            outlines.iter().position(|it| *it == outline).or_else(|| {
                outlines.push(outline);
                (outlines.len() <= MAX_OUTLINES).then_some(outlines.len() - 1)
            })
        };
        let built = rows.built.iter().map(|&row| number((self.built[row].outline(), true)));
        let built: Vec<usize> = built.collect::<Option<_>>()?;
        let matched = rows.matched.iter().map(|&row| number((self.matched[row].outline(), false)));
        let matched: Vec<usize> = matched.collect::<Option<_>>()?;
        let mut same = UnionFind::new(outlines.len());
        for (&(a, _), first) in outlines.iter().zip(0..).filter(|((_, is_built), _)| *is_built) {
            let overlapping = (0..outlines.len()).filter(|&it| a.overlaps(outlines[it].0));
            overlapping.for_each(|second| _ = same.union(first, second));
        }
        let (mut variants, mut places) = (Vec::<Rows>::new(), FxHashMap::default());
        for (&row, outline) in rows.built.iter().zip(built) {
            let place = *places.entry(same.find(outline)).or_insert(variants.len());
            variants.resize_with(variants.len().max(place + 1), Rows::default);
            variants[place].built.push(row);
        }
        for (&row, outline) in rows.matched.iter().zip(matched) {
            places
                .get(&same.find(outline))
                .into_iter()
                .for_each(|&it| variants[it].matched.push(row));
        }
        variants.into_iter().map(|rows| self.variant(rows)).collect()
    }

    fn variant(&mut self, Rows { built, matched }: Rows) -> Option<Group> {
        let (all_built, all_matched) = (self.built, self.matched);
        let layout = Layout::of(
            &Vec::from_iter(built.iter().map(|&row| &all_built[row])),
            &Vec::from_iter(matched.iter().map(|&row| &all_matched[row])),
        );
        let format = layout.format();
        if format.len() > MAX_HOLES || format == [Hole::Expr] {
            return None;
        }
        let mut fields = Vec::new();
        for &row in &built {
            let mut place = 0;
            for (hole, parts) in format.iter().zip(all_built[row].dealt(layout)) {
                if *hole == Hole::Expr {
                    parts.iter().for_each(|part| self.put(part.source, GENERAL));
                    continue;
                }
                let from_left = place < layout.left;
                let at = if from_left {
                    place
                } else {
                    all_built[row].parts.len() + place - layout.left - layout.right
                };
                let slot = self.slot_of(row, at);
                fields.extend((place == fields.len()).then_some(slot));
                self.join(slot, fields[place]);
                place += 1;
            }
        }
        for row in matched.iter().map(|&row| &all_matched[row]) {
            let aligned = row.aligned(layout);
            let named =
                aligned.fields.iter().zip(&fields).filter_map(|(it, &slot)| Some(((*it)?, slot)));
            for (var, slot) in
                named.chain(aligned.within.concat().into_iter().map(|it| (it, GENERAL)))
            {
                self.join(self.flows.var(row.function, var), slot);
            }
        }
        Some(Group { built, matched, layout, fields })
    }

    /// The slot that holds a part of a row, which is one term.
    fn slot_of(&mut self, row: usize, at: usize) -> Slot {
        let (built, flows) = (&self.built[row], &mut *self.flows);
        match built.parts[at].source {
            Source::Term(slot) => slot,
            symbol => *self.holders.entry((row, at)).or_insert_with(|| {
                let slot = flows.classes.new_set();
                flows.modules.push(flows.modules[built.slot]);
                flows.put(symbol, slot);
                slot
            }),
        }
    }

    /// Makes general what would gain nothing from an enum, or could not name it.
    fn drop_unfit(&mut self, classes: &Classes) {
        let classes_of = &self.flows.classes;
        let with_symbols =
            FxHashSet::from_iter(self.flows.symbols.iter().map(|it| classes_of.find(it.0)));
        let mut unfit = Vec::new();
        for (&class, groups) in classes {
            let mut fields = groups.iter().flat_map(|group| &group.fields);
            // An open field has a buffer of its own. That pays only in a tree.
            let pays = (classes.len() <= MAX_ENUMS && !groups.iter().any(|it| it.layout.is_open))
                || fields.any(|&field| classes.contains_key(&self.class(field)));
            let is_opened = match groups[..] {
                [] => with_symbols.contains(&class),
                _ => groups.iter().any(|it| !it.matched.is_empty()),
            };
            unfit.extend((!pays || !is_opened).then_some(class));
        }
        let mut homes = FxHashMap::<Slot, ModuleId>::default();
        for slot in 0..if self.flows.has_separate_modules { self.flows.modules.len() } else { 0 } {
            let (class, module) = (self.class(slot), self.flows.modules[slot]);
            unfit.extend((*homes.entry(class).or_insert(module) != module).then_some(class));
        }
        unfit
            .into_iter()
            .filter(|it| classes.contains_key(it))
            .for_each(|it| self.join(it, GENERAL));
    }
}
